import codecs
import errno
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import fsengine
from fsdash.batch import pool, run
from fsdash.output import spreadsheets
from tests.product.support import SPIKE, as_csv, fsdash, quarterly_table

HEADERS = {
    "summary.csv": b"series,length,findings,severity,worst,latest,model,error",
    "findings.csv": b"series,type,unit,date,end,end_date,effect,low,high,t,entry_step,note",
    "cleaned.csv": b"series,date,value,cleaned",
    "episodes.csv": b"series,kind,unit,end,date,end_date,effect,percent,text,status,comment",
}
FILES = list(HEADERS)
CVAL = 6  # only what was planted is found
TABLE = quarterly_table("early", "=1+1", "late", "short")
TABLE.iloc[-2, 2] += 25
TABLE.iloc[3:, 3] = None


def batch(source, out, *flags):
    result = fsdash("batch", source, "--out", out, "--processes", 1, "--cval", CVAL, *flags)
    assert result.exit_code == 0, result.stderr
    assert sorted(path.name for path in out.iterdir()) == sorted(
        [*FILES, *["latest.csv"] * ("--last" in flags)]
    )
    return result.stderr, *(pd.read_csv(out / name) for name in FILES[:3])


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("batch")
    (folder / "wide.csv").write_bytes(as_csv(TABLE))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FSDASH_CACHE_DIR", str(folder / "cache"))
        return folder, batch(folder / "wide.csv", folder / "out")


@pytest.fixture
def folder(first_run, monkeypatch):
    """Where the first run's input, output and cache are."""
    monkeypatch.setenv("FSDASH_CACHE_DIR", str(first_run[0] / "cache"))
    return first_run[0]


def test_every_series_has_a_row_and_a_bad_one_its_reason(first_run):
    _, summary, findings, cleaned = first_run[1]
    assert summary["series"].tolist() == ["early", "'=1+1", "late", "short"]
    assert summary["error"].notna().tolist() == [False, False, False, True]
    assert findings.query("series == 'late'")["unit"].tolist() == [SPIKE, 47]
    assert list(cleaned.columns) == ["series", "date", "value", "cleaned"]
    early = cleaned.query("series == 'early'")
    assert early["date"].tolist() == TABLE.index.strftime("%Y-%m-%d").tolist()
    np.testing.assert_allclose(early["cleaned"], fsengine.detect(TABLE["early"], cval=CVAL).cleaned)


def test_only_the_last_periods_can_be_reported(folder, tmp_path):
    said, summary, findings, _ = batch(
        folder / "wide.csv", tmp_path / "out", "--last", 2, "--column", "early", "--column", "late"
    )
    assert "2 from the cache" in said
    assert summary["findings"].tolist() == [0, 1]
    assert findings["unit"].tolist() == [47]
    (episode,) = pd.read_csv(tmp_path / "out" / "episodes.csv").itertuples()
    assert (episode.series, episode.kind, episode.date) == ("late", "outlier", "2012-07-01")
    assert episode.effect == pytest.approx(25, abs=4) and "2012 Q3" in episode.text


def test_a_folder_may_hold_long_files_bad_files_and_the_output(folder, tmp_path):
    source = tmp_path / "in"
    (source / "more").mkdir(parents=True)
    long = TABLE[["early", "late"]].melt(ignore_index=False, var_name="name")
    (source / "more" / "long.csv").write_bytes(as_csv(long))
    (source / "a.csv").write_bytes(as_csv(TABLE[["early"]]))
    (source / "empty.csv").touch()
    (source / "~$open.xlsx").touch()
    batch(source, source / "out")
    _, summary, _, _ = batch(source, source / "out")
    names = ["a.csv: early", "empty.csv", "more/long.csv: early", "more/long.csv: late"]
    assert summary["series"].tolist() == names
    assert summary["error"].notna().tolist() == [False, True, False, False]


def test_an_interruption_leaves_the_old_files(folder, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    before = contents(folder / "out")
    monkeypatch.setattr(run, "cleaned_rows", interrupt)
    assert rerun(folder, folder / "out", "--excel").exit_code != 0
    assert contents(folder / "out") == before


@pytest.mark.parametrize(("source", "cause"), [("none.csv", "none.csv"), (".", "holds no file")])
def test_no_input_is_a_refusal(tmp_path, source, cause):
    result = fsdash("batch", tmp_path / source, "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert cause in result.stderr
    assert not (tmp_path / "out").exists()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def rerun(folder, out, *flags):
    """All its results are in the cache, so it starts no process."""
    source = folder / "wide.csv"
    return fsdash("batch", source, "--out", out, "--cval", CVAL, "--column", "early", *flags)


@pytest.fixture
def out(folder, tmp_path):
    """An earlier batch's output."""
    return shutil.copytree(folder / "out", tmp_path / "out")


@pytest.fixture
def no_work(monkeypatch):
    monkeypatch.setattr(pool, "Pool", lambda *_: pytest.fail("the work has begun"))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        *((name, as_csv(TABLE)) for name in [*FILES, "batch.xlsx"]),
        ("cleaned.csv", b"series,date,value,cleaned\r\na,2020,1,1\r\n"),
        ("summary.csv", HEADERS["summary.csv"] + b",my remark\r\n"),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("source", [".", "data.csv"])
def test_a_users_file_is_not_replaced(tmp_path, no_work, name, content, source):
    (tmp_path / "data.csv").write_bytes(as_csv(TABLE))
    (tmp_path / name).write_bytes(content)
    before = contents(tmp_path)
    result = fsdash("batch", tmp_path / source, "--out", tmp_path, "--excel")
    assert result.exit_code == 1
    assert name in result.stderr and "another --out" in result.stderr
    assert contents(tmp_path) == before


def test_a_users_file_that_appears_meanwhile_is_not_replaced(folder, tmp_path, monkeypatch):
    def save(*_):
        (tmp_path / "findings.csv").write_bytes(b"mine")
        return []

    monkeypatch.setattr(run, "cleaned_rows", save)
    assert rerun(folder, tmp_path).exit_code == 1
    assert contents(tmp_path) == {"findings.csv": b"mine"}


@pytest.mark.parametrize("mark", [b"", codecs.BOM_UTF8])
@pytest.mark.parametrize("names", [FILES, FILES[1:]])
def test_the_files_of_version_0_1_are_replaced_by_their_like(folder, tmp_path, mark, names):
    for name in names:
        (tmp_path / name).write_bytes(mark + HEADERS[name] + b"\r\nold\r\n")
    assert rerun(folder, tmp_path).exit_code == 0
    for name in FILES:
        assert (tmp_path / name).read_bytes().startswith(HEADERS[name] + b"\r\nearly,")


def test_users_files_with_our_names_are_input_where_nothing_replaces_them(folder, tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "more" / "summary.csv").write_bytes(as_csv(TABLE[["early"]]))
    TABLE[["late"]].to_excel(tmp_path / "batch.xlsx")
    assert fsdash("batch", tmp_path, "--out", tmp_path, "--cval", CVAL).exit_code == 0
    names = pd.read_csv(tmp_path / "summary.csv")["series"].tolist()
    assert names == ["batch.xlsx: late", "more/summary.csv: early"]


def test_a_file_open_in_excel_is_refused_before_any_work(folder, out, no_work, monkeypatch):
    def locked(path, mode="r", *args, usual=Path.open, **kwargs):
        if path.name == "findings.csv" and mode != "rb":
            raise PermissionError(errno.EACCES, "Permission denied")
        return usual(path, mode, *args, **kwargs)

    monkeypatch.setattr(Path, "open", locked)
    result = rerun(folder, out)
    assert result.exit_code == 1
    assert "findings.csv" in result.stderr and "open in Excel" in result.stderr


def test_the_workbook_holds_the_tables_and_changes_no_csv(folder, tmp_path):
    names = ["Łódź 東京", "=1+1", "<r>007</r>"]
    table = pd.concat(dict.fromkeys(names, TABLE["early"]), axis=1)
    (tmp_path / "data.csv").write_bytes(as_csv(table))
    command = ["batch", tmp_path / "data.csv", "--out", tmp_path / "out", "--cval", CVAL]
    assert fsdash(*command, "--processes", 1).exit_code == 0
    plain = contents(tmp_path / "out")
    assert fsdash(*command, "--excel").exit_code == 0
    assert contents(tmp_path / "out").items() > plain.items()
    sheets = pd.read_excel(tmp_path / "out" / "batch.xlsx", sheet_name=None, engine="openpyxl")
    assert [f"{name}.csv" for name in sheets] == FILES
    for name, sheet in sheets.items():
        expected = pd.read_csv(tmp_path / "out" / f"{name}.csv").replace("'=1+1", "=1+1")
        pd.testing.assert_frame_equal(sheet, expected, check_dtype=False)


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(folder, out, monkeypatch):
    monkeypatch.setattr(spreadsheets, "EXCEL_ROWS", 25)
    rerun(folder, out, "--excel")
    sheets = pd.read_excel(out / "batch.xlsx", sheet_name=None, engine="openpyxl")
    assert list(sheets) == ["summary", "findings", "cleaned", "episodes", "cleaned 2"]
    assert [*sheets["cleaned"]["value"], *sheets["cleaned 2"]["value"]] == TABLE["early"].tolist()


def test_the_workbook_is_ours_until_someone_saves_it(folder, tmp_path):
    (tmp_path / "a.csv").write_bytes(as_csv(TABLE[["early"]]))
    command = ["batch", tmp_path, "--out", tmp_path, "--cval", CVAL]
    assert [fsdash(*command, "--excel").exit_code for _ in range(2)] == [0, 0]
    said = fsdash(*command).stderr
    assert "batch.xlsx is left from an earlier batch" in said and "1 series" in said
    workbook = openpyxl.load_workbook(tmp_path / "batch.xlsx")
    workbook.properties.lastModifiedBy = "Ann"
    workbook.save(tmp_path / "batch.xlsx")
    assert "batch.xlsx would be replaced" in fsdash(*command, "--excel").stderr


@pytest.mark.skipif(os.name == "nt", reason="Windows ends a process without asking")
def test_a_terminated_batch_leaves_nothing_behind(folder, out, tmp_path):
    code = (
        "import signal, fsdash.cli, fsdash.batch.run as run;"
        "run.cleaned_rows = lambda *_: signal.raise_signal(signal.SIGTERM); fsdash.cli.main()"
    )
    flags = ["--out", out, "--cval", str(CVAL), "--column", "early", "--excel"]
    before, scratch = contents(out), tmp_path / "scratch"
    scratch.mkdir()
    status = subprocess.call(
        [sys.executable, "-c", code, "batch", folder / "wide.csv", *flags],
        env=os.environ | {"TMPDIR": str(scratch)},
    )
    assert (status, contents(out), contents(scratch)) == (-signal.SIGTERM, before, {})

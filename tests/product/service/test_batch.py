import os
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import fsengine
from fsdash.analysis import Analysis
from fsdash.batch import run
from fsdash.batch.pool import Pool
from fsdash.entries import Entry
from fsdash.options import Detector
from fsdash.settings import Settings
from tests.product.service.support import SPIKE, analysis_of, as_csv, fsdash, quarterly_table

CVAL = 6  # only what was planted is found
TABLE = quarterly_table("early", "=1+1", "late", "short")
TABLE.iloc[-2, 2] += 25
TABLE.iloc[3:, 3] = None


def batch(source, out, *flags):
    result = fsdash("batch", source, "--out", out, "--processes", 1, "--cval", CVAL, *flags)
    assert result.exit_code == 0, result.stderr
    assert sorted(path.name for path in out.iterdir()) == sorted(run.OUTPUTS)
    return result.stderr, *(pd.read_csv(out / name) for name in run.OUTPUTS)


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

    before = {path: path.read_bytes() for path in (folder / "out").iterdir()}
    monkeypatch.setattr(run, "cleaned_rows", interrupt)
    assert (
        fsdash("batch", folder / "wide.csv", "--out", folder / "out", "--cval", CVAL).exit_code != 0
    )
    assert {path: path.read_bytes() for path in (folder / "out").iterdir()} == before


@pytest.mark.parametrize(("source", "cause"), [("none.csv", "none.csv"), (".", "holds no file")])
def test_no_input_is_a_refusal(tmp_path, source, cause):
    result = fsdash("batch", tmp_path / source, "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert cause in result.stderr
    assert not (tmp_path / "out").exists()


class Fatal:
    """Ends the process that receives it, as a crash in a kernel would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_series_that_kills_its_process_does_not_stop_the_rest(tmp_path):
    fatal = Analysis(analysis_of(1).series, source=Fatal())
    entries = [Entry("fatal", fatal), Entry("sound", analysis_of(2))]
    with closing(Pool(Settings(cache_dir=tmp_path), 1)) as pool:
        (_, lost), (_, found) = run.outcomes(entries, Detector("x13"), pool)
    assert "died" in lost
    assert found.method == "x13"

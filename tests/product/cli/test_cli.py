import os
import re
import socket
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import requests
from typer.testing import CliRunner

import fsengine
from fsdash.cli import serve
from fsdash.cli.app import app
from fsdash.cli.spelling import respelled
from fsengine import Event
from fsengine.calendar import calendar_regressors
from tests.product.support import SPIKE, as_csv, fsdash, fsdash_json, quarterly_table
from tests.shared import shared_path

TABLE = quarterly_table("sales", "price", "stock")
STEP_FIELDS = {"m", "entered", "left", "outside", "loglike", "variances", "max_in", "min_out"}


@pytest.fixture
def write(tmp_path):
    def write(content):
        (tmp_path / "data.csv").write_bytes(content)
        return tmp_path / "data.csv"

    return write


def test_read_gives_null_for_a_gap(write):
    path = write(b"date,y\n2020-01,1.5\n2020-02,2\n2020-04,4\n2020-05,3\n")
    dates = [f"2020-0{month}-01" for month in range(1, 6)]
    series = {"name": "y", "period": 12, "dates": dates, "values": [1.5, 2, None, 4, 3]}
    assert fsdash_json("read", path) == {"series": [series]}


def test_an_ambiguity_names_the_flag_that_settles_it(write):
    path = write(b"date,y\n2020-01,1.5\n2020-02,2\n2020-02,3\n2020-03,4\n2020-04,4\n")
    assert "--duplicates mean" in fsdash("read", path).stderr
    assert fsdash_json("read", path, "--duplicates", "mean")["series"][0]["values"][1] == 2.5


def test_without_dates_a_period_is_suggested_and_not_used(write):
    values = TABLE["sales"] + np.tile([9, 0, -9, 0], 12)
    path = write(values.to_csv(index=False).encode())
    (series,) = fsdash_json("read", path)["series"]
    assert (series["period"], series["dates"]) == (None, None)
    assert "--period 4" in fsdash("search", path).stderr
    assert fsdash_json("search", path)["steps"][-1]["variances"]["seasonal"] is None
    assert fsdash_json("detect", path, "--period", 4)["outliers"][0]["date"] is None


def test_search_has_the_fixed_fields(table_file):
    *_, before, last = fsdash_json("search", table_file)["steps"]
    assert last.keys() >= STEP_FIELDS
    assert (before["outside"], last["entered"], last["min_out"]) == ([SPIKE], [SPIKE], None)
    assert list(last["variances"]) == ["irregular", "level", "slope", "seasonal", "cycle"]
    assert [value is None for value in last["variances"].values()] == [False] * 4 + [True]


def test_the_planted_block_is_outside():
    steps = fsdash_json("search", shared_path("data/italy_ipi_shifted.csv"))["steps"]
    assert next(step for step in steps if step["m"] == 182)["outside"] == list(range(160, 170))


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        (
            "--log --trend smooth --seasonal dummy",
            {"log": True, "trend": "smooth", "seasonal": "dummy"},
        ),
        ("--period 6 --harmonics 1 --cycle", {"period": 6, "harmonics": 1, "cycle": True}),
        ("--order 0,1,1 --seasonal-order 0,0,1", {"order": (0, 1, 1), "seasonal_order": (0, 0, 1)}),
        (
            "--block-size 9 --sampling random --seed 5 --exact",
            {"block_size": 9, "sampling": "random", "seed": 5, "exact": True},
        ),
        (
            "--regressor price --calendar easter --intervention LS:2005Q1",
            {
                "regressors": {"price": TABLE["price"]}
                | calendar_regressors(TABLE.index, 4, ["easter"]),
                "interventions": [Event("LS", 17)],
            },
        ),
        (
            "--column stock --column sales --trend level --seasonal none",
            {"y": TABLE[["stock", "sales"]], "trend": "level", "seasonal": "none"},
        ),
    ],
)
def test_flags_reach_the_engine(table_file, flags, expected):
    search = fsengine.forward_search(**{"y": TABLE["sales"], "period": 4} | expected)
    steps = fsdash_json("search", table_file, *flags.split())["steps"]
    assert [step["loglike"] for step in steps] == search.loglike.tolist()


@pytest.mark.parametrize("method", ["forward", "chen-liu", "x13"])
def test_detect_has_the_fixed_fields(table_file, method):
    found = fsdash_json("detect", table_file, "--method", method, "--types", "ao,LS", "--cval", 6)
    (outlier,) = found["outliers"]
    assert [outlier[name] for name in ("type", "unit", "date")] == ["AO", SPIKE, "2008-04-01"]
    assert outlier["t"] > 6
    removed = TABLE["sales"].to_numpy() - found["cleaned"]
    np.testing.assert_allclose(removed, outlier["effect"] * np.eye(48)[SPIKE - 1], atol=1e-9)
    assert fsdash_json("detect", table_file, "--method", method, "--cval", 99)["outliers"] == []


def test_iterations_can_be_capped(table_file):
    flags = ["detect", table_file, "--method", "x13", "--cval", 2]
    assert len(fsdash_json(*flags)["outliers"]) > 1
    assert len(fsdash_json(*flags, "--max-iterations", 1)["outliers"]) == 1


@pytest.mark.parametrize("method", ["chen-liu", "x13"])
def test_iterations_are_traced_to_a_log_file(table_file, tmp_path, method):
    fsdash_json("detect", table_file, "--method", method, "--log-file", tmp_path / "trace")
    assert str(SPIKE) in (tmp_path / "trace").read_text(encoding="utf-8")


@pytest.mark.skipif(os.name == "nt", reason="Windows has no /dev/fd")
def test_a_trace_to_standard_output_joins_what_is_there(table_file, tmp_path):
    command = ["detect", table_file, "--method", "x13", "--log-file", "/dev/fd/1"]
    (tmp_path / "log").write_bytes(b"earlier\n")
    with (tmp_path / "log").open("ab") as log:
        subprocess.run([sys.executable, "-m", "fsdash", *command], stdout=log, check=True)
    text = (tmp_path / "log").read_text(encoding="utf-8")
    assert text.startswith("earlier\n") and text.index(" effect ") < text.index("Method: x13")


@pytest.mark.parametrize("command", ["report --out", "detect --method x13 --log-file"])
def test_a_read_only_file_is_a_refusal(table_file, tmp_path, command):
    (tmp_path / "kept").write_bytes(b"old")
    (tmp_path / "kept").chmod(0o444)
    assert "kept is read-only" in fsdash(*command.split(), tmp_path / "kept", table_file).stderr
    assert (tmp_path / "kept").read_bytes() == b"old"


@pytest.mark.parametrize("command", ["read", "search", "detect"])
def test_tables_show_names_as_they_are(write, command):
    result = fsdash(command, write(as_csv(quarterly_table("[/x] [red]:smile:\x1b[2J"))))
    assert "[/x] [red]:smile:" in result.stdout
    assert "\x1b" not in result.output
    assert command == "read" or "2008 Q2" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("search {file}.missing", "table.csv.missing"),
        ("search {file} --column [/x]", "no series called “[/x]”"),
        ("search {file} --trend [/x]", "level, linear, smooth"),
        ("search {file} --order 1,x", "--order"),
        ("search {file} --period nan", "period"),
        ("search {file} --intervention AO:99", "units 1–48"),
        ("detect {file} --types XX", "AO, IO"),
        ("detect {file} --log-file {file}.log", "--method chen-liu"),
        ("report {file} --out {file}", "is the input"),
        ("report {file} --out {file}/report.html", "cannot be written"),
        ("worker", "FSDASH_REDIS_URL"),
    ],
)
def test_a_refusal_is_short_and_names_the_cause(table_file, arguments, cause):
    result = fsdash(*(word.format(file=table_file) for word in arguments.split()))
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr.splitlines()[-1]
    assert pd.read_csv(table_file).shape == (48, 4)


def test_the_first_start_says_that_it_compiles(table_file, monkeypatch):
    monkeypatch.setattr(fsengine, "compiled", lambda: False)
    monkeypatch.setattr(fsengine, "warm_up", lambda: None)
    assert "Compiling" in fsdash("search", table_file, "--json").stderr


def test_report_writes_one_file(table_file, tmp_path):
    out = tmp_path / "new" / "report.html"
    assert (
        fsdash("report", table_file, "--out", out, "--compare", "--simulations", 2).exit_code == 0
    )
    assert list(out.parent.iterdir()) == [out]
    assert "sales" in out.read_text(encoding="utf-8")


def test_commands_start_without_the_servers_libraries():
    code = "import sys, fsdash.cli.app; print(*{'celery', 'dash', 'flask'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""


def test_a_port_in_use_is_a_refusal():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = fsdash("serve", "--no-browser", "--port", taken.getsockname()[1])
    assert result.exit_code == 1
    assert "another --port" in result.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="imitates Windows with Linux's options")
def test_a_port_in_use_is_a_refusal_under_the_rules_of_windows(monkeypatch):
    class Socket(socket.socket):
        def setsockopt(self, level, option, value):
            shares = (level, option) == (socket.SOL_SOCKET, socket.SO_REUSEADDR)
            super().setsockopt(level, socket.SO_REUSEPORT if shares else option, value)

    monkeypatch.setattr(socket, "socket", Socket)
    monkeypatch.setattr(socket, "os", SimpleNamespace(name="nt"))
    monkeypatch.setattr(serve, "WINDOWS", True)
    first, port = serve._listen(print, "127.0.0.1", 0)
    try:
        with pytest.raises(fsengine.InputError, match="another --port"):
            serve._listen(print, "127.0.0.1", port)
    finally:
        first.task_dispatcher.shutdown()
        first.close()


def test_plain_fsdash_serves_on_loopback_until_told_to_stop_and_can_restart_at_once():
    command = [sys.executable, "-m", "fsdash", "--no-browser", "--port", "0"]
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server,
        requests.Session() as browser,
    ):
        try:
            url = next(line for line in server.stderr if "is at" in line).split()[3]
            assert url.startswith("http://127.0.0.1:")
            browser.trust_env = False
            assert "fsdash" in browser.get(url).text
        finally:
            server.terminate()
        assert server.wait() == 0 or os.name == "nt"
        port = int(url.rstrip("/").rpartition(":")[2])
        with serve._bind(socket.AF_INET, ("127.0.0.1", port)) as again:  # a connection lingers
            assert again.getsockname()[1] == port


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_narrow_encoding_keeps_signs_names_and_columns(write, encoding):
    path = write(as_csv(-quarterly_table("Łask 東京…", "b")))
    runner = CliRunner(charset=encoding)
    table = runner.invoke(app, ["read", str(path)]).stdout
    rows = [line for line in table.splitlines() if "|" in line]
    assert len(rows) == 3 and len({row.index("|") for row in rows}) == 1
    result = runner.invoke(app, ["detect", str(path), "--method", "x13", "--cval", "6"])
    found, said = result.stdout, result.stderr
    assert re.search(r"\| +-\d", found)
    assert "?" not in table + found + said
    assert all(r"Lask \u6771\u4eac" in text for text in (table, found, said))


def test_help_in_a_narrow_encoding_keeps_its_frames():
    narrow = {"PYTHONIOENCODING": "ascii", "COLUMNS": "50", "TERMINAL_WIDTH": "50"}
    command = [sys.executable, "-m", "fsdash", "report", "--help"]
    text = subprocess.check_output(command, env=os.environ | narrow, encoding="ascii")
    assert "Chen-Liu" in text
    assert len({len(line) for line in text.splitlines() if line.startswith(("|", "+"))}) == 1


@pytest.mark.parametrize(
    ("text", "encoding", "expected"),
    [
        ("−17 – “a” … → ≤ ┌─┐", "ascii", '-17 - "a" ... -> <= +-+'),
        ("σ² λ Σ 10⁻⁸ x₁", "ascii", "sigma^2 lambda Sigma 10^-8 x1"),
        ("Łódź – “−1”", "cp1252", "Lódz – “-1”"),
        ("Ωμ 1½", "ascii", r"\u03a9\u03bc 1\xbd"),
        ("Łódź −1…", "utf-8", "Łódź −1…"),
    ],
)
def test_only_what_an_encoding_lacks_is_respelled(text, encoding, expected):
    assert respelled(text, encoding) == expected


def test_tables_for_people_round_alike_and_say_each_caveat_once(write):
    path = write(b"2\n" * 24 + b"3\n" * 24)
    steps = fsdash("search", path).stdout.partition("These are")[0]
    assert " 0.00 " in steps and "e-1" not in steps
    table = quarterly_table("sales")
    table.iloc[-3:, 0] += [30, -30, 30]
    path = write(as_csv(table))
    notes = [each["note"] for each in fsdash_json("detect", path)["outliers"] if each["note"]]
    printed = fsdash("detect", path).stdout
    assert notes and all(printed.count(note) == 1 for note in notes)


def test_read_gives_each_choice_a_line_and_each_series_one_row(write):
    lines = fsdash("read", write(as_csv(TABLE))).stdout.splitlines()
    assert ["Separator:", "Comma"] in [line.split() for line in lines]
    assert sum("48 quarterly values" in line for line in lines) == 3

"""The command line: its flags, exit statuses, JSON and the batch's files."""

import numpy as np
import pytest
from pytest import approx

from tests.release.support import (
    CLEANED_COLUMNS,
    DATES,
    EFFECTS,
    FINDING_COLUMNS,
    HERE,
    TABLE,
    TOKEN,
    UPLOAD_READING,
    among,
    effects_of,
    fsdash,
    numbers,
    printed,
    rows_of,
    total,
)

READING = f"--column=a --period=4 --sheet=1 --{UPLOAD_READING.replace('&', ' --')}"
MODEL = """--log --trend=level --seasonal=trig --harmonics=1 --cycle --order=0,1,1
    --seasonal-order=0,1,1 --regressor=b --calendar=easter --intervention=AO:9 --block-size=9
    --sampling=random --seed=1 --exact --false-alarm=0.1"""
DETECTOR = "--method=x13 --types=AO --cval=4 --delta=0.5 --max-iterations=2"
FLAGS = {
    "serve": f"{READING} {MODEL} --host=127.0.0.1 --port=0 --no-browser",
    "read": f"{READING} --json",
    "search": f"{READING} {MODEL} --json",
    "detect": f"{READING} {MODEL} {DETECTOR} --json --log-file=f",
    "report": f"{READING} {MODEL} --out=f --simulations=2 --compare",
    "batch": f"{READING} {MODEL} {DETECTOR} --out=f --last=1 --processes=1",
    "worker": "--queues=quick --processes=1",
}
METHODS = ["forward", "chen-liu", "x13"]
AIRLINE = "--order 0,1,1 --seasonal-order 0,1,1"
SALES = TABLE["sales"].to_numpy()


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("release") / "table.csv"
    TABLE.to_csv(path)
    return path


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_takes_its_flags(command):
    """--help comes after parsing, which refuses an unknown flag, and a switch with a value."""
    # A switch that took a value would swallow --period, and leave -1 as an unknown flag.
    flags = [flag if "=" in flag else f"{flag} --period -1" for flag in FLAGS[command].split()]
    done = fsdash(f"{command} --help {' '.join(flags)}")
    assert done.status == 0, done.err
    assert fsdash(f"{command} --help --no-such-flag").status == 2


def test_exit_statuses(file, tmp_path):
    for words in ["--version", "-h", "--no-browser --help", "sales.csv --help"]:
        assert fsdash(words).status == 0
    for words, status in {"--column absent": 1, "--trend cubic": 1, "--seed x": 2}.items():
        done = fsdash(f"detect --json {words}", file)
        assert (done.status, done.out, bool(done.err)) == (status, "", True)
    assert fsdash("read", tmp_path / "absent.csv").status == 1
    assert fsdash("detect").status == 2


def test_read_gives_series(file, tmp_path):
    series = printed("read", file)["series"]
    wanted = {"name": "sales", "period": 12, "dates": DATES, "values": SALES.tolist()}
    assert among(series[0], wanted) == wanted
    assert [each["name"] for each in series] == list(TABLE)
    chosen = printed("read --column calm --column grow --period 6", file)["series"]
    assert [(each["name"], each["period"]) for each in chosen] == [("calm", 6), ("growing", 6)]
    (tmp_path / "bare.csv").write_text("y\n1.5\nNA\n4\n")
    wanted = {"name": "y", "period": None, "dates": None, "values": [1.5, None, 4]}
    assert among(printed("read", tmp_path / "bare.csv")["series"][0], wanted) == wanted


def test_the_reading_flags_settle_a_file():
    flags = f"--{UPLOAD_READING.replace('&', ' --')} --column Coût"
    [series] = printed(f"read {flags}", HERE / "uploads" / TOKEN / "content")["series"]
    values = TABLE["priced"].tolist()
    assert (series["dates"], series["values"]) == (DATES, [*values[:19], None, *values[20:]])


def test_search_gives_the_steps_of_the_papers_model(file):
    found = printed("search --column growing", file)
    assert found["model"] == "local linear trend + trigonometric seasonal of period 12"
    steps, inside = found["steps"], set()
    for step in steps:
        inside = (inside | set(step["entered"])) - set(step["left"])
        assert (step["m"], step["outside"]) == (len(inside), sorted({*range(1, 121)} - inside))
        assert {type(step[name]) for name in ("loglike", "max_in")} == {float}
    assert [step["m"] for step in steps] == list(range(steps[0]["m"], 121))
    assert (steps[-2]["outside"], steps[-1]["min_out"]) == ([60], None)
    assert steps[-2]["min_out"] > 10 > steps[-2]["max_in"]


@pytest.mark.parametrize(
    ("flags", "estimated"),
    [
        ("--trend level --seasonal dummy --sampling blocks", "irregular level seasonal"),
        ("--trend smooth --seasonal trig --harmonics 1", "irregular slope seasonal"),
        ("--trend linear --seasonal none --cycle --sampling random", "irregular level slope cycle"),
        ("--order 0,0,1 --seasonal-order 0,1,1", "innovation"),
    ],
)
def test_variances_are_named_and_in_the_datas_units(file, flags, estimated):
    last = printed(f"search --column calm {flags}", file)["steps"][-1]
    variances, estimated = last["variances"], estimated.split()
    for name in {"irregular", "level", "slope", "seasonal", "cycle", *estimated}:
        assert (variances[name] is not None) == (name in estimated)
        assert last["hyperparameters"].get(f"{name} variance") == variances[name]
    assert 0.5 < variances[estimated[0]] < 2


def test_flags_repeat_and_interventions_take_dates_or_units(file):
    flags = """--column priced --trend level --harmonics 1 --regressor price --regressor calm
        --calendar working-days,leap-year --calendar easter --intervention AO:#30
        --intervention TC:2005-02 --intervention TLS:2007-03..2007-10 --intervention LS:100"""
    estimates = printed(f"search {flags}", file)["steps"][-1]["hyperparameters"]
    sizes = {"price": 5, "calm": 0, "AO 30": 60, "TC 50": 70, "TLS 75–82": 50, "LS 100": -40}
    sizes |= dict.fromkeys(["working-days", "leap-year", "easter"], 0)
    assert {name: estimates[f"{name} coefficient"] for name in sizes} == approx(sizes, abs=3)
    assert estimates["price t"] > 10


@pytest.mark.parametrize("log", ["", "--log"])
@pytest.mark.parametrize("is_stated", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_detect_gives_outliers_that_account_for_cleaned(file, method, is_stated, log):
    model = ("--trend level" if method == "forward" else AIRLINE) * is_stated
    found = printed(f"detect --method {method} {model} {log}", file)
    assert (found["method"], type(found["model"])) == (method, str)
    assert found["log"] is bool(log)
    assert 2 < found["critical_value"] < 6
    for each in found["outliers"]:
        assert each["type"] in ("AO", "IO", "LS", "TC", "SLS", "TLS")
        assert (each["series"], each["date"]) == ("sales", DATES[each["unit"] - 1])
        assert (each["end"] is not None) == (each["type"] == "TLS")
        assert each["end_date"] == (each["end"] and DATES[each["end"] - 1])
        assert each["low"] < each["effect"] < each["high"]
        assert each["high"] - each["low"] == approx(3.92 * each["effect"] / each["t"], rel=0.2)
        assert type(each["entry_step"]) is (int if method == "forward" else type(None))
        assert isinstance(each["note"], str | None)
    effects, scale = effects_of(found["outliers"]), 500 if log else 1
    wanted = {e: size for e, size in EFFECTS.items() if method == "forward" or e[0] != "TLS"}
    assert {e: scale * size for e, size in among(effects, wanted).items()} == approx(wanted, 0.15)
    assert found["cleaned"] == approx(SALES - total(EFFECTS), abs=6)
    less = SALES * np.exp(-total(effects)) if log else SALES - total(effects)
    # A model that chooses logs gives each effect at its first date, and it varies after that.
    assert found["cleaned"] == approx(less, abs=1e-6 if is_stated or log else 4)


def test_a_series_that_calls_for_logs_is_reported_in_its_own_units(file):
    found = printed("detect --column growing", file)
    assert found["log"] is False
    assert effects_of(found["outliers"])["AO", 60, None] == approx(200, rel=0.1)
    assert found["cleaned"] == approx(TABLE["growing"] - total({("AO", 60, None): 200}), rel=0.1)


def test_several_variables_are_cleaned_together(file):
    found = printed("detect --column calm --column sales --trend level --harmonics 1", file)
    assert [each["series"] for each in found["outliers"] if each["unit"] == 30] == ["sales"]
    assert found["cleaned"][29] == approx([TABLE["calm"].iloc[29], SALES[29] - 60], abs=4)


def test_the_detectors_flags_act(file, tmp_path):
    flags = f"--method chen-liu {AIRLINE} --types TC,LS --cval 8 --delta 0.1"
    found = printed(f"detect {flags} --max-iterations 9 --log-file {tmp_path / 'log'}", file)
    assert found["critical_value"] == 8
    assert {each["type"] for each in found["outliers"]} == {"TC", "LS"}
    assert ("TC", 30, None) in effects_of(found["outliers"])
    assert (tmp_path / "log").stat().st_size
    assert printed(f"detect --method chen-liu {AIRLINE} --types AO,IO,SLS", file)["cleaned"]
    strict, lax = (printed(f"detect --trend level --false-alarm {p}", file) for p in (0.001, 0.3))
    assert strict["critical_value"] > lax["critical_value"]


def test_report_writes_a_page(file, tmp_path):
    out = tmp_path / "report.html"
    assert fsdash("report --trend level --harmonics 1", file, "--out", out).status == 0
    assert "<html" in out.read_text("utf-8")


def batch(flags, source, out):
    done = fsdash(f"batch --processes 1 {flags}", source, "--out", out)
    summary = ["series", "length", "findings", "severity", "worst", "latest", "model", "error"]
    columns = {"summary": summary, "findings": FINDING_COLUMNS, "cleaned": CLEANED_COLUMNS}
    # As plain UTF-8, a byte-order mark would spoil the first column's name.
    tables = [rows_of((out / f"{n}.csv").read_text("utf-8"), c) for n, c in columns.items()]
    return done.status, *tables


def test_a_batch_writes_three_tables(tmp_path):
    source, out, name = tmp_path / "in", tmp_path / "out", "a.csv: Coût"
    source.mkdir()
    TABLE["sales"].rename("Coût").to_csv(source / "a.csv")
    (source / "b.csv").write_text("y\n1\n2\n")
    status, (good, bad), findings, cleaned = batch("", source, out)
    assert (status, bad["series"], bool(bad["error"])) == (0, "b.csv: y", True)
    worst = findings[np.abs(numbers(findings, "t")).argmax()]
    assert (good["series"], good["length"], good["error"]) == (name, "120", "")
    assert (int(good["findings"]), bool(good["model"])) == (len(findings), True)
    assert float(good["severity"]) == approx(abs(float(worst["t"])))
    assert good["worst"] == f"{worst['type']} {worst['date']}"
    assert good["latest"] == max(row["date"] for row in findings)
    assert among(effects_of(findings), EFFECTS) == approx(EFFECTS, abs=4)
    assert [(row["series"], row["date"]) for row in cleaned] == [(name, day) for day in DATES]
    assert numbers(cleaned, "value") == approx(SALES)
    assert numbers(cleaned, "cleaned") == approx(SALES - total(EFFECTS), abs=6)

    _, _, findings, cleaned = batch("--last 39", source, out)  # from the last unit of the TLS
    assert list(among(effects_of(findings), EFFECTS)) == [("TLS", 75, 82), ("LS", 100, None)]
    assert numbers(cleaned, "cleaned") == approx(SALES - total(EFFECTS), abs=6)
    assert batch("", source / "b.csv", out)[0] == 1

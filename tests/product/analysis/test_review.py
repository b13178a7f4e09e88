"""Review files: their format, next month's data, and the commands."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fsdash.analysis.review import Review, review_file
from fsdash.analysis.seen import Seen
from fsdash.reading import read_bytes
from fsdash.web.page.kept import kept_for
from fsengine import Decision, Event, InputError, detect
from tests.product.support import fsdash, fsdash_json

DATES = pd.date_range("2000-01", periods=60, freq="QS", name="date")
TABLE = pd.DataFrame(
    np.random.default_rng(4).normal(100, 1, (60, 2)).round(2), DATES, ["sales", "price"]
)
TABLE.loc["2006-04-01", "sales"] += 15
TABLE.loc["2010-01-01", "sales"] -= 15
COMMENT = "=1+1 <b>“real”</b>"
DECISIONS = [
    {"status": "accepted", "type": "AO", "date": "2006-04-01", "comment": COMMENT},
    {"status": "rejected", "date": "2010-01-01"},
]


def series_of(table):
    return read_bytes(table.to_csv().encode(), "table.csv").series[0]


@pytest.fixture
def files(tmp_path):
    def write(table=TABLE, **review):
        table.to_csv(tmp_path / "table.csv")
        (tmp_path / "review.json").write_bytes(
            review_file({"sales": {"decisions": DECISIONS} | review})
        )
        return tmp_path / "table.csv", "--review", tmp_path / "review.json"

    return write


def test_a_review_of_format_1_opens_whole():
    review = Review.read(Path(__file__).with_name("frozen_review.json"))
    own, series = review.series["sales"], series_of(TABLE)
    options, lost = own.model(series, ["sales", "price"])
    assert (options.trend, options.log, options.regressors) == ("level", True, ("price",))
    assert options.interventions == (Event("TLS", 13, 15),) and not lost
    assert [each for _, each in own.placed((series,))] == [
        Decision("accepted", 26, type="AO", comment="Reclassified"),
        Decision("rejected", 33, 35),
        Decision("found", 12, comment="Ask the source", kind="slope"),
    ]
    assert own.is_finished and own.seen.last == "2000-10-01"
    assert json.loads(review_file(review.stored))["series"] == review.stored


@pytest.mark.parametrize("table", [TABLE, TABLE[7:]], ids=["same", "starting later"])
def test_decisions_go_by_date(files, table):
    found = fsdash_json("detect", *files(table))
    told = [(each["date"], each["status"], each["comment"]) for each in found["episodes"]]
    assert told == [("2006-04-01", "accepted", COMMENT), ("2010-01-01", "rejected", "")]
    changed = table.index[np.array(found["cleaned"]) != table["sales"]]
    assert list(changed) == [pd.Timestamp("2006-04-01")]


def test_the_commands_agree_and_a_comment_stays_text(files, tmp_path):
    given = files(options={"trend": "level", "log": True})
    alone = fsdash_json("detect", *given)
    assert alone["log"] and alone["model"].startswith("local level")
    assert (
        fsdash("batch", *given, "--out", tmp_path, "--last", "40", "--processes", "1").exit_code
        == 0
    )
    cleaned = pd.read_csv(tmp_path / "cleaned.csv").query("series == 'sales'")["cleaned"]
    np.testing.assert_allclose(cleaned, alone["cleaned"])
    assert pd.read_csv(tmp_path / "episodes.csv")["comment"][0] == "'" + COMMENT
    fsdash("report", *given, "--out", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert "=1+1 \\u003cb>" in report and "<b>“real”" not in report
    assert f"(accepted). Comment: {COMMENT}" in fsdash("detect", *given).stdout


def test_a_flag_overrules_the_reviews_model(files):
    given = files(options={"trend": "level", "log": True})
    found = fsdash_json("detect", *given, "--order", "0,1,1", "--no-log")
    assert found["model"] == "ARIMA(0,1,1)"


def test_a_newer_file_says_what_is_new(files):
    before = TABLE[:-2]
    seen = Seen.of(series_of(before), detect(before["sales"]))
    table = TABLE["2007":].copy()
    table.iloc[-1, 0] += 20
    table.iloc[-5, 0] = 99.125
    options = {"auto": True, "regressors": ["rain"]}
    said = " ".join(
        fsdash("detect", *files(table, seen=seen.to_json(), options=options)).stderr.split()
    )
    for words in (
        "2 values added: 2014 Q3 – 2014 Q4",
        f"1 value revised: 2013 Q4, from {TABLE['sales'].iloc[-5]} to 99.125",
        "28 values no longer in the file",
        "1 new finding",
        "The decision on 2006-04-01 (accepted) does not fit",
        "no column “rain”",
    ):
        assert words in said


def test_a_review_of_other_series_is_not_dropped_in_silence(files, tmp_path):
    given = files(TABLE.rename(columns={"sales": "turnover"}))
    assert "Not applied: “sales”" in " ".join(fsdash("detect", *given).stderr.split())
    batch = fsdash("batch", *given, "--out", tmp_path / "out", "--processes", "1")
    assert "Not applied: “sales”" in " ".join(batch.stderr.split())


def test_the_batch_checks_the_newest_values(files, tmp_path):
    table = TABLE.copy()
    table.iloc[-1, 1] += 10
    fsdash("batch", files(table)[0], "--out", tmp_path / "out", "--last", "2", "--processes", "1")
    latest = pd.read_csv(tmp_path / "out" / "latest.csv")
    assert ",".join(latest.columns) == "series,date,value,expected,low,high,score"
    assert latest["date"].tolist() == ["2014-07-01", "2014-10-01"] * 2
    assert (latest["score"].abs() > 4).tolist() == [False, False, False, True]
    assert latest["expected"].iloc[-1] == pytest.approx(100, abs=1)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b'{"format": 1, "series": {"sales": {"deci', "breaks off at line 1"),
        (b"\xff\xfe\xfd", "no review"),
        (b"[" * 100_000, "no review"),
        (b'{"format": 2, "series": []}', "later version"),
        (b'{"series": {}}', "needs a “format”"),
        ({"decisions": [{"status": "fine", "date": "2010-01-01"}]}, "Unknown status 'fine'"),
        ({"decisions": [{"status": "accepted"}]}, "Decision 1 needs a “date”"),
        ({"decisions": [{"status": "accepted", "date": "soon"}]}, "which is no date"),
        ({"decisions": [{"status": "found", "unit": 3, "comment": 5}]}, "takes text"),
        ({"options": {"trend": "wavy"}}, "damaged at the series 'sales'"),
        ({"seen": {"values": "many"}}, "“seen” must hold"),
    ],
    ids=lambda each: str(each)[:30],
)
def test_a_damaged_review_is_named_and_left_alone(files, content, words):
    given = files()
    content = review_file({"sales": content}) if isinstance(content, dict) else content
    given[-1].write_bytes(content)
    with pytest.raises(InputError, match=words):
        Review.read(given[-1])
    assert fsdash("detect", *given).exit_code != 0 and given[-1].read_bytes() == content


def test_a_kept_review_goes_only_to_a_series_like_its_own():
    series = series_of(TABLE)
    record = {"review": {"seen": Seen(series.values[:-1], *series.dates[0:59:58], ()).to_json()}}
    records = json.loads(json.dumps(["damaged", record]))
    assert kept_for(series, "file", records).position == 1
    assert kept_for(replace(series, values=series.values * 1.1), "file", records)
    other = replace(series, values=TABLE["price"].to_numpy())
    assert not kept_for(other, "file", records)
    assert kept_for(other, "file", [records[1] | {"openedWith": "file"}])

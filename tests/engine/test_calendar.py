import numpy as np
import pandas as pd
import pytest

from benchmarks.census import FIRST_YEAR, run_spec
from fsengine import InputError
from fsengine.calendar import CALENDAR_EFFECTS, calendar_regressors

MONTHS = pd.date_range("2024-01-01", periods=24, freq="MS")


@pytest.mark.parametrize(("period", "frequency"), [(12, "MS"), (4, "QE")])
def test_regressors_equal_those_of_the_census_program(period, frequency):
    length = 55 * period
    values = "\n".join(map(str, np.random.default_rng(0).normal(size=length)))
    table, _ = run_spec(
        f"series{{start={FIRST_YEAR}.1 period={period} data=(\n{values})}}\n"
        "regression{variables=(td1nolpyear lpyear easter[8]) save=rmx}\narima{model=(0 1 0)}",
        "rmx",
    )
    header, _, *rows = (line.split("\t") for line in table.splitlines())
    expected = pd.DataFrame(rows[:length], columns=header).astype(float)
    dates = pd.date_range(str(FIRST_YEAR), periods=length, freq=frequency)
    ours = calendar_regressors(dates, period, CALENDAR_EFFECTS)
    for name, theirs in zip(CALENDAR_EFFECTS, ["Weekday", "Leap Year", "Easter[8]"], strict=True):
        np.testing.assert_allclose(ours[name], expected[theirs], atol=1e-12)


def test_any_day_or_zone_stands_for_its_month():
    first = calendar_regressors(MONTHS, 12, CALENDAR_EFFECTS)
    later = (MONTHS + pd.Timedelta(days=27, hours=23)).tz_localize("Asia/Tokyo")
    for dates in later, MONTHS.to_period():
        np.testing.assert_equal(calendar_regressors(dates, 12, CALENDAR_EFFECTS), first)


def test_1900_was_no_leap_year():
    dates = pd.date_range("1900-01-01", periods=3, freq="MS")
    assert calendar_regressors(dates, 12, ["leap-year"])["leap-year"].tolist() == [0, -0.25, 0]


def test_no_effects_need_no_dates():
    assert calendar_regressors(None, 7, []) == {}


@pytest.mark.parametrize(
    ("dates", "period", "effect", "message"),
    [
        (MONTHS, 12, "christmas", "Unknown calendar effect"),
        (None, 12, "easter", "need a date"),
        (MONTHS, 7, "easter", "monthly or quarterly"),
        (MONTHS, 4, "easter", "one value a quarter"),
        (pd.date_range("2024-01-01", periods=24), 12, "easter", "one value a month"),
    ],
)
def test_refusals_name_the_cause(dates, period, effect, message):
    with pytest.raises(InputError, match=message):
        calendar_regressors(dates, period, [effect])

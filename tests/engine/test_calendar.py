import holidays
import numpy as np
import pandas as pd
import pytest

from benchmarks.census import FIRST_YEAR, run_spec
from fsengine import InputError
from fsengine.calendar import CALENDAR_EFFECTS, calendar_regressors, lunar_new_years

MONTHS = pd.date_range("2024-01-01", periods=24, freq="MS")


@pytest.mark.parametrize(("period", "frequency"), [(12, "MS"), (4, "QE")])
@pytest.mark.parametrize(
    ("days", "theirs"), [("working-days", "td1nolpyear"), ("day-of-week", "tdnolpyear")]
)
def test_regressors_equal_those_of_the_census_program(period, frequency, days, theirs):
    length = 55 * period
    values = "\n".join(map(str, np.random.default_rng(0).normal(size=length)))
    table, _ = run_spec(
        f"series{{start={FIRST_YEAR}.1 period={period} data=(\n{values})}}\n"
        f"regression{{variables=({theirs} lpyear easter[8]) save=rmx}}\narima{{model=(0 1 0)}}",
        "rmx",
    )
    header, _, *rows = (line.split("\t") for line in table.splitlines())
    expected = pd.DataFrame(rows[:length], columns=header).astype(float)
    dates = pd.date_range(str(FIRST_YEAR), periods=length, freq=frequency)
    ours = calendar_regressors(dates, period, [days, "leap-year", "easter"])
    names = {"working-days": "Weekday", "leap-year": "Leap Year", "easter": "Easter[8]"}
    assert len(ours) == len(header) - 1
    for name, column in ours.items():
        np.testing.assert_allclose(column, expected[names.get(name, name[:3])], atol=1e-12)


def test_the_lunar_new_year_is_that_of_the_published_calendar():
    years = np.arange(1950, 2100)
    published = holidays.country_holidays("HK", years=years.tolist(), language="en_US")
    days = published.get_named("Chinese New Year", "exact")
    assert len(days) > 100  # those that fall on a Sunday go by another name
    assert set(np.array(days, "datetime64[D]")) <= set(lunar_new_years(years))


def test_the_days_around_the_lunar_new_year_move_between_months():
    dates = pd.date_range("2023-01-01", periods=24, freq="MS")  # 22 January, then 10 February
    before, after = calendar_regressors(dates, 12, ["lunar-new-year"]).values()
    assert (before[:3] - before[12:15]) * 15 == pytest.approx([9, -9, 0])
    assert (after[:3] - after[12:15]) * 15 == pytest.approx([10, -10, 0])
    assert before.sum() == pytest.approx(0, abs=1e-9) and not before[3:12].any()


def test_any_day_or_zone_stands_for_its_month():
    first = calendar_regressors(MONTHS, 12, CALENDAR_EFFECTS, "TR")
    later = (MONTHS + pd.Timedelta(days=27, hours=23)).tz_localize("Asia/Tokyo")
    for dates in later, MONTHS.to_period():
        np.testing.assert_equal(calendar_regressors(dates, 12, CALENDAR_EFFECTS, "TR"), first)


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

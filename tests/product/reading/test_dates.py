import numpy as np
import pandas as pd
import pytest

from fsdash.reading import AmbiguousFile
from tests.product.reading.samples import (
    DAYS,
    MONTHS,
    QUARTERS,
    VALUES,
    YEARS,
    assert_series,
    dated,
    facts,
    names,
    read,
    rows,
    without,
)

HOURS = pd.date_range("2016-01-01", periods=72, freq="h")
WEEKS = pd.date_range("2015-11-02", periods=70, freq="7D")
WORKING_DAYS = pd.bdate_range("2016-01-01", periods=70)

SPELLINGS = [
    (YEARS, 1, "{d:%Y}|{d:%Y}.0|FY{d:%Y}|FY{d:%y}|{d:%Y} [YR{d:%Y}]|X{d:%Y}|{d:%Y}-12-31|{d:%Y}*"),
    (YEARS, 1, "{d:%Y} (p)|{d:%Y}JJ00|{d:%Y}年|01/07/{d:%Y}"),
    (
        QUARTERS,
        4,
        "{d:%Y}Q{q}|{d:%Y}-Q{q}|Q{q} {d:%Y}|Q{q}-{d:%y}|{q}Q{d:%y}|{d:%Y}q{q}|{d:%Y}T{q}",
    ),
    (QUARTERS, 4, "{d:%Y}K{q}|{q}. Quartal {d:%Y}|{q}e trimestre {d:%Y}|{d:%Y}:{q}|{d:%Y}.{q}"),
    (QUARTERS, 4, "{d:%Y}{q}|{d:%Y} Qtr {q}|{d:%b-%Y}|{d:%Y}KW0{q}|Q{q}/{d:%Y}|{d:%Y} Q{q} r"),
    (MONTHS, 12, "{d:%Y-%m}|{d:%Y/%m}|{d:%m/%Y}|{d:%m.%Y}|{d:%Y.%m}|{d:%Y%m}|{d:%YM%m}|{d:%Y-M%m}"),
    (
        MONTHS,
        12,
        "{d:%b-%y}|{d:%y-%b}|{d:%B %Y}|{d:%b%Y}|{d:%Y %b}|{d:%b. '%y}|{d:%Y:%m}|{d:%m/%y}",
    ),
    (MONTHS, 12, "{d:%Y}MM{d:%m}|{d.year}年{d.month}月|{d:%d/%m/%Y}|{d:%m/%d/%Y}|{d:%d.%m.%y}"),
    (
        MONTHS,
        12,
        "{d:%Y-%m}-{d.days_in_month}|{d:%Y-%m}-15|{d:%Y-%m-%d} 00:00:00|{d.year}.{d.month}",
    ),
    (WEEKS, 52, "{d:%G-W%V}|{d:%GW%V}|{d:%G}w{d.week}|Week {d.week} {d:%G}|KW {d:%V/%G}|{d:%G-%V}"),
    (WEEKS, 52, "{d:%Y-%m-%d}|{d:%G%V}|Week of {d:%d %b %Y}"),
    (DAYS, 7, "{d:%d/%m/%Y}|{d:%m/%d/%Y}|{d.month}/{d.day}/{d:%y}|{d:%d.%m.%Y}|{d:%Y%m%d}"),
    (DAYS, 7, "{d:%d-%b-%y}|{d:%d %b %y}|{d:%d%b%Y}|{d:%b %d, %Y}|{d:%A, %B %d, %Y}|{d:%y-%m-%d}"),
    (DAYS, 7, "{d.day}th of {d:%B %Y}|{d:%Y. %m. %d.}|{d:%Y-%m-%d}T00:00:00.000Z|{d:%YM%mD%d}"),
    (DAYS, 7, "{d:%Y-%m-%d} 00:00:00-05:00|{d.year}年{d.month}月{d.day}日|{d:%a %d/%m/%Y}"),
    (WORKING_DAYS, 5, "{d:%Y-%m-%d}|{d:%m/%d/%Y} 16:00:00|{d:%d %b %y}"),
    (HOURS, 24, "{d:%Y-%m-%d %H:%M}|{d:%Y-%m-%dT%H:%M:%S}+01:00|{d:%Y-%m-%dT%H}|{d:%Y%m%d%H}"),
    (HOURS, 24, "{d:%d %b %Y %I:%M %p}|{d:%Y-%m-%d %I %p}|{d:%d.%m.%Y %H:%M}|{d:%Y%m%d:%H%M}"),
    (HOURS, 24, "{d:%m/%d/%Y %H:%M:%S} UTC|{d:%d%b%Y:%H:%M:%S}|{d:%Y%m%dT%H%M}"),
    (HOURS, 24, "{d:%d.%m.%Y %H:%M} - {d:%d.%m.%Y %H}:59"),
]


@pytest.mark.parametrize(
    ("dates", "period", "template"),
    [
        pytest.param(dates, period, template, id=f"{period}:{template}")
        for dates, period, templates in SPELLINGS
        for template in templates.split("|")
    ],
)
def test_spellings(dates, period, template):
    (series,) = read("when;sales\n" + rows(template + ";{v}", dates)).series
    assert_series(series, dates, period)


@pytest.mark.parametrize(
    "months",
    [
        "Jän Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "ene feb mar abr may jun jul ago sep oct nov dic",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "januari februari maart april mei juni juli augustus september oktober november december",
        "sty lut mar kwi maj cze lip sie wrz paź lis gru",
        "янв фев мар апр май июн июл авг сен окт ноя дек",
        "I II III IV V VI VII VIII IX X XI XII",
    ],
)
def test_month_names(months):
    labels = [f"{months.split()[d.month - 1]} {d.year}" for d in MONTHS]
    assert_series(read(dated(labels)).default, MONTHS, 12)


@pytest.mark.parametrize(
    "quarters", ["I II III IV", "TI TII TIII TIV", "Jan-Mar Apr-Jun Jul-Sep Oct-Dec"]
)
@pytest.mark.parametrize("gap", [" ", ";"])
def test_quarter_names(quarters, gap):
    labels = [f"{d.year}{gap}{quarters.split()[d.quarter - 1]}" for d in QUARTERS]
    assert_series(read(dated(labels, gap)).default, QUARTERS, 4)


@pytest.mark.parametrize(
    ("labels", "dates", "period"),
    [
        ([round(2016 + n / 12, 3) for n in range(36)], MONTHS, 12),
        ([round(2016 + (n + 0.5) / 12, 2) for n in range(36)], MONTHS, 12),
        ([2016 + n / 4 for n in range(16)], QUARTERS, 4),
        ([float(f"{d:%Y.%m}") for d in MONTHS], MONTHS, 12),
        ((MONTHS - pd.Timestamp("1899-12-30")).days, MONTHS, 12),
        ([int(d.timestamp()) for d in DAYS], DAYS, 7),
        ([int(d.timestamp()) * 1000 for d in HOURS], HOURS, 24),
        ([f"{d.year}/{(d.year + 1) % 100:02}" for d in YEARS], YEARS, 1),
        ([f"{d.year}-{d.year + 1}" for d in YEARS], YEARS, 1),
        ([f"{d.year}-{d.year - 1999:02}" for d in YEARS[4:14]], YEARS[4:14], 1),
        ([f"{d.year}-S{d.quarter // 2 + 1}" for d in QUARTERS[::2]], QUARTERS[::2], 2),
        ([f"{d:%Y-%m-%d} - {d + pd.Timedelta(days=6):%Y-%m-%d}" for d in WEEKS], WEEKS, 52),
        ([f"{d:%Y-%m-%d}" for d in pd.date_range("2016-01", periods=36, freq="BME")], MONTHS, 12),
        ([f"{d:%Y-%m}" + "-01" * (d.year > 2016) for d in MONTHS], MONTHS, 12),
        (YEARS[::5].year, YEARS[::5], 1),
    ],
)
def test_dates_given_as_numbers_and_spans(labels, dates, period):
    (series,) = read(dated(labels)).series
    assert_series(series, dates, period)


@pytest.mark.parametrize(
    "template",
    ["{d:%Y-%m-%d},{d:%H:%M}", "{d:%Y-%m-%d},{d.hour}", "{d.year},{d.month},{d.day},{d.hour}"],
)
def test_hours_in_a_column_of_their_own(template):
    header = "date,hour" if template.count(",") == 1 else "year,month,day,hour"
    (series,) = read(f"{header},load\n" + rows(template + ",{v}", HOURS)).series
    assert_series(series, HOURS, 24)


def test_a_grid_of_days_and_hours():
    lines = [
        f"{d:%Y-%m-%d}," + ",".join(map(str, VALUES[24 * n : 24 * n + 24]))
        for n, d in enumerate(DAYS[:3])
    ]
    text = "date," + ",".join(f"{hour:02}:00" for hour in range(24)) + "\n" + "\n".join(lines)
    assert_series(read(text).default, HOURS, 24)


def test_a_minimum_is_not_a_minute():
    text = "date,min,max\n" + rows("{d:%Y-%m-%d},3,{v}", DAYS)
    assert names(read(text)) == ["min", "max"]


@pytest.mark.parametrize(
    ("start", "years"), [("1949", 12), ("1960", 30), ("1995", 10), ("2010", 12)]
)
def test_two_digit_years_form_one_run(start, years):
    months = pd.date_range(start, periods=12 * years, freq="MS")
    assert_series(read(dated(months.strftime("%b-%y"))).default, months, 12)


def test_days_without_a_year_are_not_taken_for_months():
    reading = read(dated(DAYS.strftime("%d-%b"), "date"))
    assert reading.default.dates is None
    assert "not understood as a date" in reading.warnings[0]


def test_an_open_order_of_day_and_month_is_asked():
    text = dated(MONTHS[:12].strftime("%d/%m/%Y"))
    with pytest.raises(AmbiguousFile, match="01/02/2016") as asked:
        read(text)
    assert asked.value.flag == "--date-order"
    assert [choice.value for choice in asked.value.choices] == ["dmy", "mdy"]
    assert_series(read(text, date_order="dmy").default, MONTHS[:12], 12)
    assert_series(read(text, date_order="mdy").default, DAYS[:12], 7)


def test_an_open_place_of_the_year_is_asked():
    text = dated(DAYS[12:28].strftime("%y-%m-%d"))
    with pytest.raises(AmbiguousFile, match="year first or last"):
        read(text)
    assert_series(read(text, date_order="ymd").default, DAYS[12:28], 7)


@pytest.mark.parametrize(
    ("dates", "period"),
    [
        (YEARS, 1),
        (QUARTERS, 4),
        (MONTHS, 12),
        (WEEKS, 52),
        (WORKING_DAYS, 5),
        (DAYS, 7),
        (HOURS, 24),
    ],
)
def test_a_skipped_period_is_missing(dates, period):
    lines = rows("{d},{v}", dates).splitlines(True)
    del lines[9], lines[1:3]
    assert_series(read("".join(lines)).default, dates, period, without(VALUES, 1, 2, 9))


def test_gaps_are_listed():
    lines = rows("{d:%Y-%m},{v}").splitlines(True)
    del lines[9], lines[1:3]
    assert facts(read("".join(lines)), "Gaps") == ["Feb 2016 – Mar 2016 and Oct 2016"]


def test_weekends_that_are_listed_but_empty_are_not_gaps():
    values = dict(zip(WORKING_DAYS, VALUES, strict=False))
    days = pd.date_range(WORKING_DAYS[0], WORKING_DAYS[-1])
    text = "".join(f"{d:%Y-%m-%d},{values.get(d, '.')}\n" for d in days)
    assert_series(read(text).default, WORKING_DAYS, 5)


@pytest.mark.parametrize(
    ("weekmask", "period"), [("Sun Mon Tue Wed Thu", 5), ("Mon Tue Wed Thu Fri Sat", 6)]
)
def test_other_working_weeks(weekmask, period):
    days = pd.bdate_range("2016-01-04", periods=40, freq="C", weekmask=weekmask)
    assert_series(read(dated(days)).default, days, period)


def test_a_holiday_may_move_a_weekly_date():
    moved = [d - pd.Timedelta(days=int(n == 8)) for n, d in enumerate(WEEKS)]
    assert_series(read(dated(moved)).default, WEEKS, 52)


def test_quarter_hours():
    times = pd.date_range("2016-01-01", periods=200, freq="15min")
    assert_series(read(dated(times)).default, times, 96)


@pytest.mark.parametrize("zone", ["Europe/Paris", "Europe/London", "America/Chicago"])
@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S%z"])
def test_the_end_of_daylight_saving(zone, form):
    local = pd.date_range("2016-10-28", periods=300, freq="h", tz=zone)
    standard = pd.date_range("2016-10-27 23:00", periods=300, freq="h")
    assert_series(read(dated(local.strftime(form))).default, standard, 24)


def test_local_midnights_written_in_utc():
    local = MONTHS.tz_localize("Europe/Paris").tz_convert("UTC")
    assert_series(read(dated(local)).default, MONTHS, 12)


REPEATED = "date,sales,remark\n2016-01,1.5,\n2016-02,2,\n2016-02,4,again\n2016-03,3,\n"


def test_a_repeated_date_names_its_rows():
    with pytest.raises(AmbiguousFile, match="Feb 2016 comes more than once, in rows 3–4") as asked:
        read(REPEATED)
    assert asked.value.option == "duplicates"


@pytest.mark.parametrize(
    ("choice", "middle"),
    [("first", [2]), ("last", [4]), ("mean", [3]), ("sum", [6]), ("rows", [2, 4])],
)
def test_the_choices_for_a_repeated_date(choice, middle):
    assert read(REPEATED, duplicates=choice).default.values.tolist() == [1.5, *middle, 3]


def test_one_bad_series_does_not_lose_the_others():
    text = "id,date,y\n" + "".join(rows(key + ",{d:%Y-%m},{v}") for key in "ABC") + "B,2016-05,7\n"
    reading = read(text)
    assert names(reading) == ["A", "C"]
    assert [(p.name, p.reason) for p in reading.problems] == [
        ("B", "May 2016 comes more than once, in rows 42 and 110.")
    ]
    with pytest.raises(AmbiguousFile):
        reading.get("B")


@pytest.mark.parametrize(
    ("dates", "stray"),
    [
        (MONTHS, "2016-04-17"),
        (QUARTERS, "2016-11-01"),
        (WEEKS, "2015-11-25"),
        (WORKING_DAYS, "2016-01-09"),
        (HOURS, "2016-01-01 03:20"),
        (MONTHS, "2106-05-01"),
    ],
)
def test_a_date_out_of_step_names_its_row(dates, stray):
    labels = [*dates[:4], stray, *dates[4:]]
    with pytest.raises(AmbiguousFile, match=r"not evenly spaced: see rows? (5–)?6 ") as asked:
        read(dated(labels))
    assert asked.value.option == "frequency"
    assert len(read(dated(labels), frequency="none").default.values) == len(labels)


def test_scattered_dates_are_not_a_series_until_the_user_says_how():
    days = DAYS[0] + pd.to_timedelta(np.cumsum(np.random.default_rng(1).integers(1, 9, 60)), "D")
    with pytest.raises(AmbiguousFile, match="not evenly spaced"):
        read(dated(days))
    sums = pd.Series(VALUES[:60], days).resample("MS").sum()
    series = read(dated(days), frequency="monthly", duplicates="sum").default
    np.testing.assert_allclose(series.values, sums)


@pytest.mark.parametrize("place", [0, 5, 35])
@pytest.mark.parametrize("slip", ["2016-13-01", "2016-02-30", "216-01-01"])
def test_an_impossible_date_names_its_row(place, slip):
    labels = list(MONTHS.strftime("%Y-%m-%d"))
    labels[place] = slip
    with pytest.raises(AmbiguousFile, match=f"Row {place + 2} has values, but “{slip}”"):
        read(dated(labels))
    assert np.isfinite(read(dated(labels), bad_cells="missing").default.values).sum() == 35

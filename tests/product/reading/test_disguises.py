"""Files in which a date, a number or a total looks like something else."""

import numpy as np
import pandas as pd
import pytest

from fsdash.reading import AmbiguousFile, ReadError
from tests.product.reading.samples import (
    ABBREVIATIONS,
    DAYS,
    MONTHS,
    OTHERS,
    QUARTERS,
    VALUES,
    YEARS,
    across,
    assert_series,
    column,
    dated,
    names,
    read,
    rows,
    workbook,
)

COUNTS = np.random.default_rng(3).integers(100, 600, 36).tolist()
WEEKS = pd.date_range("2020-11-02", periods=60, freq="7D")
HOURS = pd.date_range("2021-01-01", periods=72, freq="h")
NUMERALS = ["I", "II", "III", "IV"]


def lines(texts):
    return "".join(f"{text}\n" for text in texts)


@pytest.mark.parametrize(
    ("spell", "dates", "period"),
    [
        ("{:%y%m%d}".format, DAYS, 7),
        ("{:%y%m%d}.0".format, DAYS, 7),
        ("{:%d%m%y}".format, DAYS, 7),
        ("{:%m%d%Y}".format, DAYS, 7),
        (lambda d: int(f"{d:%d%m%Y}"), DAYS, 7),
        ("{:%m%Y}".format, MONTHS, 12),
        ("{:%y%m}".format, MONTHS, 12),
        ("X{:%Y.%m.%d}".format, MONTHS, 12),
        ("w/c {:%d/%m/%Y}".format, WEEKS, 52),
        ("{:%GU%V}".format, WEEKS, 52),
        (lambda d: f"{ABBREVIATIONS[d.month + 1]} Qtr {d.year}", QUARTERS, 4),
        (lambda d: f"{d:%b} to {ABBREVIATIONS[d.month + 1]} {d.year}", QUARTERS, 4),
        (lambda d: f"{NUMERALS[d.quarter - 1]} kw. {d.year}", QUARTERS, 4),
        (lambda d: f"{d.year} I" if d.quarter == 1 else NUMERALS[d.quarter - 1], QUARTERS, 4),
    ],
)
def test_spellings(spell, dates, period):
    assert_series(read(dated(map(spell, dates), "date")).default, dates, period)


def test_bare_digits_that_fit_both_orders_are_asked_about():
    content = dated(MONTHS[:12].strftime("%d%m%Y"), "date")
    with pytest.raises(AmbiguousFile, match="day first or month first"):
        read(content)
    assert_series(read(content, date_order="dmy").default, MONTHS[:12], 12)


LAYOUTS = {
    "short years": ("year,v\n" + rows("{d:%y},{v}", YEARS), YEARS, 1),
    "short years, months": ("year,month,v\n" + rows("{d:%y},{d.month},{v}"), MONTHS, 12),
    "day of the year": ("YEAR,DOY,v\n" + rows("{d.year},{d.day_of_year},{v}", DAYS), DAYS, 7),
    "hour to hour": (
        "date,hour,v\n"
        + lines(f"{d:%F},{d:%H}-{d.hour + 1:02},{v}" for d, v in zip(HOURS, VALUES, strict=False)),
        HOURS,
        24,
    ),
    "months in names": ("area" + across(",CPI {d:%YM%m}") + "all" + across(",{v}"), MONTHS, 12),
    "years in names": (
        "id" + across(",gdp_{d:%Y}", YEARS) + "a" + across(",{v}", YEARS),
        YEARS,
        1,
    ),
    "years in a grid's names": (
        "Month,Sales 2016,Sales 2017,Sales 2018\n"
        + lines(",".join(map(str, [m, *VALUES[n:36:12]])) for n, m in enumerate(ABBREVIATIONS)),
        MONTHS,
        12,
    ),
    "numbered quarters": (
        "Year,1,2,3,4\n"
        + lines(",".join(map(str, [2016 + n, *VALUES[4 * n : 4 * n + 4]])) for n in range(4)),
        QUARTERS,
        4,
    ),
    "months by days": (
        lines([",".join(map(str, ["Year", "Month", *range(1, 32)]))])
        + lines(
            ",".join(map(str, [2016, month, *np.array(VALUES[:70])[DAYS.month == month]]))
            for month in (1, 2, 3)
        ),
        DAYS,
        7,
    ),
    "month 13": (
        "YYYYMM,v\n" + rows("{d:%Y%m},{v}").replace("201701", "201613,9\n201701") + "201813,9\n",
        MONTHS,
        12,
    ),
    "years after months": ("date,v\n" + rows("{d:%Y%m},{v}") + "2016,1\n2017,2\n", MONTHS, 12),
    "spaces, thousands commas": ("Month Value\n" + rows("{d:%Y-%m} {v:,}"), MONTHS, 12),
    "spaces, thousands spaces": (
        "Mois   Valeur\n" + rows("{d:%Y-%m}   {v:,}").replace(",", " ").replace(".", ","),
        MONTHS,
        12,
    ),
    "spaces, title": ("Monthly sales report\n\n" + rows("{d.year} {d.month} {v}"), MONTHS, 12),
    "spaces, comment": ("# Source: screening\n" + rows("{d.year} {d.month} {v}"), MONTHS, 12),
    "quoted lines": ('"date,""v"""\n' + rows('"{d:%F},""{v}"""'), MONTHS, 12),
    "maturities": ("date,1M,10Y\n" + rows("{d:%F},{v},{w}"), MONTHS, 12),
    "a duration": ("date,Time (min),w\n" + rows("{d:%F},{v},{w}"), MONTHS, 12),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout):
    content, dates, period = LAYOUTS[layout]
    assert_series(read(content).default, dates, period)


def test_a_single_month_13_is_a_slip():
    with pytest.raises(AmbiguousFile, match="201613"):
        read("date,v\n" + rows("{d:%Y%m},{v}").replace("201701", "201613"))


def test_quintiles_are_not_quarters():
    reading = read("Year,Q1,Q2,Q3,Q4,Q5\n" + rows("{d:%Y},{v},{w},{w},{w},{w}", YEARS))
    assert names(reading) == ["Q1", "Q2", "Q3", "Q4", "Q5"]
    assert_series(reading.default, YEARS, 1)


@pytest.mark.parametrize(("dates", "period"), [(DAYS, 7), (MONTHS, 12)])
def test_day_and_month_swapped_by_a_spreadsheet(dates, period):
    cells = [pd.Timestamp(d.year, d.day, d.month) if d.day < 13 else f"{d:%d/%m/%Y}" for d in dates]
    reading = read(workbook(Data=[("date", "v"), *zip(cells, VALUES, strict=False)]))
    assert_series(reading.default, dates, period)
    assert "swapped" in reading.warnings[0]


def test_only_a_doubtful_century_is_warned_of():
    assert read(dated(MONTHS.strftime("%b-%y"))).warnings == ()
    old = MONTHS - pd.DateOffset(years=60)
    assert "1956–1958" in read(dated(old.strftime("%b-%y"))).warnings[0]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1203.1", "1213.9 B", "1209.5"], [1203.1, 1213.9, 1209.5]),
        (["1203.1A", "1206.2B", "1209.5B"], [1203.1, 1206.2, 1209.5]),
        (["950000", "1.2M", "980000"], [950000, 1.2e6, 980000]),
        (["950M", "1.2B", "980M"], [9.5e8, 1.2e9, 9.8e8]),
        (["1.1B", "1.2B", "1.3B"], [1.1e9, 1.2e9, 1.3e9]),
    ],
)
def test_a_letter_is_a_scale_or_a_flag(cells, expected):
    assert read(column(cells)).default.values.tolist() == expected


@pytest.mark.parametrize(
    "content",
    [
        pd.Series(COUNTS).to_csv(),
        "Sales\n\n" + pd.Series(COUNTS).to_csv(),
        "t,sales\n" + lines(f"{n},{c}" for n, c in enumerate(COUNTS, 1)) + f",{sum(COUNTS)}\n",
        lines(["sales", *COUNTS, sum(COUNTS)]),
        lines(f"{count},{count * 2}" for count in COUNTS),
        lines(["a, b", *(f"{count},{count // 4}" for count in COUNTS)]),
    ],
    ids=["pandas", "pandas, title", "counter, total", "bare total", "two columns", "two names"],
)
def test_whole_numbers_without_dates(content):
    assert read(content).default.values.tolist() == COUNTS


def test_a_last_value_that_happens_to_be_the_sum_is_kept():
    values = [0, 0, 5, 0, 2, 0, 0, 0, 7]
    assert read(lines(["sales", *values])).default.values.tolist() == values


def test_years_with_gaps_beside_whole_numbers():
    series = read(lines(f"{year},{year % 7}" for year in range(1950, 2000, 5))).default
    assert series.dates[:2] == ("1950-01-01", "1955-01-01")
    assert series.values[:2].tolist() == [4, 2]


@pytest.mark.parametrize(
    ("content", "one", "two"),
    [
        ("15,87\n29,14\n11,55\n18,21\n", 15.87, 87),
        ("Index\n101,5\n102,9\n103,2\n104,6\n", 101.5, 5),
    ],
)
def test_one_number_or_two_is_asked(content, one, two):
    with pytest.raises(AmbiguousFile, match="one number, or two") as asked:
        read(content)
    assert [choice.value for choice in asked.value.choices] == ["none", "comma"]
    assert read(content, separator="none").default.values[0] == one
    assert read(content.removeprefix("Index\n"), separator="comma").series[-1].values[0] == two


def test_a_leading_zero_shows_decimals():
    reading = read("26,2\n26,03\n25,87\n")
    assert (reading.default.values.tolist(), reading.warnings) == ([26.2, 26.03, 25.87], ())


def test_a_header_tells_two_columns_from_thousands():
    content = "Month    a b\n" + lines(
        f"{d:%Y-%m}  {round(w)} {c}" for d, w, c in zip(MONTHS, OTHERS, COUNTS, strict=False)
    )
    assert read(content).get("b").values.tolist() == COUNTS


def test_thousands_cut_by_single_spaces_are_refused():
    with pytest.raises(ReadError, match="has a space in it"):
        read("Mois Valeur\n" + rows("{d:%Y-%m} {v:,}").replace(",", " "))


def test_a_letter_with_numbers_in_it_is_no_series():
    with pytest.raises(ReadError, match="no series"):
        read("Dear Ann,\nthe 3 tables for 2016, 2017 and 2018 follow.\nBest, Bob\n")

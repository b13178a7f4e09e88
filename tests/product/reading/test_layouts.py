import json

import numpy as np
import pytest

from fsdash.reading import ReadError, read_path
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
    facts,
    names,
    read,
    rows,
    without,
)
from tests.shared import shared_path

PLAIN = rows("{d:%Y-%m},{v}")


def grid(header, label=str, extra="", width=12, count=3):
    lines = [
        ",".join([label(2016 + n), *map(str, VALUES[width * n : width * (n + 1)])]) + extra
        for n in range(count)
    ]
    return "\n".join([",".join(header), *lines]) + "\n"


def test_the_reference_inputs():
    for name, expected in json.loads(shared_path("inputs/expected.json").read_text()).items():
        reading = read_path(shared_path(f"inputs/{name}"))
        series = reading.default
        assert len(reading.series) == expected["series"], name
        assert (series.dates and series.dates[0][:7]) == expected["starts"], name
        assert series.period == expected["period"], name
        np.testing.assert_array_equal(series.values, np.array(expected["values"], float), name)


ONE_MONTHLY_SERIES = {
    "no header": PLAIN,
    "date last": "sales,date\n" + rows("{v},{d:%Y-%m}"),
    "newest first": "date,sales\n" + "".join(reversed(PLAIN.splitlines(True))),
    "comment lines": "# Sales, 2016 to 2018\n# 36 rows\ndate,sales\n" + PLAIN + "# end\n",
    "numbers in the title": "Base year,2015\nExported,2024-03-01\n\ndate,sales\n" + PLAIN,
    "total and source": "date,sales\n" + PLAIN + "Total,43210.5\n\nSource: survey of 2019\n",
    "a date in the footer": "date,sales\n" + PLAIN + "\n2024-03-14\n",
    "yearly subtotals": "date,sales\n" + PLAIN.replace("2017-01", "Total 2016,14400\n2017-01"),
    "header on each page": "date,sales\n" + PLAIN.replace("2017-01", "date,sales\n2017-01"),
    "remark between rows": "date,sales\n" + PLAIN.replace("2017-01", "New survey,\n2017-01"),
    "metadata under the header": ",Turnover\nUnit,$m\nSeries Start,Jan-2016\nNo. Obs,36\n"
    "Series ID,A123X\n" + rows("{d:%b-%Y},{v}"),
    "flag column": ";BB.M.X;BB.M.X_FLAGS\n;Output;\nunit;EUR;\nlast update;2024-01-05 10:00:00;\n"
    + rows("{d:%Y-%m};{v};").replace(".", ","),
    "codes under the header": "Label;Index;Codes\nidBank;010537;\nUpdated;05/01/2024 08:45;\n"
    "Période;;\n" + rows("{d:%Y-%m};{v};A"),
    "numeric attributes": "REF_DATE,GEO,UOM_ID,SCALAR_ID,COORDINATE,VALUE,STATUS,DECIMALS\n"
    + rows("{d:%Y-%m},Canada,81,3,1.1,{v},,1"),
    "pandas index": ",date,sales\n" + rows("{n},{d:%Y-%m-%d},{v}"),
    "R row names": '"date" "sales"\n' + rows('"{n}" "{d:%Y-%m-%d}" {v}'),
    "R dates as row names": "sales\n" + rows("{d:%Y-%m-%d},{v}"),
    "Stata": "mdate\tsales\n" + rows("{d.year}m{d.month}\t{v}"),
    "year and month numbers": "year,month,sales\n" + rows("{d.year},{d.month},{v}"),
    "month before year": "Mes;Año;Ventas\n" + rows("{d.month};{d.year};{v}"),
    "parts without a header": rows("{d.year} {d.month:2} {v:9}"),
    "parts with odd names": "jaartal,periodo,x\n" + rows("{d.year},{d.month},{v}"),
    "year, month and day": "Year,Month,Day,sales\n" + rows("{d.year},{d.month},1,{v}"),
    "spare date parts": "date,year,quarter,sales\n" + rows("{d:%Y-%m-%d},{d.year},{q},{v}"),
    "year on its first row": "Year,Month,sales\n"
    + "".join(f"{d.year if d.month == 1 else ''},{d:%B},{VALUES[n]}\n" for n, d in enumerate(MONTHS)),
    "year as a heading": "Period,sales\n"
    + "".join(f"{d.year},\n" * (d.month == 1) + f"{d:%B},{VALUES[n]}\n" for n, d in enumerate(MONTHS)),
    "year with January only": "Period,sales\n"
    + "".join(f"{d.year} " * (d.month == 1) + f"{d:%b},{VALUES[n]}\n" for n, d in enumerate(MONTHS)),
    "annual average as M13": "series_id\tyear\tperiod\tvalue\tfootnote_codes\n"
    + rows("CU1  \t{d.year}\tM{d:%m}\t  {v}\t").replace("CU1  \t2017\tM01", "CU1\t2016\tM13\t5\t\nCU1\t2017\tM01"),
    "markdown": "| date | sales |\n|---|---:|\n" + rows("| {d:%Y-%m} | {v} |"),
    "code fence": "```csv\ndate,sales\n" + PLAIN + "```\n",
    "sep line": "sep=;\ndate;sales\n" + rows("{d:%Y-%m};{v}"),
    "aligned with spaces": "Month      Total sales\n" + rows("{d:%Y-%m}  {v:12}"),
    "month and year apart": "month year sales\n" + rows("{d:%b} {d.year} {v}"),
    "each line in quotes": '"date,sales"\n' + rows('"{d:%Y-%m},{v}"'),
    "a stray quote": 'date,sales,note\n2016-01,' + f'{VALUES[0]},"5 inch\n' + PLAIN.split("\n", 1)[1],
    "a line break in a name": 'date,"sales\nin EUR"\n' + PLAIN,
    "empty margins": ",,,\n,,date,sales\n" + rows(",,{d:%Y-%m},{v}"),
    "across": "series" + across(",{d:%Y-%m}") + "sales" + across(",{v}"),
    "across, no labels": across("{d:%b %Y}\t") + across("{v}\t"),
    "across, with a total": "x" + across(",{d:%YM%m}")[:-1] + ",Total\nsales" + across(",{v}")[:-1] + ",9",
    "across, years over months": "".join(f",{d.year if d.month == 1 else ''}" for d in MONTHS)
    + "\n" + across(",{d:%b}") + "sales" + across(",{v}"),
    "grid": grid(["Year", *ABBREVIATIONS, "Annual"], extra=",5.5"),
    "grid of month numbers": grid(["year", *map(str, range(1, 13))]),
    "grid without a header": grid([]),
    "grid as R prints it": grid([" ", *ABBREVIATIONS]).replace(",", " "),
    "grid, years across": "Month,2016,2017,2018\n"
    + "".join(f"{m},{VALUES[n]},{VALUES[n + 12]},{VALUES[n + 24]}\n" for n, m in enumerate(ABBREVIATIONS))
    + "Total,1,2,3\n",
}  # fmt: skip


@pytest.mark.parametrize("layout", ONE_MONTHLY_SERIES)
def test_one_monthly_series(layout):
    reading = read(ONE_MONTHLY_SERIES[layout])
    assert len(reading.series) == 1 and not reading.problems
    assert_series(reading.default, MONTHS, 12)


TWO_MONTHLY_SERIES = {
    "wide": "date,A,B\n" + rows("{d:%Y-%m},{v},{w}"),
    "units row": "date,A,B\n,EUR,kg\n" + rows("{d:%Y-%m},{v},{w}"),
    "groups above names": ",Sales,\ndate,A,B\n" + rows("{d:%Y-%m},{v},{w}"),
    "ticker row": "Price,A,B\nTicker,XYZ,XYZ\nDate,,\n" + rows("{d:%Y-%m-%d},{v},{w}"),
    "long": "id,date,value\n" + rows("A,{d:%Y-%m},{v}") + rows("B,{d:%Y-%m},{w}"),
    "long by date": "ds,unique_id,y\n" + rows("{d:%Y-%m-%d},A,{v}\n{d:%Y-%m-%d},B,{w}"),
    "long, no header": rows("A,{d:%Y-%m},{v}") + rows("B,{d:%Y-%m},{w}"),
    "long with codes": "LOCATION,Country,TIME,Time,PowerCode Code,Value,Flag Codes\n"
    + rows("A,Aland,{d:%Y-%m},{d:%b-%Y},6,{v},") + rows("B,Bland,{d:%Y-%m},{d:%b-%Y},3,{w},E"),
    "long, split dates": "geo,year,month,value\n" + rows("A,{d.year},{d.month},{v}\nB,{d.year},{d.month},{w}"),
    "pivot, key once": "region,date,sales\nA" + rows(",{d:%Y-%m},{v}") + "B" + rows(",{d:%Y-%m},{w}"),
    "pivot, date once": "date,region,sales\n" + rows("{d:%Y-%m},A,{v}\n,B,{w}"),
    "sections": "date,sales\nA\n" + PLAIN + "B\n" + rows("{d:%Y-%m},{w}"),
    "stacked": "date,A\n" + PLAIN + "\ndate,B\n" + rows("{d:%Y-%m},{w}"),
    "side by side": "date,A,,date,B\n" + rows("{d:%Y-%m},{v},,{d:%Y-%m},{w}"),
    "across": "Name,Code,Unit" + across(",{d:%YM%m}") + "A,111,EUR" + across(",{v}") + "B,112,EUR" + across(",{w}"),
    "across, stacked": "x" + across(",{d:%Y-%m}") + "A" + across(",{v}") + "\nx" + across(",{d:%Y-%m}") + "B" + across(",{w}"),
    "across, flag columns": "GEO" + across(",{d:%Y-%m},") + "A" + across(",{v},p") + "B" + across(",{w},"),
    "grids by key": "State,Year," + ",".join(ABBREVIATIONS) + "\n" + "".join(
        f"{key},{2016 + n}," + ",".join(map(str, values[12 * n : 12 * n + 12])) + "\n"
        for key, values in (("A", VALUES), ("B", OTHERS)) for n in range(3)
    ),
}  # fmt: skip


@pytest.mark.parametrize("layout", TWO_MONTHLY_SERIES)
def test_two_monthly_series(layout):
    reading = read(TWO_MONTHLY_SERIES[layout])
    assert names(reading) == ["A", "B"] and not reading.problems
    assert_series(reading.get("A"), MONTHS, 12)
    assert_series(reading.get("B"), MONTHS, 12, OTHERS)


def test_a_merged_header_tells_equal_names_apart():
    reading = read(",North,,South,\ndate,in,out,in,out\n" + rows("{d:%Y-%m},{v},{w},{w},{v}"))
    assert names(reading) == ["North · in", "North · out", "South · in", "South · out"]


def test_equal_names_become_unique():
    reading = read("date,x,x,x (2),x\n" + rows("{d:%Y-%m},{v},{w},{w},{v}"))
    assert names(reading) == ["x", "x (3)", "x (2)", "x (4)"]


def test_tables_side_by_side_keep_their_own_dates():
    left, right = rows("{d:%Y-%m-%d},{v}").split(), rows("{d:%Y-%m-%d},{w}", DAYS).split()
    lines = [f"{a},{b}\n" for a, b in zip(left + [","] * 34, right, strict=True)]
    reading = read("Date,A,Date,B\n" + "".join(lines))
    assert_series(reading.get("A"), MONTHS, 12)
    assert_series(reading.get("B"), DAYS, 7, OTHERS)


@pytest.mark.parametrize(
    "text",
    [
        "date,A\n" + rows("{d.year},{v}", YEARS[:10]) + "\ndate,B\n" + rows("{d.year},{w}", YEARS[10:]),
        "series,year,x\n" + rows("A,{d.year},{v}", YEARS[:10]) + rows("B,{d.year},{w}", YEARS[10:]),
        "x" + across(",{d.year}", YEARS[:10]) + "A" + across(",{v}", YEARS[:10])
        + "x" + across(",{d.year}", YEARS[10:]) + "B" + across(",{w}", YEARS[10:]),
    ],
)  # fmt: skip
def test_series_that_follow_each_other_are_not_joined(text):
    reading = read(text)
    assert_series(reading.get("A"), YEARS[:10], 1)
    assert_series(reading.get("B"), YEARS[10:], 1, OTHERS)


def test_two_keys_and_two_values():
    text = "store,item,date,price,sold\n"
    for store in (1, 2):
        for item in ("tea", "jam"):
            text += rows(f"{store},{item}," + "{d:%Y-%m},{v},{w}")
    reading = read(text)
    assert len(reading.series) == 8
    assert_series(reading.get("2 · jam · sold"), MONTHS, 12, OTHERS)


def test_a_flag_that_changes_is_no_key():
    text = "date,sales,kind\n" + PLAIN.replace("\n", ",final\n", 30).replace(
        "\n2018-1", ",early\n2018-1"
    )
    assert_series(read(text).default, MONTHS, 12)


def test_frequencies_mixed_across_the_columns():
    header = "Name" + across(",{d.year}", YEARS)[:-1] + across(",{d.year}Q{q}", QUARTERS)
    both = "A" + across(",{v}", YEARS)[:-1] + across(",{v}", QUARTERS)
    reading = read(header + both + "B" + across(",{w}", YEARS))
    assert sorted(names(reading)) == ["A (annual)", "A (quarterly)", "B"]
    assert_series(reading.default, QUARTERS, 4)


def test_money_aggregates_are_not_months():
    assert names(read("year,M1,M2,M3\n" + rows("{d.year},{v},{w},{w}", YEARS))) == [
        "M1",
        "M2",
        "M3",
    ]


def test_a_grid_of_quarters_can_be_read_as_columns():
    text = grid(["Year", "Q1", "Q2", "Q3", "Q4"], width=4, count=4)
    assert_series(read(text).default, QUARTERS, 4)
    assert names(read(text, layout="down")) == ["Q1", "Q2", "Q3", "Q4"]


def test_a_grid_s_blank_corners_are_not_gaps():
    lines = ["     " + "".join(f"{name:>7}" for name in ABBREVIATIONS)]
    cells = [""] * 3 + VALUES[:30] + [""] * 3
    lines += [
        f"{2016 + n} " + "".join(f"{c:>7}" for c in cells[12 * n : 12 * n + 12]) for n in range(3)
    ]
    assert_series(read("\n".join(lines)).default, MONTHS[3:33], 12)


def test_a_grid_of_fiscal_years():
    header = ["Year", *ABBREVIATIONS[3:], *ABBREVIATIONS[:3]]
    reading = read(grid(header, lambda year: f"{year}/{year - 1999}"))
    assert_series(reading.default, MONTHS.shift(3), 12)
    assert any("Apr to Mar" in warning for warning in reading.warnings)


UNDATED = {
    "bare": rows("{v}"),
    "named": "sales\n" + rows("{v}"),
    "titled": "Sales in 2016\n\nsales\n" + rows("{v}"),
    "decimal commas": "Umsatz\n" + rows("{v}").replace(".", ","),
    "bare decimal commas": rows("{v}").replace(".", ","),
    "bare thousands": rows("{v:,}"),
    "spaced thousands": rows("{v:,}").replace(",", " ").replace(".", ","),
    "counter": "t,sales\n" + rows("{n},{v}"),
    "counter last": "sales,week\n" + rows("{v},{n}"),
    "counter, no header": rows("{n},{v}"),
    "pandas": ",0\n" + "".join(f"{n},{v}\n" for n, v in enumerate(VALUES[:36])),
    "labels": "name,sales\n" + rows("shop,{v}") + "Total,43210.5\n",
    "one row": across("{v},"),
    "double spaced": rows("{v}\n"),
    "R time": "time,sales\n" + "".join(f"{1 + n / 7},{v}\n" for n, v in enumerate(VALUES[:36])),
}


@pytest.mark.parametrize("layout", UNDATED)
def test_without_dates(layout):
    (series,) = read(UNDATED[layout]).series
    assert series.dates is None and series.period is None
    np.testing.assert_array_equal(series.values, VALUES[:36])


@pytest.mark.parametrize("gap", ["", '""', "NA", "."])
def test_a_gap_in_a_single_column_keeps_its_place(gap):
    text = "sales\n" + rows("{v}").replace(f"{VALUES[5]}\n", gap + "\n")
    np.testing.assert_array_equal(read(text).default.values, without(VALUES[:36], 5))


def test_a_number_that_the_counter_skips_is_a_gap():
    text = "t,sales\n" + rows("{n},{v}").replace(f"\n6,{VALUES[5]}", "")
    np.testing.assert_array_equal(read(text).default.values, without(VALUES[:36], 5))


def test_a_long_table_with_a_counter_for_dates():
    reading = read("id,t,y\n" + rows("A,{n},{v}") + rows("B,{n},{w}"))
    np.testing.assert_array_equal(reading.get("B").values, OTHERS[:36])


def test_values_that_resemble_dates_stay_values():
    for low in (1990, 42000, 201601, 20160101):
        values = low + np.random.default_rng(low).integers(0, 12, (40, 2))
        reading = read("a,b\n" + "".join(f"{a},{b}\n" for a, b in values))
        assert [series.dates for series in reading.series] == [None, None]


def test_a_counter_alone_is_no_series():
    with pytest.raises(ReadError, match="an index, not a series"):
        read("n\n" + rows("{n}"))


def test_numbers_cut_by_an_unquoted_comma_are_refused():
    for template in ("{d:%Y-%m},{v:,}", "{d:%Y-%m},{n},5"):
        with pytest.raises(ReadError, match=r"more cells in rows 2–37"):
            read("date,sales\n" + rows(template))


def test_the_account_names_what_was_skipped():
    reading = read("Sales\n\ndate,sales,note\n" + PLAIN + "Total,9\nSource: us\n")
    assert sorted(facts(reading, "Skipped")) == [
        "Row 1: above the table",
        "Row 40: a total or an average",
        "Row 41: after the table",
    ]
    settings = reading.account()["settings"]
    assert (settings["header_row"], settings["date_column"]) == ("3", "1")

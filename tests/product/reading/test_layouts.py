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
    dated,
    facts,
    names,
    read,
    rows,
    without,
)
from tests.shared import shared_path

PLAIN = rows("{d:%Y-%m},{v}")
EARLY, LATE = YEARS[:10], YEARS[10:]


def grid(header, label=str, extra="", width=12, count=3):
    lines = [
        ",".join([label(2016 + n), *map(str, VALUES[width * n : width * (n + 1)])]) + extra
        for n in range(count)
    ]
    return "\n".join([",".join(header), *lines]) + "\n"


def nested(january, later):
    """Monthly rows, with January's written in another way."""
    lines = zip(rows(january + "|").split("|\n"), rows(later + "|").split("|\n"), strict=True)
    return "".join(pair[n % 12 > 0] + "\n" for n, pair in enumerate(lines))


def line(label, template, dates=MONTHS):
    return label + across("," + template, dates)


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
    "total and source": "date,sales\n" + PLAIN + "Total,43210.5\n\nSource: screening of 2019\n",
    "a date in the footer": "date,sales\n" + PLAIN + "\n2024-03-14\n",
    "yearly subtotals": "date,sales\n" + PLAIN.replace("2017-01", "Total 2016,14400\n2017-01"),
    "header on each page": "date,sales\n" + PLAIN.replace("2017-01", "date,sales\n2017-01"),
    "remark between rows": "date,sales\n" + PLAIN.replace("2017-01", "New screening,\n2017-01"),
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
    "year on its first row": "Year,Month,x\n" + nested("{d.year},{d:%B},{v}", ",{d:%B},{v}"),
    "year as a heading": "Period,x\n" + nested("{d.year},\n{d:%B},{v}", "{d:%B},{v}"),
    "year with January only": "Period,x\n" + nested("{d:%Y %b},{v}", "{d:%b},{v}"),
    "annual average as M13": "id\tyear\tperiod\tvalue\tfootnote_codes\n"
    + nested("C1\t{d.year}\tM13\t5\t\nC1\t{d.year}\tM01\t{v}", "C1  \t{d.year}\tM{d:%m}\t  {v}\t"),
    "an average of years": "date,sales\n" + PLAIN + "2016-2018,1200\n",
    "date of update first": "updated,date,x\n" + rows("2024-{q:02}-{d.month},{d:%Y-%m},{v}"),
    "decimal date beside": "year,month,decimal date,x\n" + rows("{d.year},{d.month},{d:%Y.%j},{v}"),
    "remark among the values": "date,x\n" + PLAIN.replace("2017-01", ",break\n2017-01"),
    "change in the footer": "date,x\n" + PLAIN + "% change 2017-18,2.5\n",
    "one odd label": "date,x,region\n" + PLAIN.replace("\n", ",N\n").replace(",N", ",n", 1),
    "markdown": "| date | sales |\n|---|---:|\n" + rows("| {d:%Y-%m} | {v} |"),
    "code fence": "```csv\ndate,sales\n" + PLAIN + "```\n",
    "sep line": "sep=;\ndate;sales\n" + rows("{d:%Y-%m};{v}"),
    "aligned with spaces": "Month      Total sales\n" + rows("{d:%Y-%m}  {v:12}"),
    "month and year apart": "month year sales\n" + rows("{d:%b} {d.year} {v}"),
    "each line in quotes": '"date,sales"\n' + rows('"{d:%Y-%m},{v}"'),
    "a stray quote": "date,sales,note\n" + PLAIN.replace("\n", ',"5 inch\n', 1),
    "a line break in a name": 'date,"sales\nin EUR"\n' + PLAIN,
    "empty margins": ",,,\n,,date,sales\n" + rows(",,{d:%Y-%m},{v}"),
    "across": "series" + across(",{d:%Y-%m}") + "sales" + across(",{v}"),
    "across, no labels": across("{d:%b %Y}\t") + across("{v}\t"),
    "across, with a total": line("x", "{d:%YM%m}")[:-1] + ",Sum\n" + line("y", "{v}")[:-1] + ",9",
    "across, years over months": "".join(f",{d.year if d.month == 1 else ''}" for d in MONTHS)
    + "\n" + across(",{d:%b}") + "sales" + across(",{v}"),
    "grid": grid(["Year", *ABBREVIATIONS, "Annual"], extra=",5.5"),
    "grid of month numbers": grid(["year", *map(str, range(1, 13))]),
    "grid without a header": grid([]),
    "grid as R prints it": grid([" ", *ABBREVIATIONS]).replace(",", " "),
    "grid, years across": "Month,2016,2017,2018\n"
    + "".join(f"{m},{str(VALUES[n:36:12])[1:-1]}\n" for n, m in enumerate(ABBREVIATIONS))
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
    "long, split dates": "geo,year,month,value\n" + rows("A,{d:%Y,%m},{v}\nB,{d:%Y,%m},{w}"),
    "pivot, key once": "area,date,x\nA" + rows(",{d:%Y-%m},{v}") + "B" + rows(",{d:%Y-%m},{w}"),
    "pivot, date once": "date,region,sales\n" + rows("{d:%Y-%m},A,{v}\n,B,{w}"),
    "sections": "date,sales\nA\n" + PLAIN + "B\n" + rows("{d:%Y-%m},{w}"),
    "stacked": "date,A\n" + PLAIN + "\ndate,B\n" + rows("{d:%Y-%m},{w}"),
    "side by side": "date,A,,date,B\n" + rows("{d:%Y-%m},{v},,{d:%Y-%m},{w}"),
    "across": line("Line,Name,Unit", "{d:%YM%m}") + line("1,A,EUR", "{v}") + line("2,B,EUR", "{w}"),
    "across, stacked": line("x", "{d}") + line("A", "{v}") + line("\nx", "{d}") + line("B", "{w}"),
    "across, flag columns": line("GEO", "{d:%Y-%m},") + line("A", "{v},p") + line("B", "{w},"),
    "a deep header": "Title,A,B\nUnits,%,%\n\nSource,P,Q\nIssued,x,x\nID,F1,F2\n"
    + rows("{d:%d/%m/%Y},{v},{w}"),
    "grids by key": "State,Year," + ",".join(ABBREVIATIONS) + "\n" + "".join(
        f"{key},{2016 + n}," + ",".join(map(str, values[12 * n : 12 * n + 12])) + "\n"
        for key, values in (("A", VALUES), ("B", OTHERS)) for n in range(3)
    ),
}  # fmt: skip


@pytest.mark.parametrize("layout", TWO_MONTHLY_SERIES)
def test_two_monthly_series(layout):
    reading = read(TWO_MONTHLY_SERIES[layout])
    assert [reading.get("A"), reading.get("B")] == [*reading.series] and not reading.problems
    assert names(reading) == (
        ["Aland", "Bland"] if "Aland" in TWO_MONTHLY_SERIES[layout] else ["A", "B"]
    )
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
        "date,A\n" + rows("{d.year},{v}", EARLY) + "\ndate,B\n" + rows("{d.year},{w}", LATE),
        "series,year,x\n" + rows("A,{d.year},{v}", EARLY) + rows("B,{d.year},{w}", LATE),
        line("x", "{d.year}", EARLY) + line("A", "{v}", EARLY)
        + line("x", "{d.year}", LATE) + line("B", "{w}", LATE),
    ],
)  # fmt: skip
def test_series_that_follow_each_other_are_not_joined(text):
    reading = read(text)
    assert_series(reading.get("A"), EARLY, 1)
    assert_series(reading.get("B"), LATE, 1, OTHERS)


def test_two_keys_and_two_values():
    text = "store,item,date,price,sold\n"
    for store in (1, 2):
        for item in ("tea", "jam"):
            text += rows(f"{store},{item}," + "{d:%Y-%m},{v},{w}")
    reading = read(text)
    assert len(reading.series) == 8
    assert_series(reading.get("2 · jam · sold"), MONTHS, 12, OTHERS)


def test_a_slip_in_a_key_is_mended_or_pointed_out():
    text = TWO_MONTHLY_SERIES["long"]
    mended = read(text.replace("A,2016-05", "a.,2016-05"))
    assert_series(mended.get("A"), MONTHS, 12)
    assert "“a.” was read as “A”" in mended.warnings[0]
    assert "“AA” comes only once" in read(text.replace("A,2016-05", "AA,2016-05")).warnings[0]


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


def test_four_firms_are_not_quarters():
    text = "year,firm,x\n" + rows("".join(f"{{d.year}},{n},{{v}}\n" for n in range(1, 5)), YEARS)
    assert names(read(text)) == ["1", "2", "3", "4"]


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


def test_fiscal_years_in_other_forms():
    quarters = grid(["Year", "Sep", "Dec", "Mar", "Jun"], width=4, count=4)
    assert_series(read(quarters).default, QUARTERS.shift(2), 4)
    labels = [f"FY{d.year - (d.month < 7)} {d:%b}" for d in MONTHS.shift(6)]
    assert_series(read(dated(labels)).default, MONTHS.shift(6), 12)


def test_a_quarterly_column_in_a_monthly_table():
    cells = [OTHERS[n // 3] if n % 3 == 2 else "" for n in range(36)]
    text = "".join(f"{row},{cell}\n" for row, cell in zip(PLAIN.split(), cells, strict=True))
    reading = read("date,A,B\n" + text)
    assert_series(reading.get("B"), QUARTERS[:12], 4, OTHERS)
    assert reading.default.name == "A"


def test_a_monthly_block_above_an_annual_one():
    reading = read(",x\n" + rows("{d:%Y%m},{v}") + "\nAnnual\n,x\n" + rows("{d.year},{w}", YEARS))
    assert_series(reading.get("x (monthly)"), MONTHS, 12)
    assert_series(reading.get("x (annual)"), YEARS, 1, OTHERS)


def test_a_wider_table_below_the_first():
    reading = read("date,A\n" + PLAIN + "\ndate,B,C\n" + rows("{d:%Y-%m},{w},{n}0"))
    assert names(reading) == ["A", "B", "C"]


def test_sections_name_the_series_across():
    text = line("", "{d:%Y-%m}") + "North\n" + line("x", "{v}") + "South\n" + line("x", "{w}")
    assert names(read(text)) == ["North · x", "South · x"]


def test_an_empty_series_is_reported():
    reading = read("date,A,B,C,note\n" + rows("{d:%Y-%m},{v},,NA,"))
    assert [problem.name for problem in reading.problems] == ["B", "C"]


UNDATED = {
    "bare": rows("{v}"),
    "named": "sales\n" + rows("{v}"),
    "units row": "t,sales\n-,-\n" + rows("{n},{v}"),
    "unit under the name": "sales\n(-)\n" + rows("{v}"),
    "counter across": line("t", "{n}") + line("sales", "{v}"),
    "total without a label": "t,sales\n" + rows("{n},{v}") + ",43210.5\n",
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


@pytest.mark.parametrize(("template", "dates"), [("{d:%Y/%m}", MONTHS), ("{d.year}", YEARS)])
def test_a_comma_before_a_small_number_still_separates(template, dates):
    values = [-n if n % 4 == 3 else 5 for n in range(len(dates))]
    text = "".join(f"{template.format(d=d)},{v}\n" for d, v in zip(dates, values, strict=True))
    assert_series(read(text).default, dates, 12 if dates is MONTHS else 1, values)


def test_values_that_resemble_dates_stay_values():
    for low in (1990, 42000, 201601, 20160101):
        values = low + np.random.default_rng(low).integers(0, 12, (40, 2))
        reading = read("a,b\n" + "".join(f"{a},{b}\n" for a, b in values))
        assert [series.dates for series in reading.series] == [None, None]


@pytest.mark.parametrize("template", ["sales\n{}\n{}", "sales\n{1}{0}"])
def test_a_spoiled_number_at_the_edge_of_a_column_is_no_caption(template):
    with pytest.raises(ReadError, match=r"“about 12\.5” in row \d+, column 1 is not a number"):
        read(template.format("about 12.5", rows("{v}")))


def test_a_counter_alone_is_no_series():
    with pytest.raises(ReadError, match="an index, not a series"):
        read("n\n" + rows("{n}"))


def test_numbers_cut_by_an_unquoted_comma_are_refused():
    for template in ("{d:%Y-%m},{v:,}", "{d:%Y-%m},{n},5"):
        with pytest.raises(ReadError, match=r"more cells in rows 2–37"):
            read("date,sales\n" + rows(template))
    with pytest.raises(ReadError, match="more cells in row 6 "):
        read("Base,2015\ndate,sales\n" + PLAIN.replace(f"{VALUES[3]}", f"{VALUES[3]:,}"))


def test_the_account_names_what_was_skipped():
    reading = read("Sales\n\ndate,sales,note\n" + PLAIN + "Total,9\nSource: us\n")
    assert sorted(facts(reading, "Skipped")) == [
        "Row 1: above the table",
        "Row 40: a total or an average",
        "Row 41: after the table",
    ]
    settings = {setting.option: setting.value for setting in reading.settings}
    assert (settings["header_row"], settings["date_column"]) == ("3", "1")

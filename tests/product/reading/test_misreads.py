"""Files that could pass for something else, and names that could go astray."""

import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from fsdash.reading import ReadError
from tests.product.reading.samples import (
    ABBREVIATIONS,
    DAYS,
    MONTHS,
    OTHERS,
    VALUES,
    YEARS,
    across,
    assert_series,
    column,
    names,
    read,
    rows,
)

ALIGNED = rows(" {d:%Y}  {d.month:3}  {v:9.1f}  {w:10.1f}")


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        (
            "#                 net   unit cost\n#               sales     in euro\n",
            ["net sales", "unit cost in euro"],
        ),
        ("            net sales   unit cost\n", ["net sales", "unit cost"]),
        ("# year month  sales  cost\n", ["sales", "cost"]),
        (
            " year   mm      sales        cost\n                  EUR          kg\n",
            ["sales", "cost"],
        ),
    ],
)
def test_an_aligned_header_goes_by_where_its_words_stand(header, expected):
    reading = read(header + ALIGNED)
    assert names(reading) == expected
    assert_series(reading.default, MONTHS, 12)


@pytest.mark.parametrize(
    "cell", ["{d.year}", "{d.month}", "{d:%Y%m}", "{d.year}.{d.month:02}", "{q}"]
)
def test_a_column_that_restates_the_dates_is_no_series(cell):
    assert names(read("date,z,sales\n" + rows("{d:%Y-%m-%d}," + cell + ",{v}"))) == ["sales"]


@pytest.mark.parametrize(
    ("gap", "options", "dash", "warns"),
    [
        ("...", {}, 0, True),
        ("", {}, np.nan, True),
        ("n/a", {}, np.nan, True),
        ("", {"dashes": "zero"}, 0, False),
    ],
)
def test_a_dash_is_zero_where_gaps_have_their_own_mark(gap, options, dash, warns):
    reading = read(column([101, "-", 103, gap, 105]), **options)
    np.testing.assert_array_equal(reading.default.values, [101, dash, 103, np.nan, 105])
    assert any("A dash" in each for each in reading.warnings) == warns
    assert "dashes" in [each.option for each in reading.settings]


def test_sections_tell_series_apart_and_released_names_still_select():
    line = across(",{v}")
    block = f"Food\n,All{line}7,Bread{line}"
    reading = read("code,kind" + across(",{d:%b %Y}") + f",Raw\n,{block},Adjusted\n,{block}")
    assert names(reading) == ["Raw · All", "Raw · Bread", "Adjusted · All", "Adjusted · Bread"]
    coded = read("id,title" + across(",{d:%b %Y}") + f"X1,Bread{line}X2,Milk{line}")
    assert names(coded) == ["Bread", "Milk"] and coded.get("X2").name == "Milk"


def test_a_title_above_a_code_names_the_series():
    reading = read("Title;Sales of kites\nID;0012\nPeriod;\n" + rows("{d:%Y-%m};{v}"))
    assert names(reading) == ["Sales of kites"] and reading.get("0012") is reading.default


@pytest.mark.parametrize("is_merged", [True, False])
def test_a_label_covers_only_what_is_merged_with_it(is_merged):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["", "", "Real", "", "Net"])
        if is_merged:
            sheet.merge_range(0, 2, 0, 3, "Real")
        sheet.write_row(1, 0, ["Date", "Index", "Price", "Rate", "Price"])
        for k, month in enumerate(MONTHS):
            sheet.write_row(k + 2, 0, [f"{month:%Y-%m}", *VALUES[k : k + 4]])
    rate = "Real · Rate" if is_merged else "Rate"
    assert names(read(content.getvalue())) == ["Index", "Real · Price", rate, "Net · Price"]


def listed(values, separator=" "):
    return separator.join(map(str, values))


STATED_STARTS = {
    "tsf": "@attribute series_name string\n@attribute start date\n@frequency monthly\n@data\n"
    f"kites:2016-01-01 00-00-00:{listed(VALUES[:36], ',')}\n",
    "TRAMO": f"kites\r\n 36 2016 1 12\r\n{listed(VALUES[:30])}\r\n{listed(VALUES[30:36])}\r\n",
    "X-11": "".join(
        f"{label} {listed(VALUES[6 * k : 6 * k + 6])}\n"
        for k, label in enumerate(["kites16", "", "kites17", "", "kites18", ""])
    ),
    "X-11, label last": "".join(
        f"{listed(VALUES[12 * k : 12 * k + 12])} {16 + k}kites\n" for k in range(3)
    ),
    "in rows": f"name;Start year;Start month;{listed(range(1, 41), ';')}\n"
    f"kites;2016;1;{listed(VALUES[:36], ';')}\n",
}


@pytest.mark.parametrize("layout", STATED_STARTS)
def test_values_after_a_stated_start(layout):
    reading = read(STATED_STARTS[layout])
    assert names(reading) == ["kites"]
    assert_series(reading.default, MONTHS, 12)


@pytest.mark.parametrize(
    ("layout", "old", "new", "cause"),
    [
        ("tsf", "monthly", "4_seconds", "usual frequency"),
        ("tsf", "2016-01-01", "soon", "no date"),
        ("TRAMO", " 36 ", " 40 ", "miscounts"),
        ("in rows", "Start year", "Start date", "how often"),
    ],
)
def test_a_stated_start_that_cannot_be_used_says_why(layout, old, new, cause):
    with pytest.raises(ReadError, match=cause):
        read(STATED_STARTS[layout].replace(old, new))


def test_rolling_seasons_are_their_middle_months():
    seasons = [
        "DJF",
        "JFM",
        "FMA",
        "MAM",
        "AMJ",
        "MJJ",
        "JJA",
        "JAS",
        "ASO",
        "SON",
        "OND",
        "NDJ",
    ] * 3
    lines = (f"{s},{d.year},{v}\n" for s, d, v in zip(seasons, MONTHS, VALUES, strict=False))
    assert_series(read("season,year,level\n" + "".join(lines)).default, MONTHS, 12)


def test_undated_tables_below_each_other_are_apart():
    reading = read("day,a\n" + rows("{n},{v}") + "\n# More\nday,b,c\n" + rows("{n},{w},{v}"))
    assert names(reading) == ["a", "b", "c"] and reading.get("b").values.tolist() == OTHERS[:36]


def test_a_grid_may_have_its_months_last_and_a_stamp_above():
    lines = (f"{listed(VALUES[k:36:12], ',')},{name}\n" for k, name in enumerate(ABBREVIATIONS))
    reading = read("Exported: 3 May 2024\nKites\n2016,2017,2018,month\n" + "".join(lines))
    assert_series(reading.default, MONTHS, 12)
    assert names(reading) == ["Kites"] and reading.get("Exported: 3 May 2024")


def test_four_unnamed_columns_after_a_year_may_be_quarters():
    text = "".join(f"{d.year} {listed(VALUES[4 * k : 4 * k + 4])}\n" for k, d in enumerate(YEARS))
    assert "quarters" in read(text).warnings[0]
    assert_series(
        read(text, layout="grid").default, pd.date_range("1996", periods=80, freq="QS"), 4
    )


@pytest.mark.parametrize("mark", ",. ")
def test_digits_of_a_date_may_have_a_thousands_mark(mark):
    text = "date\tsales\n" + rows("{d:%y%m%d}\t{v}", DAYS).replace("160", f"160{mark}")
    assert_series(read(text).default, DAYS, 7)


def test_a_column_appended_with_a_comma_to_spaced_ones():
    reading = read("date sales,cost\n" + rows("{d:%Y-%m} {v},{w}"))
    assert_series(reading.get("cost"), MONTHS, 12, OTHERS)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Marì", "cp1252"),
        ("Janó", "cp1252"),
        ("销售额", "gbk"),
        ("价格", "gbk"),
        ("居民消费价格指数", "gbk"),
        ("工业产量", "gbk"),
        ("소비자물가지수", "cp949"),
        ("매출액", "cp949"),
    ],
)
def test_a_name_in_an_old_encoding_is_right_and_the_guess_is_told(name, encoding):
    reading = read((f"date,{name}\n" + rows("{d:%Y-%m},{v}")).encode(encoding))
    assert names(reading) == [name] and "encoding" in reading.warnings[0]

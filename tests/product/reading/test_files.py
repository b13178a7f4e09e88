import gzip
import io
import pickle
import zipfile

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from fsdash.reading import OPTION_SPECS, AmbiguousFile, ReadError, ReadOptions, limits, read_path
from tests.product.reading.samples import (
    MONTHS,
    OTHERS,
    VALUES,
    YEARS,
    assert_series,
    names,
    read,
    rows,
    workbook,
)

PLAIN = "date,sales\n" + rows("{d:%Y-%m},{v}")
SHEET = [["date", "sales"], *([d.to_pydatetime(), v] for d, v in zip(MONTHS, VALUES, strict=False))]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8", "Größe €"),
        ("utf-8-sig", "Größe €"),
        ("utf-16", "Größe €"),
        ("utf-16-le", "Größe €"),
        ("utf-16-be", "Größe €"),
        ("utf-32", "Größe €"),
        ("cp1252", "Größe €"),
        ("cp1252", "Produção média"),
        ("cp1251", "Объём промышленного производства"),
        ("cp932", "鉱工業生産指数の推移"),
    ],
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(encoding, name, line_end):
    series = read(PLAIN.replace("sales", name).replace("\n", line_end).encode(encoding)).default
    assert series.name == name
    assert_series(series, MONTHS, 12)


def test_one_damaged_byte_does_not_change_the_encoding():
    reading = read(PLAIN.replace("sales", "Größe €").encode() + b"Source: caf\xe9")
    assert reading.default.name == "Größe €" and "damaged" in reading.warnings[0]


def test_month_names_settle_a_legacy_encoding():
    text = "Monat;Wert\nFebruar 2016;1,5\nMärz 2016;2,5\nApril 2016;3,5\n"
    for encoding in ("mac-roman", "cp850"):
        assert read(text.encode(encoding)).default.values.tolist() == [1.5, 2.5, 3.5]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b" \n\n", "empty"),
        (b"date,sales\n", "no numbers"),
        (b"year\n2016\n2017\n2018\n", "dates, but no numbers"),
        (b"%PDF-1.7", "PDF"),
        (b"<!DOCTYPE html><p>404", "web page"),
        (b'[{"date": "2016-01", "value": 1}]', "JSON"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-20], "cut short"),
        (b"Rar!" + bytes(600), "another kind than zip"),
        (bytes(range(256)), "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"1," + b"x" * 200_000, "no table"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_is_named(data, cause):
    with pytest.raises(ReadError, match=cause):
        read(data)


def test_a_path_that_cannot_be_opened(tmp_path):
    for path in (tmp_path, tmp_path / "absent.csv"):
        with pytest.raises(ReadError, match="cannot be opened"):
            read_path(path)


def test_a_workbook_opens_on_its_first_sheet_of_data():
    annual = [["", *YEARS.year], ["rate", *OTHERS[:20]]]
    data = workbook(Notes=[["Contents"], ["Table", 1], ["Table", 2]], Monthly=SHEET, Annual=annual)
    reading = read(data)
    assert_series(reading.default, MONTHS, 12)
    sheet = reading.settings[0]
    assert (sheet.value, [c.value for c in sheet.choices]) == (
        "Monthly",
        ["Notes", "Monthly", "Annual"],
    )
    assert_series(read(data, sheet="3").default, YEARS, 1, OTHERS)
    with pytest.raises(ReadError, match=r"no sheet “Weekly”\. It has “Notes”"):
        read(data, sheet="Weekly")


def test_a_workbook_s_numbers_have_no_decimal_mark():
    table = [
        [],
        ["", "date", "a", "b"],
        ["", "2016-01", 1.234, "1,5"],
        ["", "2016-02", 2.345, "2,5"],
    ]
    assert [s.values.tolist() for s in read(workbook(Data=table)).series] == [
        [1.234, 2.345],
        [1.5, 2.5],
    ]


def test_hours_in_date_cells_and_in_time_cells():
    hours = pd.date_range("2016-01-01", periods=50, freq="h")
    pairs = list(zip(hours.to_pydatetime(), VALUES, strict=False))
    assert_series(read(workbook(Data=pairs)).default, hours, 24)
    apart = [(moment.date(), moment.time(), value) for moment, value in pairs]
    assert_series(read(workbook(Data=apart)).default, hours, 24)


def test_an_open_document_spreadsheet():
    cell = '<table:table-cell office:value-type="{0}" office:{1}value="{2}"/>'.format
    row = cell("date", "date-", "{d:%Y-%m-%d}") + cell("float", "", "{v}")
    table = rows(f"<table:table-row>{row}</table:table-row>").replace("\n", "")
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<x><table:table table:name="A">{table}</table:table></x>')
    assert_series(read(output.getvalue()).default, MONTHS, 12)


def test_csv_lines_in_a_workbook_s_first_column():
    assert_series(read(workbook(Data=[[line] for line in PLAIN.split()])).default, MONTHS, 12)


def test_a_stray_cell_in_the_far_corner_is_refused():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_048_575, 16_383, 1)
    with pytest.raises(ReadError, match="too large"):
        read(output.getvalue())


@pytest.mark.parametrize(
    ("limit", "value", "content", "what"),
    [
        ("MAX_FILE_BYTES", 10**6, PLAIN * 2500, "1 MB"),
        ("MAX_UNPACKED_BYTES", 0, [[f"{n:x<30000}"] for n in range(40)], "MB when unpacked"),
        ("MAX_ROWS", 30, PLAIN, "30 rows"),
        ("MAX_ROWS", 30, SHEET, "30 rows"),
        ("MAX_COLUMNS", 1, PLAIN, "1 columns"),
        ("MAX_CELLS", 50, PLAIN, "50 cells"),
        ("MAX_CELLS", 10, "2016-01,1.5\n2016-02,2\n2017-03,3\n", "10 values, gaps included"),
        ("MAX_SERIES", 1, "a,b\n" + rows("{v},{w}"), "1 series"),
        ("MAX_TABLES", 1, PLAIN + PLAIN.replace("sales", "costs"), "1 tables"),
    ],
    ids=lambda value: str(value)[:18] if isinstance(value, str) and len(value) < 30 else "",
)
def test_limits(monkeypatch, limit, value, content, what):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(ReadError, match=what + ", which is the limit"):
        read(content if isinstance(content, str) else workbook(Data=content))


def test_the_user_can_correct_the_header_and_the_dates():
    text = "start,paid,sales\nx,y,EUR\n" + rows("{d:%Y-%m},{d.year}-01-{n:02},{v}", MONTHS[:12])
    assert read(text).default.period == 12
    assert read(text, date_column="PAID").default.period == 7
    assert read(text, date_column="none").default.dates is None
    assert names(read(text, header_row=2)) == ["EUR"]
    with pytest.raises(ReadError, match="no dates in column 3"):
        read(text, date_column="3")


def test_a_header_of_numbers_can_be_named():
    reading = read("10,20\n" + rows("{v},{w}"), header_row=1)
    assert names(reading) == ["10", "20"]
    np.testing.assert_array_equal(reading.default.values, VALUES[:36])


def test_confirming_a_setting_changes_nothing():
    text = "Sales\n\nday;sales\n" + rows("{d:%d/%m/%Y};{v}")
    for setting in read(text).settings:
        options = ReadOptions.from_dict({setting.option: setting.value})
        assert_series(read(text, **options.to_dict()).get("sales"), MONTHS, 12)


@pytest.mark.parametrize(
    "given",
    [
        [],
        {"colour": "red"},
        {"separator": "colon"},
        {"separator": ["comma"]},
        {"header_row": -1},
        {"header_row": True},
        {"header_row": "²"},
        {"encoding": "zlib"},
        {"encoding": "punycode"},
        {"encoding": "a\0"},
        {"sheet": "x" * 1000},
    ],
)
def test_untrusted_options_are_refused(given):
    with pytest.raises(ReadError):
        ReadOptions.from_dict(given)


def test_options_round_trip():
    options = ReadOptions.from_dict(
        {"separator": ";", "header_row": "3", "sheet": 2, "decimal": ""}
    )
    assert options.to_dict() == {"separator": "semicolon", "header_row": 3, "sheet": "2"}
    assert ReadOptions.from_dict(options.to_dict()) == options
    assert list(OPTION_SPECS) == list(vars(options))


def test_a_question_survives_pickling():
    with pytest.raises(AmbiguousFile) as asked:
        read(PLAIN + "2016-01,5\n")
    copy = pickle.loads(pickle.dumps(asked.value))
    assert (str(copy), copy.choices) == (str(asked.value), asked.value.choices)

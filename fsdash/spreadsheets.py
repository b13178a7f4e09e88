"""CSV and Excel files in which text stays text."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TextIO

import pandas as pd

EXCEL_COLUMNS = 16_384
EXCEL_ROWS = 1_048_576
MOST_CELLS = 2_000_000  # of a sheet; more take minutes to write and to open

# A spreadsheet that splits on semicolons or tabs starts a new cell after one, quotes or not.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[ \"]*[=+\-@＝＋－＠])")


def write_rows(stream: TextIO, rows: Iterable[Iterable[Any]]) -> None:
    """Append rows as CSV. Text that a spreadsheet would run gets an apostrophe in front."""
    csv.writer(stream).writerows(map(_csv_cell, row) for row in rows)


def to_csv(frame: pd.DataFrame) -> bytes:
    text = io.StringIO()
    write_rows(text, _rows(frame))
    content = text.getvalue().encode(errors="replace")
    return content if content.isascii() else codecs.BOM_UTF8 + content  # or Excel guesses wrong


def to_excel(frames: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each frame."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        for name, frame in frames.items():
            sheet = workbook.add_worksheet(name)
            rows, columns = frame.shape
            if frame.size > MOST_CELLS or columns > EXCEL_COLUMNS or rows >= EXCEL_ROWS:
                sheet.write_string(0, 0, "This table is too large for Excel. Download it as CSV.")
                continue
            sheet.freeze_panes(1, 0)
            sheet.set_row(0, None, workbook.add_format({"bold": True}))
            sheet.set_column(0, columns - 1, 13)
            for i, row in enumerate(_rows(frame)):
                for j, value in enumerate(row):
                    if isinstance(value, str):
                        sheet.write_string(i, j, value)  # write() would take "=1+1" for a formula
                    elif not _is_absent(value):
                        sheet.write(i, j, value)
    return content.getvalue()


def _rows(frame: pd.DataFrame) -> Iterator[Iterable[Any]]:
    yield map(str, frame.columns)
    yield from frame.itertuples(index=False, name=None)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", value)
    return "" if _is_absent(value) else value


def _is_absent(value: Any) -> bool:
    return value is None or value is pd.NA or not math.isfinite(value)

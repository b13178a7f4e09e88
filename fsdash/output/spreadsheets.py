"""CSV and Excel files in which text stays text."""

import codecs
import csv
import io
import math
import re
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import pandas as pd

if TYPE_CHECKING:
    from xlsxwriter import Workbook

EXCEL_COLUMNS = 16_384
EXCEL_ROWS = 1_048_576
MOST_CELLS = 2_000_000  # of a sheet; more take minutes to write and to open

# A spreadsheet that splits on semicolons or tabs starts a new cell after one, quotes or not.
_FORMULA_START = re.compile(r"(^|[;\t\r\n])(?=[ \"]*[=+\-@＝＋－＠])")


def csv_rows(rows: Iterable[Iterable[Any]]) -> bytes:
    """In UTF-8. Text that a spreadsheet would run gets an apostrophe in front."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode(errors="replace")


def to_csv(frame: pd.DataFrame) -> bytes:
    content = csv_rows(_rows(frame))
    return content if content.isascii() else codecs.BOM_UTF8 + content  # or Excel guesses wrong


def to_excel(frames: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each frame."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        for name, frame in frames.items():
            rows, columns = frame.shape
            if frame.size > MOST_CELLS or columns > EXCEL_COLUMNS or rows >= EXCEL_ROWS:
                notice = "This table is too large for Excel. Download it as CSV."
                workbook.add_worksheet(name).write_string(0, 0, notice)
            else:
                lines = _rows(frame)
                ExcelTable(workbook, name, list(next(lines))).append(lines)
    return content.getvalue()


@contextmanager
def streamed_workbook(file: IO[bytes], author: str) -> Iterator["Workbook"]:
    """A workbook whose rows wait on disk, not in memory. It is written to `file` at the end."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with tempfile.TemporaryDirectory(prefix="fsdash-", ignore_cleanup_errors=True) as scratch:
        workbook = Workbook(file, {"constant_memory": True, "tmpdir": scratch, "use_zip64": True})
        workbook.set_properties({"author": author})
        try:
            yield workbook
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
        finally:
            for sheet in workbook.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()  # Windows does not remove an open file


def was_last_saved_by(path: Path, author: str) -> bool:
    """Excel puts its user's name here with every save."""
    try:
        with zipfile.ZipFile(path) as archive:
            properties = archive.read("docProps/core.xml")
    except OSError:
        raise
    except Exception:  # a damaged archive can raise nearly anything
        return False
    return f"<cp:lastModifiedBy>{author}<".encode() in properties


class ExcelTable:
    """A sheet to add rows to. At Excel's last row it goes on in "name 2", "name 3" and so on."""

    def __init__(self, workbook: "Workbook", name: str, header: Sequence[str]) -> None:
        self._workbook, self._name, self._header = workbook, name, header
        self._sheets = self._row = 0
        self._add_sheet()

    def append(self, rows: Iterable[Iterable[Any]]) -> None:
        for row in rows:
            if self._row == EXCEL_ROWS:
                self._add_sheet()
            for column, value in enumerate(row):
                if isinstance(value, str):  # write() would take "=1+1" for a formula
                    text = value.encode(errors="replace").decode()
                    self._sheet.write_string(self._row, column, text)
                elif not _is_absent(value):
                    self._sheet.write(self._row, column, value)
            self._row += 1

    def _add_sheet(self) -> None:
        self._sheets += 1
        name = self._name if self._sheets == 1 else f"{self._name} {self._sheets}"
        self._sheet = self._workbook.add_worksheet(name)
        self._sheet.freeze_panes(1, 0)
        self._sheet.set_row(0, None, self._workbook.add_format({"bold": True}))
        self._sheet.set_column(0, len(self._header) - 1, 13)
        self._row = 0
        self.append([self._header])


def _rows(frame: pd.DataFrame) -> Iterator[Iterable[Any]]:
    yield map(str, frame.columns)
    yield from frame.itertuples(index=False, name=None)


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        return _FORMULA_START.sub(r"\1'", value)
    return "" if _is_absent(value) else value


def _is_absent(value: Any) -> bool:
    return value is None or value is pd.NA or not math.isfinite(value)

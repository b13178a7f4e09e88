"""The reader's entry points, and its steps: cells, dates, tables, series."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from fsdash.reading import limits
from fsdash.reading.dates.respelling import dates_out_of_names
from fsdash.reading.errors import AmbiguousFile, Choice, ReadError
from fsdash.reading.files.decoding import choose_encoding
from fsdash.reading.files.delimited import read_text
from fsdash.reading.files.ragged import align_header
from fsdash.reading.files.workbook import Workbook, is_workbook
from fsdash.reading.notes import Notes, listed, quoted
from fsdash.reading.options import ReadOptions
from fsdash.reading.result import Reading
from fsdash.reading.tables.assembly import Assembler, SeriesDraft
from fsdash.reading.tables.axis import orient
from fsdash.reading.tables.cells import Cells
from fsdash.reading.tables.folding import fold_grid
from fsdash.reading.tables.splitting import split_tables
from fsdash.reading.tables.summing_up import USABLE_LENGTH, sum_up
from fsdash.reading.tables.table import read_table
from fsdash.reading.tables.vocabulary import LONGEST_TEXT, Kind

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_AUTOMATIC = ReadOptions()
_SHEETS_TRIED = 12


def read_path(path: str | Path, options: ReadOptions = _AUTOMATIC) -> Reading:
    path = Path(path)
    try:
        limits.check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe does not know its size, so the read is bounded too.
            data = file.read() if path.is_file() else file.read(limits.MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ReadError(f"{path} cannot be opened: {error.strerror}.") from error
    return read_bytes(data, path.name, options)


def read_bytes(data: bytes, name: str, options: ReadOptions = _AUTOMATIC) -> Reading:
    """The content decides how a file is read; `name` is only kept for showing."""
    limits.check_file_size(len(data))
    with np.errstate(invalid="ignore", over="ignore"):  # blanks are NaN while structure is sought
        if is_workbook(data):
            return _read_workbook(Workbook(data), name, options)
        notes = Notes()
        encoding = choose_encoding(data, options.encoding, notes)
        cells, separator = read_text(data, encoding, options.separator, notes)
        return _read_cells(align_header(cells, separator), name, options, separator, notes)


def _read_workbook(workbook: Workbook, name: str, options: ReadOptions) -> Reading:
    """Without a choice, the first sheet that holds a dated series, or else the fullest."""
    sheets = [workbook.find(options.sheet)] if options.sheet else workbook.names[:_SHEETS_TRIED]
    choices = [Choice(sheet, sheet) for sheet in workbook.names]
    readings, errors = [], []
    for sheet in sheets:
        notes = Notes()
        notes.setting("sheet", sheet, choices)
        if len(sheets) > 1:
            others = listed([quoted(other) for other in workbook.names if other != sheet])
            notes.warn(f"The sheet {quoted(sheet)} was read. The workbook also has {others}.")
        try:
            readings.append(_read_cells(workbook.cells(sheet), name, options, "", notes))
        except ReadError as error:
            if len(sheets) > 1:
                error.args = (f"Sheet {quoted(sheet)}: {error}",)
            if isinstance(error, limits.TooLarge):
                raise
            errors.append(error)
            continue
        default = readings[-1].default
        if default.dates and len(default.dates) >= USABLE_LENGTH:
            return readings[-1]
    questions = [error for error in errors if isinstance(error, AmbiguousFile)]
    if questions or not readings:
        raise (questions or errors)[0]
    return max(readings, key=lambda reading: len(reading.default.values))


def _read_cells(
    cells: Cells, name: str, options: ReadOptions, separator: str, notes: Notes
) -> Reading:
    if lines := _wrapped_lines(cells):
        cells, separator = read_text(lines.encode(), "utf-8", None, Notes())
    _check_content(cells, options)
    if options.header_row and options.header_row > 1:
        notes.fact("Skipped", f"Everything above row {options.header_row}")
        cells = cells.rows_between(options.header_row - 1)
    cells, axis = orient(cells, options)
    if axis is None and options.layout != "down" and (bare := dates_out_of_names(cells)):
        turned, axis = orient(bare, options)
        cells = turned if axis else cells
    if axis is None and options.layout is None and _runs_across(cells):
        notes.warn("There are no dates, and more columns than rows. Each row was read as a series.")
        cells, axis = orient(cells, replace(options, layout="across"))
    assembler = Assembler(options, notes)
    drafts: list[SeriesDraft] = []
    for part, part_axis in split_tables(cells, axis, options):
        table = fold_grid(
            read_table(part, part_axis, options, separator, notes), options.layout, notes
        )
        notes.setting(
            "layout", "grid" if table.is_folded else "across" if cells.transposed else "down"
        )
        drafts.extend(assembler.drafts(table))
    return sum_up(name, drafts, options, notes)


def _wrapped_lines(cells: Cells) -> str:
    """The text of a CSV file that a spreadsheet has put whole into its first column."""
    if cells.width != 1 or cells.is_number.any():
        return ""
    lines = cells.texts(slice(None), 0)
    return "\n".join(lines) if max(map(len, lines)) < LONGEST_TEXT else ""


def _check_content(cells: Cells, options: ReadOptions) -> None:
    if not (cells.kinds != Kind.BLANK).any():
        raise ReadError("The file is empty.")
    if not cells.is_number.any():
        row, column = np.unravel_index((cells.kinds != Kind.BLANK).argmax(), cells.kinds.shape)
        raise ReadError(
            f"The file has no numbers. It starts with {quoted(cells.text(int(row), int(column)))}."
        )
    if options.header_row and not cells.is_number[options.header_row :].any():
        raise ReadError(f"There are no numbers below row {options.header_row}, the chosen header.")


def _runs_across(cells: Cells) -> bool:
    """Without dates: a few long rows, or a header that counts 1, 2, 3 along the top."""
    rows = np.flatnonzero(cells.numbers_in_row)
    top = cells.numbers(rows[0], cells.is_number[rows[0]])
    if len(top) < USABLE_LENGTH:
        return False
    counts = len(rows) < len(top) and np.array_equal(top, np.arange(1, len(top) + 1))
    return counts or len(rows) < min(USABLE_LENGTH, len(top) / 3)

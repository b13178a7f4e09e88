"""The reader's entry points, and its steps: cells, dates, tables, series."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fsdash.reading import limits
from fsdash.reading.dates.respelling import centred_seasons, dates_out_of_names, with_year
from fsdash.reading.errors import ReadError
from fsdash.reading.files.archive import ZIP, Archive, decompressed
from fsdash.reading.files.decoding import choose_encoding
from fsdash.reading.files.delimited import read_text
from fsdash.reading.files.ragged import align_header
from fsdash.reading.files.stated_start import listed_in_rows, listed_in_text
from fsdash.reading.files.workbook import COMPOUND_FILE, Workbook
from fsdash.reading.joining import continues, joined
from fsdash.reading.notes import Notes, listed, quoted
from fsdash.reading.options import ReadOptions
from fsdash.reading.parts import TRIED, Parts
from fsdash.reading.result import Reading
from fsdash.reading.tables.assembly import Assembler, SeriesDraft
from fsdash.reading.tables.axis import orient
from fsdash.reading.tables.cells import Cells
from fsdash.reading.tables.folding import fold_grid
from fsdash.reading.tables.splitting import split_tables
from fsdash.reading.tables.summing_up import USABLE_LENGTH, describe, sum_up
from fsdash.reading.tables.table import read_table
from fsdash.reading.tables.vocabulary import LONGEST_TEXT, Kind

SUFFIXES: tuple[str, ...] = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".prn",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
)
SUFFIXES += (".tsf", ".zip", ".gz")

_AUTOMATIC = ReadOptions()
_MOST_JOINED = 100
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")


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
        data = decompressed(data)
        if data.startswith(ZIP) and not (archive := Archive(data)).is_workbook:
            return _read_archive(archive, name, options)
        return _read_file(data, name, options)


def _read_file(data: bytes, name: str, options: ReadOptions) -> Reading:
    if data.startswith(ZIP) and not Archive(data).is_workbook:
        raise ReadError("It is an archive within an archive. Unpack it, and open the table.")
    if data.startswith((ZIP, COMPOUND_FILE)):
        return _read_workbook(Workbook(data), name, options)
    notes = Notes()
    encoding = choose_encoding(data, options.encoding, notes)
    if not _shapes(options) and (cells := listed_in_text(data, encoding, notes)):
        return _read_cells(cells, name, options, "comma", notes)
    cells, separator = read_text(data, encoding, options.separator, notes)
    return _read_cells(align_header(cells, separator), name, options, separator, notes)


def _shapes(options: ReadOptions) -> bool:
    """Whether the user says how the table is laid out."""
    return not options.to_dict().keys().isdisjoint(["separator", "layout", "header_row"])


def _read_archive(archive: Archive, name: str, options: ReadOptions) -> Reading:
    def read(member: str) -> Reading:
        return _read_file(decompressed(archive.content(member)), name, options)

    parts = Parts("member", archive.names, read)
    member, reading = parts.best(options.member)
    others = [] if options.member else [each for each in parts.names if each != member]
    tables = [each for k, each in enumerate(others) if k >= TRIED or parts.reading(each)]
    return parts.offering(reading, member, tables)


def _read_workbook(workbook: Workbook, name: str, options: ReadOptions) -> Reading:
    def read(sheet: str) -> Reading:
        cells, year = workbook.cells(sheet), _YEAR.search(sheet)
        if year and not orient(cells, options)[1]:
            cells = with_year(cells, year[0])
        return _read_cells(cells, name, options, "", Notes())

    parts = Parts("sheet", workbook.names, read)
    sheet, first = parts.best(options.sheet)
    others = [] if options.sheet else [each for each in parts.names if each != sheet]
    dates = first.default.dates or ("0", "9999")
    is_a_year = int(dates[-1][:4]) - int(dates[0][:4]) <= 1
    run = {sheet: first}
    for other in others[:_MOST_JOINED]:
        is_alike = bool(_YEAR.search(sheet) and _YEAR.search(other))
        if (is_alike or is_a_year) and (reading := parts.reading(other)):
            if all(continues(each, reading) for each in run.values()):
                run[other] = reading
            elif not is_alike:
                is_a_year = False  # the sheets hold different things
    if len(run) == 1:
        return parts.offering(first, sheet, others)
    notes = Notes()
    notes.fact("Sheets", f"{listed([*map(quoted, run)])}, joined in time")
    if left := [quoted(each) for each in others if each not in run]:
        notes.warn(f"{len(run)} sheets were joined in time. The workbook also has {listed(left)}.")
    notes.warn(*(warning for each in run.values() for warning in each.warnings))
    series = joined([*run.values()])
    default = next(each for each in series if each.name == first.default.name)
    facts = describe(series, default) + notes.all_facts()
    whole = replace(first, series=tuple(series), default=default, facts=facts)
    return parts.offering(replace(whole, warnings=tuple(notes.warnings)), "", [])


def _read_cells(
    cells: Cells, name: str, options: ReadOptions, separator: str, notes: Notes
) -> Reading:
    if lines := _wrapped_lines(cells):
        cells, separator = read_text(lines.encode(), "utf-8", None, Notes())
    _check_content(cells, options)
    if options.header_row and options.header_row > 1:
        notes.fact("Skipped", f"Everything above row {options.header_row}")
        cells = cells.rows_between(options.header_row - 1)
    cells = centred_seasons((not _shapes(options) and listed_in_rows(cells)) or cells, notes)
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

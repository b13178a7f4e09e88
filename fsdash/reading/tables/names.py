"""The names of a table's columns, from a header of one row, of several, or of none."""

import re

import numpy as np

from fsdash.data.words import names_time
from fsdash.reading.errors import Choice
from fsdash.reading.notes import Notes
from fsdash.reading.options import ReadOptions
from fsdash.reading.tables.cells import PADDING, Cells, fill_forward
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Ints

Name = tuple[str, ...]  # its parts, from the header's rows

_DEEPEST_HEADER = 60
_CAPTION = re.compile(r"(?!sep=|```).*\w")
_UNITS = re.compile(r"[(\[].*[)\]]|%|units?:?", re.IGNORECASE)


def column_names(
    cells: Cells,
    top: int,
    values: Ints,
    time_columns: list[int],
    options: ReadOptions,
    notes: Notes,
) -> tuple[list[Name], int | None]:
    """The value columns' names, and the header's main row. `top` is the first row of data."""
    rows = _header_rows(cells, top, values)
    if options.header_row is not None and not cells.transposed:
        main = options.header_row - cells.first_row
        used = [main] if 0 <= main < top else []
    else:
        used = _telling_rows(cells, rows, values, time_columns)
    parts = [_merged(cells, row, values, row != used[-1] or cells.transposed) for row in used]
    if cells.transposed and used and len(set(zip(*parts, strict=True))) < len(values):
        parts.insert(0, _sections(cells, used[0], values))
    names = [tuple(dict.fromkeys(filter(None, name))) for name in zip(*parts, strict=True)]
    if not cells.transposed:
        _note_header(cells, top, used, notes)
    with_time = [row for row in used if any(map(names_time, cells.texts(row, time_columns)))]
    return names or [()] * len(values), next(iter(with_time + used[::-1]), None)


def _header_rows(cells: Cells, top: int, values: Ints) -> list[int]:
    """The rows above the data that say something in the value columns."""
    start = max(top - _DEEPEST_HEADER, 0)
    worded = cells.kinds[start:top] > Kind.ABSENT
    named = worded[:, values].sum(axis=1)
    # A title in the first column is not a header, though that column may hold values.
    is_title = worded[:, 0] & (worded.sum(axis=1) == 1) & (named < len(values))
    rows = np.flatnonzero((named > 0) & (cells.transposed | ~is_title))
    if cells.width == 1:
        plain = [row for row in rows.tolist() if not _UNITS.fullmatch(cells.text(start + row, 0))]
        rows = np.array(plain[-1:], dtype=np.int64)
    elif not cells.transposed:  # a short header after a blank row owes nothing to what is above
        blanks = np.flatnonzero(
            (cells.kinds[start : start + rows.max(initial=0)] == Kind.BLANK).all(axis=1)
        )
        last_block = rows[rows > blanks.max(initial=-1)]
        rows = last_block if len(last_block) <= 2 else rows
    return (rows + start).tolist()


def _likeliest_row(cells: Cells, rows: list[int], values: Ints, time_columns: list[int]) -> int:
    """The row that also names the dates; else the first full one that gives no units or details."""
    label = time_columns[0] if time_columns else 0
    full = [row for row in rows if (cells.kinds[row, values] > Kind.ABSENT).mean() > 0.5] or rows
    full = [
        row
        for row in full
        if not _UNITS.fullmatch(cells.text(row, label) or cells.text(row, values[0]))
        and not cells.text(row, label).endswith(":")
    ] or full
    if by_time := [row for row in full if any(map(names_time, cells.texts(row, time_columns)))]:
        return by_time[-1]
    if len(full) == 2 and cells.text(full[1], label):
        return full[1]
    return max(full, key=lambda row: (cells.kinds[row] > Kind.ABSENT).sum())


def _telling_rows(
    cells: Cells, rows: list[int], values: Ints, time_columns: list[int]
) -> list[int]:
    """The fewest rows that tell the columns apart, starting from the likeliest."""
    if not rows:
        return []
    if cells.transposed:  # words before line numbers
        order = sorted(rows, key=lambda row: bool(cells.is_number[row, values].all()))
    else:
        order = [_likeliest_row(cells, rows, values, time_columns), *rows]
    used: list[int] = []
    names: list[Name] = [()] * len(values)
    for row in order:
        texts = _merged(cells, row, values, row != order[0] or cells.transposed)
        longer = [(*name, text) for name, text in zip(names, texts, strict=True)]
        if len(set(longer)) > len(set(names)):
            names = longer
            used.append(row)
    return sorted(used) or order[:1]


def _sections(cells: Cells, row: int, values: Ints) -> list[str]:
    """For each series across the page, the nearest label above it that has no values."""
    is_heading = (cells.kinds[row] == Kind.TEXT) & ~cells.is_number[row + 1 :].any(axis=0)
    nearest = fill_forward(is_heading)[values]
    texts = cells.texts(row, nearest)
    return [text if found else "" for text, found in zip(texts, is_heading[nearest], strict=True)]


def _merged(cells: Cells, row: int, values: Ints, spread: bool) -> list[str]:
    """A row's texts in these columns. With `spread`, a text also covers the blanks after it."""
    columns = values
    if spread:
        columns = values[fill_forward(cells.kinds[row, values] != Kind.BLANK)]
    return cells.texts(row, columns)


def _note_header(cells: Cells, top: int, used: list[int], notes: Notes) -> None:
    above = np.flatnonzero((cells.kinds[:top] != Kind.BLANK).any(axis=1))
    if (skipped := np.setdiff1d(above, used)).size:
        notes.fact("Skipped", f"{cells.name_rows(skipped)}: above the table")
    choices = [Choice("0", "No header")]
    for row in [*above[-_DEEPEST_HEADER:].tolist(), top]:
        start = ", ".join(filter(None, cells.texts(row, slice(6))))[:40]
        choices.append(Choice(str(row + cells.first_row), f"Row {row + cells.first_row}: {start}"))
    notes.setting("header_row", str(used[-1] + cells.first_row) if used else "0", choices)


def title(cells: Cells) -> str:
    """The first caption of the table: a line of its own, or the value in "Series: X"."""
    upright = cells.transpose() if cells.transposed else cells
    for row in range(min(upright.height, 20)):
        texts = upright.texts(row, np.flatnonzero(upright.codes[row] != PADDING)[:50])
        texts = [text for text in texts if _CAPTION.match(text)]
        if len(texts) > 2 or upright.numbers_in_row[row]:
            break
        if len(texts) == 1 or (texts and texts[0].endswith(":")):
            return texts[-1].lstrip("# ")
    return ""

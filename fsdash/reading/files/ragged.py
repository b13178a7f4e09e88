"""Rows of text that are longer than their header."""

import re

import numpy as np

from fsdash.data.words import names_time
from fsdash.reading.errors import ReadError
from fsdash.reading.tables.cells import PADDING, Cells
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Ints

_FRAGMENT = re.compile(r"\d+|\d{3}\.\d+")  # what follows a decimal or a thousands comma
_THOUSANDS = re.compile(r"-?\d{1,3} \d{3}([.,]\d+)?")


def align_header(cells: Cells, separator: str) -> Cells:
    """Where rows are longer than the header, R has left out a name, or numbers were cut in two."""
    data = np.flatnonzero(cells.numbers_in_row > 0)
    if len(data) < 2 or cells.width < 2:
        return cells
    widths = (cells.codes != PADDING).sum(axis=1)
    header = _header(cells, data)
    if header is None:
        _check_even(cells, data, widths, separator)
        return cells
    width, data = widths[header], data[data > header]
    wider = (widths > width) & (cells.numbers_in_row == 0)  # the header of another table
    data = data[data < header + np.flatnonzero(wider[header:]).min(initial=cells.height)]
    longer = data[cells.is_number[data, width:].any(axis=1)]
    if not len(longer):
        return cells
    extra = cells.texts(longer[:200], width)
    is_cut = separator == "comma" and width > 1 and all(map(_FRAGMENT.fullmatch, extra))
    if separator == "space" and width > 1:
        before = cells.texts(longer[:200], width - 1)
        is_cut = all(_THOUSANDS.fullmatch(f"{a} {b}") for a, b in zip(before, extra, strict=True))
    counts_rows = cells.texts(data[:2], 0) == ["1", "2"]
    may_lack_a_name = counts_rows or not (is_cut or names_time(cells.text(header, 0)))
    if (widths[data] == width + 1).all() and may_lack_a_name:
        codes = cells.codes.copy()
        codes[header] = np.roll(codes[header], 1)
        return Cells(codes, cells.vocabulary)
    is_uneven = width > 1 and len(longer) < len(data) / 2 and separator in ("comma", "space")
    if (is_cut or is_uneven) and _are_alike(cells, longer, data):
        raise _cut_numbers(cells, longer, separator)
    return cells


def _header(cells: Cells, data: Ints) -> int | None:
    """The last row of words before the numbers begin in earnest."""
    start = data[min(len(data) // 4, 3)]
    worded = (cells.kinds[:start] >= Kind.SEASON).any(axis=1) & (cells.numbers_in_row[:start] == 0)
    rows = np.flatnonzero(worded)
    return int(rows[-1]) if len(rows) and cells.numbers_in_row[rows[-1] + 1] else None


def _are_alike(cells: Cells, longer: Ints, data: Ints) -> bool:
    """Whether a long row begins as the data does, and so is no line of a footer."""
    return bool((cells.kinds[longer, 0] == cells.kinds[data[0], 0]).any())


def _check_even(cells: Cells, data: Ints, widths: Ints, separator: str) -> None:
    """Without a header, rows with one more cell of bare digits are cut numbers."""
    longer = data[widths[data] > widths[data].min()]
    if separator != "comma" or not len(longer) or (widths[data].min(), cells.width) != (2, 3):
        return
    if all(map(_FRAGMENT.fullmatch, cells.texts(longer[:200], 2))):
        raise _cut_numbers(cells, longer, separator)


def _cut_numbers(cells: Cells, rows: Ints, separator: str) -> ReadError:
    return ReadError(
        f"There are more cells in {cells.name_rows(rows)} than the table has columns. "
        f"If a number or a name there has a {separator} in it, put it in quotes."
    )

"""Rows of text that are longer than their header."""

import re

import numpy as np

from fsdash.reading.cells import PADDING, Cells
from fsdash.reading.errors import ReadError
from fsdash.reading.vocabulary import Kind
from fsdash.reading.words import names_time
from fsengine.aliases import Ints

_FRAGMENT = re.compile(r"\d+|\d{3}\.\d+")  # what follows a decimal or a thousands comma


def align_header(cells: Cells, separator: str) -> Cells:
    """Where rows are longer than the header, R has left out a name, or numbers were cut in two."""
    data = np.flatnonzero(cells.numbers_in_row > 0)
    if len(data) < 2 or cells.width < 2:
        return cells
    widths = (cells.codes != PADDING).sum(axis=1)
    above = np.flatnonzero((cells.kinds[: data[0]] >= Kind.SEASON).any(axis=1))
    header = int(above[-1]) if len(above) else None
    if header is None or data[0] - header > 1 or widths[header] >= cells.width:
        _check_even(cells, data, widths, separator)
        return cells
    width = widths[header]
    longer = data[cells.is_number[data, width:].any(axis=1)]
    is_fragment = (
        separator == "comma"
        and width > 1
        and all(map(_FRAGMENT.fullmatch, cells.texts(longer[:200], width)))
    )
    counts_rows = cells.texts(data[:2], 0) == ["1", "2"]
    if (widths[data] == width + 1).all() and (counts_rows or not is_fragment):
        if names_time(cells.text(header, 0)) and not counts_rows:
            return cells
        codes = cells.codes.copy()
        codes[header] = np.roll(codes[header], 1)
        return Cells(codes, cells.vocabulary)
    if (
        len(longer)
        and width > 1
        and separator in ("comma", "space")
        and (is_fragment or len(longer) < len(data))
    ):
        raise _cut_numbers(cells, longer, separator)
    return cells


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

"""Several tables on one sheet, side by side or one below another."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fsdash.data.words import names_time
from fsdash.reading import limits
from fsdash.reading.options import ReadOptions
from fsdash.reading.tables.axis import Axis, find_axis
from fsdash.reading.tables.cells import Cells
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Bools

Part = tuple[Cells, Axis | None]


def split_tables(cells: Cells, axis: Axis | None, options: ReadOptions) -> Iterator[Part]:
    if axis is None and options.header_row is None and not cells.transposed:
        tops = _stacked_without_dates(cells)
        limits.check_count(len(tops), limits.MAX_TABLES, "tables")
        yield from ((cells.rows_between(*ends), None) for ends in pairwise([*tops, cells.height]))
        return
    if axis is None or options.date_column is not None:
        yield cells, axis
        return
    automatic = replace(options, header_row=None)
    starts = _side_by_side(cells, axis)
    count = len(starts)
    for left, right in pairwise([*starts, cells.width]):
        limits.check_count(count, limits.MAX_TABLES, "tables")
        strip = cells.columns_between(left, right)
        found = axis if len(starts) == 1 else find_axis(strip, options)
        tops = _stacked(strip, found) if found and not cells.transposed else [0]
        count += len(tops) - 1
        limits.check_count(count, limits.MAX_TABLES, "tables")
        for top, bottom in pairwise([*tops, cells.height]):
            part = strip.rows_between(top, bottom)
            yield part, found if len(tops) == 1 else find_axis(part, automatic)


def _side_by_side(cells: Cells, axis: Axis) -> list[int]:
    """The first column of each table: a new one has dates of its own, with values after them."""
    numbers = cells.is_number.sum(axis=0)
    written = (cells.kinds == Kind.DATE).sum(axis=0)
    is_dates = (written >= 3) & (3 * written > numbers) | _runs_of_years(cells)
    is_dates[axis.columns[0]] = True
    has_values = (numbers > 0) & ~is_dates
    has_values[axis.columns] = False
    value_columns = np.flatnonzero(has_values)
    starts, previous = [0], None
    for column in np.flatnonzero(is_dates).tolist():
        place = int(np.searchsorted(value_columns, column))
        if previous is None:
            previous = column
        elif 0 < place < len(value_columns) and value_columns[place - 1] > previous:
            after_gap = (cells.kinds[:, column - 1] != Kind.BLANK).sum() < 3
            if cells.transposed or after_gap or _alike(cells, previous, column):
                starts.append(int(value_columns[place - 1]) + 1)
                previous = column
    return starts


def _runs_of_years(cells: Cells) -> Bools:
    values = cells.vocabulary.point[cells.codes[:300]]
    years = np.where((values >= 1600) & (values <= 2100) & (values % 1 == 0), values, np.nan)
    steps = (abs(np.diff(years, axis=0)) == 1).sum(axis=0)
    return (steps >= 2) & (steps >= 0.9 * (cells.is_number[:300].sum(axis=0) - 1))


def _alike(cells: Cells, first: int, second: int) -> bool:
    """Whether two columns of dates have the same name, but for a number, or both a plain one."""
    names = []
    for column in (first, second):
        top = int(np.isin(cells.kinds[:, column], (Kind.NUMBER, Kind.DATE)).argmax())
        names.append(re.sub(r"[\W\d_]", "", cells.heading(column, top)).casefold())
    return names[0] == names[1] or (
        names_time(names[0]) and names[0] in (names[1][:4], names[1][-4:])
    )


def _stacked(cells: Cells, axis: Axis) -> list[int]:
    """The first row of each table: a new one has a header unlike the last."""
    dated = axis.stamps.dated
    numbers = cells.is_number & dated[:, None]
    numbers[:, axis.columns] = False
    data = np.flatnonzero(numbers.any(axis=1))
    if not len(data):
        return [0]
    headers = np.flatnonzero(~dated & (cells.numbers_in_row == 0))
    worded = cells.kinds[headers][:, numbers.any(axis=0)] >= Kind.SEASON
    headers = headers[worded.any(axis=1) & (headers < data[-1])]
    tops, seen = [0], set[tuple[str, ...]]()
    for row in headers.tolist():
        names = tuple(cells.texts(row, slice(None)))
        place = int(np.searchsorted(data, row))
        label = cells.text(row, axis.columns[0])
        is_header = names_time(label) or data[place] - data[place - 1] > 2
        if place and is_header and names not in seen and data[place - 1] >= tops[-1]:
            tops.append(int(data[place - 1]) + 1)
            seen = set()
        seen.add(names)
    return tops


def _stacked_without_dates(cells: Cells) -> list[int]:
    """Likewise. The header must name several columns, and stand after a gap, above numbers."""
    data = np.flatnonzero(cells.numbers_in_row)
    is_header = ((cells.kinds == Kind.TEXT).sum(axis=1) > 1) & (cells.numbers_in_row == 0)
    rows = np.flatnonzero(is_header[:-1] & (cells.numbers_in_row[1:] > 1))
    tops = [0]
    for above, row in pairwise(rows.tolist()):
        last = int(data[np.searchsorted(data, row) - 1])
        if row - last > 1 and last - above > 3 and (cells.codes[row] != cells.codes[above]).any():
            tops.append(last + 1)
    return tops

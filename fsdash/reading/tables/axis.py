"""Finding where the dates are: in which column, or along which row."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fsdash.data.words import Grain, names_time
from fsdash.reading.dates.numeric_dates import numeric_dates
from fsdash.reading.dates.respelling import respelled
from fsdash.reading.dates.split_dates import complete
from fsdash.reading.dates.stamps import Stamps, evenness
from fsdash.reading.dates.written_dates import written_dates
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import quoted
from fsdash.reading.options import NONE, ReadOptions
from fsdash.reading.tables.cells import Cells, fill_forward
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Bools

_LINES_TRIED = 60  # of each kind, written and numeric
_HEADER_DEPTH = 100


@dataclass(frozen=True, eq=False)
class Axis:
    stamps: Stamps  # of every row
    columns: list[int]
    quality: float  # about the number of distinct dates, less where they are uneven
    rivals: tuple[int, ...] = ()  # other columns that hold dates


def orient(cells: Cells, options: ReadOptions) -> tuple[Cells, Axis | None]:
    """The cells with time running down them, and their dates."""
    if options.layout == "across":
        return cells.transpose(), find_axis(cells.transpose(), options)
    down = find_axis(cells, options)
    if options.layout == "down" or options.date_column not in (None, NONE) or cells.width < 2:
        return cells, down
    settled = down is not None and (down.quality >= cells.width or _is_first_and_even(down))
    across = None if settled else find_axis(cells.transpose(), options)
    # Two years side by side prove little, unless there are months below them.
    least = 1 if (cells.kinds[:_HEADER_DEPTH] == Kind.SEASON).sum() > 3 else 2
    if across and across.quality > max(down.quality if down else 0, least):
        return cells.transpose(), across
    return cells, down


def _is_first_and_even(axis: Axis) -> bool:
    return axis.columns[0] == 0 and axis.quality >= max(0.9 * axis.stamps.dated.sum(), 8)


def find_axis(cells: Cells, options: ReadOptions) -> Axis | None:
    if options.date_column not in (None, NONE) and not cells.transposed:
        column = _chosen_column(cells, str(options.date_column))
        axis = _axis_at(cells, column, options, insist=True)
        if axis is None:
            raise ReadError(f"There are no dates in {cells.name_columns([column])}.")
        return replace(axis, rivals=tuple(_written_columns(cells)))
    numeric = np.flatnonzero(cells.is_number.sum(axis=0) > cells.transposed).tolist()
    # Dates that run across stand above the values.
    numeric = numeric[:3] if cells.transposed else numeric[:_LINES_TRIED] + numeric[-3:]
    candidates = sorted({*_written_columns(cells), *numeric})
    best, best_merit, found = None, 0.0, []
    for column in candidates:
        if axis := _axis_at(cells, column, options, insist=False):
            found.append(column)
            merit = axis.quality * _credit(cells, axis)
            if best is None or merit > 1.05 * best_merit:
                best, best_merit = axis, merit
    return best and replace(best, rivals=tuple(found))


def _credit(cells: Cells, axis: Axis) -> float:
    """Dates that are named as such come first, and numbers that only look like dates last."""
    column, dated = axis.columns[0], axis.stamps.dated
    if names_time(cells.heading(column, int(dated.argmax()))):
        return 1.5
    return 1 if len(axis.columns) > 1 or (cells.kinds[dated, column] == Kind.DATE).any() else 0.1


def _written_columns(cells: Cells) -> list[int]:
    return np.flatnonzero((cells.kinds == Kind.DATE).any(axis=0))[:_LINES_TRIED].tolist()


def _chosen_column(cells: Cells, wanted: str) -> int:
    for row in range(min(cells.height, _HEADER_DEPTH)):
        names = [name.casefold() for name in cells.texts(row, slice(None))]
        if not wanted.isdecimal() and wanted.strip().casefold() in names:
            return names.index(wanted.strip().casefold())
    if wanted.isdecimal() and 0 <= int(wanted) - cells.first_column < cells.width:
        return int(wanted) - cells.first_column
    raise ReadError(f"The table has no column {quoted(wanted)} to take the dates from.")


def _axis_at(cells: Cells, column: int, options: ReadOptions, insist: bool) -> Axis | None:
    kinds = cells.kinds[:, column]
    stamps = _dates_in(cells, column, options, insist)
    if stamps is None:
        return None
    if options.header_row and not cells.transposed:
        stamps = stamps.only(np.arange(cells.height) + cells.first_row > options.header_row)
    stamps, columns = complete(cells, column, stamps)
    has_values = cells.has_numbers_beside(columns)
    stamps = _fill_merged(
        stamps, (cells.kinds[:, columns] == Kind.BLANK).all(axis=1) & has_values, cells
    )
    rows = np.flatnonzero(stamps.dated & has_values)
    if not len(rows):
        named = names_time(cells.heading(column, int(stamps.dated.argmax())))
        is_calendar = (np.diff(stamps.years[stamps.dated]) == 1).sum() > max(cells.height / 2, 3)
        return Axis(stamps, columns, 0) if stamps.dated.any() and (named or is_calendar) else None
    in_use = stamps.take(slice(rows[0], rows[-1] + 1))
    distinct = len(pd.unique(in_use.times[in_use.dated]))
    if not (insist or names_time(cells.heading(column, rows[0]))):
        is_sparse = len(rows) < 0.5 * (has_values & (kinds != Kind.BLANK))[rows[0] :].sum()
        if is_sparse or len(rows) < 0.2 * has_values.sum() or distinct < 2:
            return None
    return Axis(stamps, columns, distinct * max(evenness(in_use.finest()), 0.1))


def _dates_in(cells: Cells, column: int, options: ReadOptions, insist: bool) -> Stamps | None:
    is_written = np.isin(cells.kinds[:, column], (Kind.DATE, Kind.SEASON))
    if is_written.sum() >= cells.is_number[:, column].sum() / 2:
        stamps = written_dates(cells, column, options.date_order)
    else:
        stamps = numeric_dates(cells, column, insist)
        is_annual = stamps is not None and stamps.grains.max() == Grain.YEAR
        if is_annual and (is_written & (cells.numbers_in_row > 0)).any():  # a few quarters, say
            stamps = written_dates(cells, column, options.date_order)
    return respelled(cells, column, stamps, options.date_order)


def _fill_merged(stamps: Stamps, undated: Bools, cells: Cells) -> Stamps:
    """A pivot table gives a date only on the first of its rows, each of which has a label."""
    undated = undated & (cells.kinds == Kind.TEXT).any(axis=1)
    if undated.sum() < max(0.8 * stamps.dated.sum(), 2):
        return stamps
    return stamps.take(fill_forward(~undated))

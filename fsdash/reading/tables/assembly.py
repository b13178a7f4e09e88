"""From a table to its series: one for each group of rows, column and frequency."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fsdash.data.series import Series
from fsdash.data.words import Grain
from fsdash.reading import limits
from fsdash.reading.dates.placing import Placement, Placer
from fsdash.reading.dates.spacing import weekdays
from fsdash.reading.dates.stamps import DAY, month_number
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import Notes, question, sentence_case
from fsdash.reading.options import ReadOptions
from fsdash.reading.tables.names import title
from fsdash.reading.tables.table import Table
from fsdash.reading.tables.values import UNREADABLE
from fsengine.aliases import Floats, Ints

Outcome = Series | ReadError


@dataclass(frozen=True, eq=False)
class SeriesDraft:
    """A series, or the reason why there is none, before names are made unique."""

    name: str
    caption: str  # of its table
    outcome: Outcome
    former: tuple[str, str]  # the name and the caption that the first release gave


class Assembler:
    """Turns the tables of one file into drafts, within the limits on the whole."""

    def __init__(self, options: ReadOptions, notes: Notes) -> None:
        self._options, self._notes = options, notes
        self._placer = Placer(options, notes)
        self._series = self._values = 0

    def drafts(self, table: Table) -> Iterator[SeriesDraft]:
        self._series += len(table.group_names) * len(table.names)
        limits.check_count(self._series, limits.MAX_SERIES, "series")
        caption, former = title(table.cells), table.former or table
        former_caption = title(table.cells, as_released=True)
        order = np.argsort(table.groups, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(table.groups[order])) + 1):
            group, parts = table.groups[rows[0]], list(_by_grain(table, rows))
            for part in parts:
                for column, outcome in self._outcomes(table, part, len(parts) > 1):
                    name = _name(table, group, column) or caption or "Value"
                    released = _name(former, group, column) or former_caption or "Value"
                    yield SeriesDraft(name, caption, outcome, (released, former_caption))

    def _outcomes(self, table: Table, rows: Ints, is_mixed: bool) -> Iterator[tuple[int, Outcome]]:
        present = ~np.isnan(table.values[rows])
        counts = present.sum(axis=0)
        shared = self._place(table, _in_use(table, rows, rows[present.sum(axis=1) > 0]))
        for column, count in enumerate(counts.tolist()):
            placement = shared
            if len(counts) > 1 and 3 < count < 0.4 * len(rows):
                placement = self._coarser(table, rows[present[:, column]], shared)
            if count and isinstance(placement, Placement):
                yield column, self._series_at(table, column, placement)
            elif count and isinstance(placement, ReadError):
                yield column, placement
            elif not is_mixed:
                yield column, ReadError("The series has no values.")

    def _place(self, table: Table, rows: Ints) -> Placement | ReadError:
        try:
            return self._placer.place(table, rows)
        except limits.TooLarge:
            raise
        except ReadError as error:
            error.__traceback__ = error.__context__ = None  # or they keep the table alive
            return error

    def _coarser(
        self, table: Table, rows: Ints, shared: Placement | ReadError
    ) -> Placement | ReadError:
        """A column that is filled in every third month of a monthly table is quarterly."""
        if not isinstance(shared, Placement) or not shared.timeline:
            return shared
        with suppress(ReadError):
            own = self._placer.place(table, rows)
            frequency = own.timeline.frequency if own.timeline else shared.timeline.frequency
            is_coarser = frequency.months > shared.timeline.frequency.months
            if is_coarser and len(rows) > 0.8 * own.length:
                return own
        return shared

    def _series_at(self, table: Table, column: int, placement: Placement) -> Outcome:
        self._values += placement.length
        limits.check_count(self._values, limits.MAX_CELLS, "values, gaps included")
        cells = table.values[placement.rows, column]
        if (bad := cells == UNREADABLE).any():
            error = _unreadable(table, placement.rows[bad], column)
            if not self._options.bad_cells:
                return error
            self._notes.setting("bad_cells", self._options.bad_cells)
            self._notes.warn(f"{error} That was read as missing.")
            cells[bad] = np.nan
        values = _spread(cells, placement, self._options.duplicates)
        if np.isinf(values).any() or np.isnan(values).all():
            return ReadError("The series has no usable values.")
        if (timeline := placement.timeline) is None:
            return Series("", values)
        return Series("", values, timeline.dates, timeline.period, timeline.frequency)


def _by_grain(table: Table, rows: Ints) -> Iterator[Ints]:
    """Years, quarters and months in one column are separate series."""
    if table.stamps is None or np.ptp(table.stamps.grains[rows]) == 0:
        yield rows
        return
    grains = table.stamps.grains[rows]
    months = month_number(table.stamps.times[rows[np.isin(grains, (Grain.MONTH, Grain.DAY))]])
    if len(np.unique(months)) == len(months):  # one series, spelled in two ways
        grains = np.where(grains == Grain.DAY, Grain.MONTH, grains)
    for grain in np.unique(grains):
        yield rows[grains == grain]


def _in_use(table: Table, rows: Ints, filled: Ints) -> Ints:
    """Leave out a grid's blank corners, and weekends that are listed but always empty."""
    if table.stamps is None or len(filled) in (0, len(rows)):
        return rows
    times, filled_times = table.stamps.times[rows], table.stamps.times[filled]
    if table.is_folded:
        return rows[(times >= filled_times.min()) & (times <= filled_times.max())]
    is_daily = not (times % DAY).any() and np.ptp(times) < 1.5 * DAY * len(times)
    weekend = weekdays(times) >= 5
    if is_daily and weekend.sum() >= 4 and (weekdays(filled_times) < 5).all():
        return rows[~weekend]
    return rows


def _spread(cells: Floats, placement: Placement, duplicates: str | None) -> Floats:
    values, slots = np.full(placement.length, np.nan), placement.slots
    if duplicates is None:
        values[slots] = cells
        return values
    slots, cells = slots[~np.isnan(cells)], cells[~np.isnan(cells)]
    if duplicates == "last":
        slots, cells = slots[::-1], cells[::-1]
    places, firsts, counts = np.unique(slots, return_index=True, return_counts=True)
    if duplicates in ("sum", "mean"):
        values[places] = np.bincount(slots, cells)[places] / (counts if duplicates == "mean" else 1)
    else:
        values[places] = cells[firsts]
    return values


def _name(table: Table, position: int, column: int) -> str:
    group, own = table.group_names[position], table.names[column]
    if len(table.names) > 1:
        own = own or (sentence_case(table.cells.name_columns([table.columns[0, column]])),)
    elif any(group):
        own = ()
    return " · ".join(filter(None, group + own))


def _unreadable(table: Table, rows: Ints, column: int) -> ReadError:
    cell = table.cells.name_cell(table.rows[rows[0]], table.columns[rows[0], column])
    others = f" The series has {len(rows):,} such cells." if len(rows) > 1 else ""
    return question(f"{cell} is not a number.{others}", "bad_cells")

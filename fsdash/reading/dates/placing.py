"""Each row's place in its series, or the question to ask where dates repeat or are uneven."""

from typing import NamedTuple

import numpy as np

from fsdash.data.frequency import Frequency
from fsdash.data.words import PER_YEAR, Grain
from fsdash.reading.dates.clocks import steady_times
from fsdash.reading.dates.spacing import Irregular, Timeline, impose_timeline, infer_timeline
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import Notes, question
from fsdash.reading.options import NONE, OPTION_SPECS, ReadOptions
from fsdash.reading.tables.table import Table
from fsengine.aliases import Ints

_MONTHS_IN = {Grain.YEAR: 12} | {grain: 12 // count for grain, count in PER_YEAR.items()}
_FREQUENCIES = [choice.value for choice in OPTION_SPECS["frequency"].choices]


class Placement(NamedTuple):
    rows: Ints  # of the table
    slots: Ints  # the place of each, from 0
    timeline: Timeline | None = None

    @property
    def length(self) -> int:
        return len(self.timeline.dates) if self.timeline else int(self.slots.max()) + 1


class Placer:
    """Remembers timelines, since most series of a long table have the same dates."""

    def __init__(self, options: ReadOptions, notes: Notes) -> None:
        self._options, self._notes = options, notes
        self._timelines: dict[tuple[bytes, int], Timeline] = {}

    def place(self, table: Table, rows: Ints) -> Placement:
        options, in_order = self._options, np.arange(len(rows))
        if table.stamps is None:
            return Placement(rows, self._by_index(table, rows))
        if options.duplicates:
            self._notes.setting("duplicates", options.duplicates)
        if options.duplicates == "rows":
            return Placement(rows, in_order)
        stamps = table.stamps.take(rows)
        if options.frequency == NONE:
            return Placement(rows[np.argsort(stamps.identities(), kind="stable")], in_order)
        times, which = np.unique(steady_times(stamps, self._notes), return_inverse=True)
        try:
            timeline = self._timeline(times, _MONTHS_IN.get(Grain(stamps.grains.min()), 0))
        except Irregular as irregular:
            odd = rows[np.isin(which, irregular.positions)]
            raise _uneven(table, odd, times[irregular.positions[0]], irregular.nearest) from None
        slots = timeline.slots[which]
        if (slots < 0).any():
            self._notes.warn(f"Skipped {_name(table, rows[slots < 0])}: at a weekend.")
        placement = Placement(rows[slots >= 0], slots[slots >= 0], timeline)
        repeated = np.flatnonzero(np.bincount(placement.slots) > 1)
        if len(repeated) and not options.duplicates:
            date = timeline.frequency.label(timeline.dates[repeated[0]])
            raise _repeats(table, placement, repeated, date)
        return placement

    def _timeline(self, times: Ints, months_in_grain: int) -> Timeline:
        key = (times.tobytes(), months_in_grain)
        if key not in self._timelines:
            if chosen := self._options.frequency:
                self._timelines[key] = impose_timeline(times, Frequency(chosen))
            else:
                self._timelines[key] = infer_timeline(times, months_in_grain)
        return self._timelines[key]

    def _by_index(self, table: Table, rows: Ints) -> Ints:
        """A number that the counter skips is a missing value, as a skipped date is."""
        in_order = np.arange(len(rows))
        if table.index is None:
            return in_order
        slots = table.index[rows] - table.index[rows].min()
        if slots.max() >= 2 * len(rows) or len(np.unique(slots)) < len(rows):
            self._notes.warn("The row counter repeats or jumps, so the rows were read in order.")
            return in_order
        if (slots != in_order).any():
            self._notes.warn("The row counter skips or is out of order. It placed the values.")
        return slots


def _name(table: Table, rows: Ints) -> str:
    return table.cells.name_rows(table.rows[rows])


def _uneven(table: Table, odd: Ints, first: np.int64, nearest: Frequency) -> ReadError:
    date = str(first.astype("datetime64[s]")).removesuffix("T00:00:00").replace("T", " ")
    coarser = _FREQUENCIES[_FREQUENCIES.index(nearest) :: -1]
    return question(
        f"The dates are not evenly spaced: see {_name(table, odd)} ({date}). "
        "Correct them, or choose how to read them.",
        "frequency",
        [*coarser[:4], NONE],
    )


def _repeats(table: Table, placement: Placement, repeated: Ints, date: str) -> ReadError:
    rows, slots = placement.rows, placement.slots
    message = f"{date} comes more than once, in {_name(table, rows[slots == repeated[0]])}."
    if len(repeated) > 1:
        message += f" Other dates repeat in {_name(table, rows[np.isin(slots, repeated[1:])])}."
    return question(message, "duplicates")

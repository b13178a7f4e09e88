"""From a table to its series: one for each group of rows, column and frequency."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fsdash.frequency import Frequency
from fsdash.reading import limits
from fsdash.reading.clocks import steady_times
from fsdash.reading.errors import ReadError
from fsdash.reading.names import Name, title
from fsdash.reading.notes import Notes, question, sentence_case
from fsdash.reading.options import NONE, OPTION_SPECS, ReadOptions
from fsdash.reading.spacing import Irregular, Timeline, impose_timeline, infer_timeline, weekdays
from fsdash.reading.stamps import DAY, Stamps, month_number
from fsdash.reading.table import Table
from fsdash.reading.values import UNREADABLE
from fsdash.reading.words import PER_YEAR, Grain
from fsdash.series import Series
from fsengine.aliases import Floats, Ints

_MONTHS_IN = {Grain.YEAR: 12} | {grain: 12 // count for grain, count in PER_YEAR.items()}
_FREQUENCY_CHOICES = [choice.value for choice in OPTION_SPECS["frequency"].choices]


@dataclass(frozen=True, eq=False)
class Draft:
    """A series, or the reason why there is none, before names are made unique."""

    name: str
    caption: str  # of its table
    outcome: Series | ReadError
    grain: str = ""  # where the same name comes at several frequencies


class Assembler:
    """Turns the tables of one file into drafts, within the limits on the whole."""

    def __init__(self, options: ReadOptions, notes: Notes) -> None:
        self._options, self._notes = options, notes
        self._timelines: dict[tuple[bytes, int], Timeline] = {}
        self._series = self._values = 0

    def drafts(self, table: Table) -> Iterator[Draft]:
        self._series += len(table.group_names) * len(table.names)
        limits.check_count(self._series, limits.MAX_SERIES, "series")
        caption = title(table.cells)
        order = np.argsort(table.groups, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(table.groups[order])) + 1):
            group = table.group_names[table.groups[rows[0]]]
            parts = list(_by_grain(table, rows))
            for part in parts:
                for column, outcome in self._outcomes(table, part, len(parts) > 1):
                    name = _name(table, group, column, caption)
                    frequency = outcome.frequency if isinstance(outcome, Series) else None
                    grain = frequency or (
                        table.stamps and Grain(table.stamps.grains[part[0]]).name.lower()
                    )
                    yield Draft(name, caption, outcome, str(grain) if len(parts) > 1 else "")

    def _outcomes(
        self, table: Table, rows: Ints, is_mixed: bool
    ) -> Iterator[tuple[int, Series | ReadError]]:
        values = table.values[rows]
        present = ~np.isnan(values)
        columns = np.flatnonzero(present.any(axis=0) | (not is_mixed)).tolist()
        try:
            if table.stamps is not None and present.any():
                rows = rows[_in_use(table.stamps.take(rows), present.any(axis=1), table.is_folded)]
            timeline, slots = self._place(table, rows)
        except limits.TooLarge:
            raise
        except ReadError as error:
            error.__traceback__ = error.__context__ = None
            yield from ((column, error) for column in columns)
            return
        rows, slots = rows[slots >= 0], slots[slots >= 0]
        length = len(timeline.dates) if timeline else int(slots.max(initial=-1)) + 1
        self._values += length * len(columns)
        limits.check_count(self._values, limits.MAX_CELLS, "values, gaps included")
        for column in columns:
            cells = table.values[rows, column]
            if (bad := cells == UNREADABLE).any():
                if not self._options.bad_cells:
                    yield column, _unreadable(table, rows[bad], column)
                    continue
                self._notes.setting("bad_cells", self._options.bad_cells)
                self._notes.warn(f"{_unreadable(table, rows[bad], column)} It was read as missing.")
                cells[bad] = np.nan
            if np.isnan(cells).all():
                yield column, ReadError("The series has no values.")
            elif timeline is None:
                yield column, Series("", _spread(cells, slots, length, None))
            else:
                spread = _spread(cells, slots, length, self._options.duplicates)
                yield (
                    column,
                    Series("", spread, timeline.dates, timeline.period, timeline.frequency),
                )

    def _place(self, table: Table, rows: Ints) -> tuple[Timeline | None, Ints]:
        """The timeline of these rows, if they have dates, and each row's place."""
        options, in_order = self._options, np.arange(len(rows))
        if table.stamps is None:
            return None, self._by_index(table, rows)
        if options.duplicates:
            self._notes.setting("duplicates", options.duplicates)
        if options.duplicates == "rows":
            return None, in_order
        stamps = table.stamps.take(rows)
        times = steady_times(stamps, self._notes)
        if options.frequency == NONE:
            in_order[np.argsort(stamps.identities(), kind="stable")] = np.arange(len(rows))
            return None, in_order
        distinct, which = np.unique(times, return_inverse=True)
        try:
            timeline = self._timeline(distinct, _MONTHS_IN.get(Grain(stamps.grains.min()), 0))
        except Irregular as irregular:
            raise _irregular(table, rows, which, distinct, irregular) from None
        slots = timeline.slots[which]
        if (slots < 0).any():
            self._notes.warn(
                f"Skipped {table.cells.name_rows(table.rows[rows[slots < 0]])}: at a weekend."
            )
        repeats = np.bincount(slots[slots >= 0], minlength=1)
        if repeats.max() > 1 and not options.duplicates:
            raise _duplicates(table, rows, slots, repeats, timeline)
        return timeline, slots

    def _timeline(self, times: Ints, months_in_grain: int) -> Timeline:
        key = (times.tobytes(), months_in_grain)
        if key not in self._timelines:
            chosen = self._options.frequency
            self._timelines[key] = (
                impose_timeline(times, Frequency(chosen))
                if chosen
                else infer_timeline(times, months_in_grain)
            )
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
            self._notes.warn(
                "The values were placed by their row counter, which skips or is out of order."
            )
        return slots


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


def _in_use(stamps: Stamps, present: np.ndarray, is_folded: bool) -> np.ndarray:
    """Leave out a grid's blank corners, and weekends that are listed but always empty."""
    times = stamps.times
    if is_folded:
        return (times >= times[present].min()) & (times <= times[present].max())
    if stamps.grains[0] == Grain.DAY and not present.all() and not (times % DAY).any():
        weekend = weekdays(times) >= 5
        if (
            weekend.sum() >= 4
            and np.ptp(times) < 1.5 * DAY * len(times)
            and not present[weekend].any()
        ):
            return ~weekend
    return np.ones(len(times), dtype=bool)


def _spread(cells: Floats, slots: Ints, length: int, duplicates: str | None) -> Floats:
    values = np.full(length, np.nan)
    if duplicates is None:
        values[slots] = cells
        return values
    slots, cells = slots[~np.isnan(cells)], cells[~np.isnan(cells)]
    if duplicates == "last":
        slots, cells = slots[::-1], cells[::-1]
    places, firsts, counts = np.unique(slots, return_index=True, return_counts=True)
    if duplicates in ("first", "last"):
        values[places] = cells[firsts]
    else:
        values[places] = np.bincount(slots, cells)[places] / (counts if duplicates == "mean" else 1)
    return values


def _name(table: Table, group: Name, column: int, caption: str) -> str:
    own = table.names[column]
    if len(table.names) > 1:
        own = own or (sentence_case(table.cells.name_columns([table.columns[0, column]])),)
    elif any(group):
        own = ()
    return " · ".join(filter(None, group + own)) or caption or "Value"


def _unreadable(table: Table, rows: Ints, column: int) -> ReadError:
    cell = table.cells.name_cell(table.rows[rows[0]], table.columns[rows[0], column])
    more = (
        f", nor are {len(rows) - 1:,} more cells"
        if len(rows) > 2
        else ", nor is one more cell" * (len(rows) - 1)
    )
    return question(f"{cell} is not a number{more}.", "bad_cells")


def _irregular(
    table: Table, rows: Ints, which: Ints, times: Ints, irregular: Irregular
) -> ReadError:
    odd = table.rows[rows[np.isin(which, irregular.positions)]]
    first = str(times[irregular.positions[0]].astype("datetime64[s]")).removesuffix("T00:00:00")
    place = _FREQUENCY_CHOICES.index(irregular.nearest)
    return question(
        f"The dates are not evenly spaced: see {table.cells.name_rows(odd)} ({first.replace('T', ' ')}). "
        "Correct them, or choose how to read them.",
        "frequency",
        [*_FREQUENCY_CHOICES[place::-1][:4], NONE],
    )


def _duplicates(
    table: Table, rows: Ints, slots: Ints, repeats: Ints, timeline: Timeline
) -> ReadError:
    repeated = np.flatnonzero(repeats > 1)
    date = timeline.frequency.label(timeline.dates[repeated[0]])
    message = f"{date} comes more than once, in {table.cells.name_rows(table.rows[rows[slots == repeated[0]]])}."
    if len(repeated) > 1:
        others = table.cells.name_rows(table.rows[rows[np.isin(slots, repeated[1:])]])
        message += f" Other dates repeat in {others}."
    return question(message, "duplicates")

"""A table's columns of numbers, as those that are no series are struck off."""

import numpy as np
import pandas as pd

from fsdash.data.words import ANNOTATION, ATTRIBUTE, INDEX, names_time, names_values, words
from fsdash.reading.dates.numeric_dates import EXCEL_1970, moves_in_steps
from fsdash.reading.dates.stamps import DAY, Stamps
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import Notes, listed, quoted
from fsdash.reading.tables.cells import Cells
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Floats, Ints

_COUNTERS_WITHIN = 100  # columns; further right, only a name gives a counter away
_ALSO_QUANTITIES = ("min", "mm", "years", "months", "weeks")
_ALSO_MEASURES = (("time",), ("hr",))  # a duration or a heart rate, where the numbers wander


class Columns:
    def __init__(self, cells: Cells, body: Ints, numeric: Ints, header: int | None) -> None:
        self.cells, self.body = cells, body
        self.left: dict[int, None] = dict.fromkeys(numeric.tolist())  # an ordered set
        self.headings = [""] * cells.width if header is None else cells.texts(header, slice(None))
        self.struck: dict[str, list[int]] = {}  # by reason

    def numbers(self, column: int) -> Floats:
        return self.cells.numbers(self.body, column)

    def describe(self, columns: list[int]) -> str:
        names = [quoted(self.headings[c]) for c in columns[:6] if self.headings[c]]
        place = self.cells.name_columns(columns)
        return f"{place} ({listed(names, len(columns))})" if names else place

    def strike_counters(self, has_dates: bool) -> Ints | None:
        """Return the first counter that can order the rows. A last column of values is kept."""
        index = None
        for column in list(self.left):
            name = self.headings[column]
            if column > _COUNTERS_WITHIN and not (name and _names_index(name)):
                continue
            if not _counts_rows(numbers := self.numbers(column), name):
                continue
            if len(self.left) > 1:
                self._strike(column, "counts the rows")
                # Unnamed row numbers may be left over from before the rows were sorted.
                if index is None and (words(name) or (np.diff(numbers) > 0).all()):
                    index = numbers.astype(np.int64)
            elif (
                not self.struck
                and numbers.min() in (0, 1)
                and (not has_dates or (column == 0 and _names_index(name)))
            ):
                raise ReadError("The only numbers count 1, 2, 3: an index, not a series.")
        return index

    def strike_times(self, has_dates: bool, notes: Notes) -> None:
        """Spare parts of the date, such as a year beside it; but not a grid's "Quarter 1"."""
        for column in list(self.left):
            name = self.headings[column]
            is_plain = name.lower() not in _ALSO_QUANTITIES and not any(map(str.isdigit, name))
            if words(name)[:1] in _ALSO_MEASURES and not moves_in_steps(self.numbers(column)):
                continue
            if len(self.left) > 1 and is_plain and names_time(name):
                self._strike(column, "also about time")
                if not has_dates:
                    place = self.describe([column])
                    notes.warn(f"The numbers in {place} were not understood as dates.")

    def strike_restated(self, stamps: Stamps) -> None:
        """Whatever its name, a column that only says the date again."""
        times = pd.DatetimeIndex(stamps.times.astype("datetime64[s]"))
        year, month, day = (np.asarray(each, int) for each in (times.year, times.month, times.day))
        parts = [month, day, times.quarter, times.day_of_year, times.hour, 100 * year + month]
        exact = np.array(
            [*parts, 10_000 * year + 100 * month + day, stamps.times // DAY + EXCEL_1970]
        )
        for column in list(self.left)[:_COUNTERS_WITHIN]:
            first = self.cells.numbers(self.body[0], column)
            if not (abs(first - year[0]) <= 1 or first in exact[:, 0]) or len(self.left) == 1:
                continue
            numbers = self.numbers(column)
            is_year = (abs(numbers - year - 0.5) <= 0.5).all()  # whole, or decimal
            if len(times) > 3 and (
                is_year or (np.ptp(numbers) and (exact == numbers).all(1).any())
            ):
                self._strike(column, "also about time")

    def strike_attributes(self, groups: Ints) -> None:
        """A number that never changes within a long table's series is a code, as of its unit."""
        firsts = np.unique(groups, return_index=True)[1]
        constant = []
        for column in self.left:
            name = self.headings[column]
            if (len(firsts) > 1 or ATTRIBUTE.intersection(words(name))) and not names_values(name):
                numbers = np.nan_to_num(self.numbers(column), nan=np.inf)
                if (numbers == numbers[firsts][groups]).all():
                    constant.append(column)
        if len(constant) < len(self.left):
            for column in constant:
                self._strike(column, "a code that does not change")

    def empty_series(self, time_columns: list[int]) -> Ints:
        """Named columns without a value. Across the page, a blank one is a section's heading."""
        fullest = self.cells.kinds[self.body].max(axis=0)
        empty = np.flatnonzero(
            fullest == Kind.ABSENT if self.cells.transposed else fullest <= Kind.ABSENT
        )
        names = [self.headings[column] for column in empty]
        is_series = [
            name and not names_time(name) and ANNOTATION.isdisjoint(words(name)) for name in names
        ]
        return np.setdiff1d(empty[np.array(is_series, dtype=bool)], time_columns)

    def _strike(self, column: int, reason: str) -> None:
        del self.left[column]
        self.struck.setdefault(reason, []).append(column)


def _counts_rows(numbers: Floats, name: str) -> bool:
    """Whether a column is an index: 1, 2, 3…, or nearly so under a name that says so."""
    if len(numbers) < 3 or not (numbers % 1 == 0).all():
        return False
    steps, from_the_start = np.diff(numbers), numbers.min() in (0, 1)
    if from_the_start and ((steps == 1).all() or (steps == -1).all()):
        return True
    if not _names_index(name):
        return False
    is_shuffled = from_the_start and (np.diff(np.sort(numbers)) == 1).all()
    moves = steps[steps != 0]
    return bool(is_shuffled or (len(moves) and (moves == 1).mean() >= 0.8))


def _names_index(name: str) -> bool:
    return set(words(name)) <= INDEX or names_time(name)

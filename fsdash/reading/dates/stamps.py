"""The dates of a table's rows, in bulk."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fsdash.data.date_spelling import Day
from fsdash.data.words import Grain
from fsdash.reading.errors import AmbiguousFile
from fsengine.aliases import Bools, Ints

HOUR = 3600
DAY = 24 * HOUR
NO_OFFSET = -(2**31)

_NO_DAY = Day(Grain.NONE, 1970)


@dataclass(frozen=True, eq=False)
class Stamps:
    grains: NDArray[np.int8]  # Grain.NONE where the row has no date
    times: Ints  # seconds since 1970 on the file's own clock
    offsets: NDArray[np.int32]  # seconds ahead of UTC, or NO_OFFSET
    order: str = ""  # of day, month and year, where the spelling leaves it open
    warnings: tuple[str, ...] = ()
    question: AmbiguousFile | None = None  # to be raised if these dates are the ones used

    @classmethod
    def at(cls, grains: Any, times: Ints) -> Self:
        offsets = np.full(len(times), NO_OFFSET, dtype=np.int32)
        return cls(np.broadcast_to(grains, times.shape).astype(np.int8), times, offsets)

    @classmethod
    def of_years(cls, years: NDArray[Any], valid: Bools) -> Self:
        months = (np.where(valid, years, 1970).astype(np.int64) - 1970) * 12
        return cls.at(Grain.YEAR, month_start(months)).only(valid)

    @classmethod
    def of_days(cls, days: Sequence[Day | None]) -> Self:
        parts = np.fromiter(chain.from_iterable(day or _NO_DAY for day in days), np.int64)
        grains, years, months, day_numbers = parts.reshape(-1, 4).T
        return cls.at(
            grains, month_start((years - 1970) * 12 + months - 1) + (day_numbers - 1) * DAY
        )

    @property
    def dated(self) -> Bools:
        return self.grains != Grain.NONE

    @property
    def years(self) -> Ints:
        return month_number(self.times) // 12 + 1970

    def take(self, rows: Any) -> Self:
        return replace(
            self, grains=self.grains[rows], times=self.times[rows], offsets=self.offsets[rows]
        )

    def only(self, keep: Bools) -> Self:
        return replace(self, grains=np.where(keep, self.grains, 0).astype(np.int8))

    def where(self, keep: Bools, other: "Stamps") -> "Stamps":
        """These dates in the rows to keep, and the other's elsewhere."""
        grains = np.where(keep, self.grains, other.grains)
        times = np.where(keep, self.times, other.times)
        return replace(other, grains=grains, times=times).warned(*self.warnings)

    def warned(self, *warnings: str) -> Self:
        return replace(self, warnings=self.warnings + warnings)

    def identities(self) -> Ints:
        """Equal for rows that name the same time, and for no others."""
        return (
            self.times - np.where(self.offsets == NO_OFFSET, 0, self.offsets)
        ) * 16 + self.grains

    def finest(self) -> Ints:
        """The distinct times at the finest grain that is common, in order."""
        counts = np.bincount(self.grains, minlength=len(Grain))
        counts[Grain.NONE] = 0
        grain = np.flatnonzero(counts >= max(counts.max() / 4, 1))[-1:]
        return np.sort(pd.unique(self.times[np.isin(self.grains, grain)]))


def month_number(times: Ints) -> Ints:
    """Months since January 1970."""
    return times.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64)


def month_start(months: Ints) -> Ints:
    return months.astype("datetime64[M]").astype("datetime64[s]").astype(np.int64)


def commonest(numbers: Ints) -> int:
    """The mode; the smallest of several."""
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()])


def evenness(times: Ints) -> float:
    """How much distinct sorted times look like a series: 1 at even steps, near 0 when scattered."""
    if len(times) < 2:
        return 0.0
    if len(times) > 8:  # the date in a title or footer may lie far from the rest
        inner = times[-2] - times[1]
        first, last = int(times[1] - times[0] > inner / 2), int(times[-1] - times[-2] > inner / 2)
        times = times[first : len(times) - last]
    steps = np.diff(month_number(times))
    if not steps.all():
        steps = np.diff(times)
    step = commonest(steps)
    if step == DAY and len(times) > 5:
        days = times // DAY
        working = np.busday_count(*days[[0, -1]].astype("datetime64[D]"))
        if np.is_busday(days.astype("datetime64[D]")).all():
            return float((len(times) - 1) / working)
    return float(np.mean(steps % step == 0) * min(len(steps) * step / steps.sum(), 1))

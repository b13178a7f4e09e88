"""Dates and sizes as they stand in a sentence."""

from collections.abc import Iterable, Sequence
from itertools import takewhile

import numpy as np
import pandas as pd

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_STEPS = {"year": 365.25, "half-year": 182.6, "quarter": 91.3, "month": 30.4, "week": 7, "day": 1}


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def size_text(value: float, count: int = 0) -> str:
    """Without its sign, to `count` digits: by default two or three."""
    size = abs(value)
    count = count or (2 if size < 99.5 else 3)
    rounded = float(f"{size:.{count}g}")
    is_whole = size == 0 or 10 ** (count - 1) <= rounded < 1e15
    return f"{rounded:,.0f}" if is_whole else f"{size:#,.{count}g}"


class Dates:
    """Of a series' units, if its index has any."""

    def __init__(self, index: pd.Index | None) -> None:
        index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
        is_dated = isinstance(index, pd.DatetimeIndex) and len(index) > 1 and not index.hasnans
        self._index = index if is_dated else None
        self._step, self._has_time = "step", False
        if self._index is not None:
            days = np.median((self._index[1:] - self._index[:-1]) / pd.Timedelta(days=1))
            steps = (name for name, usual in _STEPS.items() if abs(days / usual - 1) < 0.1)
            self._step = next(steps, "step")
            self._has_time = bool((self._index != self._index.normalize()).any()) and days < 1

    @property
    def each(self) -> str:
        return f"a {self._step}"

    def iso(self, unit: int | None) -> str | None:
        if self._index is None or unit is None:
            return None
        return str(self._index[unit - 1].isoformat()[: 19 if self._has_time else 10])

    def label(self, unit: int) -> str:
        if self._index is None:
            return f"unit {unit}"
        date = self._index[unit - 1]
        month = f"{MONTHS[date.month - 1]} {date.year}"
        return {
            "year": str(date.year),
            "half-year": f"{date.year} H{(date.month + 5) // 6}",
            "quarter": f"{date.year} Q{date.quarter}",
            "month": month,
        }.get(
            self._step, f"{date.day} {month}" + f" {date.hour:02}:{date.minute:02}" * self._has_time
        )

    def when(self, unit: int) -> str:
        is_day = self._step in ("week", "day")
        return f"{'at' if self._step == 'step' else 'on' if is_day else 'in'} {self.label(unit)}"

    def seasons(self, units: Iterable[int], period: float) -> str:
        """Those of these units, in the calendar's order: "March and June", "October to May"."""
        count = int(period)
        names, first = tuple(f"season {k + 1}" for k in range(count)), 0
        if self._index is not None:
            date = self._index[0]
            names, first = {
                ("month", 12): (MONTHS, date.month - 1),
                ("quarter", 4): (("Q1", "Q2", "Q3", "Q4"), date.quarter - 1),
                ("day", 7): (WEEKDAYS, date.weekday()),
                ("day", 5): (WEEKDAYS, date.weekday()),
            }.get((self._step, count), (names, 0))
        chosen, parts = {(first + unit - 1) % count for unit in units}, []
        for start in sorted(each for each in chosen if (each - 1) % count not in chosen):
            run = [*takewhile(chosen.__contains__, ((start + k) % count for k in range(count)))]
            parts += [f"{names[start]} to {names[run[-1]]}"] if run[2:] else [names[k] for k in run]
        return listed(parts)

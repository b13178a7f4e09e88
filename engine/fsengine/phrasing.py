"""Dates and sizes as they stand in a sentence."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from itertools import takewhile

import numpy as np
import pandas as pd

from fsengine.aliases import Floats

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_STEPS = {"year": 365.25, "half-year": 182.6, "quarter": 91.3, "month": 30.4, "week": 7, "day": 1}
_STEPS |= {"hour": 1 / 24}


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int | None, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")


def days_between(dates: pd.DatetimeIndex) -> Floats:
    return np.asarray(np.diff(dates.to_numpy(f"datetime64[{dates.unit}]")) / np.timedelta64(1, "D"))


def step_of(index: pd.Index | None) -> str:
    """From one date to the next: "month", "day" and so on, or "step" if it has no name."""
    index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2 or index.hasnans:
        return "step"
    days = np.median(days_between(index.tz_localize(None)))
    return next((name for name, usual in _STEPS.items() if abs(days / usual - 1) < 0.1), "step")


def size_text(value: float, count: int = 0) -> str:
    """Without its sign, to `count` digits: by default two or three."""
    size = abs(value)
    count = count or (2 if size < 99.5 else 3)
    rounded = float(f"{size:.{count}g}")
    is_whole = size == 0 or 10 ** (count - 1) <= rounded < 1e15
    return f"{rounded:,.0f}" if is_whole else f"{size:#,.{count}g}"


class Dates:
    """Of a series' units, if its index has any. Some days may have names."""

    def __init__(self, index: pd.Index | None, names: Mapping[date, str] | None = None) -> None:
        index = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
        is_dated = isinstance(index, pd.DatetimeIndex) and len(index) > 1 and not index.hasnans
        self._index = index if is_dated else None
        self.step, self._has_time = step_of(index), False
        self._names = names if names and self.step in ("day", "hour") else {}
        if self._index is not None and np.median(days_between(self._index)) < 1:
            self._has_time = bool((self._index != self._index.normalize()).any())

    @property
    def each(self) -> str:
        return "an hour" if self.step == "hour" else f"a {self.step}"

    def iso(self, unit: int | None) -> str | None:
        if self._index is None or unit is None:
            return None
        return str(self._index[unit - 1].isoformat()[: 19 if self._has_time else 10])

    def label(self, unit: int) -> str:
        if self._index is None:
            return f"unit {unit}"
        at = self._index[unit - 1]
        month = f"{MONTHS[at.month - 1]} {at.year}"
        day = f"{at.day} {month}" + f" {at.hour:02}:{at.minute:02}" * self._has_time
        name = self._names.get(at.date())
        return {
            "year": str(at.year),
            "half-year": f"{at.year} H{(at.month + 5) // 6}",
            "quarter": f"{at.year} Q{at.quarter}",
            "month": month,
        }.get(self.step, f"{day} ({name})" if name else day)

    def when(self, unit: int) -> str:
        word = {"step": "at", "hour": "on", "day": "on", "week": "on"}.get(self.step, "in")
        return f"{word} {self.label(unit)}"

    def seasons(self, units: Iterable[int], period: float) -> str:
        """Those of these units, in the calendar's order: "March and June", "October to May"."""
        count = int(period)
        names, first = tuple(f"season {k + 1}" for k in range(count)), 0
        if self._index is not None:
            at = self._index[0]
            names, first = {
                ("month", 12): (MONTHS, at.month - 1),
                ("quarter", 4): (("Q1", "Q2", "Q3", "Q4"), at.quarter - 1),
                ("week", 52): (tuple(f"week {k + 1}" for k in range(52)), at.week - 1),
                ("day", 7): (WEEKDAYS, at.weekday()),
                ("day", 5): (WEEKDAYS, at.weekday()),
                ("hour", 24): (tuple(f"hour {k}" for k in range(24)), at.hour),
            }.get((self.step, count), (names, 0))
        chosen, parts = {(first + unit - 1) % count for unit in units}, []
        for start in sorted(each for each in chosen if (each - 1) % count not in chosen):
            run = [*takewhile(chosen.__contains__, ((start + k) % count for k in range(count)))]
            parts += [f"{names[start]} to {names[run[-1]]}"] if run[2:] else [names[k] for k in run]
        return listed(parts)

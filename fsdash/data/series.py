"""One series as read from a file, and the words for its units."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from fsdash.data.frequency import Frequency
from fsdash.data.typed_dates import typed_intervals
from fsengine import InputError
from fsengine.aliases import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Equally spaced values, oldest first, with NaN for what is missing. Units count from 1."""

    name: str
    values: Floats
    dates: tuple[str, ...] | None = None  # ISO; the first day of each month, quarter or year
    period: float | None = None  # None without dates
    frequency: Frequency | None = None

    def label(self, unit: int) -> str:
        """The unit's date for people: "Apr 1994", "1994 Q2", or "Unit 7" without dates."""
        if self.dates is None:
            return f"Unit {unit}"
        return (self.frequency or Frequency.OTHER).label(self.dates[unit - 1])

    def labels(self) -> list[str]:
        return [self.label(unit) for unit in range(1, len(self.values) + 1)]

    def span_label(self, first: int, last: int) -> str:
        """A stretch for people: "Apr 1994 – Jan 1995", or "Units 160–169" without dates."""
        if first == last:
            return self.label(first)
        if self.dates is None:
            return f"Units {first}–{last}"
        return f"{self.label(first)} – {self.label(last)}"

    def summary(self) -> str:
        """One line: "192 monthly values, Jan 1981 – Dec 1996, 2 missing"."""
        count, missing = len(self.values), int(np.isnan(self.values).sum())
        regular = self.frequency not in (None, Frequency.OTHER)
        kind = f"{self.frequency} " if regular else ""
        parts = [f"{count:,} {kind}value{'' if count == 1 else 's'}"]
        parts.append(self.span_label(1, count) if self.dates else "no dates")
        if missing:
            parts.append(f"{missing:,} missing")
        return ", ".join(parts)

    def parse_unit(self, text: str) -> int:
        """The unit that a typed number or date names; the first, where it names several."""
        return self.parse_units(text)[0]

    def parse_units(self, text: str) -> range:
        """The units that a typed number or date covers: "1994" is twelve of a monthly series.

        A whole number is a year where the series has that year, and otherwise a unit;
        "unit 1994" and "#1994" are always units.
        """
        text = text.strip()
        digits = text.lower().removeprefix("unit").removeprefix("#").strip()
        is_number = digits.isascii() and digits.isdigit() and len(digits) < 10
        if self.dates is not None and (not is_number or digits == text):
            units = self.units_at(text)
            if units:
                return units
        if is_number and 1 <= int(digits) <= len(self.values):
            return range(int(digits), int(digits) + 1)
        dates = f", {self.span_label(1, len(self.values))}" if self.dates else ", without dates"
        raise InputError(
            f"“{text[:40]}” is not a unit or a date of this series, "
            f"which has units 1–{len(self.values)}{dates}."
        )

    @staticmethod
    def is_date(text: str) -> bool:
        return any(True for _ in typed_intervals(text[:100]))

    def units_at(self, text: str) -> range:
        """Those of a typed date, if the series has any."""
        dates = self.dates or ()
        frequency, tick = self.frequency or Frequency.OTHER, timedelta(seconds=1)
        for start, end in typed_intervals(text):
            first = bisect_right(dates, start - tick, key=datetime.fromisoformat)
            last = bisect_right(dates, end - tick, key=datetime.fromisoformat)
            if first == last and first > 0 and start < frequency.end_of(dates[first - 1]):
                first -= 1  # a day within a month, say
            if first < last:
                return range(first + 1, last + 1)
        return range(0)

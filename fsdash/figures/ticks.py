"""Round dates for a time axis whose coordinate is the unit."""

from typing import TypedDict

import numpy as np

from fsdash.data.frequency import MONTH_ABBREVIATIONS, Frequency
from fsdash.data.series import Series

_YEAR_STRIDES = (1000, 500, 200, 100, 50, 20, 10, 5, 2, 1)


class TickLevel(TypedDict):
    units: list[int]
    text: list[str]


def tick_levels(series: Series) -> list[TickLevel]:
    """Sets of ticks from coarse to fine, all coarser than the units. Empty without dates."""
    if series.dates is None:
        return []
    # With the moment before the first date, to tell whether that date is a round one.
    dates = (str(np.datetime64(series.dates[0], "s") - np.timedelta64(1, "s")), *series.dates)
    years = np.array([int(date[:4]) for date in dates])
    months = np.array([int(date[5:7]) for date in dates])
    days = np.array([int(date[8:10]) for date in dates])
    frequency = series.frequency or Frequency.OTHER
    by_year = [date[:4] for date in dates]
    by_month = [f"{MONTH_ABBREVIATIONS[m - 1]} {y}" for m, y in zip(months, by_year, strict=True)]
    by_day = [f"{day} {month}" for day, month in zip(days, by_month, strict=True)]
    if frequency.months:
        by_month = ["", *series.labels()]
    month_count = 12 * years + months - 1
    bins = [(years // stride, by_year) for stride in _YEAR_STRIDES]
    bins += [(month_count // stride, by_month) for stride in (6, 3, 1)]
    bins += [(3 * month_count + np.minimum((days - 1) // 10, 2), by_day)]
    bins += [(31 * month_count + days, by_day)]
    levels: list[TickLevel] = []
    for bin_of_unit, labels in bins:
        starts = np.flatnonzero(np.diff(bin_of_unit)) + 1
        if (len(levels[-1]["units"]) if levels else 0) < len(starts) < len(series.dates) - 1:
            levels.append({"units": starts.tolist(), "text": [labels[i] for i in starts]})
    return levels

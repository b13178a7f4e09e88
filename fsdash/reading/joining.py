"""The sheets of a workbook as one set of series, where each continues the others in time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fsdash.data.frequency import Frequency
from fsdash.data.series import Series
from fsdash.reading.result import Reading

MOST_SHARED = 0.25  # of a sheet's dates; a sheet may repeat the end of the one before


def continues(first: Reading, other: Reading) -> bool:
    a, b = first.default, other.default
    if not (a.dates and b.dates) or not a.frequency == b.frequency != Frequency.OTHER:
        return False
    names = [{each.name for each in reading.series} for reading in (first, other)]
    are_same = len(names[0] & names[1]) > len(names[0]) / 2 or max(map(len, names)) == 1
    shared = len(set(a.dates) & set(b.dates))
    return are_same and shared <= MOST_SHARED * min(len(a.dates), len(b.dates))


def joined(readings: Sequence[Reading]) -> list[Series]:
    """Where two sheets have one date, the later sheet's value stands."""
    is_lone = all(len(each.series) == 1 for each in readings)
    parts: dict[str, list[Series]] = {}
    for reading in readings:
        for each in reading.series:
            parts.setdefault(readings[0].default.name if is_lone else each.name, []).append(each)
    return [replace(_in_turn(each), name=name) for name, each in parts.items()]


def _in_turn(parts: list[Series]) -> Series:
    first = parts[0]
    parts = [each for each in parts if each.frequency == first.frequency]
    if len(parts) == 1 or not first.dates or first.frequency in (None, Frequency.OTHER):
        return first
    parts.sort(key=lambda each: each.dates or ())
    values = pd.concat(pd.Series(p.values, np.array(p.dates, "datetime64[s]")) for p in parts)
    months, hours = first.frequency.length if first.frequency else (0, 0)
    is_business = first.frequency is Frequency.BUSINESS_DAILY
    step = "B" if is_business else f"{months}MS" if months else f"{hours}h"
    dates = pd.date_range(values.index.min(), values.index.max(), freq=step, unit="s")
    if not values.index.isin(dates).all():  # weeks that end on other days, say
        return first
    spelled = np.datetime_as_string(dates.to_numpy(), "s" if "T" in first.dates[0] else "D")
    in_turn = values.groupby(level=0).last().reindex(dates).to_numpy()
    return replace(first, values=in_turn, dates=tuple(spelled.tolist()))

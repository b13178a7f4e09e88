"""Adding months to years, days to months and hours to days, in bulk."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fsdash.data.date_spelling import Season
from fsdash.data.frequency import MONTH_ABBREVIATIONS
from fsdash.data.words import PER_YEAR, Grain
from fsdash.reading.dates.stamps import DAY, Stamps, commonest, month_number, month_start
from fsengine.aliases import Ints

_NO_SEASON = Season(Grain.NONE, 0)


class Seasons(NamedTuple):
    grains: NDArray[Any]
    numbers: Ints  # as in Season

    @classmethod
    def of(cls, seasons: Sequence[Season | None], which: Any = slice(None)) -> Self:
        parts = chain.from_iterable(season or _NO_SEASON for season in seasons)
        table = np.fromiter(parts, np.int64).reshape(-1, 2)
        return cls(table[:, 0].astype(np.int8)[which], table[:, 1][which])


def with_seasons(stamps: Stamps, seasons: Seasons) -> Stamps:
    """Move each date on to its season. A row with no season, or an impossible one, has no date."""
    grains, numbers = seasons
    times, valid = stamps.times.copy(), stamps.dated & (grains != Grain.NONE)
    for grain in map(Grain, np.unique(grains[valid])):
        rows = valid & (grains == grain)
        start, number = stamps.times[rows], numbers[rows]
        if grain == Grain.WEEK:
            fourth = start // DAY + 3  # 4 January is always in the first ISO week
            times[rows] = (fourth - (fourth + 3) % 7 + 7 * (number - 1)) * DAY
            valid[rows] = month_number(times[rows] + 3 * DAY) // 12 == month_number(start) // 12
        elif grain == Grain.DAY:
            times[rows] = start + (number - 1) * DAY
            months = np.where(stamps.grains[rows] == Grain.YEAR, 12, 1)
            valid[rows] = month_number(times[rows]) < month_number(start) + months
        elif grain in PER_YEAR:
            times[rows] = month_start(month_number(start) + (number - 1) * 12 // PER_YEAR[grain])
        else:
            times[rows] = start + number
    finer = np.minimum(grains, Grain.DAY).astype(np.int8)
    return roll_fiscal_years(replace(stamps, grains=finer, times=times).only(valid))


def roll_fiscal_years(stamps: Stamps) -> Stamps:
    """Where one year's months run from April to March, January is in the next calendar year."""
    grain = Grain.MONTH if (stamps.grains == Grain.MONTH).any() else Grain.QUARTER
    rows = np.flatnonzero(stamps.grains == grain)
    years, months = np.divmod(month_number(stamps.times[rows]), 12)
    steps, new_year = np.diff(months), np.diff(years) != 0
    if not steps.any() or (stride := commonest(steps[steps != 0] % 12)) not in (1, 3, 9, 11):
        return stamps
    in_turn = steps % 12 == stride
    wraps = in_turn & (abs(steps) > 6)
    if not (wraps & ~new_year).any() or in_turn.sum() < 0.8 * np.count_nonzero(steps):
        return stamps
    forward = stride < 6
    starts = (months[1:] if forward else months[:-1])[new_year & in_turn]
    start = commonest(starts) if len(starts) else months[0 if forward else -1]
    if start == months.min():
        return stamps
    times = stamps.times.copy()
    times[rows] = month_start((years + (months < start)) * 12 + months)
    return replace(stamps, times=times).warned(
        f"The years run from {MONTH_ABBREVIATIONS[start]} to {MONTH_ABBREVIATIONS[start - 1]}. "
        "Each was taken to start in the year that names it."
    )

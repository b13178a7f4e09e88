"""Dates that come in parts: a year in one place, and a month, day or hour in another."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from fsdash.frequency import MONTH_ABBREVIATIONS
from fsdash.reading.cells import Cells, fill_forward
from fsdash.reading.dates import ROMAN, Season, parse_season
from fsdash.reading.stamps import DAY, HOUR, Stamps, commonest, month_number, month_start
from fsdash.reading.vocabulary import Kind
from fsdash.reading.words import MONTHS, PER_YEAR, Grain, fold, named_unit, names_time
from fsengine.aliases import Bools, Ints

_NO_SEASON = Season(Grain.NONE, 0)
_HIGHEST = PER_YEAR | {Grain.DAY: 366, Grain.HOUR: 24, Grain.MINUTE: 59}
_FINER = {
    Grain.YEAR: (Grain.MONTH, Grain.WEEK, Grain.QUARTER, Grain.HALF, Grain.DAY),
    Grain.MONTH: (Grain.DAY,),
    Grain.DAY: (Grain.HOUR, Grain.MINUTE),
}
_NEARBY = 6  # columns on either side in which the other parts of a date are looked for


class Seasons(NamedTuple):
    grains: NDArray[Any]
    numbers: Ints  # as in Season

    @classmethod
    def of(cls, seasons: Sequence[Season | None], which: Any = slice(None)) -> Self:
        table = np.array([season or _NO_SEASON for season in seasons], dtype=np.int64)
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
    return _roll_fiscal_years(replace(stamps, grains=finer, times=times).only(valid))


def _roll_fiscal_years(stamps: Stamps) -> Stamps:
    """Where one year's months run from April to March, January is in the next calendar year."""
    rows = np.flatnonzero(stamps.grains == Grain.MONTH)
    years, months = np.divmod(month_number(stamps.times[rows]), 12)
    steps, new_year = np.diff(months), np.diff(years) != 0
    forward, backward = steps % 12 == 1, steps % 12 == 11
    if (
        not (~new_year & (abs(steps) == 11)).any()
        or (forward | backward).sum() < 0.8 * (steps != 0).sum()
    ):
        return stamps
    starts = np.concatenate([months[1:][new_year & forward], months[:-1][new_year & backward]])
    start = (
        commonest(starts) if len(starts) else months[0 if forward.sum() > backward.sum() else -1]
    )
    if start == 0:
        return stamps
    times = stamps.times.copy()
    times[rows] = month_start((years + (months < start)) * 12 + months)
    return replace(stamps, times=times).warned(
        f"The years run from {MONTH_ABBREVIATIONS[start]} to {MONTH_ABBREVIATIONS[start - 1]}. "
        "Each was taken to start in the year that names it."
    )


def complete(cells: Cells, column: int, stamps: Stamps) -> tuple[Stamps, list[int]]:
    """The column's dates with the finer parts that other columns give, and the columns used."""
    used = [column]
    nearby = range(max(column - _NEARBY, 0), min(column + _NEARBY + 1, cells.width))
    blank = cells.kinds[:, column] == Kind.BLANK
    above = stamps.take(fill_forward(~blank))
    parts = {
        other: found
        for other in sorted(nearby, key=lambda other: abs(other - column))
        if other != column
        and (found := _seasons_in(cells, other, above.dated, abs(other - column)))
    }
    for grain, finer_grains in _FINER.items():
        for finer in finer_grains:
            other = next(
                (c for c, part in parts.items() if part[0] == finer and c not in used), None
            )
            source = above if len(used) == 1 else stamps
            coarse = source.grains == grain
            if other is None or coarse.sum() <= source.dated.sum() / 2:
                continue
            if finer == Grain.HOUR and (source.times[coarse] % DAY).any():
                break
            if finer == Grain.MINUTE and not any(parts[c][0] == Grain.HOUR for c in used[1:]):
                break
            seasons = parts[other][1]
            joined = with_seasons(source.only(coarse), seasons)
            # A year's own row, with nothing beside it, stays a year.
            alone = (cells.kinds[:, other] == Kind.BLANK) & stamps.dated & (grain == Grain.YEAR)
            stamps = replace(
                joined,
                grains=np.where(alone, stamps.grains, joined.grains),
                times=np.where(alone, stamps.times, joined.times),
            )
            used.append(other)
    return stamps, used


def _seasons_in(
    cells: Cells, column: int, dated: Bools, distance: int
) -> tuple[Grain, Seasons] | None:
    """The part of a date that the column holds, if it holds one."""
    kinds = cells.kinds[dated, column]
    heading = cells.heading(column, int(dated.argmax()))
    filled = max(int((kinds != Kind.BLANK).sum()), 1)
    is_named = names_time(heading)
    is_worded = (kinds == Kind.SEASON).sum() > filled / 2
    if not (is_named or is_worded or (distance <= 2 and not heading)):
        return None
    sample = cells.numbers(np.flatnonzero(dated)[:200], column)
    if not is_worded and np.mean((sample % 1 > 0) | (sample > 366)) > 0.2:
        return None
    which, texts = cells.distinct(slice(None), column)
    if is_worded:
        seasons = Seasons.of([parse_season(text) for text in texts], which)
        grain = Grain(seasons.grains[dated].max())
        count = len(np.unique(seasons.numbers[dated & (seasons.grains == grain)]))
        is_spelled = any(fold(text).rstrip(".") in MONTHS for text in texts) or grain == Grain.HOUR
        # Codes such as M1, M2 and M3 may be the names of series, unless they fill a year.
        fills_year = count >= min(PER_YEAR.get(grain, 0), 52) and (
            grain != Grain.HALF or not heading
        )
        return (grain, seasons) if is_named or is_spelled or fills_year else None
    numbers = np.array([_small_number(text) for text in texts])[which]
    found = dated & (numbers >= 0)
    if found.sum() <= filled / 2:
        return None
    grain = named_unit(heading) or _cycle(numbers[found], is_named)
    if grain not in _HIGHEST:
        return None
    valid = (numbers >= (grain < Grain.HOUR)) & (numbers <= _HIGHEST[grain])
    if (valid & found).sum() < 0.75 * found.sum():
        return None
    scale = {Grain.HOUR: HOUR, Grain.MINUTE: 60}.get(grain, 1)
    return grain, Seasons(np.where(valid, grain, Grain.NONE), numbers * scale)


def _small_number(text: str) -> int:
    text = text.removesuffix(".0").rstrip(".")
    return int(text) if text.isdecimal() and len(text) < 4 else ROMAN.get(text.lower(), -1)


def _cycle(numbers: Ints, is_named: bool) -> Grain:
    """The unit that numbers count when they go round from 1 to 4, 12, 24, 31 or 52."""
    top = int(numbers.max())
    steps = np.diff(numbers)
    steps = steps[steps != 0]
    in_turn = len(steps) > 1 and np.isin(abs(steps), (1, top - numbers.min())).mean() > 0.9
    if numbers.min() > 1 or not (is_named or in_turn):
        return Grain.NONE
    tops = {4: Grain.QUARTER, 12: Grain.MONTH, 23: Grain.HOUR, 24: Grain.HOUR, 31: Grain.DAY}
    tops |= {52: Grain.WEEK, 53: Grain.WEEK} | ({2: Grain.HALF} if is_named else {})
    return tops.get(top, Grain.NONE)

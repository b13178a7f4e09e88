"""Dates that are split over columns: a year in one, and a month, day or hour in others."""

import re
from typing import NamedTuple

import numpy as np

from fsdash.data.date_spelling import ROMAN, parse_season
from fsdash.data.words import MONTHS, PER_YEAR, Grain, fold, named_unit, names_time
from fsdash.reading.dates.seasons import Seasons, with_seasons
from fsdash.reading.dates.stamps import DAY, HOUR, Stamps
from fsdash.reading.tables.cells import Cells, fill_forward
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Bools, Ints

_HIGHEST = PER_YEAR | {Grain.DAY: 366, Grain.HOUR: 24, Grain.MINUTE: 59}
_FINER = {
    Grain.YEAR: (Grain.MONTH, Grain.WEEK, Grain.QUARTER, Grain.HALF, Grain.DAY),
    Grain.MONTH: (Grain.DAY,),
    Grain.DAY: (Grain.HOUR, Grain.MINUTE),
}
_TERSE_NAMES = ("", "m", "q", "w", "d", "h", "mnth", "per")
_HOUR_TO_HOUR = re.compile(r"(\d\d) ?- ?(\d\d)")
_NEARBY = 6  # columns on either side in which the other parts of a date are looked for


class Part(NamedTuple):
    column: int
    grain: Grain
    seasons: Seasons


def complete(cells: Cells, column: int, stamps: Stamps) -> tuple[Stamps, list[int]]:
    """The column's dates with the finer parts that other columns give, and the columns used."""
    merged = stamps.take(fill_forward(cells.kinds[:, column] != Kind.BLANK))
    parts = _parts_near(cells, column, merged.dated) if merged.dated.any() else {}
    used: dict[Grain, int] = {}
    for grain, finer_grains in _FINER.items():
        for part in (parts[finer] for finer in finer_grains if finer in parts):
            source = stamps if used else merged
            coarse = source.grains == grain
            if part.grain in used or coarse.sum() <= source.dated.sum() / 2:
                continue
            has_times = (source.times[coarse] % DAY).any()
            if (part.grain == Grain.HOUR and has_times) or (
                part.grain == Grain.MINUTE and Grain.HOUR not in used
            ):
                continue
            joined = with_seasons(source.only(coarse), part.seasons)
            # A year's own row, with nothing beside it, stays a year.
            alone = (cells.kinds[:, part.column] == Kind.BLANK) & (stamps.grains == Grain.YEAR)
            stamps = stamps.where(alone, joined)
            used[part.grain] = part.column
    return stamps, [column, *used.values()]


def _parts_near(cells: Cells, column: int, dated: Bools) -> dict[Grain, Part]:
    """The nearest column for each part of a date."""
    nearby = set(range(max(column - _NEARBY, 0), min(column + _NEARBY + 1, cells.width)))
    parts: dict[Grain, Part] = {}
    for other in sorted(nearby - {column}, key=lambda other: abs(other - column)):
        heading = cells.heading(other, int(dated.argmax()))
        kinds = cells.kinds[dated, other]
        is_terse = heading.lower() in _TERSE_NAMES
        part = None
        if (kinds == Kind.SEASON).sum() > (kinds != Kind.BLANK).sum() / 2:
            part = _worded_part(cells, other, dated, heading)
        elif names_time(heading) or (is_terse and abs(other - column) <= (1 if heading else 3)):
            filled = dated & (cells.kinds[:, other] != Kind.BLANK)
            part = _numbered_part(cells, other, filled, heading)
        if part:
            parts.setdefault(part.grain, part)
    return parts


def _worded_part(cells: Cells, column: int, dated: Bools, heading: str) -> Part | None:
    which, texts = cells.distinct(slice(None), column)
    seasons = Seasons.of([parse_season(text) for text in texts], which)
    grain = Grain(seasons.grains[dated].max())
    count = len(np.unique(seasons.numbers[dated & (seasons.grains == grain)]))
    is_spelled = grain == Grain.HOUR or any(fold(text).rstrip(".") in MONTHS for text in texts)
    # Codes such as M1, M2 and M3 may be the names of series, unless they fill a year.
    fills_year = count >= min(PER_YEAR.get(grain, 0), 52) and (grain != Grain.HALF or not heading)
    return Part(column, grain, seasons) if names_time(heading) or is_spelled or fills_year else None


def _numbered_part(cells: Cells, column: int, filled: Bools, heading: str) -> Part | None:
    sample = cells.numbers(np.flatnonzero(filled)[:200], column)
    if not len(sample) or np.mean((sample % 1 > 0) | (sample > _HIGHEST[Grain.DAY])) > 0.2:
        return None
    which, texts = cells.distinct(slice(None), column)
    numbers = np.array([_small_number(text) for text in texts])[which]
    found = filled & (numbers >= 0)
    if found.sum() <= filled.sum() / 2:
        return None
    grain = named_unit(heading) or _cycle(numbers[found], names_time(heading))
    if grain not in _HIGHEST:
        return None
    valid = (numbers >= (grain < Grain.HOUR)) & (numbers <= _HIGHEST[grain])
    if (valid & found).sum() < 0.75 * found.sum():
        return None
    scale = {Grain.HOUR: HOUR, Grain.MINUTE: 60}.get(grain, 1)
    return Part(column, grain, Seasons(np.where(valid, grain, Grain.NONE), numbers * scale))


def _small_number(text: str) -> int:
    if hours := _HOUR_TO_HOUR.fullmatch(text):
        return int(hours[1]) if (int(hours[2]) - int(hours[1])) % 24 == 1 else -1
    text = text.removesuffix(".0").rstrip(".")
    return int(text) if text.isdecimal() and len(text) < 4 else ROMAN.get(text.lower(), -1)


def _cycle(numbers: Ints, is_named: bool) -> Grain:
    """The unit that numbers count when they go round from 1 to 4, 12, 24, 31 or 52."""
    top = int(numbers.max())
    steps = np.diff(numbers)
    steps = steps[steps != 0]
    in_turn = len(steps) > 1 and np.isin(abs(steps), (1, top - numbers.min())).mean() > 0.9
    if not (is_named or (in_turn and numbers.min() <= 1)):
        return Grain.NONE
    tops = {4: Grain.QUARTER, 12: Grain.MONTH, 23: Grain.HOUR, 24: Grain.HOUR, 31: Grain.DAY}
    tops |= {52: Grain.WEEK, 53: Grain.WEEK} | ({2: Grain.HALF} if is_named else {})
    return tops.get(top, Grain.NONE)

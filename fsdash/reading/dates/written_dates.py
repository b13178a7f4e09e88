"""A column of written dates, which as a whole decides their order of parts and their century."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fsdash.data.date_spelling import (
    FISCAL,
    ORDERS,
    ROMAN,
    Season,
    Spelling,
    parse_date,
    parse_season,
)
from fsdash.data.words import PER_YEAR, Grain, fold, named_unit
from fsdash.reading.dates.seasons import Seasons, roll_fiscal_years, with_seasons
from fsdash.reading.dates.stamps import NO_OFFSET, Stamps, evenness, month_number
from fsdash.reading.notes import question, quoted
from fsdash.reading.tables.cells import Cells, fill_forward
from fsengine.aliases import Bools

_LAST_SHORT_YEAR = 45  # a series that ends in "45" ends in 2045, and one that ends in "46" in 1946
_RECENT_YEARS = range(1990, 2031)  # a series that ends in these leaves no doubt of its century
_NOT_A_DATE = Spelling((None,) * (FISCAL + 1))
_HYPHENATED = re.compile(r"\d\d-\d\d-\d\d\b")
_YEAR_AND_NUMBER = re.compile(r"(\d{4})(?:\W+|kw)(\d\d?|[ivx]+)|(\d\d?|[ivx]+)\W+(\d{4})")


def written_dates(
    cells: Cells, column: int, chosen_order: str | None, respell: Callable[[str], str] = str
) -> Stamps | None:
    which, texts = cells.distinct(slice(None), column)
    texts = list(map(respell, texts))
    spellings = [parse_date(text) or _NOT_A_DATE for text in texts]
    stamps = _in_best_order(texts, spellings, chosen_order)
    if not stamps.dated.any():
        return None
    heading = cells.heading(column, int(stamps.dated[which].argmax()))
    stamps = _numbered_seasons(texts, stamps, heading)
    if _lacks_years(spellings, stamps):
        return None
    grain = Grain(stamps.grains.max())
    seasons = [
        None if day else _bare_season(text, grain)
        for text, day in zip(texts, stamps.dated, strict=True)
    ]
    return _inherit_years(roll_fiscal_years(stamps.take(which)), Seasons.of(seasons, which))


def _in_best_order(texts: list[str], spellings: list[Spelling], chosen: str | None) -> Stamps:
    readings = list(zip(*(spelling.readings for spelling in spellings), strict=True))
    counts = [len(days) - days.count(None) for days in readings]
    if counts[FISCAL] and counts[FISCAL] >= max(counts):
        example = next(text for text, day in zip(texts, readings[FISCAL], strict=True) if day)
        return _stamps(spellings, FISCAL).warned(
            f"Years such as {quoted(example)} are dated by the year in which they start."
        )
    if readings[0] == readings[1] == readings[2]:
        return _stamps(spellings, 0)
    if chosen:
        return replace(_stamps(spellings, ORDERS.index(chosen)), order=chosen)
    orders = {
        order: replace(_stamps(spellings, place), order=order)
        for place, order in enumerate(ORDERS)
        if counts[place] >= 0.9 * max(counts[:FISCAL])
    }
    best = _most_even(orders)
    example = texts[int(np.argmax([len(set(filter(None, s.readings))) for s in spellings]))]
    if len(best) > 1 and "ymd" in best and not _HYPHENATED.match(example):
        best.remove("ymd")  # a two-digit year rarely comes first, unless with hyphens
    first = orders[best[0]]
    if all(_come_to_the_same(first, orders[order]) for order in best):
        return first
    ways = "with the year first or last" if "ymd" in best else "day first or month first"
    message = f"Dates such as {quoted(example)} can be read {ways}: the column fits both."
    return replace(first, question=question(message, "date_order", best))


def _most_even(orders: dict[str, Stamps]) -> list[str]:
    """The orders that give even steps, if any does; of those, the ones that read most dates."""
    scores = {order: evenness(stamps.finest()) for order, stamps in orders.items()}
    top = max(scores.values())
    counts = {o: orders[o].dated.sum() for o in orders if top < 0.5 or scores[o] >= 0.7 * top}
    return [order for order in counts if counts[order] == max(counts.values())]


def _come_to_the_same(one: Stamps, other: Stamps) -> bool:
    """With one date a year, day and month do not matter."""
    years = one.years[one.dated]
    is_annual = len(years) == len(set(years.tolist()))
    return np.array_equal(*((one.years, other.years) if is_annual else (one.times, other.times)))


def _stamps(spellings: list[Spelling], place: int) -> Stamps:
    days = [spelling.readings[place] for spelling in spellings]
    short = {day.year for day, s in zip(days, spellings, strict=True) if day and s.short_year}
    warnings: tuple[str, ...] = ()
    if short:
        years = _centuries(sorted(short))
        days = [
            day._replace(year=years[day.year]) if day and spelling.short_year else day
            for day, spelling in zip(days, spellings, strict=True)
        ]
        if max(years.values()) not in _RECENT_YEARS:
            span = "–".join(map(str, sorted({min(years.values()), max(years.values())})))
            warnings = (f"The years have two digits. They were read as {span}.",)
    stamps = Stamps.of_days(days)
    seconds = np.array([spelling.seconds for spelling in spellings], dtype=np.int64)
    offsets = [NO_OFFSET if spelling.offset is None else spelling.offset for spelling in spellings]
    return Stamps(stamps.grains, stamps.times + seconds, np.array(offsets, np.int32), "", warnings)


def _centuries(years: list[int]) -> dict[int, int]:
    """Two-digit years lie on a circle, and the series ends before the widest gap in it."""
    last = years[int(np.diff([*years, years[0] + 100]).argmax())]
    shift = 100 if last > 2000 + _LAST_SHORT_YEAR else 0
    return {year: year - shift - (100 if year > last else 0) for year in years}


def _numbered_seasons(texts: list[str], stamps: Stamps, heading: str) -> Stamps:
    """In "2016-3" and "2016 III" the number is a quarter or a week where the column says so."""
    if (stamps.grains == Grain.DAY).mean() > 0.5:
        return stamps
    pairs = []
    for text in texts:
        match = _YEAR_AND_NUMBER.fullmatch(fold(text))
        year, number = (match[1] or match[4], match[2] or match[3]) if match else ("0", "0")
        pairs.append((int(year), int(number) if number.isdecimal() else ROMAN.get(number, 0)))
    years, numbers = np.array(pairs).T
    found: Bools = (years >= 1000) & (years < 3000) & (numbers > 0)
    if not found.any() or (stamps.grains[found] == Grain.YEAR).any():
        return stamps
    top = max(numbers[found].max(), *(ROMAN.get(text.lower(), 0) for text in texts))
    several_years = len(set(years[found])) > 1
    has_second = 2 in numbers or "II" in texts
    unit = named_unit(heading)
    if unit == Grain.MONTH:
        return stamps
    if top <= 53 and (unit == Grain.WEEK or len(set(numbers[found])) > 20):
        grain = Grain.WEEK
    elif top <= 4 and (unit == Grain.QUARTER or (top == 4 and several_years and has_second)):
        grain = Grain.QUARTER
    elif top == 2 and (unit == Grain.HALF or several_years):
        grain = Grain.HALF
    else:
        return stamps
    seasons = Seasons(np.where(found, grain, 0), np.minimum(numbers, PER_YEAR[grain]))
    return with_seasons(Stamps.of_years(years, found), seasons).where(found, stamps)


def _lacks_years(spellings: list[Spelling], stamps: Stamps) -> bool:
    """In "Jan 14, Jan 15, Jan 16" the number is a day, though "Jan 16" alone is a month."""
    short = np.array([spelling.short_year for spelling in spellings])
    months = month_number(stamps.times[short & (stamps.grains == Grain.MONTH)])
    if len(months) < 3 or ((months // 12 + 1970) % 100 > 31).any():
        return False
    return bool(np.mean(np.diff(months) % 12 == 0) > 0.6)


def _bare_season(text: str, grain: Grain) -> Season | None:
    """Below "2016 I", a bare "II" is of the same kind."""
    if 0 < (number := ROMAN.get(text.lower(), 0)) <= PER_YEAR.get(grain, 0):
        return Season(grain, number)
    return parse_season(text)


def _inherit_years(stamps: Stamps, seasons: Seasons) -> Stamps:
    """A bare "Feb" takes the year of the "2016" or "2016 Jan" above it."""
    bare = ~stamps.dated & np.isin(seasons.grains, list(PER_YEAR))
    if not bare.any():
        return stamps
    above = stamps.take(fill_forward(stamps.dated))
    years = Stamps.of_years(above.years, bare & above.dated)
    return with_seasons(years, seasons).where(bare, stamps)

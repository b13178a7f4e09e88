"""A column of numbers that are dates: years, 201601, 2016.25, Excel serials, Unix times.

Any column of values could pass for one of these, so each must also run like a calendar.
"""

from collections.abc import Callable

import numpy as np

from fsdash.data.date_spelling import FIRST_YEAR
from fsdash.data.words import PER_YEAR, Grain, named_unit, names_time
from fsdash.reading.dates.seasons import Seasons, with_seasons
from fsdash.reading.dates.stamps import DAY, HOUR, Stamps, evenness
from fsdash.reading.tables.cells import Cells
from fsengine.aliases import Bools, Floats

_LAST_YEAR = 2300
USUAL_YEARS = range(1600, 2101)  # for a column whose name does not say that it holds time
EXCEL_1970 = 25569
_SAMPLE = 400


def numeric_dates(cells: Cells, column: int, insist: bool) -> Stamps | None:
    rows = np.flatnonzero(cells.is_number[:, column])
    if not len(rows):
        return None
    heading = cells.heading(column, rows[len(rows) // 2])
    above = cells.heading(column, rows[0])
    heading = above if names_time(above) else heading
    is_named = insist or names_time(heading)
    sample = cells.numbers(rows[:_SAMPLE], column)
    if np.median(sample) < FIRST_YEAR and not 0.16 < np.median(sample % 1) < 0.21:  # as 01.2016
        return None
    if not is_named and not moves_in_steps(sample):
        return None
    numbers = np.clip(np.nan_to_num(cells.numbers(slice(None), column)), 0, 1e14)
    best, best_score = None, 0.0
    for rule in _rules(named_unit(heading), cells, column):
        stamps = rule(numbers)
        if stamps.dated.sum() < 0.85 * len(rows) - (len(rows) > 3):
            continue
        times = stamps.finest()
        score = evenness(times) + 1e-9
        years = stamps.years[stamps.dated]
        usual = np.mean((years >= USUAL_YEARS.start) & (years < USUAL_YEARS.stop)) > 0.9
        one_year = len(times) == 1 and len(rows) > 1 and rule is _years
        fits = is_named or (usual and (one_year or score > (0.5 if rule is _years else 0.8)))
        score *= stamps.dated.sum() / len(rows)
        if fits and score > 1.1 * best_score:
            best, best_score = stamps, score
    return best


def moves_in_steps(numbers: Floats) -> bool:
    """Dates mostly go one way, or else repeat; a series of values wanders."""
    steps = np.diff(numbers)
    moves = steps[steps != 0]
    if not len(moves) or max((moves > 0).mean(), (moves < 0).mean()) >= 0.75:
        return True
    distinct, counts = np.unique(numbers, return_counts=True)
    return len(distinct) > 4 and np.ptp(counts) == 0 and np.ptp(np.diff(distinct)) == 0


def _rules(unit: Grain, cells: Cells, column: int) -> list[Callable[[Floats], Stamps]]:
    """In order of preference."""

    def packed(grain: Grain, base: int) -> Callable[[Floats], Stamps]:
        return lambda numbers: _in_year(numbers // base, grain, numbers % base)

    def dotted(grain: Grain, base: int) -> Callable[[Floats], Stamps]:
        return lambda numbers: _in_year(numbers // 1, grain, np.round(numbers % 1 * base, 5))

    def unpadded_month(numbers: Floats) -> Stamps:  # 2016.1 is January and 2016.10 October
        texts = cells.vocabulary.texts[cells.codes[:, column]]
        base = np.where(np.strings.str_len(texts) == len("2016.1"), 10, 100)
        return _in_year(numbers // 1, Grain.MONTH, np.round(numbers % 1 * base, 5))

    def month_first(numbers: Floats) -> Stamps:
        return _in_year(np.round(numbers % 1 * 1e4, 5), Grain.MONTH, numbers // 1)

    rules = [
        _years,
        _months_and_years,
        packed(Grain.QUARTER, 10),
        packed(Grain.QUARTER, 100),
    ]
    rules.insert(0 if unit == Grain.WEEK else len(rules), packed(Grain.WEEK, 100))
    rules += [dotted(Grain.MONTH, 100), dotted(Grain.QUARTER, 10), dotted(Grain.HALF, 10)]
    rules += [_decimal_years, unpadded_month, month_first, _packed_days, _packed_hours]
    return [*rules, _excel_serials, _unix_times]


def _whole(numbers: Floats, low: float, high: float) -> Bools:
    return (numbers >= low) & (numbers <= high) & (numbers % 1 == 0)


def _years(numbers: Floats) -> Stamps:
    return Stamps.of_years(numbers, _whole(numbers, FIRST_YEAR, _LAST_YEAR))


def _within(stamps: Stamps, grain: Grain, numbers: Floats, highest: int) -> Stamps:
    valid = _whole(numbers, 1, highest)
    return with_seasons(stamps, Seasons(np.where(valid, grain, 0), numbers.astype(np.int64)))


def _in_year(years: Floats, grain: Grain, numbers: Floats) -> Stamps:
    return _within(_years(years), grain, numbers, PER_YEAR[grain])


def _months_and_years(numbers: Floats) -> Stamps:
    months = _in_year(numbers // 100, Grain.MONTH, numbers % 100)
    years = _years(numbers)
    return months.where(months.dated, years) if years.dated.sum() > 1 else months  # one is a slip


def _decimal_years(numbers: Floats) -> Stamps:
    """R's time(): each month's start, or its middle, as a fraction of the year."""
    twelfths = numbers * 12
    present = _whole(numbers // 1, FIRST_YEAR, _LAST_YEAR)
    off_start, off_middle = abs(twelfths - np.round(twelfths)), abs(twelfths % 1 - 0.5)
    if (off_start[present] < 0.1).sum() >= (off_middle[present] < 0.1).sum():
        months, valid = np.round(twelfths), off_start < 0.1
    else:
        months, valid = np.floor(twelfths), off_middle < 0.1
    return _in_year(months // 12, Grain.MONTH, months % 12 + 1).only(valid & present)


def _packed_days(numbers: Floats) -> Stamps:
    months = _in_year(numbers // 10**4, Grain.MONTH, numbers // 100 % 100)
    return _within(months, Grain.DAY, numbers % 100, 31)


def _packed_hours(numbers: Floats) -> Stamps:
    """2016010113 or 201601011330."""
    numbers = np.where(numbers < 1e10, numbers * 100, numbers)
    hours, minutes = numbers // 100 % 100, numbers % 100
    grains = np.where((hours <= 24) & (minutes < 60), Grain.HOUR, 0)
    seconds = (hours * HOUR + minutes * 60).astype(np.int64)
    return with_seasons(_packed_days(numbers // 10**4), Seasons(grains, seconds))


def _excel_serials(numbers: Floats) -> Stamps:
    minutes = np.round((np.minimum(numbers, 1e5) - EXCEL_1970) * 24 * 60).astype(np.int64)
    stamps = Stamps.at(Grain.DAY, minutes * 60).only((numbers > 3000) & (numbers < 70_000))
    return stamps.warned("The dates are plain numbers. They were read as Excel's count of days.")


def _unix_times(numbers: Floats) -> Stamps:
    seconds = np.where(numbers > 1e11, numbers / 1000, numbers)
    stamps = Stamps.at(Grain.DAY, seconds.astype(np.int64))
    return stamps.only(_whole(seconds, 3650 * DAY, 4e9)).warned(
        "The dates are plain numbers. They were read as Unix times, in UTC."
    )

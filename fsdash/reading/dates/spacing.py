"""From distinct dates to an even timeline, in which a skipped period keeps its place."""

import sys
from dataclasses import dataclass

import numpy as np

from fsdash.data.frequency import Frequency
from fsdash.reading import limits
from fsdash.reading.dates.stamps import DAY, HOUR, commonest, month_number, month_start
from fsdash.reading.errors import ReadError
from fsengine.aliases import Bools, Ints

_BY_MONTHS = {frequency.months: frequency for frequency in Frequency if frequency.months}
_MONDAY_TO_FRIDAY = np.arange(7) < 5
_LEAST_FILLED = 0.1


@dataclass(frozen=True, eq=False)
class Timeline:
    frequency: Frequency
    period: int
    dates: tuple[str, ...]
    slots: Ints  # the place of each time that was given; -1 for one that has none


class Irregular(Exception):
    """The times at these positions break the step of the rest."""

    def __init__(self, positions: Ints, nearest: Frequency) -> None:
        self.positions, self.nearest = positions, nearest


def weekdays(times: Ints) -> Ints:
    """0 for Monday."""
    return (times // DAY + 3) % 7


def infer_timeline(times: Ints, months_in_grain: int) -> Timeline:
    """`times` are distinct and sorted. `months_in_grain` is 3 for dates written as quarters."""
    if len(times) == 1:
        return impose_timeline(times, _BY_MONTHS.get(months_in_grain, Frequency.DAILY))
    steps = np.diff(times)
    if (times % DAY).any():
        step = _even_step(times, Frequency.HOURLY)
        period = DAY // step if DAY % step == 0 else 1
        return _in_seconds(
            times, step, Frequency.HOURLY if step == HOUR else Frequency.OTHER, period
        )
    if months_in_grain or (
        np.median(steps) >= 27 * DAY and ((steps % (28 * DAY)).any() or len(times) < 4)
    ):
        return _monthly_or_longer(times)
    step = commonest(steps)
    if step % (7 * DAY) == 0 and np.median(steps) > 5 * DAY:
        return _weekly(times, step)
    if step == DAY or (np.median(steps) <= 3 * DAY and (steps % step).any()):
        return _daily(times)
    nearest = Frequency.WEEKLY if np.median(steps) > 5 * DAY else Frequency.DAILY
    return _in_seconds(times, _even_step(times, nearest), Frequency.OTHER, 1)


def impose_timeline(times: Ints, frequency: Frequency) -> Timeline:
    """Put each time into the period of that frequency in which it falls."""
    if frequency.months:
        return _in_months(
            month_number(times) // frequency.months * frequency.months, frequency.months
        )
    if frequency == Frequency.BUSINESS_DAILY:
        if (weekdays(times) >= 5).all():
            raise ReadError("None of the dates is a business day.")
        return _on_working_days(times, _MONDAY_TO_FRIDAY)
    if frequency == Frequency.WEEKLY:
        days = weekdays(times)
        starts = times if np.ptp(days) == 0 else times - days * DAY
        return _in_seconds(starts // DAY * DAY, 7 * DAY, frequency, frequency.period)
    step = HOUR if frequency == Frequency.HOURLY else DAY
    return _in_seconds(times // step * step, step, frequency, frequency.period)


def _even_step(ticks: Ints, nearest: Frequency) -> int:
    """The step on which all the ticks lie, where enough of its places are filled."""
    steps = np.diff(ticks)
    step, divisor = commonest(steps), int(np.gcd.reduce(steps))
    if step != divisor and len(steps) * divisor < 0.6 * steps.sum():
        phases = ticks % step
        raise Irregular(np.flatnonzero(phases != commonest(phases)), nearest)
    _check_filled(steps // divisor, nearest)
    return divisor


def _check_filled(steps: Ints, nearest: Frequency) -> None:
    """A date far from all others is likelier a slip than the end of a long gap."""
    widest = int(steps.argmax())
    is_lone = widest in (0, len(steps) - 1) and steps[widest] > max(3 * len(steps), 24)
    if is_lone or len(steps) < _LEAST_FILLED * steps.sum():
        raise Irregular(np.array([widest + (widest >= len(steps) / 2)]), nearest)


def _monthly_or_longer(times: Ints) -> Timeline:
    months = month_number(times)
    days = (times - month_start(months)) // DAY
    steps = np.diff(months)
    if (shared := np.flatnonzero(steps == 0)).size:
        raise Irregular(np.union1d(shared, shared + 1), Frequency.MONTHLY)
    if np.ptp(days) > 10 and (steps != commonest(steps)).mean() > 0.25:
        raise Irregular(np.flatnonzero(abs(days - np.median(days)) > 5), Frequency.MONTHLY)
    step = _even_step(months, Frequency.MONTHLY)
    length = step if step in _BY_MONTHS else 1
    return _in_months(months // length * length, step)


def _weekly(times: Ints, step: int) -> Timeline:
    """A holiday may move a week's date by a few days."""
    shifts = (weekdays(times) - commonest(weekdays(times)) + 3) % 7 - 3
    aligned = times - shifts * DAY
    if (shifts != 0).mean() > 0.2 or not np.diff(aligned).all():
        raise Irregular(np.flatnonzero(shifts), Frequency.WEEKLY)
    step = _even_step(aligned, Frequency.WEEKLY)
    weeks = step // (7 * DAY)
    frequency = Frequency.WEEKLY if weeks == 1 else Frequency.OTHER
    return _in_seconds(aligned, step, frequency, 52 // weeks if 52 % weeks == 0 else 1)


def _daily(times: Ints) -> Timeline:
    days = weekdays(times)
    counts = np.bincount(days, minlength=7)
    span = (times[-1] - times[0]) // DAY + 1
    _check_filled(np.diff(times) // DAY, Frequency.DAILY)
    if not counts[5:].any() and span > 6 - days[0]:
        return _on_working_days(times, _MONDAY_TO_FRIDAY)
    if span >= 21 and (counts == 0).any() and counts[counts > 0].min() > counts.max() / 2:
        return _on_working_days(times, counts > 0)
    if span >= 21 and counts[5:].max() < counts[:5].min() / 3:
        raise Irregular(np.flatnonzero(days >= 5), Frequency.BUSINESS_DAILY)
    if len(times) < 0.6 * span and (np.diff(times) > DAY).mean() > 0.4:
        raise Irregular(np.flatnonzero(np.diff(times) > DAY) + 1, Frequency.DAILY)
    return _in_seconds(times, DAY, Frequency.DAILY, 7)


def _on_working_days(times: Ints, working: Bools) -> Timeline:
    days = times // DAY
    every_day = _ticks(days[0], days[-1], 1)
    open_days = every_day[working[weekdays(every_day * DAY)]]
    slots = np.where(working[weekdays(times)], np.searchsorted(open_days, days), -1)
    period = int(working.sum())
    frequency = Frequency.BUSINESS_DAILY if period == 5 else Frequency.OTHER
    return Timeline(frequency, period, _iso(open_days * DAY), slots)


def _in_months(months: Ints, step: int) -> Timeline:
    dates = _iso(month_start(_ticks(months[0], months[-1], step)))
    period = 12 // step if 12 % step == 0 else 1
    return Timeline(
        _BY_MONTHS.get(step, Frequency.OTHER), period, dates, (months - months[0]) // step
    )


def _in_seconds(times: Ints, step: int, frequency: Frequency, period: int) -> Timeline:
    dates = _iso(_ticks(times[0], times[-1], step), with_time=step % DAY > 0)
    return Timeline(frequency, period, dates, (times - times[0]) // step)


def _ticks(first: int, last: int, step: int) -> Ints:
    limits.check_count((last - first) // step, limits.MAX_ROWS, "periods in one series")
    return np.arange(first, last + 1, step)


def _iso(times: Ints, with_time: bool = False) -> tuple[str, ...]:
    texts = np.datetime_as_string(times.astype("datetime64[s]"), unit="s" if with_time else "D")
    return tuple(map(sys.intern, texts.tolist()))  # thousands of series may share the dates

"""A single date as a user types it."""

from datetime import datetime, timedelta

from fsdash.data.date_spelling import parse_date
from fsdash.data.frequency import Frequency
from fsdash.data.words import Grain
from fsengine import InputError

_FREQUENCIES = {
    Grain.YEAR: Frequency.ANNUAL,
    Grain.HALF: Frequency.HALF_YEARLY,
    Grain.QUARTER: Frequency.QUARTERLY,
    Grain.MONTH: Frequency.MONTHLY,
    Grain.WEEK: Frequency.WEEKLY,
    Grain.DAY: Frequency.DAILY,
}


def typed_intervals(text: str) -> list[tuple[datetime, datetime]]:
    """The start and end of the time that the text names; with a two-digit year, in each century."""
    spelling = parse_date(text)
    if spelling is None:
        return []
    days = set(filter(None, spelling.readings[:2])) or set(filter(None, spelling.readings))
    if len(days) > 1:
        raise InputError(f"“{text}” could be day first or month first. Write it as 1994-04-30.")
    day = days.pop()
    intervals = []
    for year in (day.year, day.year - 100) if spelling.short_year else (day.year,):
        start = datetime(year, day.month, 1) + timedelta(day.day - 1, spelling.seconds)
        end = _FREQUENCIES[day.grain].end_of(start.isoformat())
        has_time = day.grain == Grain.DAY and ":" in text
        intervals.append((start, start + timedelta(seconds=1) if has_time else end))
    return intervals

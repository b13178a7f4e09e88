"""Times of day: offsets from UTC, and the hour that is repeated when daylight saving ends."""

import numpy as np
import pandas as pd

from fsdash.reading.dates.stamps import DAY, HOUR, NO_OFFSET, Stamps
from fsdash.reading.notes import Notes
from fsengine.aliases import Ints

_ZONES = (
    "Europe/Berlin",
    "Europe/London",
    "Europe/Athens",
    "America/New_York",
    "Australia/Sydney",
    "Pacific/Auckland",
)


def steady_times(stamps: Stamps, notes: Notes) -> Ints:
    """The times on a clock that never changes. With one time a day, just the days."""
    times, clock = stamps.times, stamps.times % DAY
    if not clock.any():
        return times
    steps = np.diff(np.unique(times))
    if not len(steps) or np.median(steps) >= DAY - HOUR:
        if set(np.unique(clock).tolist()) == {22 * HOUR, 23 * HOUR}:
            notes.warn("Times of 22:00 and 23:00 were read as the next midnight, written in UTC.")
            return times - clock + DAY
        return times - clock
    if (stamps.offsets != NO_OFFSET).all():
        standard = int(stamps.offsets.min())
        if standard != stamps.offsets.max():
            hours, minutes = divmod(abs(standard) // 60, 60)
            sign = "−" if standard < 0 else "+"
            notes.fact("Times", f"All in UTC{sign}{hours:02d}:{minutes:02d}")
        return times - stamps.offsets + standard
    return _without_daylight_saving(times, notes)


def _without_daylight_saving(times: Ints, notes: Notes) -> Ints:
    """Undo the changes of the clock, where some zone's rules explain every repeated time."""
    newest_first = times[0] > times[-1]
    index = pd.DatetimeIndex(times.astype("datetime64[s]"))
    second_time = index.duplicated(keep="last" if newest_first else "first")
    if not second_time.any() or not (index[second_time].day_of_week == 6).all():
        return times
    for zone in _ZONES:
        local = index.tz_localize(zone, ambiguous=~second_time, nonexistent="NaT")
        if local.is_unique and not local.hasnans:
            notes.warn(
                "The clock changes for daylight saving. All times are given in standard time."
            )
            universal = local.tz_convert(None).to_numpy().astype(np.int64)
            return universal + (times - universal).min()
    return times

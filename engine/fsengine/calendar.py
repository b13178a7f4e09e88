"""Calendar regressors for monthly and quarterly series, as X-13ARIMA-SEATS defines them."""

from collections.abc import Callable, Iterable
from functools import cache

import numpy as np
import pandas as pd
from dateutil.easter import easter

from fsengine.aliases import Floats
from fsengine.errors import InputError

EASTER_DAYS = 8
EASTER_MEAN_YEARS = range(1600, 2100)


def _working_days(months: np.ndarray) -> Floats:
    """Mondays to Fridays less 5/2 of the weekend days, so that a whole week counts zero."""
    first, after = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]")
    weekdays = np.busday_count(first, after)
    return weekdays - 2.5 * ((after - first).astype(int) - weekdays)


def _leap_year(months: np.ndarray) -> Floats:
    """February's length less its mean."""
    days = ((months + 1).astype("datetime64[D]") - months.astype("datetime64[D]")).astype(int)
    return np.where(days < 30, days - 28.25, 0.0)


def _easter(months: np.ndarray) -> Floats:
    """The month's share of the days before Easter Sunday, less its long-run mean."""
    years, month = np.divmod(months.astype(int), 12)
    march = np.vectorize(_march_share, otypes=[float])(years + 1970) - _mean_march_share()
    return np.select([month == 2, month == 3], [march, -march], 0.0)


def _march_share(year: int) -> float:
    sunday = easter(year)
    days_in_april = sunday.day - 1 if sunday.month == 4 else 0
    return max(1 - days_in_april / EASTER_DAYS, 0.0)


@cache
def _mean_march_share() -> float:
    return float(np.mean([_march_share(year) for year in EASTER_MEAN_YEARS]))


_BY_MONTH: dict[str, Callable[[np.ndarray], Floats]] = {
    "working-days": _working_days,
    "leap-year": _leap_year,
    "easter": _easter,
}
CALENDAR_EFFECTS = tuple(_BY_MONTH)


def calendar_regressors(
    dates: pd.DatetimeIndex | None, period: float, effects: Iterable[str]
) -> dict[str, Floats]:
    """One regressor for each of `effects`. A date may be any day of its month or quarter."""
    names = [effects] if isinstance(effects, str) else list(effects)
    for name in names:
        if name not in _BY_MONTH:
            raise InputError(
                f"Unknown calendar effect {name!r}: choose from {', '.join(CALENDAR_EFFECTS)}."
            )
    if not names:
        return {}
    months = _months(dates, period)
    return {name: _BY_MONTH[name](months).sum(axis=1) for name in names}


def _months(dates: pd.DatetimeIndex | None, period: float) -> np.ndarray:
    """(T, 1) or (T, 3): the months that make up each unit."""
    if not isinstance(dates, pd.DatetimeIndex | pd.PeriodIndex) or dates.hasnans:
        raise InputError("Calendar effects need a date for every value of the series.")
    if period not in (4, 12):
        raise InputError(
            "Calendar effects need a monthly or quarterly series (period 12 or 4), "
            f"not one of period {period}."
        )
    width = 12 // int(period)
    since_1970 = (np.asarray(dates.year, dtype=int) - 1970) * 12 + np.asarray(dates.month) - 1
    units = since_1970 // width
    if np.any(np.diff(units) != 1):
        unit = "month" if width == 1 else "quarter"
        raise InputError(
            f"Calendar effects at period {period:g} need one value a {unit}, "
            "and the dates of this series are spaced otherwise."
        )
    return (units[:, None] * width + np.arange(width)).astype("datetime64[M]")

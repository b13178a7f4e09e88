"""Calendar regressors for monthly and quarterly series, as X-13ARIMA-SEATS defines them."""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache

import numpy as np
import pandas as pd
from dateutil.easter import easter

from fsengine.aliases import Floats
from fsengine.errors import InputError
from fsengine.phrasing import WEEKDAYS, step_of
from fsengine.public_holidays import (
    OBSERVED,
    Days,
    Named,
    checked_country,
    holidays_around,
    together,
)

FEASTS = "moving-feasts"
FEAST = np.arange(-7, 3)  # days from its first
RECURRING = "recurring-days"  # of more frequent series, in which the data say which they are
EASTER_DAYS = 8
EASTER_MEAN_YEARS = range(1600, 2100)
SOLSTICE, SOLSTICE_YEAR = 11312.8929, 365.24274  # of December 2000, in days of China since 1970
LUNAR_DAYS = 15  # on either side of the New Year; the Lantern Festival ends the second stretch
LUNATION = 29.530588861  # days
NEW_MOON = 10_962.9303  # a mean one, in days since 1970 on China's clock


def _weekday_counts(months: np.ndarray, holidays: Days) -> Floats:
    """(7, ...) from Monday on. A holiday counts as a Sunday."""
    first, after = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]")
    own = [np.busday_count(first, after, np.arange(7) == day, holidays) for day in range(6)]
    return np.array([*own, (after - first).astype(int) - sum(own)], float)


def _working_days(months: np.ndarray, holidays: Named) -> dict[str, Floats]:
    """Mondays to Fridays less 5/2 of the weekend days, so that a whole week counts zero."""
    counts = _weekday_counts(months, together(holidays))
    return {"working-days": counts[:5].sum(axis=0) - 2.5 * counts[5:].sum(axis=0)}


def _days_against_sunday(months: np.ndarray, holidays: Named) -> dict[str, Floats]:
    counts = _weekday_counts(months, together(holidays))
    return dict(zip(WEEKDAYS, counts[:6] - counts[6], strict=False))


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


def lunar_new_years(years: np.ndarray) -> np.ndarray:
    """The day, in China, of the second new moon after the solstice, and not before 21 January.

    The times are from Meeus (1998), chapters 27 and 49.
    """
    earliest = (years - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype(int) + 20
    moons = np.floor((earliest - NEW_MOON) / LUNATION)[..., None] + np.arange(-1, 3)
    sun, moon = np.radians(2.5534 + 29.1053567 * moons), np.radians(201.5643 + 385.81693528 * moons)
    node = np.radians(160.7108 + 390.67050284 * moons)
    days = NEW_MOON + LUNATION * moons - 0.4072 * np.sin(moon) + 0.17241 * np.sin(sun)
    days += 0.01608 * np.sin(2 * moon) + 0.01039 * np.sin(2 * node) + 0.00739 * np.sin(moon - sun)
    days = np.floor(days - 0.00514 * np.sin(moon + sun) + 0.00208 * np.sin(2 * sun))
    solstice = np.floor(SOLSTICE + SOLSTICE_YEAR * (years - 2001))[..., None]
    is_late_enough = (days[..., :-1] > solstice) & (days[..., 1:] >= earliest[..., None])
    return np.where(is_late_enough, days[..., 1:], np.inf).min(axis=-1).astype("datetime64[D]")


def _around_lunar_new_year(offset: int, months: np.ndarray) -> Floats:
    """The month's share of the days from `offset` after the New Year, less its long-run mean."""
    means = _mean_lunar_shares(offset)[months.astype(int) % 12]
    return np.asarray(_lunar_shares(offset, months) - means)


def _lunar_shares(offset: int, months: np.ndarray) -> Floats:
    start = lunar_new_years(months.astype("datetime64[Y]").astype(int) + 1970) + offset
    first, after = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]")
    days = np.minimum(after, start + LUNAR_DAYS) - np.maximum(first, start)
    return np.asarray(days.astype(int).clip(0) / LUNAR_DAYS)


@cache
def _mean_lunar_shares(offset: int) -> Floats:
    """Over four of the cycles of 19 years in which the dates nearly repeat."""
    months = np.arange(4 * 19 * 12).astype("datetime64[M]")
    return np.asarray(_lunar_shares(offset, months).reshape(-1, 12).mean(axis=0))


def _moving_feasts(months: np.ndarray, holidays: Named) -> dict[str, Floats]:
    """Each month's share of the week before a feast and its first days, less its mean.

    Easter and the lunar New Year have effects of their own.
    """
    years = np.unique(months.astype("datetime64[Y]")).astype(int) + 1970
    taken = np.array([*map(easter, years.tolist()), *lunar_new_years(years)], "datetime64[D]")
    shares = {}
    for name, days in holidays.items():
        days = days[np.append(True, np.diff(days).astype(int) > FEAST[-1] - FEAST[0])]
        angles = 2 * np.pi * (days - days.astype("datetime64[Y]")).astype(int) / 365
        moves = np.abs(np.exp(1j * angles) - np.exp(1j * angles[0])).max() > 2 * np.pi * 10 / 365
        is_new = np.isin(days[:, None] + np.arange(-3, 4), taken).any(axis=1).mean() < 0.5
        if moves and is_new and len(days) > len(years) / 2 and not name.endswith(OBSERVED):
            taken = np.append(taken, days)
            window = (days[:, None] + FEAST).astype("datetime64[M]").ravel()
            share = pd.Series((months.ravel()[:, None] == window).sum(axis=1) / len(FEAST))
            share -= share.groupby(months.ravel().astype(int) % 12).transform("mean")
            if np.abs(share.to_numpy().reshape(months.shape).sum(axis=1)).max() > 0.2:
                shares[name] = share.to_numpy().reshape(months.shape)
    return shares


# Each effect's words, and its regressors by name, from the months and the holidays.
_EFFECTS: dict[str, tuple[str, Callable[[np.ndarray, Named], dict[str, Floats]]]] = {
    "working-days": ("working days", _working_days),
    "day-of-week": ("days of the week", _days_against_sunday),
    "leap-year": ("leap years", lambda months, _: {"leap-year": _leap_year(months)}),
    "easter": ("Easter", lambda months, _: {"easter": _easter(months)}),
    "lunar-new-year": (
        "the lunar New Year",
        lambda months, _: {
            "before-lunar-new-year": _around_lunar_new_year(-LUNAR_DAYS, months),
            "after-lunar-new-year": _around_lunar_new_year(0, months),
        },
    ),
    FEASTS: ("moving feasts", _moving_feasts),
}
CALENDAR_WORDS = {name: words for name, (words, _) in _EFFECTS.items()}
CALENDAR_WORDS[RECURRING] = "recurring days"
CALENDAR_EFFECTS = tuple(CALENDAR_WORDS)


def checked_effects(effects: str | Iterable[str]) -> tuple[str, ...]:
    """In the order given. "none" stands for no effect."""
    names = tuple(dict.fromkeys([effects] if isinstance(effects, str) else effects))
    if names == ("none",):
        return ()
    for name in names:
        if name not in CALENDAR_WORDS:
            raise InputError(
                f"Unknown calendar effect {name!r}: choose from {', '.join(CALENDAR_EFFECTS)}, "
                "or else none."
            )
    return names


def calendar_regressors(
    dates: pd.DatetimeIndex | None,
    period: float,
    effects: Iterable[str],
    holidays: str | None = None,
) -> dict[str, Floats]:
    """The named regressors of these effects. A date may be any day of its month or quarter.

    `holidays` is a country's code. Its holidays then count as Sundays.
    """
    if not (names := [name for name in checked_effects(effects) if name != RECURRING]):
        return {}
    if FEASTS in names and not holidays:
        raise InputError("Moving feasts are among a country's holidays. Give the country.")
    months = _months(dates, period)
    span = months[0, 0], months.shape, checked_country(holidays) if holidays else None
    return {k: v.copy() for name in names for k, v in _regressors_of(name, *span).items()}


@lru_cache(64)  # a choice of model asks for each several times
def _regressors_of(
    effect: str, first: np.datetime64, shape: tuple[int, int], country: str | None
) -> dict[str, Floats]:
    months = first + np.arange(shape[0] * shape[1]).reshape(shape)
    named = holidays_around(country, months.ravel()) if country else {}
    # Within a quarter some shares cancel, and their rounding must not pass for a regressor.
    return {k: v.sum(axis=1).round(12) for k, v in _EFFECTS[effect][1](months, named).items()}


def has_days(dates: pd.Index | None) -> bool:
    """Whether single days can be told in the series."""
    return step_of(dates) in ("week", "day", "hour")


def check_days(
    dates: pd.Index | None, period: float, effects: Iterable[str], holidays: str | None
) -> None:
    if RECURRING in effects and not has_days(dates):
        raise InputError("Recurring days need a weekly, daily or hourly series, with its dates.")
    if holidays and not has_days(dates) and not has_calendar(dates, period):
        raise InputError(
            "Holidays need a series with dates that is hourly, daily, weekly, monthly with a "
            "period of 12, or quarterly with one of 4."
        )


def wall_clock(dates: pd.Index) -> pd.DatetimeIndex:
    return dates.to_timestamp() if isinstance(dates, pd.PeriodIndex) else dates.tz_localize(None)


def has_calendar(dates: pd.Index | None, period: float) -> bool:
    try:
        _months(dates, period)
    except InputError:
        return False
    return True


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
    units = wall_clock(dates).to_numpy().astype("datetime64[M]").astype(int) // width
    if np.any(np.diff(units) != 1):
        unit = "month" if width == 1 else "quarter"
        raise InputError(
            f"Calendar effects at period {period:g} need one value a {unit}, "
            "and the dates of this series are spaced otherwise."
        )
    return (units[:, None] * width + np.arange(width)).astype("datetime64[M]")

"""The choice of model, checked once."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from numbers import Integral, Real
from typing import Any, NamedTuple, TypeVar

from fsengine.calendar import CALENDAR_WORDS, checked_effects
from fsengine.errors import InputError
from fsengine.phrasing import counted
from fsengine.public_holidays import checked_country

# Past this period a full seasonal is slow and needs years of data to start.
LONGEST_FULL_SEASONAL = 24
DEFAULT_HARMONICS = 6
MOST_SEASONS = 3
MOST_FIXED_HARMONICS = 200

Choice = TypeVar("Choice", bound=StrEnum)
Order = tuple[int, int, int]


class Trend(StrEnum):
    LEVEL = "level"
    LINEAR = "linear"
    SMOOTH = "smooth"


class Seasonal(StrEnum):
    TRIG = "trig"
    DUMMY = "dummy"
    NONE = "none"


class Season(NamedTuple):
    """A seasonal of fixed shape, beside the one that moves."""

    period: float
    harmonics: int | None = None  # None leaves the number to the data

    @property
    def name(self) -> str:
        return f"season of {self.period:g}"

    def __str__(self) -> str:
        """As a caller gives it."""
        return f"{self.period:g}" + f":{self.harmonics}" * bool(self.harmonics)


@dataclass(frozen=True)
class Model:
    """A structural model (Riani 2004, section 4.1), or an ARIMA model if `order` is set."""

    period: float
    log: bool = False
    trend: Trend | None = None
    seasonal: Seasonal = Seasonal.NONE
    harmonics: int = 0
    cycle: bool = False
    order: Order | None = None
    seasonal_order: Order = (0, 0, 0)
    calendar: tuple[str, ...] = ()
    seasons: tuple[Season, ...] = ()
    holidays: str | None = None

    def __str__(self) -> str:
        effects = [
            f"fixed {each.name}"
            + f" ({counted(each.harmonics, 'harmonic')})" * bool(each.harmonics)
            for each in self.seasons
        ]
        effects += [CALENDAR_WORDS[each] for each in self.calendar]
        effects += [f"holidays of {self.holidays}"] * bool(self.holidays)
        scale = "".join(f" + {each}" for each in effects) + ", in logs" * self.log
        if self.order is not None:
            text = "ARIMA({},{},{})".format(*self.order)
            if any(self.seasonal_order):
                text += "({},{},{})".format(*self.seasonal_order) + f"[{self.period:g}]"
            return text + scale
        trends = {"level": "local level", "linear": "local linear trend", "smooth": "smooth trend"}
        parts = [trends[str(self.trend)]]
        if self.seasonal is Seasonal.DUMMY:
            parts.append(f"dummy seasonal of period {self.period:g}")
        elif self.seasonal is Seasonal.TRIG:
            some = "" if self.has_full_seasonal else f" ({self.harmonics} harmonics)"
            parts.append(f"trigonometric seasonal of period {self.period:g}{some}")
        if self.cycle:
            parts.append("cycle")
        return " + ".join(parts) + scale

    @property
    def has_any_seasonal_shape(self) -> bool:
        """Whether each season has a level of its own."""
        is_trig = self.seasonal is Seasonal.TRIG
        return (
            self.has_full_seasonal
            if is_trig
            else self.seasonal is Seasonal.DUMMY or any(self.seasonal_order)
        )

    @property
    def has_full_seasonal(self) -> bool:
        """Whether the trigonometric seasonal can take any shape."""
        return self.period == int(self.period) and self.harmonics == self.period // 2


def choose_model(
    period: float,
    *,
    log: bool | None = False,
    trend: str | None = None,
    seasonal: str | None = None,
    harmonics: int | None = None,
    cycle: bool = False,
    order: Sequence[int] | None = None,
    seasonal_order: Sequence[int] | None = None,
    calendar: str | Iterable[str] | None = None,
    seasons: float | str | Iterable[float | str] | None = None,
    holidays: str | None = None,
) -> Model:
    """Check the options and fill in the paper's model where they are silent."""
    if (
        not isinstance(period, Real)
        or not math.isfinite(period)
        or not (period == 1 or period >= 2)
    ):
        raise InputError(f"The period must be 1 (no seasons), or 2 or more, not {period!r}.")
    period = int(period) if period == int(period) else float(period)
    effects: dict[str, Any] = {
        "calendar": checked_effects(calendar or ()),
        "seasons": parse_seasons(() if seasons is None else seasons),
        "holidays": None if holidays is None else checked_country(holidays),
    }
    if order is not None or seasonal_order is not None:
        if trend or seasonal or harmonics or cycle:
            raise InputError(
                "Choose either ARIMA orders or structural components (trend, seasonal, cycle)."
            )
        return replace(_arima(period, bool(log), order, seasonal_order), **effects)
    default = Seasonal.TRIG if period > 1 else Seasonal.NONE
    kind = parse_choice(Seasonal, seasonal or default, "seasonal")
    if kind is not Seasonal.NONE and period == 1:
        raise InputError("A seasonal needs a period of 2 or more. Set the period, or no seasonal.")
    if kind is Seasonal.DUMMY and period != int(period):
        raise InputError(f"A dummy seasonal needs a whole period, not {period:g}. Use trig.")
    if harmonics is not None and kind is not Seasonal.TRIG:
        raise InputError("Harmonics belong to the trigonometric seasonal.")
    return Model(
        period,
        bool(log),
        parse_choice(Trend, trend or Trend.LINEAR, "trend"),
        kind,
        _harmonics(period, harmonics) if kind is Seasonal.TRIG else 0,
        bool(cycle),
        **effects,
    )


def parse_choice(options: type[Choice], text: str, what: str) -> Choice:
    try:
        return options(text)
    except ValueError:
        raise InputError(f"Unknown {what} {text!r}: choose from {', '.join(options)}.") from None


def parse_seasons(given: Any) -> tuple[Season, ...]:
    """Each is a period, or text such as "365.25:8" with its harmonics. "none" stands for none."""
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    words = [word for each in items for word in str(each).lower().replace(",", " ").split()]
    seasons = {}
    for word in words if words != ["none"] else []:
        parts = re.fullmatch(r"(\d{1,6}(?:\.\d*)?)(?::(\d{1,6}))?", word)
        if not parts or (period := float(parts[1])) < 2:
            raise InputError(
                f"A season is a period of 2 or more, such as 365.25, and not {word[:40]!r}. "
                "Its harmonics may follow a colon, as in 365.25:8."
            )
        most = min(int(period // 2), MOST_FIXED_HARMONICS)
        if parts[2] and not 1 <= int(parts[2]) <= most:
            raise InputError(f"A season of {period:g} has 1 to {most} harmonics, not {parts[2]}.")
        seasons[period] = Season(period, int(parts[2]) if parts[2] else None)
    if len(seasons) > MOST_SEASONS:
        raise InputError(f"There are {len(seasons)} seasons, and the limit is {MOST_SEASONS}.")
    return tuple(seasons[period] for period in sorted(seasons))


def _harmonics(period: float, wanted: int | None) -> int:
    most = int(period // 2)
    if wanted is None:
        return most if period <= LONGEST_FULL_SEASONAL else DEFAULT_HARMONICS
    if not isinstance(wanted, Integral) or not 1 <= wanted <= most:
        raise InputError(f"A period of {period:g} allows 1 to {most} harmonics, not {wanted!r}.")
    return int(wanted)


def _arima(
    period: float, log: bool, order: Sequence[int] | None, seasonal_order: Sequence[int] | None
) -> Model:
    seasonal = _order(seasonal_order, "seasonal order P,D,Q", (2, 1, 2))
    if any(seasonal) and (period == 1 or period != int(period)):
        raise InputError(f"A seasonal ARIMA needs a whole period of 2 or more, not {period:g}.")
    regular = _order(order, "order p,d,q", (8, 2, 8))
    return Model(period, log, order=regular, seasonal_order=seasonal)


def _order(given: Sequence[int] | None, what: str, most: Order) -> Order:
    if given is None:
        return (0, 0, 0)
    if (
        not hasattr(given, "__len__")
        or len(given) != 3
        or not all(
            isinstance(n, Integral) and 0 <= n <= m for n, m in zip(given, most, strict=True)
        )
    ):
        limit = ",".join(map(str, most))
        raise InputError(f"The {what} is three whole numbers from 0,0,0 to {limit}, not {given!r}.")
    return (int(given[0]), int(given[1]), int(given[2]))

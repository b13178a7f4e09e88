"""What a user may choose, checked once: it arrives from the browser, the address and flags.

Only kinds and sizes are checked here. Whether a choice suits a series is for the engine to say.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any, Self

from fsengine import Event, EventType, InputError
from fsengine.calendar import CALENDAR_EFFECTS
from fsengine.model import Order, Seasonal, Trend

METHODS = ("forward", "chen-liu", "x13")
SAMPLINGS = ("blocks", "random")
MOST_COLUMNS = 100
MOST_INTERVENTIONS = 200
LARGEST_NUMBER = 1_000_000

# Given a value and its name in words, returns the value in its one canonical form.
Check = Callable[[Any, str], Any]


@dataclass(frozen=True)
class Options:
    """The series and the model. None means "not chosen", which leaves the engine free to choose."""

    columns: tuple[str, ...] = ()  # none: the first series; several: several variables
    period: float | None = None
    log: bool = False
    trend: str | None = None
    seasonal: str | None = None
    harmonics: int | None = None
    cycle: bool = False
    order: Order | None = None
    seasonal_order: Order | None = None
    regressors: tuple[str, ...] = ()
    calendar: tuple[str, ...] = ()
    interventions: tuple[Event, ...] = ()
    block_size: int | None = None
    sampling: str = "blocks"
    seed: int = 0
    exact: bool = False
    false_alarm: float = 0.05

    def __post_init__(self) -> None:
        _check_fields(self)

    @classmethod
    def from_json(cls, data: Any) -> Self:
        if not isinstance(data, dict):
            raise InputError("The model options must be an object of names and values.")
        known = {field.name for field in fields(cls)}
        for name in data:
            if name not in known:
                raise InputError(f"There is no model option {_shown(name)}.")
        return cls(**data)

    def to_json(self) -> dict[str, Any]:
        """Only what differs from the defaults."""
        return {
            field.name: _plain(getattr(self, field.name))
            for field in fields(self)
            if getattr(self, field.name) != field.default
        }


@dataclass(frozen=True)
class Detector:
    """A method of detection with its own options."""

    method: str = "forward"
    types: tuple[str, ...] | None = None
    cval: float | None = None
    delta: float | None = None
    max_iterations: int | None = None

    def __post_init__(self) -> None:
        _check_fields(self)

    def needs_kernels(self, options: Options) -> bool:
        """The classical methods on ARIMA models have nothing to compile."""
        structural = options.trend or options.seasonal or options.harmonics or options.cycle
        return self.method == "forward" or bool(structural)


def _check_fields(record: Options | Detector) -> None:
    for field in fields(record):
        value = getattr(record, field.name)
        if value is None:
            value = field.default
        else:
            value = _CHECKS[field.name](value, field.name.replace("_", " "))
        object.__setattr__(record, field.name, value)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Event):
        end = {} if value.end is None else {"end": value.end}
        return {"type": str(value.type), "unit": value.unit, **end}
    return value


def _shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def _refusal(what: str, wanted: str, value: Any) -> InputError:
    return InputError(f"The option “{what}” takes {wanted}, not {_shown(value)}.")


def _flag(value: Any, what: str) -> bool:
    if not isinstance(value, bool):
        raise _refusal(what, "true or false", value)
    return value


def _name(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise _refusal(what, "names of columns", value)
    return value


def _whole(least: int, most: int = LARGEST_NUMBER) -> Check:
    def check(value: Any, what: str) -> int:
        if isinstance(value, bool) or not isinstance(value, Integral):
            raise _refusal(what, "whole numbers", value)
        if not least <= int(value) <= most:
            raise _refusal(what, f"whole numbers from {least} to {most:,}", value)
        return int(value)

    return check


def _between(low: float, high: float) -> Check:
    def check(value: Any, what: str) -> float:
        if isinstance(value, bool) or not isinstance(value, Real) or not low < value < high:  # type: ignore[operator]
            raise _refusal(what, f"a number above {low:,} and below {high:,}", value)
        number = float(value)
        return int(number) if number.is_integer() else number

    return check


def _one_of(*choices: str) -> Check:
    def check(value: Any, what: str) -> str:
        if not isinstance(value, str) or value not in choices:
            raise _refusal(what, f"one of {', '.join(choices)}", value)
        return str(value)

    return check


def _list_of(item: Check, most: int) -> Check:
    def check(value: Any, what: str) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple) or len(value) > most:
            raise _refusal(what, f"a list of at most {most}", value)
        return tuple(dict.fromkeys(item(each, what) for each in value))

    return check


def _order(value: Any, what: str) -> tuple[int, ...]:
    if not isinstance(value, list | tuple) or len(value) != 3:
        raise _refusal(what, "three whole numbers", value)
    return tuple(_whole(0)(each, what) for each in value)


def _event(value: Any, what: str) -> Event:
    if isinstance(value, Event):
        value = _plain(value)
    if not isinstance(value, dict) or value.keys() - {"end"} != {"type", "unit"}:
        raise _refusal(what, "events with a type, a unit and, for a TLS, an end", value)
    unit = _whole(1)
    end = None if value.get("end") is None else unit(value["end"], what)
    return Event(_one_of(*EventType)(value["type"], what), unit(value["unit"], what), end)


_CHECKS: dict[str, Check] = {
    "columns": _list_of(_name, MOST_COLUMNS),
    "period": _between(0, LARGEST_NUMBER),
    "log": _flag,
    "trend": _one_of(*Trend),
    "seasonal": _one_of(*Seasonal),
    "harmonics": _whole(1),
    "cycle": _flag,
    "order": _order,
    "seasonal_order": _order,
    "regressors": _list_of(_name, MOST_COLUMNS),
    "calendar": _list_of(_one_of(*CALENDAR_EFFECTS), len(CALENDAR_EFFECTS)),
    "interventions": _list_of(_event, MOST_INTERVENTIONS),
    "block_size": _whole(1),
    "sampling": _one_of(*SAMPLINGS),
    "seed": _whole(0, 2**32 - 1),
    "exact": _flag,
    "false_alarm": _between(0, 1),
    "method": _one_of(*METHODS),
    "types": _list_of(_one_of(*EventType), len(EventType)),
    "cval": _between(0, LARGEST_NUMBER),
    "delta": _between(0, 1),
    "max_iterations": _whole(1),
}

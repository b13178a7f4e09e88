"""The types of value that an option can take: how each is checked, read from text and written.

Only kinds and sizes are checked here. Whether a choice suits a series is for the engine to say.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any

from fsengine import Event, EventType, InputError
from fsengine.model import parse_seasons
from fsengine.public_holidays import checked_country

LARGEST_NUMBER = 1_000_000
MOST_COLUMNS = 100
MOST_INTERVENTIONS = 200


@dataclass(frozen=True)
class OptionType:
    check: Callable[[Any, str], Any]  # from a value and its name in words, to its canonical form
    read: Callable[[str], Any] = str  # one value, or one of a list's; it may raise ValueError
    takes: str = ""  # what `read` wants, in words
    metavar: str = "NAME"
    choices: tuple[str, ...] = ()
    repeats: bool = False


def as_json(value: Any) -> Any:
    if isinstance(value, tuple):
        return [as_json(item) for item in value]
    if isinstance(value, Event):
        end = {} if value.end is None else {"end": value.end}
        return {"type": str(value.type), "unit": value.unit, **end}
    return value


def as_text(value: object) -> str:
    """What `read` takes."""
    if isinstance(value, Event):
        return f"{value.type}:{value.unit}" + ("" if value.end is None else f"..{value.end}")
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    return str(int(value) if isinstance(value, bool) else value)


def shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"


def _require(holds: bool, what: str, wanted: str, value: Any) -> Any:
    if not holds:
        raise InputError(f"The option “{what}” takes {wanted}, not {shown(value)}.")
    return value


def whole(least: int, most: int = LARGEST_NUMBER) -> OptionType:
    def check(value: Any, what: str) -> int:
        is_whole = isinstance(value, Integral) and not isinstance(value, bool)
        _require(is_whole, what, "whole numbers", value)
        wanted = f"whole numbers from {least} to {most:,}"
        return int(_require(least <= value <= most, what, wanted, value))

    return OptionType(check, int, "a whole number", "N")


def between(low: float, high: float = LARGEST_NUMBER) -> OptionType:
    def check(value: Any, what: str) -> float:
        fits = isinstance(value, Real) and not isinstance(value, bool) and low < value < high  # type: ignore[operator]
        number = float(_require(fits, what, f"a number above {low:,} and below {high:,}", value))
        return int(number) if number.is_integer() else number

    return OptionType(check, float, "a number", "X")


def one_of(*choices: str) -> OptionType:
    def check(value: Any, what: str) -> str:
        is_known = isinstance(value, str) and value in choices
        return str(_require(is_known, what, f"one of {', '.join(choices)}", value))

    return OptionType(check, choices=choices)


def list_of(item: OptionType, most: int) -> OptionType:
    def check(value: Any, what: str) -> tuple[Any, ...]:
        fits = isinstance(value, list | tuple) and len(value) <= most
        _require(fits, what, f"a list of at most {most}", value)
        return tuple(dict.fromkeys(item.check(each, what) for each in value))

    return replace(item, check=check, repeats=True)


def some_of(*choices: str) -> OptionType:
    return list_of(one_of(*choices), len(choices))


def _check_order(value: Any, what: str) -> tuple[int, ...]:
    _require(isinstance(value, list | tuple) and len(value) == 3, what, ORDER.takes, value)
    return tuple(whole(0).check(each, what) for each in value)


def _read_order(text: str) -> list[int]:
    return [int(number) for number in text.strip("()").replace(",", " ").split()]


def _check_event(value: Any, what: str) -> Event:
    value, unit = as_json(value) if isinstance(value, Event) else value, whole(1).check
    fits = isinstance(value, dict) and value.keys() - {"end"} == {"type", "unit"}
    _require(fits, what, "events with a type, a unit and, for a TLS, an end", value)
    end = None if value.get("end") is None else unit(value["end"], what)
    return Event(one_of(*EventType).check(value["type"], what), unit(value["unit"], what), end)


def _read_event(text: str) -> Event:
    if not (parts := re.fullmatch(r"([A-Za-z]+):(\d{1,9})(?:\.\.(\d{1,9}))?", text)):
        raise ValueError
    return Event(EventType.parse(parts[1]), int(parts[2]), int(parts[3]) if parts[3] else None)


def _check_seasons(value: Any, what: str) -> tuple[str, ...]:
    _require(isinstance(value, list | tuple), what, "a list", value)
    return tuple(map(str, parse_seasons(value))) or ("none",) * bool(value)


def _instance_of(kind: type, wanted: str) -> Callable[[Any, str], Any]:
    return lambda value, what: _require(isinstance(value, kind), what, wanted, value)


SWITCH = OptionType(
    _instance_of(bool, "true or false"), lambda t: ["0", "1"].index(t) > 0, "1 or 0"
)
COLUMNS = list_of(OptionType(_instance_of(str, "names of columns")), MOST_COLUMNS)
ORDER = OptionType(_check_order, _read_order, "three whole numbers", "p,d,q")
_EVENT = OptionType(_check_event, _read_event, "a type and a unit, as in LS:170", "TYPE:WHEN")
EVENTS = list_of(_EVENT, MOST_INTERVENTIONS)
SEASONS = OptionType(_check_seasons, metavar="PERIOD", repeats=True)
COUNTRY = OptionType(lambda value, _: checked_country(value), metavar="CODE")

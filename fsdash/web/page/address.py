"""The query of the page's address, which names an analysis. Links are kept: see docs/page.md.

Add keys freely. Never change what an existing one means without a new version.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self
from urllib.parse import parse_qs, urlencode

from fsdash.analysis.options import Options
from fsdash.reading import OPTION_SPECS, ReadOptions
from fsengine import Event, EventType, InputError

VERSION = "1"
LONGEST = 32_000


def event_text(event: Event) -> str:
    return f"{event.type}:{event.unit}" + ("" if event.end is None else f"..{event.end}")


def _event(text: str) -> Event:
    parts = re.fullmatch(r"([A-Za-z]+):(\d{1,9})(?:\.\.(\d{1,9}))?", text)
    if parts is None:
        raise ValueError
    return Event(EventType.parse(parts[1]), int(parts[2]), int(parts[3]) if parts[3] else None)


def _flag(text: str) -> bool:
    return bool(("0", "1").index(text))


def _order(text: str) -> list[int]:
    return [int(number) for number in text.split(",")]


@dataclass(frozen=True)
class _Key:
    option: str
    read: Callable[[str], Any] = str
    takes: str = ""
    repeats: bool = False

    def texts(self, options: Options) -> list[str]:
        value = getattr(options, self.option)
        if value == getattr(Options, self.option):
            return []
        return [_text(each) for each in (value if self.repeats else [value])]


_KEYS = {
    "column": _Key("columns", repeats=True),
    "period": _Key("period", float, "a number"),
    "log": _Key("log", _flag, "1 or 0"),
    "trend": _Key("trend"),
    "seasonal": _Key("seasonal"),
    "harmonics": _Key("harmonics", int, "a whole number"),
    "cycle": _Key("cycle", _flag, "1 or 0"),
    "order": _Key("order", _order, "three whole numbers"),
    "seasonal-order": _Key("seasonal_order", _order, "three whole numbers"),
    "regressor": _Key("regressors", repeats=True),
    "calendar": _Key("calendar", repeats=True),
    "intervention": _Key("interventions", _event, "a type and a unit, as in LS:170", repeats=True),
    "block-size": _Key("block_size", int, "a whole number"),
    "sampling": _Key("sampling"),
    "seed": _Key("seed", int, "a whole number"),
    "exact": _Key("exact", _flag, "1 or 0"),
    "false-alarm": _Key("false_alarm", float, "a number"),
}

MODEL_KEYS = tuple(key for key in _KEYS if key != "column")


def reading_key(option: str) -> str:
    return option.replace("_", "-")


@dataclass(frozen=True)
class Address:
    data: str  # an example's name, an upload's token or "file"; "" for the opening analysis
    options: Options = field(default_factory=Options)
    reading: ReadOptions = field(default_factory=ReadOptions)

    @classmethod
    def parse(cls, query: object) -> Self:
        """Read an untrusted query. Unknown keys are ignored: mail and chat programs add them."""
        if not isinstance(query, str) or len(query) > LONGEST:
            raise InputError("The address is too long, or is not text.")
        given = parse_qs(query)
        last = {key: values[-1] for key, values in given.items()}
        if last.get("v", VERSION) != VERSION:
            raise InputError("This link was made by a newer version of fsdash than this server's.")
        options = {_KEYS[key].option: _value(key, given[key]) for key in _KEYS if key in given}
        reading = {option: last.get(reading_key(option)) for option in OPTION_SPECS}
        return cls(last.get("data", ""), Options(**options), ReadOptions.from_dict(reading))

    def __str__(self) -> str:
        pairs = [("v", VERSION), ("data", self.data)]
        pairs += [(reading_key(name), str(value)) for name, value in self.reading.to_dict().items()]
        pairs += [(name, text) for name, key in _KEYS.items() for text in key.texts(self.options)]
        return urlencode(pairs, safe=",:")

    def with_options(self, **changes: Any) -> Self:
        return replace(self, options=replace(self.options, **changes))

    def with_reading(self, option: str, value: str) -> Self:
        changed = {**self.reading.to_dict(), option: value}
        return replace(self, reading=ReadOptions.from_dict(changed))

    def has_series_of(self, other: "Address") -> bool:
        """Whether the two differ in the model alone."""
        return (self.data, self.reading) == (other.data, other.reading) and (
            self.options.columns[:1] == other.options.columns[:1]
        )


def _value(name: str, texts: list[str]) -> Any:
    key, values = _KEYS[name], []
    for text in texts:
        try:
            values.append(key.read(text))
        except InputError:
            raise
        except ValueError:
            words = name.replace("-", " ")
            raise InputError(f"The {words} must be {key.takes}, not “{text[:40]}”.") from None
    return values if key.repeats else values[-1]


def _text(value: object) -> str:
    if isinstance(value, Event):
        return event_text(value)
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    return "1" if value is True else str(value)

"""Typed events and their patterns in time, shared by every detector and by interventions."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from fsengine.aliases import Floats
from fsengine.errors import InputError

DEFAULT_DELTA = 0.7


class EventType(StrEnum):
    AO = "AO"
    IO = "IO"
    LS = "LS"
    TC = "TC"
    SLS = "SLS"
    TLS = "TLS"

    @classmethod
    def parse(cls, text: str) -> "EventType":
        try:
            return cls(str(text).strip().upper())
        except ValueError:
            raise InputError(
                f"Unknown event type {text!r}: choose from {', '.join(cls)}."
            ) from None

    @property
    def words(self) -> str:
        return {
            "AO": "Additive outlier",
            "IO": "Innovational outlier",
            "LS": "Level shift",
            "TC": "Transitory change",
            "SLS": "Seasonal shift",
            "TLS": "Temporary level shift",
        }[self]


@dataclass(frozen=True)
class Event:
    """Something that happens at `unit` (from 1). Only a TLS has an `end`, its last unit."""

    type: EventType
    unit: int
    end: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "type", EventType.parse(self.type))
        if (self.type is EventType.TLS) != (self.end is not None):
            raise InputError(
                "A temporary level shift (TLS) needs an end, and no other type has one."
            )
        if self.end is not None and self.end < self.unit:
            raise InputError(f"The TLS at unit {self.unit} ends before it starts.")

    @property
    def name(self) -> str:
        return f"{self.type} {self.unit}" + ("" if self.end is None else f"–{self.end}")

    @property
    def units(self) -> range:
        """The units that stand for the event in a plot."""
        return range(self.unit, (self.end or self.unit) + 1)


def pattern(event: Event, length: int, period: float, delta: float = DEFAULT_DELTA) -> Floats:
    """The effect of an event of size one on a series of `length` units."""
    if not 1 <= event.unit <= event.units[-1] <= length:
        raise InputError(f"{event.name} lies outside the series, which has {length} units.")
    effect = np.zeros(length)
    after = effect[event.unit - 1 :]
    match event.type:
        case EventType.AO | EventType.TLS:
            after[: len(event.units)] = 1
        case EventType.LS:
            after[:] = 1
        case EventType.TC:
            after[:] = delta ** np.arange(len(after), dtype=float)
        case EventType.SLS:
            if period < 2 or period != int(period):
                raise InputError("A seasonal shift (SLS) needs a whole period of 2 or more.")
            after[:: int(period)] = 1
        case EventType.IO:
            raise InputError(
                "An innovational outlier (IO) has no fixed pattern: it follows the model."
            )
    return effect


def patterns(
    events: Sequence[Event], length: int, period: float, delta: float = DEFAULT_DELTA
) -> Floats:
    """(T, k), one column an event."""
    rows = [pattern(event, length, period, delta) for event in events]
    return np.array(rows).reshape(len(events), length).T

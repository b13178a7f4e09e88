"""Typed events and their patterns in time, shared by every detector and by interventions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from fsengine.aliases import Bools, Floats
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
        return SHAPES[self].words


@dataclass(frozen=True)
class Shape:
    """All that sets a type of event apart."""

    words: str
    meaning: str
    # From the period and delta, (lag, rate): the effect recurs at that lag, times that rate.
    echo: Callable[[float, float], tuple[int, float]] | None = None
    has_end: bool = False
    # Where it may occur and differ from simpler shapes: (values, years) before it and after it.
    before: tuple[int, int] = (0, 0)
    after: tuple[int, int] = (0, 0)


def _yearly(period: float, _: float) -> tuple[int, float]:
    if period < 2 or period != int(period):
        raise InputError("A seasonal shift (SLS) needs a whole period of 2 or more.")
    return int(period), 1.0


# An innovational outlier has no pattern of its own.
SHAPES = {
    EventType.AO: Shape("Additive outlier", "one unit is off"),
    EventType.IO: Shape("Innovational outlier", "a shock that the model carries on"),
    EventType.LS: Shape(
        "Level shift", "every unit from then on", lambda *_: (1, 1.0), before=(2, 0), after=(1, 0)
    ),
    EventType.TC: Shape("Transitory change", "a jump that dies away", lambda _, delta: (1, delta)),
    EventType.SLS: Shape(
        "Seasonal shift", "one season, from then on", _yearly, before=(0, 2), after=(0, 1)
    ),
    EventType.TLS: Shape(
        "Temporary level shift",
        "a run of units, and then back",
        has_end=True,
        before=(1, 0),
        after=(1, 0),
    ),
}


@dataclass(frozen=True)
class Event:
    """Something that happens at `unit` (from 1). Only a TLS has an `end`, its last unit."""

    type: EventType
    unit: int
    end: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "type", EventType.parse(self.type))
        if SHAPES[self.type].has_end != (self.end is not None):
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
    if event.type is EventType.IO:
        raise InputError("An innovational outlier (IO) has no fixed pattern: it follows the model.")
    effect = np.zeros(length)
    if echo := SHAPES[event.type].echo:
        lag, rate = echo(period, delta)
        recurring = effect[event.unit - 1 :: lag]
        recurring[:] = rate ** np.arange(len(recurring), dtype=float)
    else:
        effect[event.unit - 1 : event.units[-1]] = 1
    return effect


def possible_starts(kind: EventType, length: int, present: Bools, period: float) -> Bools:
    """(T,) where an event of so many units may start."""
    shape, units = SHAPES[kind], np.flatnonzero(present)
    first = units[shape.before[0]] + shape.before[1] * int(period)
    last = units[-1 - shape.after[0]] - shape.after[1] * int(period) - (length - 1)
    positions = np.arange(len(present))
    return present & np.roll(present, 1 - length) & (first <= positions) & (positions <= last)


def patterns(
    events: Sequence[Event], length: int, period: float, delta: float = DEFAULT_DELTA
) -> Floats:
    """(T, k), one column an event."""
    rows = [pattern(event, length, period, delta) for event in events]
    return np.array(rows).reshape(len(events), length).T

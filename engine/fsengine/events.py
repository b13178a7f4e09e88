"""Typed events and their patterns in time, shared by every detector and by interventions."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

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
    """All that sets one shape of event apart.

    Each is a push that lasts some units. What it has added echoes on, times a rate a unit.
    """

    words: str
    meaning: str
    rates: tuple[float, ...] | None = (0.0,)  # those that are scanned; None for the user's delta
    lengths: tuple[int, ...] = (1,)  # of the push; likewise
    longest: int = 1  # other lengths are reached by moving an end
    is_yearly: bool = False  # it echoes a year later, and not a unit later
    is_summed: bool = False  # it acts on the changes of the series
    # Where it may occur and differ from simpler shapes: (values, years) before it and after it.
    before: tuple[int, int] = (0, 0)
    after: tuple[int, int] = (0, 0)


RAMP, DIP, SLOPE = "ramp", "dip", "slope"  # the forward method reports these by other types

# An innovational outlier has no pattern of its own.
SHAPES: dict[str, Shape] = {
    EventType.AO: Shape("Additive outlier", "one unit is off"),
    EventType.IO: Shape("Innovational outlier", "a shock that the model carries on"),
    EventType.LS: Shape(
        "Level shift", "every unit from then on", (1.0,), before=(2, 0), after=(1, 0)
    ),
    SLOPE: Shape(
        "Change of slope",
        "faster or slower growth from then on",
        (1.0,),
        is_summed=True,
        before=(6, 0),
        after=(6, 0),
    ),
    EventType.TC: Shape("Transitory change", "a jump that dies away", None, before=(1, 0)),
    EventType.SLS: Shape(
        "Seasonal shift",
        "one season, from then on",
        (1.0,),
        is_yearly=True,
        before=(0, 3),
        after=(0, 2),
    ),
    EventType.TLS: Shape(
        "Temporary level shift",
        "a run of units, and then back",
        lengths=(*range(2, 13), 14, 16, 18, 21, 24),
        longest=60,
        before=(1, 0),
        after=(1, 0),
    ),
    RAMP: Shape(
        "Ramp",
        "a shift over several units",
        (1.0,),
        (2, 3, 4, 5, 6, 7, 8, 10, 12),
        longest=12,
        before=(4, 0),
        after=(3, 0),
    ),
    DIP: Shape(
        "Dip",
        "a fall or a rise over a few units, and a recovery",
        (0.55, 0.7, 0.8, 0.87, 0.92),
        (1, 2, 3),
        longest=4,
        before=(4, 0),
        after=(2, 0),
    ),
}


class Course(NamedTuple):
    """A shape at a place."""

    start: int  # a position, from 0
    shape: str
    length: int = 1
    rate: float = 0.0

    def pattern(self, units: int, period: float) -> Floats:
        """(units,) with a peak of one; for a change of slope, one a unit."""
        shape, effect = SHAPES[self.shape], np.zeros(units)
        if shape.is_yearly and (period < 2 or period != int(period)):
            raise InputError("A seasonal shift (SLS) needs a whole period of 2 or more.")
        since = effect[self.start :: int(period) if shape.is_yearly else 1]
        if not self.rate:
            since[: self.length] = 1
            return effect
        echoes = self.rate ** np.arange(len(since), dtype=float)
        push = echoes[: self.length].cumsum()
        since[: len(push)] = push / push[-1]
        since[len(push) :] = echoes[1 : len(since) - len(push) + 1]
        return effect.cumsum() if shape.is_summed else effect


@dataclass(frozen=True)
class Event:
    """Something that happens at `unit` (from 1). Only a TLS has an `end`, its last unit."""

    type: EventType
    unit: int
    end: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "type", EventType.parse(self.type))
        if (SHAPES[self.type].longest > 1) != (self.end is not None):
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
    rate = (SHAPES[event.type].rates or (delta,))[0]
    return Course(event.unit - 1, event.type, len(event.units), rate).pattern(length, period)


def possible_starts(shape: Shape, length: int, present: Bools, period: float) -> Bools:
    """(T,) where a push of so many units may start."""
    units, positions = np.flatnonzero(present), np.arange(len(present))
    first = units[min(shape.before[0], len(units) - 1)] + shape.before[1] * int(period)
    last = units[max(-1 - shape.after[0], -len(units))] - shape.after[1] * int(period)
    fits = (first <= positions) & (positions + length - 1 <= last)
    return present & np.roll(present, 1 - length) & fits


def patterns(
    events: Sequence[Event], length: int, period: float, delta: float = DEFAULT_DELTA
) -> Floats:
    """(T, k), one column an event."""
    rows = [pattern(event, length, period, delta) for event in events]
    return np.array(rows).reshape(len(events), length).T

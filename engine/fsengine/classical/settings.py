"""What a detector looks for and where it reports, checked once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TextIO

import numpy as np

from fsengine.aliases import Progress
from fsengine.detection import Finding
from fsengine.errors import InputError
from fsengine.events import EventType

DEFAULT_TYPES = (EventType.AO, EventType.LS, EventType.TC)
Types = Sequence[str] | str | None


@dataclass(frozen=True)
class Criteria:
    types: tuple[EventType, ...]
    cval: float
    delta: float


@dataclass(frozen=True)
class Trace:
    """Tells a log and a progress bar how the work goes, if the caller gave them."""

    logfile: TextIO | None = None
    progress: Progress | None = None

    def log(self, heading: str, outliers: Iterable[Finding] = ()) -> None:
        if self.logfile is None:
            return
        print(heading, file=self.logfile)
        for found in outliers:
            t = "exact" if found.t is None else f"{found.t:.3f}"
            print(f"    {found.name:<9} effect {found.effect:<12.6g} t {t}", file=self.logfile)

    def advance(self, fraction: float) -> None:
        if self.progress is not None:
            self.progress(fraction)

    def part(self, start: float, end: float) -> "Trace":
        """For a stage that takes the bar from `start` to `end`."""
        return Trace(self.logfile, lambda done: self.advance(start + done * (end - start)))


def checked_types(
    types: Types, known: Sequence[EventType], method: str, period: float
) -> tuple[EventType, ...]:
    """In the order of `known`, which settles ties, so that the order given does not matter."""
    if types is None:
        return DEFAULT_TYPES
    wanted = {EventType.parse(t) for t in (types.split(",") if isinstance(types, str) else types)}
    unknown = sorted(wanted - set(known))
    if unknown or not wanted:
        cause = f"does not look for {', '.join(unknown)}" if unknown else "needs a type to look for"
        raise InputError(f"{method} {cause}: choose from {', '.join(known)}.")
    if EventType.SLS in wanted and (period < 2 or period != int(period)):
        raise InputError("A seasonal shift (SLS) needs a whole period of 2 or more.")
    return tuple(kind for kind in known if kind in wanted)


def checked_cval(cval: float | None, default: float) -> float:
    if cval is None:
        return default
    if not isinstance(cval, Real) or not 0 < float(cval) < np.inf:
        raise InputError(f"The critical value must be a positive number, not {cval!r}.")
    return float(cval)


def checked_delta(delta: float | None, default: float) -> float:
    if delta is None:
        return default
    if not isinstance(delta, Real) or not 0 < float(delta) < 1:
        raise InputError(f"The decay rate delta must lie between 0 and 1, not {delta!r}.")
    return float(delta)


def checked_count(count: int, name: str) -> int:
    if not isinstance(count, Integral) or count < 1:
        raise InputError(f"{name} must be a whole number of 1 or more, not {count!r}.")
    return int(count)

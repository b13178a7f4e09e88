"""What a detector reports."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fsengine.aliases import Floats
from fsengine.events import Event


@dataclass(frozen=True, kw_only=True)
class Finding(Event):
    """An event with its estimated effect, in logs if the model is in logs."""

    effect: float
    se: float  # zero where the rest of the series is fitted exactly
    entry_step: int | None = None  # forward method: when the last of its units joined the subset
    note: str = ""  # a caveat in a user's words, such as a type that cannot be told yet
    variable: int = 0  # position among several variables
    # Where we chose logs and `effect` is in the data's units: the value, and the estimate in logs.
    _in_logs: tuple[float, "Finding"] | None = field(default=None, repr=False)

    @property
    def event(self) -> Event:
        return Event(self.type, self.unit, self.end)

    @property
    def t(self) -> float | None:
        """None where the rest of the series is fitted exactly."""
        own = self._in_logs[1] if self._in_logs else self
        return own.effect / own.se if own.se > 0 else None

    @property
    def interval(self) -> tuple[float, float]:
        """95% interval of the effect, given the findings and the hyperparameters."""
        if self._in_logs:
            low, high = -self._in_logs[0] * np.expm1(np.negative(self._in_logs[1].interval))
            return float(low), float(high)
        return self.effect - 1.96 * self.se, self.effect + 1.96 * self.se

    def _in_data_units(self, value: float) -> "Finding":
        """From logs: how much of this value, at its first date, is owed to the event."""
        without = value * math.exp(-self.effect)
        return replace(self, effect=value - without, se=without * self.se, _in_logs=(value, self))


@dataclass(frozen=True, kw_only=True)
class Episode:
    """One thing that happened."""

    kind: str  # outlier, disruption, shift, season, slope or spread
    unit: int
    end: int | None  # its last unit, if it has several
    date: str | None  # ISO, where the series has dates
    end_date: str | None
    effect: float  # net, at its peak, in the data's units
    percent: float | None  # of the path without it; None unless the series is positive
    text: str
    status: str = "found"
    comment: str = ""
    variable: int = 0
    units: tuple[int, ...] = field(default=(), repr=False)  # that stand for it in a plot
    events: tuple[Event, ...] = field(default=(), repr=False)  # of the findings that make it up
    decision: int | None = field(default=None, repr=False)  # the position of the one about it
    doubt: str = field(default="", repr=False)  # why that decision does not fit the data


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Detection:
    """The findings of one method, in time order, and the series without them."""

    method: str
    outliers: tuple[Finding, ...]
    cleaned: Floats  # shaped like the input, in its units; missing values stay NaN
    model: str  # in words, such as "ARIMA(0,1,1)(0,1,1)[12]"
    critical_value: float | None  # None if there was nothing to test
    log: bool = False
    profiles: dict[str, Floats] = field(default_factory=dict)  # type -> (T,) t of a first scan
    coefficients: Floats = field(default_factory=lambda: np.empty(0))  # of the given regressors
    notes: tuple[str, ...] = ()  # a choice made, a cap reached: sentences for the user
    index: pd.Index | None = None  # of a pandas input
    episodes: tuple[Episode, ...] = ()  # in time order
    suggested_holidays: str | None = None  # the code of a country that would explain many of them
    interventions: tuple[Finding, ...] = ()  # forward method: estimates of those that were given
    _ahead: Floats | None = None  # (T, N, any) predictions; in the end the columns of `latest`

    def latest(self, count: int = 1) -> pd.DataFrame:
        """The last values, each against its prediction from the cleaned past.

        `low` and `high` bound a 95% interval, and `score` is the error in standard deviations. Only
        the forward method predicts.
        """
        checks = np.empty((0, 1, 5)) if self._ahead is None else self._ahead
        rows = [
            (variable, at + 1, *own[at])
            for variable, own in enumerate(checks.transpose(1, 0, 2))
            for at in np.flatnonzero(~np.isnan(own[:, 0]))
            if at >= len(own) - count
        ]
        columns = ["variable", "unit", "value", "expected", "low", "high", "score"]
        return pd.DataFrame(rows, columns=columns)

    def to_frame(self) -> pd.DataFrame:
        """One row a finding."""
        columns = ["type", "unit", "end", "effect", "low", "high", "t", "entry_step", "note"]
        rows = [
            (str(f.type), f.unit, f.end, f.effect, *f.interval, f.t, f.entry_step, f.note)
            for f in self.outliers
        ]
        frame = pd.DataFrame(rows, columns=columns).astype({"end": "Int64", "entry_step": "Int64"})
        if self.index is not None:
            frame.insert(2, "date", self.index[np.array(frame["unit"], dtype=int) - 1])
        if self.cleaned.ndim > 1:
            frame.insert(0, "variable", [f.variable for f in self.outliers])
        return frame

    def __repr__(self) -> str:
        heading = f"{self.method} on {self.model}: {len(self.outliers)} finding(s)"
        table = [self.to_frame().to_string(index=False, float_format="{:.4g}".format)]
        return "\n".join(
            [
                heading,
                *(each.text for each in self.episodes),
                *(table if self.outliers else []),
                *self.notes,
            ]
        )

"""Chen and Liu's t-statistics: regress the residuals on the trace that each outlier would leave."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fsengine.aliases import Floats
from fsengine.classical.arima.polynomials import expand
from fsengine.classical.noise import Noise
from fsengine.classical.settings import Types, checked_delta, checked_types
from fsengine.detection import Finding
from fsengine.errors import InputError
from fsengine.events import DEFAULT_DELTA, Event, EventType, pattern

TYPES = (EventType.AO, EventType.IO, EventType.LS, EventType.TC, EventType.SLS)
MAD_FACTOR = 1.483


@dataclass(frozen=True, eq=False)
class Residuals:
    """A model's residuals, and how they respond to an impulse in the series."""

    values: Floats  # (T,) NaN where undefined
    weights: Floats  # (T,) the response at lags 0, 1, …: an ARIMA model's π weights
    period: float = 1
    _noise: Noise | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        for name in ("values", "weights"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=float))
        if self.values.ndim != 1 or self.weights.shape != self.values.shape:
            raise InputError("The residuals and their weights must be two series of one length.")
        if np.isnan(self.values).all() or np.isinf(self.values).any():
            raise InputError("The residuals must be finite numbers, and not all missing.")
        if not np.isfinite(self.weights).all() or not self.weights[0]:
            raise InputError("The weights must be finite, and the first must not be zero.")

    @classmethod
    def from_arima(
        cls, values: Floats, ar: Sequence[float], ma: Sequence[float], period: float = 1
    ) -> "Residuals":
        """From another program's fit of (1 − ar₁B − …) y = (1 + ma₁B + …) ε.

        Both polynomials are multiplied out, and `ar` includes the differences.
        """
        left, right = np.append(1.0, np.negative(ar)), np.append(1.0, ma)
        return cls(values, expand(left, right, max(len(values), 1)), period)


@dataclass(frozen=True, eq=False)
class Scan:
    """Each type's estimate at every date, taken alone. NaN where a date cannot be tested."""

    effects: dict[str, Floats]  # type -> (T,)
    t: dict[str, Floats]
    sigma: float

    def outliers(self, cval: float) -> tuple[Finding, ...]:
        """At each date with some |t| above `cval`, the type with the largest."""
        kinds = list(self.t)
        sizes = np.abs(np.nan_to_num(list(self.t.values())))
        found = []
        for date in np.flatnonzero(sizes.max(axis=0) > cval):
            # Types that differ by rounding alone, as all do at the last date, go to the first.
            kind = kinds[np.argmax(sizes[:, date] >= (1 - 1e-10) * sizes[:, date].max())]
            effect, t = float(self.effects[kind][date]), float(self.t[kind][date])
            found.append(Finding(EventType(kind), int(date) + 1, effect=effect, se=effect / t))
        return tuple(found)


def scan(residuals: Residuals, *, types: Types = None, delta: float | None = None) -> Scan:
    """The effect and t-statistic of an outlier of each type (default AO, LS, TC) at each date."""
    kinds = checked_types(types, TYPES, "Chen–Liu", residuals.period)
    rate = checked_delta(delta, DEFAULT_DELTA)
    known = ~np.isnan(residuals.values)
    noise = residuals._noise or Noise(known, known)
    sigma = noise.scale(residuals.values, factor=MAD_FACTOR, centred=True)
    effects, t = {}, {}
    for kind in kinds:
        trace = signature(residuals, kind, rate)
        information = _sums_ahead(known.astype(float), trace**2)
        # A date that starts the filter has no residual, but an outlier there shows in later ones.
        information[~noise.observed | (information <= 1e-12 * trace[0] ** 2)] = np.nan
        effect = _sums_ahead(np.nan_to_num(residuals.values), trace) / information
        effects[str(kind)] = effect
        t[str(kind)] = effect * np.sqrt(information) / (sigma or np.nan)
    return Scan(effects, t, sigma)


def signature(residuals: Residuals, kind: EventType, delta: float) -> Floats:
    """(T,) what an outlier of size one adds to the residuals, from its date on."""
    length = len(residuals.values)
    if kind is EventType.IO:
        return residuals.weights[0] * np.eye(1, length)[0]
    return np.convolve(residuals.weights, shape(residuals, kind, delta))[:length]


def shape(residuals: Residuals, kind: EventType, delta: float) -> Floats:
    """(T,) what it adds to the series. An IO follows the model's ψ weights, the inverse of π."""
    length = len(residuals.values)
    if kind is EventType.IO:
        return expand(residuals.weights[:1], residuals.weights, length)
    return pattern(Event(kind, 1), length, residuals.period, delta)


def placed(outliers: Sequence[Event], templates: dict[EventType, Floats], length: int) -> Floats:
    """(length, len(outliers)): each one's template, delayed to its date."""
    columns = np.zeros((length, len(outliers)))
    for j, outlier in enumerate(outliers):
        columns[outlier.unit - 1 :, j] = templates[outlier.type][: length - outlier.unit + 1]
    return columns


def _sums_ahead(values: Floats, weights: Floats) -> Floats:
    """Σⱼ weights[j] values[t + j], for each t."""
    return np.correlate(values, weights, "full")[len(values) - 1 :]

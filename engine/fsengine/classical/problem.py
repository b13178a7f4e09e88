"""A series with its model and regressors, checked once for both detectors."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fsengine.aliases import Floats
from fsengine.classical.arima.design import build_design
from fsengine.classical.noise import Noise, assess_noise
from fsengine.errors import InputError
from fsengine.model import Model, Seasonal, Trend

MOST_UNITS = 5000  # the exact scan takes time in proportion to the square of the length
MOST_GAPS = 400  # each is a column of every regression
SPARE_VALUES = 10  # needed beyond those that the model uses up


@dataclass(frozen=True, eq=False)
class ClassicalProblem:
    y: Floats
    model: Model
    regressors: Floats  # (T, k)
    given: int  # how many of them, the first, are the caller's
    additions: tuple[str, ...] = ()  # regressors that the choice of model added, in words
    notes: tuple[str, ...] = ()

    @property
    def words(self) -> str:
        return str(self.model) + (" with " + " and ".join(self.additions) if self.additions else "")

    @cached_property
    def noise(self) -> Noise:
        return assess_noise(self.y, self.model.period)

    @property
    def observed(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.y)))

    @property
    def length(self) -> int:
        """From the first value to the last."""
        return len(np.trim_zeros(~np.isnan(self.y)))

    @property
    def used_up(self) -> int:
        """Values spent on the start, the parameters and the regressors."""
        model = self.model
        if model.order is not None:
            p, d, q = model.order
            seasonal_p, seasonal_d, seasonal_q = model.seasonal_order
            start = max(d + (seasonal_d + seasonal_p) * int(model.period), 1)
            return start + p + q + seasonal_q + self.regressors.shape[1]
        full = model.seasonal is Seasonal.DUMMY or model.has_full_seasonal
        seasonal = int(model.period) - 1 if full else 2 * model.harmonics
        trend = 1 if model.trend is Trend.LEVEL else 2
        return trend + seasonal + 2 + 3 * model.cycle + self.regressors.shape[1]

    @property
    def room(self) -> int:
        """The most outliers that leave the majority of the values to judge them by."""
        return (self.observed - self.used_up) // 3

    @cached_property
    def noiseless(self) -> bool:
        """Whether the values are an exact line, or one with an exact seasonal pattern."""
        if self.noise.robust and self.noise.observed.all():
            return False
        period = self.model.period
        models = [Model(period, order=(0, 2, 0))]
        if period > 1 and period == int(period) and self.observed > 2 * period:
            models.append(Model(period, order=(0, 1, 0), seasonal_order=(0, 1, 0)))
        return any(not build_design(self.y, m, self.regressors[:, :0]).scale for m in models)

    def with_regressors(self, columns: Floats, words: str) -> "ClassicalProblem":
        regressors = np.column_stack([self.regressors, columns])
        return replace(self, regressors=regressors, additions=(*self.additions, words))

    def check_length(self, at_least: int = 0) -> None:
        needed = max(self.used_up + SPARE_VALUES, at_least)
        if self.observed < needed:
            what = "choosing a seasonal ARIMA model" if at_least else self.words
            raise InputError(
                f"The series has {self.observed} values, and {what} needs at least "
                f"{needed}. Use a longer series, or give the orders of a smaller model."
            )


def checked_problem(y: Floats, model: Model, regressors: Floats | None) -> ClassicalProblem:
    values = _numbers(y, "series")
    if values.ndim != 1:
        raise InputError("Chen–Liu and X-13 take one series at a time.")
    if np.isinf(values).any():
        raise InputError(f"The series is infinite at unit {np.isinf(values).argmax() + 1}.")
    if len(values) > MOST_UNITS:
        raise InputError(
            f"The series has {len(values):,} units, and Chen–Liu and X-13 take at most "
            f"{MOST_UNITS:,}. Use a part of it, or the forward search."
        )
    seen = np.flatnonzero(~np.isnan(values))
    gaps = seen[-1] - seen[0] + 1 - len(seen) if len(seen) else 0
    if gaps > MOST_GAPS:
        raise InputError(
            f"The series has {gaps:,} missing values inside it, and Chen–Liu and X-13 take at "
            f"most {MOST_GAPS}. Use a part of it, or the forward search."
        )
    columns = _checked_regressors(regressors, values)
    return ClassicalProblem(values, model, columns, columns.shape[1])


def _checked_regressors(regressors: Floats | None, y: Floats) -> Floats:
    if regressors is None:
        return np.zeros((len(y), 0))
    columns = _numbers(regressors, "regressors")
    columns = columns[:, None] if columns.ndim == 1 else columns
    if columns.ndim != 2 or len(columns) != len(y):
        raise InputError(f"The regressors need one row for each of the {len(y)} units.")
    unknown = ~np.isfinite(columns)
    rows, which = np.nonzero(unknown & ~np.isnan(y)[:, None])
    if len(rows):
        raise InputError(f"Regressor {which[0] + 1} has no value at unit {rows[0] + 1}.")
    return np.where(unknown, 0.0, columns)


def _numbers(given: Floats, what: str) -> Floats:
    try:
        return np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The {what} must hold numbers only.") from None

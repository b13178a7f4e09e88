"""The model under the Chen–Liu loops: an ARIMA fit as R reports it, or a structural fit."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy.linalg import hankel, solve_triangular

from fsengine.aliases import Floats
from fsengine.classical.chen_liu.statistics import Residuals
from fsengine.classical.orders import arima_problem
from fsengine.classical.polynomials import expand
from fsengine.classical.problem import Problem, checked_problem
from fsengine.classical.regarima import ArimaFit, fit_regarima
from fsengine.classical.settings import Trace, checked_count
from fsengine.errors import InputError
from fsengine.fit import fit_structural
from fsengine.model import Model, choose_model

DEFAULT_N_START = 50
R_PRIOR_SD = 1000.0  # of the values before the series, in R's `arima`, in innovations


class Estimate(Protocol):
    """What the loops need of a fitted model."""

    @property
    def residuals(self) -> Floats: ...
    @property
    def coefficients(self) -> Floats: ...
    @property
    def standard_errors(self) -> Floats: ...
    def impulse_response(self, n_start: int, length: int) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Fit:
    """A series with its fitted model, ready for the loops."""

    model: str  # in words
    residuals: Residuals
    _problem: Problem = field(repr=False)
    _n_start: int = field(repr=False)


def fit(
    y: Floats,
    period: float = 1,
    *,
    order: Sequence[int] | None = None,
    seasonal_order: Sequence[int] | None = None,
    trend: str | None = None,
    seasonal: str | None = None,
    regressors: Floats | None = None,
    n_start: int = DEFAULT_N_START,
) -> Fit:
    """Fit a structural model if `trend` or `seasonal` is given, or else an ARIMA model.

    Orders not given are chosen. `n_start` zeros warm a structural filter up before the impulse.
    """
    model = choose_model(period, trend=trend, seasonal=seasonal) if trend or seasonal else None
    problem = pose(y, period, order, seasonal_order, model, regressors, Trace())
    return fitted(problem, problem.y, checked_count(n_start, "n_start"))


def pose(
    y: Floats,
    period: float,
    order: Sequence[int] | None,
    seasonal_order: Sequence[int] | None,
    model: Model | None,
    regressors: Floats | None,
    trace: Trace,
) -> Problem:
    if model is None:
        return arima_problem(y, period, order, seasonal_order, regressors, trace)
    if order is not None or seasonal_order is not None:
        raise InputError("Choose either ARIMA orders or structural components (trend, seasonal).")
    problem = checked_problem(y, model, regressors)
    problem.check_length()
    return problem


def fitted(problem: Problem, y: Floats, n_start: int) -> Fit:
    """The problem's model, fitted to y: its series, perhaps with some outliers removed."""
    found = estimate(y, problem.model, problem.regressors)
    # The warm-up must at least start the filter, which takes a year of a long period.
    weights = found.impulse_response(max(n_start, problem.used_up), len(y))
    residuals = Residuals(found.residuals, weights, problem.model.period, problem.noise)
    return Fit(problem.words, residuals, problem, n_start)


def estimate(y: Floats, model: Model, regressors: Floats) -> Estimate:
    if model.order is not None:
        return _AsInR(fit_regarima(y, model, regressors))
    return fit_structural(y, model, regressors)


@dataclass(frozen=True)
class _AsInR:
    """The exact fit with two habits of R's `arima`, on which borderline outliers turn."""

    exact: ArimaFit

    @property
    def coefficients(self) -> Floats:
        return self.exact.coefficients

    @property
    def standard_errors(self) -> Floats:
        return self.exact.full_standard_errors()

    @property
    def residuals(self) -> Floats:
        """R also has residuals where differencing leaves none, and they count in the scale."""
        residuals = self.exact.residuals
        inside = residuals[self.exact.design.span]
        lost = len(self.exact.design.differences) - 1
        if lost:
            first = self._first_residuals(lost)
            small = np.abs(first).max() <= 3.5 * np.std(inside[lost:], ddof=1)
            inside[:lost] = first if small else 0.0
        return residuals

    def impulse_response(self, n_start: int, length: int) -> Floats:
        """An ARIMA filter has a steady state in closed form, so it needs no warm-up."""
        return self.exact.pi_weights(length)

    def _first_residuals(self, count: int) -> Floats:
        """One-step errors when the values before the series have a large, finite variance."""
        operator = self.exact.design.differences
        weights = expand(np.ones(1), operator, count)
        lag = np.subtract.outer(np.arange(count), np.arange(count))
        from_before = np.tril(weights[lag]) @ hankel(operator[1:])
        factor = np.linalg.cholesky(from_before @ from_before.T)
        return solve_triangular(factor, self.exact.errors[:count], lower=True) / R_PRIOR_SD

"""The model under the Chen–Liu loops: an ARIMA fit as R reports it, or a structural fit."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from scipy.linalg import hankel, solve_triangular, toeplitz

from fsengine.aliases import Floats
from fsengine.classical.arima.orders import arima_problem
from fsengine.classical.arima.polynomials import expand
from fsengine.classical.arima.regarima import ArimaFit, fit_regarima
from fsengine.classical.chen_liu.statistics import Residuals
from fsengine.classical.chen_liu.structural import fit_structural
from fsengine.classical.problem import ClassicalProblem, checked_problem
from fsengine.classical.settings import Trace, checked_count
from fsengine.errors import InputError
from fsengine.model import Model, choose_model

DEFAULT_N_START = 50
R_PRIOR_SD = 1000.0  # of the values before the series, in R's `arima`, in innovations
# That prior's error grows with the level of the series, until it would pass for outliers.
LARGEST_PRIOR_ERROR = 0.1  # in standard deviations of the residuals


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
    _problem: ClassicalProblem = field(repr=False)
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
) -> ClassicalProblem:
    if model is None:
        return arima_problem(y, period, order, seasonal_order, regressors, trace)
    if order is not None or seasonal_order is not None:
        raise InputError("Choose either ARIMA orders or structural components (trend, seasonal).")
    problem = checked_problem(y, model, regressors)
    problem.check_length()
    return problem


def fitted(problem: ClassicalProblem, y: Floats, n_start: int) -> Fit:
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
        """R starts its filter from a finite prior, so it has residuals from the first date on."""
        residuals = self.exact.residuals
        inside = residuals[self.exact.design.span]
        lost = len(self.exact.design.differences) - 1
        if lost:
            first, foreseen = self._finite_start(lost, len(inside))
            if np.abs(foreseen).max() <= LARGEST_PRIOR_ERROR * np.std(inside[lost:]):
                inside[lost:] -= foreseen
            small = np.abs(first).max() <= 3.5 * np.std(inside[lost:], ddof=1)
            inside[:lost] = first if small else 0.0
        return residuals

    def impulse_response(self, n_start: int, length: int) -> Floats:
        """An ARIMA filter has a steady state in closed form, so it needs no warm-up."""
        return self.exact.pi_weights(length)

    def _finite_start(self, lost: int, length: int) -> tuple[Floats, Floats]:
        """The first `lost` one-step errors, and what they predict of the exact fit's later ones.

        Differenced against zeros, the first values are the ARMA process plus a term in the values
        before the series. Only an infinite variance of that term would hide the process entirely.
        """
        operator, whitener = self.exact.design.differences, self.exact.gls.whitener
        psi = expand(whitener.ma, whitener.ar, length)
        autocovariances = np.correlate(psi, psi, "full")[length - 1 :]
        covariance = toeplitz(autocovariances, autocovariances[:lost])
        from_before = R_PRIOR_SD * hankel(operator[1:])
        factor = np.linalg.cholesky(covariance[:lost] + from_before @ from_before.T)
        differenced = np.convolve(operator, self.exact.errors[:lost])[:lost]
        first = solve_triangular(factor, differenced, lower=True)
        return first, whitener(covariance[lost:] @ solve_triangular(factor.T, first))

"""The filter and smoother at fixed hyperparameters, as linear maps on any columns of data.

With W the precision of the subset's observations, less what the diffuse start and the
regressors take, `whiten` is a square root of W and `smoothing_errors` its transpose.
"""

import statistics
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fsengine.aliases import Bools, Floats
from fsengine.kernels import columns as kernels
from fsengine.kernels.filter import filter_once, solve_factor
from fsengine.statespace.problem import FilterProblem


class Covariances(NamedTuple):
    """Of smoothing errors, over σ², as if the regression coefficients were known."""

    banded: Floats  # (T, band) of u[t] with u[t + lag]
    summed: Floats  # (sums, T)
    of_states: Floats  # (T, n) variances of r


class Smoother:
    def __init__(self, problem: FilterProblem, subset: Bools, parameters: Floats) -> None:
        self.problem, self.parameters = problem, parameters
        self.schedule = problem.whole if subset is problem.present else problem.schedule(subset)
        self.deviance, self.sigma2, self._record, self._factor = filter_once(
            problem.form.system, self.schedule, parameters, np.zeros_like(subset), True
        )
        self.elements = problem.form.elements(parameters)
        self.transition = problem.form.transition(self.elements)
        change = self.transition - np.eye(len(self.transition))
        moves = np.column_stack([*change.nonzero(), change[change.nonzero()]])
        self._course = (problem.form.system.design, self._record.gains, moves)
        self._roots = np.sqrt(self._record.weights)[:, :, None]

    @cached_property
    def usual_variance(self) -> float:
        """F, once the filter has settled."""
        weights = self._record.weights
        return 1 / statistics.median(weights[weights > 0].tolist())  # type: ignore[no-any-return]

    @cached_property
    def regression(self) -> Floats:
        """(2, K) the scaled coefficients, and their variances over σ²."""
        regression = np.empty((2, len(self._factor) - 1))
        solve_factor(self.schedule, self._factor, regression)
        return regression

    @cached_property
    def regressors(self) -> Floats:
        """(T·N, pivots) an orthonormal basis of the whitened regressors."""
        identified = self.problem.columns[:, :, self.schedule.order[: self.schedule.pivots]]
        return np.linalg.qr(self.standardised(identified))[0]

    @cached_property
    def residuals(self) -> Floats:
        """(T·N,) the whitened series."""
        return self.whiten(self.problem.columns[:, :, -1:])[:, 0]

    def named_coefficients(self, removed: Floats) -> Floats:
        """(k,) of one variable's regressors, in data units, with scaled (T,) effects removed."""
        problem = self.problem
        columns = problem.columns.copy()
        columns[:, 0, -1] -= removed
        white = self.standardised(columns)
        coefficients = np.linalg.lstsq(white[:, :-1], white[:, -1], rcond=None)[0]
        return (
            coefficients[: len(problem.regressor_scale)] * problem.scale / problem.regressor_scale
        )

    def innovations(self, columns: Floats) -> Floats:
        """Raw one-step errors of (T, N, c) columns, as if the coefficients were known."""
        return np.asarray(kernels.innovations(*self._course, np.ascontiguousarray(columns)))

    def whiten(self, columns: Floats) -> Floats:
        """(T, N, c) columns as (T·N, c) uncorrelated errors of variance σ²; zero where unused."""
        return self._without_regressors(self.standardised(columns))

    def smoothing_errors(self, white: Floats) -> Floats:
        """(T, N, c) u = W x from whitened (T·N, c) columns."""
        return self._backwards(white, np.empty((0, 0, 0)))

    def errors_and_scores(self, white: Floats) -> tuple[Floats, Floats]:
        """u, and the (T, n, c) smoothing cumulants r."""
        scores = np.zeros((len(self._roots), len(self.transition), white.shape[1]))
        return self._backwards(white, scores), scores

    def covariances(
        self, variable: int, band: int = 1, sums: Sequence[tuple[int, float, bool]] = ()
    ) -> Covariances:
        table = np.array(sums, float).reshape(-1, 3)
        return Covariances(
            *kernels.smoothing_covariances(
                *self._course, self._record.weights, variable, band, table
            )
        )

    def _without_regressors(self, white: Floats) -> Floats:
        if self.schedule.pivots:
            white -= self.regressors @ (self.regressors.T @ white)
        return white

    def standardised(self, columns: Floats) -> Floats:
        """As `whiten`, but as if the coefficients were known."""
        errors = self.innovations(columns)
        errors *= self._roots
        return errors.reshape(self._roots.size, columns.shape[2])

    def _backwards(self, white: Floats, scores: Floats) -> Floats:
        weighted = white.reshape(*self._roots.shape[:2], white.shape[1]) * self._roots
        return np.asarray(
            kernels.smoothing_errors(*self._course, np.ascontiguousarray(weighted), scores)
        )

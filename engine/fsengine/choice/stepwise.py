"""Stepwise GLS regression, in which every candidate competes with an outlier or a shift anywhere.

So what happened once does not become a regressor, and what recurs does not become many events.
"""

import math

import numpy as np
from scipy import sparse

from fsengine.aliases import Floats
from fsengine.statespace.smoother import Smoother

MOST_STEPS = 400
AT_ONCE = 64  # columns that are whitened together
EVENT_RATE = 0.05


class Stepwise:
    """For one variable. The (T, k) `given` regressors always take part."""

    def __init__(self, smoother: Smoother, given: Floats, candidates: sparse.csr_array) -> None:
        self._smoother, self._candidates = smoother, candidates
        self._length, self._count = len(given), candidates.shape[0]
        directions, sizes, _ = np.linalg.svd(self._whiten(given), full_matrices=False)
        self._given = directions[:, sizes > 1e-8]
        self._freedom = smoother.schedule.used - self._given.shape[1]
        self._least = smoother.problem.rounding_variance[0] / smoother.usual_variance

    def select(self, costs: Floats) -> tuple[list[int], Floats]:
        """The candidates whose t² exceed their costs, and columns: theirs, then the events'."""
        event_cost = 2 * math.log(self._length / EVENT_RATE)
        costs = np.append(costs, np.full(2 * self._length, event_cost))
        chosen = sorted(self._dropping(self._adding(costs), costs))
        return [each for each in chosen if each < self._count], self._columns(chosen)

    def _adding(self, costs: Floats) -> list[int]:
        information = self._information()
        least, chosen = 1e-6 * information + 1e-9 * information.max(), list[int]()
        known = np.hstack([self._smoother.regressors, self._given])
        for first in range(0, known.shape[1], AT_ONCE):
            information -= (self._products(known[:, first : first + AT_ONCE]) ** 2).sum(axis=1)
        left = self._beyond_given(self._smoother.residuals[:, None])[:, 0]
        products = self._products(left[:, None])[:, 0]
        basis = np.empty((min(MOST_STEPS, self._freedom // 3), self._length))
        for step in range(len(basis)):
            sigma2 = self._sigma2(left, step)
            gains = products**2 / np.where(information > least, information, np.inf)
            best = int((gains / sigma2 - costs).argmax())
            if gains[best] < costs[best] * max(sigma2 - gains[best] / self._freedom, self._least):
                break
            new = self._beyond_given(self._whiten(self._columns([best])))[:, 0]
            new -= basis[:step] @ new @ basis[:step]
            basis[step] = new = new / np.linalg.norm(new)
            along, taken = self._products(new[:, None])[:, 0], new @ left
            left, products = left - taken * new, products - taken * along
            information -= along**2
            chosen.append(best)
        return chosen

    def _dropping(self, chosen: list[int], costs: Floats) -> list[int]:
        white = self._beyond_given(self._whiten(self._columns(chosen)))
        series = self._beyond_given(self._smoother.residuals[:, None])[:, 0]
        covariance, kept = np.linalg.inv(white.T @ white), np.ones(len(chosen), bool)
        effects = covariance @ (series @ white)
        while kept.any():
            sigma2 = self._sigma2(series - white @ effects, int(kept.sum()))
            variances = np.where(kept, covariance.diagonal(), np.nan) * sigma2
            margins = effects**2 / variances - costs[chosen]
            if margins[weakest := np.nanargmin(margins)] >= 0:
                break
            share = covariance[weakest] / covariance[weakest, weakest]
            effects, kept[weakest] = effects - share * effects[weakest], False
            covariance = covariance - np.outer(share, covariance[weakest])
        return np.array(chosen, int)[kept].tolist()  # type: ignore[no-any-return]

    def _sigma2(self, left: Floats, count: int) -> float:
        return float(max(left @ left / (self._freedom - count), self._least))

    def _information(self) -> Floats:
        """x'Wx of the candidates, then of outliers and shifts, as if there were no regressors."""
        own, smoother = [], self._smoother
        for first in range(0, self._count, AT_ONCE):
            columns = self._candidates[first : first + AT_ONCE].toarray().T
            own.append((smoother.standardised(columns[:, None]) ** 2).sum(axis=0))
        outliers, shifts, _ = smoother.covariances(0, 1, [(1, 1.0, False)])
        return np.concatenate([*own, outliers[:, 0], shifts[0]])

    def _products(self, white: Floats) -> Floats:
        errors = self._smoother.smoothing_errors(white)[:, 0]
        return np.vstack([self._candidates @ errors, errors, errors[::-1].cumsum(axis=0)[::-1]])

    def _columns(self, chosen: list[int]) -> Floats:
        is_shift, units = np.divmod(np.array(chosen, int) - self._count, self._length)
        since = np.arange(self._length)[:, None] - units
        columns = np.where(is_shift, since >= 0, since == 0).astype(float)
        if (is_own := is_shift < 0).any():
            columns[:, is_own] = self._candidates[np.array(chosen)[is_own]].toarray().T
        return columns

    def _whiten(self, columns: Floats) -> Floats:
        return self._smoother.whiten(columns[:, None])

    def _beyond_given(self, white: Floats) -> Floats:
        return np.asarray(white - self._given @ (self._given.T @ white))

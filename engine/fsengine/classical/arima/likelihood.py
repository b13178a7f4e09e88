"""The exact regARIMA likelihood, with the variance and the coefficients concentrated out."""

from dataclasses import dataclass
from itertools import accumulate, combinations_with_replacement

import numpy as np
from scipy.linalg import lapack

from fsengine.aliases import Floats
from fsengine.classical.arima.ansley import Whitener
from fsengine.classical.arima.design import Design
from fsengine.classical.arima.optimiser import minimise
from fsengine.classical.arima.polynomials import invertible, multiplicative, stationary
from fsengine.model import Model

STEP = 1e-3  # of the parameters, for second derivatives


@dataclass(frozen=True, eq=False)
class Gls:
    """Generalised least squares of a design's remainder on its basis, at fixed parameters."""

    whitener: Whitener
    white_basis: Floats  # (n, kept)
    factor: Floats  # upper Cholesky factor of its cross products
    correction: Floats  # (kept,)
    residuals: Floats  # (n,) whitened
    log_determinant: float


class Likelihood:
    """A function of the free parameters: AR, seasonal AR, MA, seasonal MA, in that order.

    The MA parameters are unconstrained. The likelihood is the same on both sides of a unit root,
    so a maximum on the boundary, common after seasonal differencing, is an ordinary maximum.
    """

    def __init__(self, design: Design, model: Model) -> None:
        assert model.order is not None
        self.design, self.period = design, int(model.period)
        (p, _, q), (seasonal_p, _, seasonal_q) = model.order, model.seasonal_order
        ends = list(accumulate([p, seasonal_p, q, seasonal_q]))
        self._blocks = [slice(*pair) for pair in zip([0, *ends], ends, strict=False)]
        self.size = ends[-1]
        self._stacked = np.asfortranarray(np.column_stack([design.basis, design.remainder]))

    def solve(self, free: Floats) -> Gls:
        ar, seasonal_ar, ma, seasonal_ma = (free[block] for block in self._blocks)
        whitener = Whitener(
            multiplicative(stationary(ar), stationary(seasonal_ar), self.period),
            multiplicative(ma, seasonal_ma, self.period),
            len(self._stacked),
        )
        white = whitener(self._stacked)
        basis, values = white[:, :-1], white[:, -1]
        if not basis.size:
            empty = np.zeros((0, 0))
            return Gls(whitener, basis, empty, np.zeros(0), values, whitener.log_determinant)
        factor, correction, failed = lapack.dposv(basis.T @ basis, values @ basis)
        if failed:
            raise np.linalg.LinAlgError("the whitened regressors are collinear")
        # This term turns the likelihood with dummies into that of the observed values alone.
        gaps = 2 * np.log(factor.diagonal()[: self.design.gaps]).sum() if self.design.gaps else 0
        residuals = values - basis @ correction
        return Gls(whitener, basis, factor, correction, residuals, whitener.log_determinant + gaps)

    def deviance(self, gls: Gls) -> float:
        """−2 ln L, up to a constant that the ARMA orders do not change."""
        n = self.design.observations
        return n * float(np.log(gls.residuals @ gls.residuals / n)) + gls.log_determinant

    def maximise(self, start: Floats | None = None) -> Floats:
        """Minimise a sum of squares that falls as the likelihood rises."""
        if not self.size or not self.design.scale:
            return np.zeros(self.size)
        starts = self._cold_starts() if start is None else [self._warm_start(start)]
        ends = [minimise(self._scaled_residuals, point) for point in starts]
        free = ends[0] if len(ends) == 1 else min(ends, key=lambda e: self.deviance(self.solve(e)))
        for block in self._blocks[2:]:
            free[block] = invertible(free[block])
        return free

    def parameter_variances(self, free: Floats) -> Floats:
        """What estimating the ARMA parameters adds to the variance of each coefficient.

        With the GLS variance, this makes the inverse of the full observed information.
        """
        steps = STEP * np.eye(self.size)
        curvature = np.zeros((self.size, self.size))
        for i, j in combinations_with_replacement(range(self.size), 2):
            corners = [
                a * b * self.deviance(self.solve(free + a * steps[i] + b * steps[j]))
                for a in (1, -1)
                for b in (1, -1)
            ]
            curvature[i, j] = curvature[j, i] = sum(corners) / (8 * STEP**2)
        slopes = np.zeros((len(self.design.kept), self.size))
        for i, step in enumerate(steps):
            up, down = (self.solve(free + sign * step).correction for sign in (1, -1))
            slopes[:, i] = self.design.coefficients(up) - self.design.coefficients(down)
        information, directions = np.linalg.eigh(curvature)
        known = information > 1e-2  # along a flat ridge the quadratic approximation says nothing
        return (slopes @ directions[:, known] / (2 * STEP)) ** 2 @ (1 / information[known])

    def _cold_starts(self) -> list[Floats]:
        """AR and MA factors can cancel, and the maximum may lie on either side of that ridge."""
        ar, seasonal_ar, ma, seasonal_ma = (range(self.size)[block] for block in self._blocks)
        leading = [(a[0], m[0]) for a, m in [(ar, ma), (seasonal_ar, seasonal_ma)] if a and m]
        if not leading:
            return [np.full(self.size, -0.1)]
        starts = np.zeros((2, self.size))
        for pair in leading:
            starts[:, pair] = [[-1.0, -0.3], [0.0, -0.4]]
        return list(starts)

    def _warm_start(self, previous: Floats) -> Floats:
        start = previous.copy()
        # The gradient vanishes at a unit root, so a start there could never leave it.
        for block in self._blocks[2:]:
            if np.abs(start[block]).sum() > 0.9:
                start[block] *= 0.9 ** np.arange(1, len(start[block]) + 1)
        start[: self._blocks[1].stop] = start[: self._blocks[1].stop].clip(-2.5, 2.5)
        return start

    def _scaled_residuals(self, free: Floats) -> Floats:
        try:
            gls = self.solve(free)
        except np.linalg.LinAlgError:
            return np.full(len(self._stacked), 1e6)  # far worse than any start: the step is refused
        return gls.residuals * np.exp(gls.log_determinant / (2 * self.design.observations))

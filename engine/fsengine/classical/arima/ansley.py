"""Exact whitening of a stationary ARMA process by a banded Cholesky factor (Ansley 1979)."""

import numpy as np
from scipy.linalg import lapack

from fsengine.aliases import Floats
from fsengine.classical.arima.polynomials import apply, expand

LONG = 256


class Whitener:
    """For `length` values of ar(B) w = ma(B) ε, with unit innovation variance.

    Keep the first p values and apply ar(B) to the rest: the result has a banded covariance.
    """

    def __init__(self, ar: Floats, ma: Floats, length: int) -> None:
        self.ar, self.ma = ar, ma
        self._factor, failed = lapack.dpbtrf(_covariance_band(ar, ma, length), lower=1)
        if failed:
            raise np.linalg.LinAlgError("the ARMA covariance is not positive definite")

    @property
    def log_determinant(self) -> float:
        return 2 * float(np.log(self._factor[0]).sum())

    def __call__(self, columns: Floats) -> Floats:
        """The one-step errors of each column, scaled to the innovations' variance."""
        if len(self.ar) > 1:
            columns = np.concatenate([columns[: len(self.ar) - 1], apply(self.ar, columns)])
        # Leading zeros stay zeros, which halves the work of scanning a long series.
        if len(columns) < LONG or columns[0].any():
            return lapack.dtbtrs(self._factor, columns, uplo="L")[0]
        skip = int(columns.reshape(len(columns), -1).any(axis=1).argmax())
        white = np.zeros(columns.shape, order="F")
        white[skip:] = lapack.dtbtrs(self._factor[:, skip:], columns[skip:], uplo="L")[0]
        return white

    def smoothed_innovations(self, white: Floats) -> Floats:
        """E[ε | all values], from the whitened values."""
        weighted = lapack.dtbtrs(self._factor, white, uplo="L", trans="T")[0]
        return np.correlate(weighted, self.ma, "full")


def _covariance_band(ar: Floats, ma: Floats, length: int) -> Floats:
    """LAPACK's lower band: entry (h, i) is the covariance of transformed values i and i + h."""
    p, q = len(ar) - 1, len(ma) - 1
    width = max(p, q + 1)
    band = np.zeros((width, length), order="F")
    band[: q + 1] = np.correlate(ma, ma, "full")[q:, None]
    if p:
        cross = np.zeros(width + 1)  # of w(t) with ma(B) ε(t + h)
        cross[: q + 1] = np.correlate(ma, expand(ma, ar, q + 1), "full")[q:]
        own = np.zeros(width + 1)
        own[: p + 1] = _autocovariances(ar, cross[: p + 1])
        lag, first = np.arange(width)[:, None], np.arange(min(p, length))
        band[:, :p] = np.where(first + lag < p, own[lag], cross[lag])
    return band[:length]


def _autocovariances(ar: Floats, cross: Floats) -> Floats:
    """Solve Σₖ ar[k] γ(h − k) = cross[h] for γ(0), …, γ(p)."""
    lags = np.arange(len(ar))
    system = np.zeros((len(ar), len(ar)))
    for k in ar.nonzero()[0]:
        system[lags, np.abs(lags - k)] += ar[k]
    return np.linalg.solve(system, cross).astype(float)

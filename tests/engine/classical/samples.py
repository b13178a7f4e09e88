"""Series and dense linear algebra for the tests of the classical detectors."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

AIRLINE = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1)}


def monthly(seed=0, length=120):
    """An airline process with unit innovations, about a level of 100."""
    ma = np.convolve([1, -0.5], [1, *[0] * 11, -0.6])
    ar = np.convolve([1, -1], [1, *[0] * 11, -1])
    noise = lfilter(ma, ar, np.random.default_rng(seed).normal(size=length))
    return 100 + noise + 6 * np.sin(np.arange(length) * np.pi / 6)


def plus(y, where, amount):
    """A copy with `amount` added at the positions `where`; NaN makes a gap."""
    changed = np.array(y, dtype=float)
    changed[where] += amount
    return changed


def names(result):
    return [found.name for found in result.outliers]


def dense_covariance(ar, ma, length):
    """Of an ARMA process, from its ψ weights."""
    psi = lfilter(ma, ar, np.eye(1, 6000)[0])
    return toeplitz([psi[lag:] @ psi[: len(psi) - lag] for lag in range(length)])


def dense_differences(d, seasonal_d, period, length):
    matrix = np.diff(np.eye(length), d, axis=0)
    return matrix[period:] - matrix[:-period] if seasonal_d else matrix

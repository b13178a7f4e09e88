"""Polynomials in the lag operator B, held as coefficients of B⁰, B¹, B², …"""

import numpy as np
from scipy.linalg import lapack

from fsengine.aliases import Floats


def multiplicative(regular: Floats, seasonal: Floats, period: int) -> Floats:
    """(1 + a₁B + a₂B² + …)(1 + A₁Bˢ + A₂B²ˢ + …)."""
    # Plain floats: this is the likelihood's inner loop, and the factors are a few terms long.
    product = [0.0] * (len(regular) + len(seasonal) * period + 1)
    for year, outer in enumerate([1.0, *seasonal.tolist()]):
        for lag, inner in enumerate([1.0, *regular.tolist()], year * period):
            product[lag] += outer * inner
    return np.array(product)


def apply(polynomial: Floats, columns: Floats) -> Floats:
    """Filter along the first axis, dropping the first rows, whose lags are unknown."""
    degree = len(polynomial) - 1
    rows = max(len(columns) - degree, 0)
    filtered = polynomial[0] * columns[degree:]
    for lag in polynomial[1:].nonzero()[0] + 1:
        filtered += polynomial[lag] * columns[degree - lag :][:rows]
    return filtered


def expand(numerator: Floats, denominator: Floats, length: int) -> Floats:
    """The first `length` coefficients of a ratio of polynomials."""
    padded = np.zeros(length)
    padded[: len(numerator)] = numerator[:length]
    # A triangular Toeplitz solve is scipy.signal.lfilter, without its slow import.
    band = np.tile(denominator[:length], (length, 1)).T
    return lapack.dtbtrs(band, padded, uplo="L")[0]


def stationary(free: Floats) -> Floats:
    """Map any numbers to a₁, a₂, … of a polynomial with all roots outside the unit circle."""
    if not len(free):
        return free
    coefficients = np.tanh(free) * (1 - 1e-6)  # partial autocorrelations, kept off ±1
    for k in range(1, len(free)):
        coefficients[:k] += coefficients[k] * coefficients[:k][::-1]
    return coefficients


def invertible(coefficients: Floats) -> Floats:
    """Reflect the roots of 1 + a₁B + … out of the unit circle; autocorrelations are unchanged."""
    if np.abs(coefficients).sum() <= 1:
        return coefficients
    inverse_roots = np.roots(np.concatenate(([1.0], coefficients)))
    outside = np.abs(inverse_roots) > 1
    inverse_roots[outside] = 1 / inverse_roots[outside].conj()
    return np.poly(inverse_roots).real[1:].astype(float)

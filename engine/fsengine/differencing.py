"""The differencing polynomial, shared by the state space and the classical ARIMA models."""

import numpy as np

from fsengine.aliases import Floats


def differences(regular: int, seasonal: int, period: int) -> Floats:
    """(1 − B)ᵈ(1 − Bˢ)ᴰ, lowest power first."""
    product = np.ones(1)
    for lag in [1] * regular + [period] * seasonal:
        product = np.convolve(product, np.concatenate(([1.0], np.zeros(lag - 1), [-1.0])))
    return product

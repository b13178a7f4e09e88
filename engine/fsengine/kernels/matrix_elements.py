"""From hyperparameters to the entries of the system matrices."""

import math

import numpy as np

from fsengine.aliases import Floats
from fsengine.compilation import helper, hot, kernel
from fsengine.kernels.forms import FIRST_FREE_ELEMENT, MINUS_ONE, NUGGET, ONE, SPREAD, ZERO, Recipe


@kernel
def fill_elements(recipe: Recipe, parameters: Floats, elements: Floats) -> None:
    elements[ZERO] = 0.0
    elements[ONE] = 1.0
    elements[MINUS_ONE] = -1.0
    elements[NUGGET] = 1e-9  # keeps F invertible when several variables move as one
    elements[SPREAD] = parameters[0] if recipe.has_spread else 0.0
    parameters = parameters[int(recipe.has_spread) :]
    if recipe.components:
        _structural(recipe, parameters, elements)
    else:
        _arima(recipe, parameters, elements)


@hot
def _structural(recipe: Recipe, parameters: Floats, elements: Floats) -> None:
    """Each component has an N × N covariance L D L', given as D and then L by rows.

    The cycle comes last, and is given by its stationary covariance, frequency and damping. Its
    elements go on with the disturbance's covariance, then ρ cos λ, ρ sin λ and −ρ sin λ.
    """
    n = recipe.variables
    size = n * (n + 1) // 2
    at = FIRST_FREE_ELEMENT
    for component in range(recipe.components):
        d = component * size
        for i in range(n):
            for j in range(i + 1):
                total = 0.0
                for k in range(j + 1):
                    left = 1.0 if k == i else parameters[d + n + i * (i - 1) // 2 + k]
                    right = 1.0 if k == j else parameters[d + n + j * (j - 1) // 2 + k]
                    total += left * parameters[d + k] * right
                elements[at + i * n + j] = elements[at + j * n + i] = total
        at += n * n
    if recipe.has_cycle:
        frequency, damping = parameters[-2], parameters[-1]
        for i in range(n * n):
            elements[at + i] = elements[at - n * n + i] * (1 - damping * damping)
        at += n * n
        elements[at] = damping * math.cos(frequency)
        elements[at + 1] = damping * math.sin(frequency)
        elements[at + 2] = -elements[at + 1]


@helper
def _arima(recipe: Recipe, parameters: Floats, elements: Floats) -> None:
    """The state is y and its next r − 1 forecasts (Gómez and Maravall 1994).

    The elements are r autoregressive weights, then the disturbance's covariance and that of the
    first state, each r × r. The parameters are partial autocorrelations: ar, ma, sar, sma.
    """
    p, q, period = recipe.orders[0], recipe.orders[1], recipe.orders[4]
    seasonal_ma = p + q + recipe.orders[2]
    ar = _product(
        _polynomial(parameters[:p], 1), _polynomial(parameters[p + q : seasonal_ma], period)
    )
    ma = _product(
        _polynomial(parameters[p : p + q], 1), _polynomial(parameters[seasonal_ma:], period)
    )
    full_ar = _product(ar, recipe.differencing)
    r = max(len(full_ar) - 1, len(ma))
    weights = _quotient(ma, full_ar, r)
    stationary_weights = _quotient(ma, ar, r)
    covariances = _autocovariances(ar, ma, r)

    first = np.empty((r, r))
    for i in range(r):
        elements[FIRST_FREE_ELEMENT + i] = -full_ar[i + 1] if i + 1 < len(full_ar) else 0.0
        first[0, i] = first[i, 0] = covariances[i]
    for i in range(1, r):
        for j in range(1, r):
            first[i, j] = (
                first[i - 1, j - 1] - stationary_weights[i - 1] * stationary_weights[j - 1]
            )
    # So far these are forecasts of the differences: undo the differencing along both axes.
    for oriented in range(2):
        for i in range(r):
            for lag in range(1, min(i + 1, len(recipe.differencing))):
                weight = recipe.differencing[lag]
                for j in range(r if weight else 0):
                    if oriented:
                        first[j, i] -= weight * first[j, i - lag]
                    else:
                        first[i, j] -= weight * first[i - lag, j]
    at = FIRST_FREE_ELEMENT + r
    for i in range(r):
        for j in range(r):
            elements[at + i * r + j] = weights[i] * weights[j]
            elements[at + r * r + i * r + j] = first[i, j]


@helper
def _polynomial(partials: Floats, spacing: int) -> Floats:
    """The lag polynomial with these partial autocorrelations (Durbin–Levinson)."""
    result = np.zeros(len(partials) * spacing + 1)
    result[0] = 1.0
    for k in range(1, len(partials) + 1):
        for j in range(k // 2 + 1):
            low, high = result[j * spacing], result[(k - j) * spacing]
            result[j * spacing] = low - partials[k - 1] * high
            result[(k - j) * spacing] = high - partials[k - 1] * low
    return result


@helper
def _product(left: Floats, right: Floats) -> Floats:
    result = np.zeros(len(left) + len(right) - 1)
    for i in range(len(left)):
        for j in range(len(right)):
            result[i + j] += left[i] * right[j]
    return result


@helper
def _quotient(top: Floats, bottom: Floats, terms: int) -> Floats:
    result = np.zeros(terms)
    for i in range(terms):
        result[i] = top[i] if i < len(top) else 0.0
        for lag in range(1, min(i + 1, len(bottom))):
            result[i] -= bottom[lag] * result[i - lag]
    return result


@helper
def _autocovariances(ar: Floats, ma: Floats, lags: int) -> Floats:
    """Those of the pure autoregression, by Levinson's recursion run down, then filtered by ma."""
    p = len(ar) - 1
    by_order = np.zeros((p + 1, p + 1))
    for j in range(p + 1):
        by_order[p, j] = ar[j]
    pure = np.zeros(lags + len(ma))
    pure[0] = 1.0
    for k in range(p, 0, -1):
        shrink = 1 - by_order[k, k] ** 2
        pure[0] /= shrink
        for j in range(k):
            by_order[k - 1, j] = (by_order[k, j] - by_order[k, k] * by_order[k, k - j]) / shrink
    for lag in range(1, len(pure)):
        order = min(lag, p)
        for j in range(1, order + 1):
            pure[lag] -= by_order[order, j] * pure[lag - j]
    result = np.zeros(lags)
    for i in range(len(ma)):
        for j in range(len(ma) if ma[i] else 0):
            for lag in range(lags if ma[j] else 0):
                result[lag] += ma[i] * ma[j] * pure[abs(lag + i - j)]
    return result

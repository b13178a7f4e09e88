"""Least squares on any subset of many stored columns, whose inner products are taken only once."""

import math

import numpy as np

from fsengine.aliases import Floats, Ints
from fsengine.compilation import kernel, summing


@kernel
def fit_subset(
    columns: Floats, products: Floats, chosen: Ints, width: float, least: float
) -> tuple[int, Floats, Floats, float, float]:
    """Regress the first row of `columns` on the chosen rows. Zeros in `products` are filled in.

    Returns the position of a row that the earlier ones imply, or −1; the Cholesky factor of X'X;
    the coefficients; the sum of squares that is left; and log |I + width · X'X|.
    """
    count = len(chosen)
    factor, widened = np.zeros((count, count)), np.zeros((count, count))
    effects, log_determinant = np.zeros(count), 0.0
    left = _product(columns, products, 0, 0)
    for i in range(count):
        product = 0.0
        for j in range(i + 1):
            product = _product(columns, products, chosen[i], chosen[j])
            factor[i, j] = product - _dot(factor[i], factor[j], j)
            widened[i, j] = width * product + (i == j) - _dot(widened[i], widened[j], j)
            if j < i:
                factor[i, j] /= factor[j, j]
                widened[i, j] /= widened[j, j]
        if not factor[i, i] > 1e-9 * product + least:
            return i, factor, effects, left, log_determinant
        log_determinant += math.log(widened[i, i])
        factor[i, i], widened[i, i] = math.sqrt(factor[i, i]), math.sqrt(widened[i, i])
        own = _product(columns, products, chosen[i], 0) - _dot(factor[i], effects, i)
        effects[i] = own / factor[i, i]
        left -= effects[i] ** 2
    for i in range(count - 1, -1, -1):
        effects[i] /= factor[i, i]
        for j in range(i):
            effects[j] -= factor[i, j] * effects[i]
    return -1, factor, effects, left, log_determinant


@summing
def _product(columns: Floats, products: Floats, i: int, j: int) -> float:
    if not products[i, j]:
        products[i, j] = _dot(columns[i], columns[j], columns.shape[1])
    return float(products[i, j])


@summing
def _dot(a: Floats, b: Floats, count: int) -> float:
    total = 0.0
    for k in range(count):
        total += a[k] * b[k]
    return total

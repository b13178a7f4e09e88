"""The gain from one more event, of every template at every date, from smoothing errors."""

import math

import numpy as np

from fsengine.aliases import Floats, Ints
from fsengine.compilation import kernel, summing


@kernel
def template_sums(
    errors: Floats, echoes: Floats, templates: Ints, first: int, last: int
) -> tuple[Floats, Floats]:
    """x'u for the first of the (T, c) columns u, and Σ (x'u)² over the others.

    `echoes` has rows (lag, rate, twice), and `templates` rows (echo, length) in rising order.
    Both results are (templates, dates), for the pushes x that start from `first` to before `last`.
    """
    length, width = errors.shape
    products = np.zeros((len(templates), last - first))
    squares = np.zeros((len(templates), last - first))
    sums, pushed = np.empty((length, width)), np.empty((last - first, width))
    k = 0
    for echo in range(len(echoes)):
        lag, rate = int(echoes[echo, 0]), echoes[echo, 1]
        for t in range(length - 1, first - 1, -1):
            for j in range(width):
                own = sums[t, j] if echoes[echo, 2] else errors[t, j]
                sums[t, j] = own + rate * sums[t + lag, j] if t + lag < length else own
        pushed.fill(0.0)
        reached = 0
        while k < len(templates) and templates[k, 0] == echo:
            while reached < templates[k, 1]:
                for t in range(first, min(last, length - reached)):
                    for j in range(width):
                        pushed[t - first, j] += sums[t + reached, j]
                reached += 1
            _gather(pushed, products[k], squares[k])
            k += 1
    return products, squares


@summing
def _gather(pushed: Floats, products: Floats, squares: Floats) -> None:
    for t in range(len(pushed)):
        products[t], total = pushed[t, 0], 0.0
        for j in range(1, pushed.shape[1]):
            total += pushed[t, j] * pushed[t, j]
        squares[t] = total


@kernel
def template_variances(banded: Floats, summed: Floats, echoes: Floats, templates: Ints) -> Floats:
    """(templates, T) of s[t] + … + s[t + length − 1], where s[t] = u[t] + rate · s[t + 1].

    `banded` is (band, T), of u[t] with u[t + lag], and `summed` each echo's variances of s.
    """
    length = banded.shape[1]
    variances = np.empty((len(templates), length))
    # cov(u[t], s[t + lag]), cov(s[t], s[t + lag]), the latter summed over the lags, and the result.
    ahead, along = np.zeros(length), np.zeros(length + 1)
    beyond, pushed = np.zeros(length), np.zeros(length + 1)
    lag = 0
    for k in range(len(templates)):
        own, rate = summed[templates[k, 0]], echoes[templates[k, 0], 1]
        if k == 0 or templates[k, 0] != templates[k - 1, 0]:
            lag = 0
            for t in range(length - 1, -1, -1):
                along[t], pushed[t], beyond[t] = own[t], own[t], 0.0
                ahead[t] = (own[t] + banded[0, t] - rate**2 * along[t + 1]) / 2
        while lag + 1 < templates[k, 1]:
            lag += 1
            for t in range(length):
                ahead[t] = (ahead[t] - banded[lag - 1, t]) / rate if rate else banded[lag, t]
                along[t] = ahead[t] + rate * along[t + 1]
                beyond[t] += along[t]
                pushed[t] = pushed[t + 1] + own[t] + 2 * beyond[t]
        for t in range(length):
            variances[k, t] = pushed[t]
    return variances


@kernel
def best_additions(
    products: Floats, information: Floats, sigma2: float, widths: Floats, costs: Floats
) -> tuple[Ints, Floats]:
    """For each template, the date where one more event lowers the score most, and by how much."""
    dates, margins = np.zeros(len(costs), np.int64), np.full(len(costs), -math.inf)
    for k in range(len(costs)):
        for t in range(costs.shape[1]):
            margin = products[k, t] ** 2 / (information[k, t] * sigma2) - costs[k, t]
            if margin > margins[k]:
                margin -= math.log1p(information[k, t] * widths[k, 0])
                if margin > margins[k]:
                    dates[k], margins[k] = t, margin
    return dates, margins

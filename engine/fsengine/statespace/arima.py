"""Seasonal ARIMA models in state space form, with the unit roots' directions diffuse."""

import itertools

import numpy as np

from fsengine.aliases import Floats
from fsengine.differencing import differences
from fsengine.kernels.forms import FIRST_FREE_ELEMENT, ONE, ZERO, Recipe, Space
from fsengine.model import Model
from fsengine.statespace.form import Form, SystemBuilder

# Bounds on partial autocorrelations. A moving average may reach the unit circle, but at the
# circle itself the likelihood is flat by symmetry, and a run could never leave.
LARGEST_AR = 0.999
LARGEST_MA = 0.9999


def state_count(model: Model) -> int:
    p, q, seasonal_p, seasonal_q = _counts(model).values()
    period = int(model.period)
    roots = len(differencing(model)) - 1
    return max(p + seasonal_p * period + roots, q + seasonal_q * period + 1)


def differencing(model: Model) -> Floats:
    assert model.order is not None
    return differences(model.order[1], model.seasonal_order[1], int(model.period))


def arima_form(model: Model, length: int) -> Form:
    counts, r, roots = _counts(model), state_count(model), differencing(model)
    period, d = int(model.period), len(roots) - 1
    reach = np.convolve(np.abs(roots), np.ones(counts["ar"] + 1))
    reach = np.convolve(reach, np.arange(counts["sar"] * period + 1) % period == 0)
    transition = [(i, i + 1, ONE) for i in range(r - 1)]
    transition += [
        (r - 1, r - lag, FIRST_FREE_ELEMENT + lag - 1) for lag in np.flatnonzero(reach)[1:]
    ]
    pairs = list(itertools.product(range(r), repeat=2))
    disturbance = [(i, j, FIRST_FREE_ELEMENT + r + i * r + j) for i, j in pairs]
    initial = [(i, j, element + r * r) for i, j, element in disturbance]

    # Each diffuse direction is a sequence that the differencing annihilates.
    diffuse = np.eye(d, r)
    for i in range(d, r):
        diffuse[:, i] = -diffuse[:, i - d : i] @ roots[:0:-1]
    design = np.zeros((length, 1, r))
    design[:, 0, 0] = 1
    orders = np.array([*counts.values(), period], np.int64)
    recipe = Recipe(FIRST_FREE_ELEMENT + r + 2 * r * r, 1, 0, False, orders, roots)
    builder = SystemBuilder(design, r, transition, [], disturbance, initial, list(diffuse))

    is_ar = np.repeat([True, False, True, False], list(counts.values()))
    bound = np.where(is_ar, LARGEST_AR, LARGEST_MA)
    space = Space(-bound, bound, np.full(len(bound), 0.01), np.zeros(len(bound), bool))
    mean = np.ones((length, int(d == 0)))
    states = {"arima": np.arange(r)[None]}
    return Form(
        builder.finish(recipe, ZERO), space, _starts(counts), states, mean, builder.standing
    )


def arima_estimates(model: Model, parameters: Floats) -> dict[str, Floats]:
    """Coefficients from S rows of parameters, signed as in R and statsmodels."""
    traces: dict[str, Floats] = {}
    start = 0
    for name, count in _counts(model).items():
        weights = np.empty((len(parameters), 0))
        for partial in parameters[:, start : start + count].T[:, :, None]:
            weights = np.hstack([weights - partial * weights[:, ::-1], partial])
        sign = 1 if name.endswith("ar") else -1
        traces |= {f"{name}{k + 1}": sign * weights[:, k] for k in range(count)}
        start += count
    return traces


def _counts(model: Model) -> dict[str, int]:
    assert model.order is not None
    seasonal = model.seasonal_order
    return {"ar": model.order[0], "ma": model.order[2], "sar": seasonal[0], "sma": seasonal[2]}


def _starts(counts: dict[str, int]) -> Floats:
    """Mixed models have peaks on either side of the ridge where their factors cancel."""
    pairs = [(0.1, 0.4), (0.8, 0.6), (-0.6, -0.4), (0.5, 0.95), (0.5, -0.5), (-0.9, -0.95)]
    starts = [
        [
            (pair[name.endswith("ma")] if k == 0 else second * (k == 1))
            for name, count in counts.items()
            for k in range(count)
        ]
        for second in ((0.0, -0.8) if max(counts.values()) > 1 else (0.0,))
        for pair in pairs
    ]
    return np.array(starts, float).reshape(len(starts), -1)

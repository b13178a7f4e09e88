"""Slow, obvious Gaussian algebra on whole covariance matrices: the oracle for the filter.

Nothing here uses a state space form. A model is the covariance of its stochastic part and the
design of its unknown starting values.
"""

import numpy as np
from scipy.linalg import toeplitz


def component_covariances(
    length, period, variances, *, seasonal="trig", harmonics=None, cycle=None
):
    """Name -> (T, T) covariance, for the components in `variances`. `cycle` is (λ, ρ)."""
    time = np.arange(length)
    lag = np.abs(time[:, None] - time)
    walk = np.tril(np.ones((length, length)), -1)
    shapes = {"irregular": np.eye(length), "level": walk @ walk.T}
    shapes["slope"] = walk @ shapes["level"] @ walk.T
    if seasonal == "trig" and period > 1:
        count = harmonics or int(period // 2)
        waves = sum(np.cos(2 * np.pi * j * lag / period) for j in range(1, count + 1))
        shapes["seasonal"] = shapes["level"] * waves
    elif seasonal == "dummy":
        summing = np.tril(lag < period).astype(float)
        inverse = np.linalg.inv(summing)
        shapes["seasonal"] = inverse @ inverse.T
    if cycle:
        frequency, damping = cycle
        shapes["cycle"] = damping**lag * np.cos(frequency * lag) / (1 - damping**2)
    return {name: np.kron(shapes[name], variance) for name, variance in variances.items()}


def starting_design(length, period, *, slope=True, harmonics=None):
    time = np.arange(length)
    columns = [np.ones(length)] + [time / length] * slope
    for j in range(1, (harmonics or int(period // 2)) + 1):
        angle = 2 * np.pi * j * time / period
        columns += [np.cos(angle)] + [np.sin(angle)] * (2 * j != period)
    return np.column_stack(columns)


def arima_covariance(length, ar, ma, differencing, variance):
    """From lag polynomials, lowest power first."""
    weights = np.zeros(6000)
    weights[: len(ma)] = ma
    for i in range(len(weights)):
        weights[i] -= sum(ar[k] * weights[i - k] for k in range(1, min(i + 1, len(ar))))
    stationary = toeplitz([weights[k:] @ weights[: len(weights) - k] for k in range(length)])
    first = np.zeros(length)
    first[: len(differencing)] = differencing
    integrate = np.linalg.inv(np.tril(toeplitz(first)))
    return variance * integrate @ stationary @ integrate.T


def starting_rows(design):
    """The first rows that raise the rank."""
    rows = []
    for i in range(len(design)):
        if np.linalg.matrix_rank(design[[*rows, i]], tol=1e-8) > len(rows):
            rows.append(i)
    return rows


def contrasts(design):
    """The matrix that takes from each later row its extrapolation from the starting rows."""
    start = starting_rows(design)
    rest = np.setdiff1d(np.arange(len(design)), start)
    matrix = np.eye(len(design))[rest]
    matrix[:, start] = -design[rest] @ np.linalg.pinv(design[start])
    return matrix


def loglike(y, covariance, design, inside):
    """Of the values inside, given those of them that start the filter."""
    matrix = contrasts(design[inside])
    values, variance = matrix @ y[inside], matrix @ covariance[np.ix_(inside, inside)] @ matrix.T
    quadratic = values @ np.linalg.solve(variance, values)
    return -(len(values) * np.log(2 * np.pi) + np.linalg.slogdet(variance)[1] + quadratic) / 2


def precision(covariance, design):
    """W, with the starting values integrated out."""
    left, singular, _ = np.linalg.svd(design)
    null = left[:, np.count_nonzero(singular > 1e-9) :]
    return null @ np.linalg.solve(null.T @ covariance @ null, null.T)


def prediction_errors(y, covariance, design, given, targets):
    """Errors of the targets given other rows, and their covariance."""
    rows = [*given, *targets]
    block = precision(covariance[np.ix_(rows, rows)], design[rows])[len(given) :]
    variance = np.linalg.inv(block[:, len(given) :])
    return variance @ block @ y[rows], variance


def of_search(search, step, regressors=None):
    """The covariance and design of a one-variable search at one of its steps."""
    model, length = search.model, len(search.observed)
    variances = {name: trace[step, 0] for name, trace in search.variances.items()}
    others = {name: trace[step] for name, trace in search.parameters.items()}
    if model.order is None:
        parts = component_covariances(
            length,
            model.period,
            variances,
            seasonal=model.seasonal,
            harmonics=model.harmonics,
            cycle=(others["frequency"], others["damping"]) if model.cycle else None,
        )
        covariance = sum(parts.values())
        period = 1 if model.seasonal == "none" else model.period
        design = starting_design(
            length, period, slope=model.trend != "level", harmonics=model.harmonics
        )
    else:
        covariance, design = _of_arima(model, length, others, variances["innovation"])
    return covariance, design if regressors is None else np.column_stack([design, regressors])


def _of_arima(model, length, coefficients, variance):
    def polynomial(name, count, spacing, sign):
        result = np.zeros(count * spacing + 1)
        result[::spacing] = [1] + [sign * coefficients[f"{name}{k + 1}"] for k in range(count)]
        return result

    (p, d, q), (big_p, big_d, big_q), s = model.order, model.seasonal_order, model.period
    ar = np.convolve(polynomial("ar", p, 1, -1), polynomial("sar", big_p, s, -1))
    ma = np.convolve(polynomial("ma", q, 1, 1), polynomial("sma", big_q, s, 1))
    differencing = np.ones(1)
    for lag in [1] * d + [s] * big_d:
        differencing = np.convolve(differencing, [1] + [0] * (lag - 1) + [-1])
    design = starting_design(length, s if big_d else 1, slope=d + big_d > 1)
    return arima_covariance(length, ar, ma, differencing, variance), design

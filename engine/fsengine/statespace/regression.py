"""The regression coefficients that a filter pass leaves behind."""

import numpy as np

from fsengine.aliases import Floats
from fsengine.kernels.forms import Schedule
from fsengine.statespace.problem import FilterProblem


def solve_factor(schedule: Schedule, factor: Floats) -> tuple[Floats, Floats]:
    """(K,) scaled coefficients and their (K, K) covariance over σ²; zero where unidentified."""
    size, active = len(schedule.order) - 1, schedule.order[: schedule.pivots]
    leading = factor[: len(active), : len(active)]
    inverse = np.linalg.inv(np.triu(leading, 1) + np.eye(len(active)))
    coefficients, covariance = np.zeros(size), np.zeros((size, size))
    coefficients[active] = inverse @ factor[: len(active), -1]
    covariance[np.ix_(active, active)] = inverse / leading.diagonal() @ inverse.T
    return coefficients, covariance


def named_coefficients(
    problem: FilterProblem, schedule: Schedule, factor: Floats, sigma2: float
) -> tuple[Floats, Floats]:
    """(k, N) coefficients of the sample's regressors and their standard errors, in data units."""
    coefficients, covariance = solve_factor(schedule, factor)
    both = np.array([coefficients, np.sqrt(sigma2 * covariance.diagonal())])
    own = both.reshape(2, len(problem.scale), -1)[:, :, : len(problem.regressor_scale)]
    estimates, errors = own.transpose(0, 2, 1) * problem.scale / problem.regressor_scale[:, None]
    return estimates, errors

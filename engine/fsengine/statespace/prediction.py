"""Prediction errors of all units from a subset (Riani 2004, section 3.2)."""

from typing import NamedTuple

import numpy as np

from fsengine.aliases import Bools, Floats
from fsengine.kernels.filter import filter_once
from fsengine.kernels.forms import Schedule
from fsengine.statespace.problem import FilterProblem


class Prediction(NamedTuple):
    """In the problem's scaled units. NaN where the subset cannot predict."""

    errors: Floats  # (T, N) a missing value counts as zero, which leaves minus its prediction
    covariances: Floats  # (T, N, N) σ²F


def predict(
    problem: FilterProblem, schedule: Schedule, parameters: Floats, wanted: Bools | None = None
) -> Prediction:
    wanted = np.ones(len(problem.present), bool) if wanted is None else wanted
    _, sigma2, record, _ = filter_once(problem.form.system, schedule, parameters, wanted, False)
    covariances = record.covariances
    covariances *= sigma2
    variances = covariances.reshape(len(wanted), -1)[:, :: covariances.shape[1] + 1]
    np.maximum(variances, problem.rounding_variance, out=variances)
    return Prediction(record.errors, covariances)


def predict_backwards(
    problem: FilterProblem, subset: Bools, parameters: Floats, wanted: Bools
) -> Prediction:
    """At least each wanted unit, from the later units of the subset."""
    schedule = problem.schedule(subset, backwards=True)
    found = predict(problem, schedule, parameters, wanted[::-1].copy())
    return Prediction(found.errors[::-1], found.covariances[::-1])


def variable_residuals(problem: FilterProblem, found: Prediction) -> Floats:
    """(T, N) each variable's error over its own standard deviation."""
    variances = found.covariances.diagonal(axis1=1, axis2=2)
    return np.where(problem.observed, found.errors / np.sqrt(variances), np.nan)


def robust_sd(residuals: Floats) -> Floats:
    """Of each column of residuals that are standardised already; 1 where most of them are zero."""
    sizes, counts = np.sort(np.abs(residuals), axis=0), np.count_nonzero(~np.isnan(residuals), 0)
    middle = np.take_along_axis(sizes, np.array([(counts - 1) // 2, counts // 2]), axis=0)
    spread = 1.4826 * middle.mean(axis=0)
    return np.where(spread > 1e-3, spread, 1.0)

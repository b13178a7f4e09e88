"""Prediction errors of all units from a subset (Riani 2004, section 3.2)."""

from typing import NamedTuple

import numpy as np

from fsengine.aliases import Bools, Floats
from fsengine.kernels.filter import filter_once
from fsengine.kernels.forms import Schedule
from fsengine.statespace.problem import FilterProblem

MUCH_SURER = 4  # in variance


class Prediction(NamedTuple):
    """In the problem's scaled units. NaN where the subset cannot predict."""

    errors: Floats  # (T, N) a missing value counts as zero, which leaves minus its prediction
    covariances: Floats  # (T, N, N) σ²F
    deviance: float
    sigma2: float
    factor: Floats  # of the regression, in the schedule's order


def predict(
    problem: FilterProblem, schedule: Schedule, parameters: Floats, wanted: Bools | None = None
) -> Prediction:
    wanted = np.ones(len(problem.present), bool) if wanted is None else wanted
    deviance, sigma2, record, factor = filter_once(
        problem.form.system, schedule, parameters, wanted, False
    )
    covariances = record.covariances
    covariances *= sigma2
    variances = covariances.reshape(len(wanted), -1)[:, :: covariances.shape[1] + 1]
    np.maximum(variances, problem.rounding_variance, out=variances)
    return Prediction(record.errors, covariances, deviance, sigma2, factor)


def predict_backwards(
    problem: FilterProblem, subset: Bools, parameters: Floats, wanted: Bools
) -> Prediction:
    """At least each wanted unit, from the later units of the subset."""
    schedule = problem.schedule(subset, backwards=True)
    found = predict(problem, schedule, parameters, wanted[::-1].copy())
    return found._replace(errors=found.errors[::-1], covariances=found.covariances[::-1])


def predict_both_ways(
    problem: FilterProblem, subset: Bools, schedule: Schedule, parameters: Floats
) -> Prediction:
    """Forwards where the past allows it, and otherwise backwards, so that no unit is blind."""
    found = predict(problem, schedule, parameters)
    blind = np.asarray((problem.observed > schedule.predictable).any(axis=1))
    unsettled = problem.unsettled
    back = predict_backwards(problem, subset, parameters, blind | unsettled)
    if unsettled.any():
        forward, backward = (np.trace(f.covariances, axis1=1, axis2=2) for f in (found, back))
        known = np.isfinite(back.errors).all(axis=1)
        blind |= unsettled & known & (forward > MUCH_SURER * backward)
    np.copyto(found.errors, back.errors, where=blind[:, None])
    np.copyto(found.covariances, back.covariances, where=blind[:, None, None])
    return found


def variable_residuals(problem: FilterProblem, found: Prediction) -> Floats:
    """(T, N) each variable's error over its own standard deviation."""
    variances = found.covariances.diagonal(axis1=1, axis2=2)
    return np.where(problem.observed, found.errors / np.sqrt(variances), np.nan)


def unit_residuals(problem: FilterProblem, found: Prediction) -> Floats:
    """(T,) the standardised residual, or for several variables √(v'F⁻¹v) of those present."""
    single = variable_residuals(problem, found)
    variables = single.shape[1]
    if variables == 1:
        return single[:, 0]
    known = ~np.isnan(single)
    pairs = known[:, :, None] & known[:, None, :]
    covariances = np.where(pairs, found.covariances, np.eye(variables))
    errors = np.where(known, found.errors, 0)
    squares = (errors * np.linalg.solve(covariances, errors[:, :, None])[:, :, 0]).sum(axis=1)
    return np.where(known.any(axis=1), np.sqrt(np.abs(squares)), np.nan)


def robust_sd(residuals: Floats, axis: int | None = None) -> Floats:
    """Of residuals that are standardised already; 1 where most of them are zero."""
    spread = 1.4826 * np.nanmedian(np.abs(residuals), axis=axis)
    return np.where(spread > 1e-3, spread, 1.0)

"""Which units start the filter.

The paper keeps the first d units in every subset, so an outlier among them is never tested and
the same season of later years takes the blame. Here each is first predicted backwards from the
rest. One that disagrees is released to be ranked like any other, and a later unit is pinned.
"""

import numpy as np

from fsengine.aliases import Bools, Floats
from fsengine.statespace.prediction import (
    predict,
    predict_backwards,
    robust_sd,
    variable_residuals,
)
from fsengine.statespace.problem import FilterProblem

DISAGREES = 3.3  # robust standard deviations: one clean unit in a thousand
ROUGHLY = 1e-2  # in deviance


def choose_pinned(problem: FilterProblem) -> Bools:
    pinned = problem.starting_units(problem.present)
    fewest_used = problem.whole.used // 2
    if fewest_used < 6:
        return pinned
    kept, parameters = _trimmed_fit(problem, pinned)
    eligible = problem.present.copy()
    identified = _identified(problem, eligible)
    for _ in range(min(2 * pinned.sum() + 6, fewest_used // 2)):
        sizes = _backward_sizes(problem, (kept | pinned) & eligible, parameters)
        suspects = np.flatnonzero(pinned & (sizes > DISAGREES))
        if not suspects.size:
            break
        # Backwards, an outlier spoils the predictions of earlier units, so the latest is to blame.
        eligible[suspects[-1]] = False
        if _identified(problem, eligible) < identified:
            break
        pinned = problem.starting_units(eligible)
    return pinned


def _identified(problem: FilterProblem, subset: Bools) -> int:
    return int(problem.observed[subset].sum()) - problem.schedule(subset).used


def _trimmed_fit(problem: FilterProblem, pinned: Bools) -> tuple[Bools, Floats]:
    """Hyperparameters without the units that disagree with both their past and their future."""
    schedule = problem.whole
    parameters = problem.peaks(schedule, problem.form.starts[:3], ROUGHLY)[0][0]
    forward = _sizes(variable_residuals(problem, predict(problem, schedule, parameters)))
    backward = _backward_sizes(problem, problem.present, parameters)
    kept = problem.present & (pinned | ~(np.fmin(forward, backward) > DISAGREES))
    if not np.array_equal(kept, problem.present):
        parameters = problem.peaks(problem.schedule(kept), problem.form.starts[:3], ROUGHLY)[0][0]
    return kept, parameters


def _backward_sizes(problem: FilterProblem, subset: Bools, parameters: Floats) -> Floats:
    found = predict_backwards(problem, subset, parameters, problem.present)
    return _sizes(variable_residuals(problem, found))


def _sizes(residuals: Floats) -> Floats:
    return np.asarray(np.fmax.reduce(np.abs(residuals) / robust_sd(residuals), axis=1))

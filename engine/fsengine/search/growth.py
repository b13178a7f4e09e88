"""The subset's growth, with interchanges (Riani 2004, section 3.2)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fsengine.aliases import Bools, Floats, Ints
from fsengine.kernels.forms import Schedule
from fsengine.search.tracker import PeakTracker
from fsengine.statespace.prediction import Prediction, predict_both_ways, unit_residuals
from fsengine.statespace.problem import FilterProblem


class FittedSubset(NamedTuple):
    subset: Bools
    schedule: Schedule
    parameters: Floats
    prediction: Prediction
    residuals: Floats


def grow(
    problem: FilterProblem, pinned: Bools, subset: Bools, sizes: Ints
) -> Iterator[FittedSubset]:
    """Fit the given subset, and then one of each further size."""
    tracker = PeakTracker(problem)
    free = np.flatnonzero(problem.present & ~pinned)
    pinned_count = int(pinned.sum())
    for m, following in zip(sizes.tolist(), [*sizes[1:].tolist(), pinned_count], strict=True):
        schedule = problem.schedule(subset)
        parameters = tracker.estimate(schedule, m)
        prediction = predict_both_ways(problem, subset, schedule, parameters)
        residuals = unit_residuals(problem, prediction)
        yield FittedSubset(subset, schedule, parameters, prediction, residuals)
        # Where units are fitted exactly, time breaks the tie and not the rounding. NaN sorts last.
        ranking = np.maximum(np.abs(residuals[free]), 1e-6).argsort(kind="stable")
        subset = pinned.copy()
        subset[free[ranking[: following - pinned_count]]] = True

"""The subset's growth, and how much care the likelihood gets at each step."""

import numpy as np

from fsengine.aliases import Bools, Ints, Progress
from fsengine.kernels.steps import Pace, Trace, Units, take_steps
from fsengine.search.plan import ALWAYS_EXACT
from fsengine.statespace.problem import PRECISE, FilterProblem

EARLY_TOLERANCE = 1e-3
LATE = 0.62  # share of the units from which results are read, with a margin
LAST_STEPS = 15  # here outliers enter, and one unit can reshape the likelihood
EARLY_PAUSE = 2  # steps from one fresh start to the next
LATE_ROUND = 3  # steps in which every fresh start has a turn
BETWEEN_REPORTS = 30_000  # units × states × steps


def grow(
    problem: FilterProblem, pinned: Bools, subset: Bools, sizes: Ints, progress: Progress
) -> Trace:
    """Fit the given subset, and then one of each further size."""
    form, steps, (length, variables) = problem.form, len(sizes), problem.observed.shape
    units = Units(
        problem.columns,
        problem.reversed_columns,
        form.any_elements,
        problem.observed,
        problem.unsettled,
        problem.rounding_variance,
        pinned,
        np.flatnonzero(problem.present & ~pinned),
    )
    trace = Trace(
        subset=np.tile(subset, (steps, 1)),
        residuals=np.full((steps, length), np.nan),
        errors=np.empty((steps, length, variables)),
        variances=np.empty((steps, length, variables)),
        parameters=np.empty((steps, len(form.space.lower))),
        sigma2=np.empty(steps),
        deviance=np.empty(steps),
        used=np.zeros((steps, variables), np.int64),
        regression=np.empty((steps, 2, problem.columns.shape[2] - 1)),
    )
    pace, peaks = _pace(problem, pinned, sizes), form.starts[:0]
    stride = max(1, BETWEEN_REPORTS // form.system.design.size)
    for first in range(0, steps, stride):
        last = min(first + stride, steps)
        peaks = take_steps(
            form.system, form.space, form.starts, units, pace, trace, peaks, first, last
        )
        progress(last / steps)
    return trace


def _pace(problem: FilterProblem, pinned: Bools, sizes: Ints) -> Pace:
    total, starts = int(problem.present.sum()), len(problem.form.starts)
    # In a long series a step changes the likelihood little, and a new peak rises slowly.
    thinning = max(total / ALWAYS_EXACT, 1) ** 1.5
    late = sizes >= LATE * total
    due = np.where(late, -(-starts // LATE_ROUND), 1 / EARLY_PAUSE) / thinning
    due[0] = 0
    reached = due.cumsum().astype(int)
    turns = np.column_stack([np.roll(reached, 1), reached])
    turns[0] = turns[sizes > total - LAST_STEPS / thinning] = 0, starts
    return Pace(sizes - pinned.sum(), np.where(late, PRECISE, EARLY_TOLERANCE), turns)

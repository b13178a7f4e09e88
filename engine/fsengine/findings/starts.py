"""What the forward search suspects: the start from which masked events are found."""

import numpy as np

from fsengine.aliases import Progress
from fsengine.events import Course
from fsengine.findings.constants import Constants
from fsengine.findings.prior import AO, MOST_DOUBTED, MOST_EVENTS, PLAIN
from fsengine.search.growth import grow
from fsengine.search.pinning import choose_pinned
from fsengine.search.plan import Plan
from fsengine.search.start import first_subset
from fsengine.statespace.prediction import robust_sd
from fsengine.statespace.problem import FilterProblem

STEPS = 6  # only where the search gets to matters here, so it takes long ones


def suspects(problem: FilterProblem, constants: Constants, progress: Progress) -> list[Course]:
    """The units far outside a subset that outliers have not yet entered, as outliers.

    A long disruption is a block of them, which is already a reading of it as a free stretch.
    """
    if not constants.clean_share:
        return []
    pinned = choose_pinned(problem)
    subset, count = first_subset(problem, pinned, Plan(), progress), problem.present.sum()
    last = max(constants.clean_share * count, subset.sum())
    sizes = np.unique(np.linspace(subset.sum(), last, STEPS).astype(int))
    trace = grow(problem, pinned, subset, sizes, lambda _: progress(1))
    residuals = trace.residuals[-1]
    far = np.where(trace.subset[-1], 0, np.nan_to_num(np.abs(residuals) / robust_sd(residuals)))
    worst = np.argsort(-far, kind="stable")[: min(MOST_EVENTS, (count - pinned.sum()) // 3)]
    is_far = far[worst] > np.where(np.arange(len(worst)) < MOST_DOUBTED, constants.suspect, PLAIN)
    return [Course(unit, AO) for unit in worst[is_far].tolist()]

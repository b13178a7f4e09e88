"""The forward search from end to end."""

from collections.abc import Sequence

import numpy as np

from fsengine.aliases import Bools, Ints, Progress
from fsengine.search.growth import grow
from fsengine.search.pinning import choose_pinned
from fsengine.search.plan import Plan, check_effort, subset_sizes
from fsengine.search.record import record
from fsengine.search.result import SearchResult
from fsengine.search.start import first_subset
from fsengine.statespace.problem import FilterProblem

START_SHARE = 0.1  # of the progress reported


def run_search(
    problem: FilterProblem, plan: Plan, notes: Sequence[str] = (), progress: Progress | None = None
) -> SearchResult:
    report = progress or (lambda fraction: None)
    check_effort(problem, plan)
    pinned = choose_pinned(problem)
    subset = first_subset(problem, pinned, plan, lambda done: report(START_SHARE * done))
    sizes = subset_sizes(int(subset.sum()), int(problem.present.sum()), plan.exact)
    trace = grow(
        problem, pinned, subset, sizes, lambda done: report(1 - (1 - START_SHARE) * (1 - done))
    )
    return record(problem, trace, pinned, sizes, plan, [*notes, *_notes(problem, pinned, sizes)])


def _notes(problem: FilterProblem, pinned: Bools, sizes: Ints) -> list[str]:
    notes = []
    if (large := np.flatnonzero(np.diff(sizes) > 1)).size:
        notes.append(
            f"The series is long, so the subset grows by several units a step up to "
            f"m = {sizes[large[-1] + 1]:,}, and by one from there. Exact mode takes every step."
        )
    released = np.flatnonzero(problem.starting_units(problem.present) & ~pinned) + 1
    if released.size:
        listed = ", ".join(map(str, released))
        who = f"Unit {listed} disagrees" if released.size == 1 else f"Units {listed} disagree"
        notes.append(f"{who} with what follows, so a later unit starts the filter instead.")
    return notes

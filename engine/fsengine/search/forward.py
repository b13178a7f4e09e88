"""The forward search from end to end."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fsengine.aliases import Bools, Ints, Progress
from fsengine.events import Event
from fsengine.model import choose_model, parse_choice
from fsengine.sample import make_sample, period_of
from fsengine.search.growth import grow
from fsengine.search.pinning import choose_pinned
from fsengine.search.plan import Plan, Sampling, check_effort, subset_sizes
from fsengine.search.recorder import Recorder
from fsengine.search.result import SearchResult
from fsengine.search.start import first_subset
from fsengine.statespace.problem import FilterProblem
from fsengine.suitability import checked_problem

START_SHARE = 0.1  # of the progress reported


def forward_search(
    y: Any,
    period: float | None = None,
    *,
    log: bool = False,
    trend: str | None = None,
    seasonal: str | None = None,
    harmonics: int | None = None,
    cycle: bool = False,
    order: Sequence[int] | None = None,
    seasonal_order: Sequence[int] | None = None,
    regressors: Any = None,
    interventions: Iterable[Event] = (),
    block_size: int | None = None,
    sampling: str = "blocks",
    seed: int = 0,
    exact: bool = False,
    progress: Progress | None = None,
) -> SearchResult:
    """Fit a small clean subset of a series, let it grow, and record every step (Riani 2004).

    y: an array or pandas Series, or a (T, N) table of several variables. NaN is missing.
    period: units in a seasonal cycle. By default that of a pandas date index, or else 1.
    trend: "level", "linear" (the default) or "smooth".
    seasonal: "trig" (the default if the period exceeds 1), "dummy" or "none".
    harmonics: of the trigonometric seasonal. All by default, but six for periods over 24.
    order, seasonal_order: (p, d, q) and (P, D, Q) of an ARIMA model, in place of components.
    regressors: a DataFrame, a mapping from names to arrays, or a (T, k) array.
    interventions: events at known units, whose effects are estimated.
    block_size, sampling, seed: of the start; about √T, and "blocks" or "random".
    exact: take single steps throughout, however long the series.
    progress: called with the fraction done. Raise from it to cancel.

    Raises InputError, with the cause in plain words, for anything that cannot be used.
    """
    model = choose_model(
        period_of(y) if period is None else period,
        log=log,
        trend=trend,
        seasonal=seasonal,
        harmonics=harmonics,
        cycle=cycle,
        order=order,
        seasonal_order=seasonal_order,
    )
    plan = Plan(block_size, parse_choice(Sampling, sampling, "sampling"), seed, bool(exact))
    problem, notes = checked_problem(model, make_sample(y, model, regressors, interventions))
    return run_search(problem, plan, notes, progress)


def run_search(
    problem: FilterProblem, plan: Plan, notes: Sequence[str] = (), progress: Progress | None = None
) -> SearchResult:
    report = progress or (lambda fraction: None)
    check_effort(problem, plan)
    pinned = choose_pinned(problem)
    subset = first_subset(problem, pinned, plan, lambda done: report(START_SHARE * done))
    sizes = subset_sizes(int(subset.sum()), int(problem.present.sum()), plan.exact)
    recorder = Recorder(problem, pinned, sizes)
    for step, fitted in enumerate(grow(problem, pinned, subset, sizes)):
        recorder.add(step, fitted)
        report(START_SHARE + (1 - START_SHARE) * (step + 1) / len(sizes))
    return recorder.finish(plan, [*notes, *_notes(problem, pinned, sizes)])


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

"""Envelopes for the extreme residuals, from searches on clean series of the fitted model.

Regression's order-statistic envelopes do not carry over: a unit's residual depends on which of
its neighbours are in the subset.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Integral

import numpy as np

from fsengine.aliases import Floats, Ints, Progress
from fsengine.errors import InputError
from fsengine.search.forward import run_search
from fsengine.search.result import SearchResult
from fsengine.statespace.prediction import robust_sd
from fsengine.statespace.problem import FilterProblem, make_problem
from fsengine.statespace.simulation import simulate

QUANTILES = (0.01, 0.5, 0.99)
BATCH = 20
CLEAN_SHARE = 0.8
DISAGREES = 3.5


@dataclass(frozen=True, eq=False)
class Envelopes:
    """The 1%, 50% and 99% points, step by step, of absolute residuals by the subset's σ."""

    simulations: int
    m: Ints  # (S,)
    max_in: Floats  # (3, S)
    min_out: Floats  # (3, S)


def envelopes(
    search: SearchResult, simulations: int = 200, seed: int = 0, progress: Progress | None = None
) -> Iterator[Envelopes]:
    """Yield a better estimate after each batch of simulations. Each costs one search."""
    if not all(isinstance(n, Integral) for n in (simulations, seed)) or simulations < 2 or seed < 0:
        raise InputError("Envelopes need two or more simulations, and a seed from 0 up.")
    return _simulated(search, simulations, seed, progress or (lambda fraction: None))


def _simulated(
    search: SearchResult, simulations: int, seed: int, progress: Progress
) -> Iterator[Envelopes]:
    problem = make_problem(search.model, search._sample)
    parameters = _robust_parameters(search, problem)
    random = np.random.default_rng(seed)
    curves = np.empty((simulations, 2, len(search.m)))
    for k in range(simulations):
        sample = replace(problem.sample, values=simulate(problem, parameters, random), held={})

        def report(fraction: float, done: int = k) -> None:
            progress((done + fraction) / simulations)

        clean = run_search(make_problem(search.model, sample), search._plan, progress=report)
        for curve, trace in zip(curves[k], (clean.max_in, clean.min_out), strict=True):
            curve[:] = np.interp(search.m, clean.m, trace)
        if (k + 1) % BATCH == 0 or k + 1 == simulations:
            # At positions p(n + 1) a new curve falls below the p point with probability p.
            bands = np.quantile(curves[: k + 1], QUANTILES, axis=0, method="weibull")
            yield Envelopes(k + 1, search.m, bands[:, 0], bands[:, 1])


def _robust_parameters(search: SearchResult, problem: FilterProblem) -> Floats:
    """Fitted to all units but those that disagreed before any outlier had entered.

    A step's own estimates will not do, as its subset lacks the clean tails too.
    """
    step = int(np.searchsorted(search.m, CLEAN_SHARE * search.m[-1]))
    residuals = search.variable_residuals[step]
    disagrees = (np.abs(residuals) > DISAGREES * robust_sd(residuals)).any(axis=1)
    kept = search.subset[step] | (problem.present & ~disagrees)
    return np.asarray(problem.peaks(problem.schedule(kept))[0][0])

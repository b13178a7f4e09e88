"""The first subset: the block with the least median of squares (Riani 2004, section 3.1)."""

import math

import numpy as np

from fsengine.aliases import Bools, Floats, Ints, Progress
from fsengine.search.plan import Plan, Sampling, block_size
from fsengine.statespace.prediction import predict, variable_residuals
from fsengine.statespace.problem import FilterProblem

ROUGHLY = 1e-3  # in deviance
STARTS = 3
RANDOM_STRETCHES = 2
RANDOM_DRAWS = 3  # times as many candidates as there are blocks


def first_subset(problem: FilterProblem, pinned: Bools, plan: Plan, progress: Progress) -> Bools:
    blocks = candidate_blocks(
        np.flatnonzero(problem.present & ~pinned), block_size(problem, pinned, plan), plan
    )
    subsets = np.tile(pinned, (len(blocks), 1))
    scores = np.empty(len(blocks))
    for k, block in enumerate(blocks):
        progress(k / len(blocks))
        subsets[k, block] = True
        schedule = problem.schedule(subsets[k])
        parameters = problem.peaks(schedule, problem.form.starts[:STARTS], ROUGHLY)[0][0]
        residuals = variable_residuals(problem, predict(problem, schedule, parameters))
        scores[k] = sum(_median_square(column) for column in residuals[~pinned].T)
    return np.asarray(subsets[scores.round(9).argmin()])


def candidate_blocks(free: Ints, size: int, plan: Plan) -> list[Ints]:
    count = math.ceil(len(free) / size)
    if plan.sampling is Sampling.BLOCKS:
        # The leftover block reaches back to full size, so that its fit is as good as the others'.
        starts = np.minimum(np.arange(count) * size, len(free) - size)
        return [free[start : start + size] for start in starts]
    random = np.random.default_rng(plan.seed)
    stretch = math.ceil(size / RANDOM_STRETCHES)
    blocks = []
    for _ in range(RANDOM_DRAWS * count):
        chosen: dict[int, None] = {}
        for start in random.permutation(len(free) - stretch + 1):
            chosen |= dict.fromkeys(range(start, start + stretch))
            if len(chosen) >= size:
                break
        blocks.append(free[list(chosen)[:size]])
    return blocks


def _median_square(residuals: Floats) -> float:
    """The [n/2]-th smallest, as in the paper's (3.2)."""
    squares = np.sort(residuals[~np.isnan(residuals)] ** 2)
    return float(squares[max(len(squares) // 2 - 1, 0)]) if squares.size else 0.0

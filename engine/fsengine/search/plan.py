"""How a search starts and how fast it grows."""

import math
from dataclasses import dataclass
from enum import StrEnum
from numbers import Integral

import numpy as np

from fsengine.aliases import Bools, Ints
from fsengine.errors import InputError
from fsengine.kernels.lanes import WIDTH
from fsengine.statespace.problem import FilterProblem

ALWAYS_EXACT = 500  # up to this many units every step is single
SINGLE_STEPS = 100  # at the end of a longer search
MOST_EXACT_VALUES = 5_000  # a record of T steps of T units
MOST_RECORDED = 30_000_000  # steps × units × variables
MOST_WORK = 4e10  # roughly a quarter of an hour on one core


class Sampling(StrEnum):
    """How the candidates for the first subset are drawn (Riani 2004, section 3.1)."""

    BLOCKS = "blocks"
    RANDOM = "random"


@dataclass(frozen=True)
class Plan:
    block_size: int | None = None
    sampling: Sampling = Sampling.BLOCKS
    seed: int = 0
    exact: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.seed, Integral) or self.seed < 0:
            raise InputError(f"The seed must be a whole number from 0 up, not {self.seed!r}.")


def block_size(problem: FilterProblem, pinned: Bools, plan: Plan) -> int:
    """About √T, and enough to estimate the hyperparameters."""
    free = int(problem.present.sum() - pinned.sum())
    least = math.ceil(len(problem.form.space.lower) / len(problem.sample.variables)) + 1
    least = min(max(least, 2), free - 1)
    if plan.block_size is None:
        return int(np.clip(round(math.sqrt(problem.present.sum())), least, free - 1))
    if not isinstance(plan.block_size, Integral) or not least <= plan.block_size < free:
        raise InputError(
            f"The block size must be from {least} to {free - 1} for this series and model, "
            f"not {plan.block_size!r}."
        )
    return int(plan.block_size)


def subset_sizes(first: int, last: int, exact: bool) -> Ints:
    """Long searches take large steps in the middle, where little happens."""
    if exact or last <= ALWAYS_EXACT:
        return np.arange(first, last + 1)
    sizes = [first]
    while (m := sizes[-1]) < last:
        sizes.append(m + max(1, min(m // 5, (last - SINGLE_STEPS - m) // 25)))
    return np.array(sizes)


def check_effort(problem: FilterProblem, plan: Plan) -> None:
    """Refuse at once a search that would outlast anyone's patience or memory."""
    length, variables, states = problem.form.system.design.shape
    if plan.exact and length * variables > MOST_EXACT_VALUES:
        raise InputError(
            f"Exact mode takes at most {MOST_EXACT_VALUES:,} values, and there are "
            f"{length * variables:,}. Without it the last {SINGLE_STEPS} steps are still single."
        )
    steps = len(subset_sizes(max(5, math.isqrt(length)), length, plan.exact))
    columns = problem.columns.shape[2]
    passes = (len(problem.form.space.lower) + 1) / WIDTH
    work = steps * length * variables * (states + columns) ** 2 * passes
    if work > MOST_WORK or steps * length * variables > MOST_RECORDED:
        raise InputError(
            f"A search of {length:,} units with {variables} variable(s), {states} states and "
            f"{columns - 1} regression coefficients is past the limit on size. "
            "Use a shorter stretch, fewer harmonics, or fewer variables or regressors."
        )

"""The exact diffuse start (Koopman 1997), which does not depend on the hyperparameters.

An observation is diffuse when it tells something new about the unknown first state or about a
regression coefficient. Only those observations are spent, however late they come.
"""

import math

import numpy as np

from fsengine.aliases import Bools, Floats, Ints
from fsengine.compilation import kernel, lean
from fsengine.kernels.forms import DIFFUSE, PIVOT, USED, Schedule, System
from fsengine.kernels.lanes import numbers
from fsengine.kernels.recursions import advance_means

# Designs are of order one, so anything below these is rounding.
NEW_STATE = 1e-5
NEW_COEFFICIENT = 1e-7


@kernel
def schedule_filter(system: System, elements: Floats, columns: Floats, inside: Bools) -> Schedule:
    """Plan the filter for the (T, N) observations `inside`. Any valid elements will do."""
    length, variables, n = system.design.shape
    d, regressors = len(system.diffuse), columns.shape[2] - 1
    role = np.zeros((length, variables), np.int64)
    predictable = np.zeros((length, variables), np.bool_)
    first, last, used = length, 0, 0
    for t in range(length):
        for i in range(variables):
            if inside[t, i]:
                role[t, i] = USED
                first, last, used = min(first, t), t, used + 1

    # The rows of `tracked` are the directions still unknown, then the regressors' means.
    tracked = np.zeros((d + regressors, n))
    for k in range(d):
        for j in range(n):
            tracked[k, j] = system.diffuse[k, j]
    errors, scratch, gains = np.empty(d + regressors), np.empty(n), np.zeros((d, n))
    order, echelon = np.arange(regressors + 1), np.zeros((regressors, regressors))
    spent, pivots, log_pivots = 0, 0, 0.0
    for t in range(first, length):
        unknown = spent < d or pivots < regressors
        # Every variable is predicted before any of them is used.
        for visit in range(2 * variables):
            i, using = visit % variables, visit >= variables
            if not unknown:
                predictable[t, i] = True
                continue
            if using and (not inside[t, i] or predictable[t, i]):
                continue
            size = _errors(system.design[t, i], tracked, columns[t, i], errors)
            best = _eliminate(echelon, order, pivots, errors[d:])
            lead = errors[d + order[best]] if best < regressors else 0.0
            if not using:
                predictable[t, i] = size < NEW_STATE and abs(lead) < NEW_COEFFICIENT
            elif size >= NEW_STATE:
                _errors(system.design[t, i], tracked, columns[t, i], errors)
                _spend(tracked, errors, d, size, gains[spent])
                role[t, i], spent = DIFFUSE, spent + 1
            elif abs(lead) >= NEW_COEFFICIENT:
                order[pivots], order[best] = order[best], order[pivots]
                for k in range(regressors):
                    echelon[pivots, k] = errors[d + k] / lead
                role[t, i], pivots = PIVOT, pivots + 1
                log_pivots += 2 * math.log(abs(lead))
        if unknown:
            advance_means(
                system, numbers(elements), numbers(tracked), len(tracked), numbers(scratch)
            )
    used -= spent + pivots
    return Schedule(columns, order, role, predictable, gains, first, last, used, pivots, log_pivots)


@lean
def _errors(design: Floats, tracked: Floats, values: Floats, errors: Floats) -> float:
    """Fill the one-step errors of all tracked rows; return the norm of the diffuse ones."""
    d = len(tracked) - len(values) + 1
    size = 0.0
    for k in range(len(tracked)):
        total = values[k - d] if k >= d else 0.0
        for j in range(len(design)):
            total -= design[j] * tracked[k, j]
        errors[k] = total
        if k < d:
            size += total * total
    return math.sqrt(size)


@lean
def _spend(tracked: Floats, errors: Floats, d: int, size: float, gain: Floats) -> None:
    for k in range(d):
        weight = errors[k] / (size * size)
        for j in range(len(gain)):
            gain[j] -= tracked[k, j] * weight
    for k in range(len(tracked)):
        for j in range(len(gain)):
            tracked[k, j] += gain[j] * errors[k]


@lean
def _eliminate(echelon: Floats, order: Ints, pivots: int, row: Floats) -> int:
    """Reduce the row by earlier pivots; return where in `order` its largest remainder is."""
    for j in range(pivots):
        lead = row[order[j]]
        for k in range(len(row)):
            row[k] -= lead * echelon[j, k]
    best = pivots
    for j in range(pivots + 1, len(row)):
        if abs(row[order[j]]) > abs(row[order[best]]):
            best = j
    return best

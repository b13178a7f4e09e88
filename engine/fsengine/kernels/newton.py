"""A Newton step inside a box, and the secant correction of its Hessian."""

import math

from fsengine.aliases import Floats
from fsengine.compilation import lean


@lean
def quadratic(matrix: Floats, vector: Floats) -> float:
    total = 0.0
    for i in range(len(vector)):
        for j in range(len(vector)):
            total += vector[i] * matrix[i, j] * vector[j]
    return total


@lean
def boxed_step(
    hessian: Floats,
    gradient: Floats,
    low: Floats,
    high: Floats,
    damping: float,
    step: Floats,
    scratch: Floats,
) -> float:
    """Minimise g's + s'Hs/2 over low ≤ s ≤ high by active sets; return the decrease.

    NaN means that the Hessian is not positive definite. `scratch` has p + 2 rows of p.
    """
    p = len(gradient)
    held, move, system = scratch[0], scratch[1], scratch[2:]
    for i in range(p):
        step[i] = 0.0
        at_bound = (low[i] >= 0 and gradient[i] >= 0) or (high[i] <= 0 and gradient[i] <= 0)
        held[i] = at_bound or not hessian[i, i] > 0
    for _ in range(3 * p + 1):
        # A held parameter gets a row of the identity, and so does not move.
        for i in range(p):
            move[i] = 0.0 if held[i] else -_slope(hessian, gradient, damping, step, i)
            for j in range(i):
                system[i, j] = 0.0 if held[i] or held[j] else hessian[i, j]
            system[i, i] = 1.0 if held[i] else hessian[i, i] * (1 + damping)
        if not solve(system, move, p):
            return math.nan
        fraction, blocking = 1.0, -1
        for i in range(p):
            room = (high[i] if move[i] > 0 else low[i]) - step[i]
            if abs(move[i]) * fraction > abs(room):
                fraction, blocking = abs(room / move[i]), i
        for i in range(p):
            step[i] += fraction * move[i]
        if blocking >= 0:
            step[blocking] = high[blocking] if move[blocking] > 0 else low[blocking]
            held[blocking] = True
            continue
        released = False
        for i in range(p):
            slope = _slope(hessian, gradient, damping, step, i)
            inward = step[i] > low[i] if slope > 0 else step[i] < high[i]
            if held[i] and inward and hessian[i, i] > 0 and not released:
                held[i], released = False, True
        if not released:
            break
    decrease = -quadratic(hessian, step) / 2
    for i in range(p):
        decrease -= gradient[i] * step[i]
    return decrease


@lean
def _slope(hessian: Floats, gradient: Floats, damping: float, step: Floats, i: int) -> float:
    total = gradient[i] + damping * hessian[i, i] * step[i]
    for j in range(len(step)):
        total += hessian[i, j] * step[j]
    return total


@lean
def solve(matrix: Floats, vector: Floats, size: int) -> bool:
    """Solve in place by Cholesky, from the leading lower triangle. False if not definite."""
    for i in range(size):
        for j in range(i + 1):
            total = matrix[i, j]
            for k in range(j):
                total -= matrix[i, k] * matrix[j, k]
            if i == j and not total > 0:
                return False
            matrix[i, j] = math.sqrt(total) if i == j else total / matrix[j, j]
        for k in range(i):
            vector[i] -= matrix[i, k] * vector[k]
        vector[i] /= matrix[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            vector[i] -= matrix[k, i] * vector[k]
        vector[i] /= matrix[i, i]
    return True


@lean
def learn_curvature(hessian: Floats, step: Floats, change: Floats, expected: Floats) -> None:
    """The BFGS update for a step and its change of gradient, with Powell's damping."""
    p, seen = len(step), 0.0
    for i in range(p):
        expected[i] = 0.0
        seen += step[i] * change[i]
        for j in range(p):
            expected[i] += hessian[i, j] * step[j]
    assumed = quadratic(hessian, step)
    if not assumed > 1e-14:
        return
    share = 1.0 if seen >= 0.2 * assumed else 0.8 * assumed / (assumed - seen)
    seen = share * seen + (1 - share) * assumed
    for i in range(p):
        change[i] = share * change[i] + (1 - share) * expected[i]
    for i in range(p):
        for j in range(p):
            hessian[i, j] += change[i] * change[j] / seen - expected[i] * expected[j] / assumed

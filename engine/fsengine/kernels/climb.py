"""Maximum likelihood from several starts, by projected Fisher scoring with secant corrections.

Climbs share the filter's lanes. One is given up once it heads for a peak that a better one has.
Variances stay on their own scale, where zero is an ordinary bound that can be reached and left.
"""

import math
from typing import NamedTuple

import numpy as np

from fsengine.aliases import Floats, Ints
from fsengine.compilation import helper, kernel
from fsengine.kernels.filter import blank_record, workspace
from fsengine.kernels.forms import Schedule, Space, System
from fsengine.kernels.lanes import WIDTH
from fsengine.kernels.newton import boxed_step, learn_curvature, quadratic
from fsengine.kernels.scores import differentiate, evaluate

CLIMBING, AT_PEAK, GIVEN_UP = range(3)
DIFFERENCE = 1e-5  # relative step of the numerical derivatives
LEAST_DAMPING = 1e-7
SAME_PEAK = 0.03  # points whose deviances the curvature puts this close are one peak
ON_ITS_WAY = 1.0
MOST_EVALUATIONS = 60


class Climbs(NamedTuple):
    """One row a climb."""

    trial: Floats  # the point to evaluate next, and in the end the estimate
    point: Floats  # the best point evaluated
    deviance: Floats
    decrease: Floats  # expected from `point` to `trial`
    gradient: Floats
    fisher: Floats
    hessian: Floats
    damping: Floats
    anchor: Ints  # the variance that stays at one, or -1
    evaluations: Ints
    state: Ints


@kernel
def climb(
    system: System, schedule: Schedule, space: Space, starts: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """Return where each start ends and the deviance there, which is infinite if given up."""
    count, p = starts.shape
    climbs = _begin(space, starts)
    free_count = p - (climbs.anchor[0] >= 0)
    size = free_count + 1
    together = max(1, WIDTH // size)
    work, blank = workspace(system, schedule), blank_record(0, 0, 0)
    points, rows = (
        np.empty((together * size, p)),
        np.empty((together * size, 2 + 2 * schedule.used)),
    )
    chosen, free = np.empty(together, np.int64), np.empty((together, free_count), np.int64)
    steps = np.empty((together, free_count))
    while True:
        taken = 0
        for c in range(count):
            if climbs.state[c] == CLIMBING and taken < together:
                _stencil(space, climbs, c, points[taken * size :], free[taken], steps[taken])
                chosen[taken] = c
                taken += 1
        if not taken:
            break
        evaluate(system, schedule, work, blank, points[: taken * size], rows)
        for k in range(taken):
            c, own = chosen[k], rows[k * size : (k + 1) * size]
            gradient, fisher = np.zeros(p), np.zeros((p, p))
            differentiate(own, free[k], steps[k], gradient, fisher)
            _digest(climbs, c, own[0, 0], gradient, fisher)
            _propose(space, climbs, c)
            _judge(space, climbs, c, tolerance)
    for c in range(count):
        climbs.deviance[c] -= climbs.decrease[c]
        if climbs.state[c] == GIVEN_UP:
            climbs.deviance[c] = math.inf
    return climbs.trial, climbs.deviance


@helper
def _begin(space: Space, starts: Floats) -> Climbs:
    count, p = starts.shape
    climbs = Climbs(
        starts.copy(),
        starts.copy(),
        np.full(count, math.inf),
        np.zeros(count),
        np.zeros((count, p)),
        np.zeros((count, p, p)),
        np.zeros((count, p, p)),
        np.full(count, LEAST_DAMPING),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
        np.zeros(count, np.int64),
    )
    for c in range(count):
        climbs.anchor[c] = _normalise(space, climbs.trial[c])
    return climbs


@helper
def _normalise(space: Space, point: Floats) -> int:
    """Scale the largest variance to one, and return its position."""
    anchor, largest = -1, 0.0
    for i in range(len(point)):
        if space.is_variance[i] and point[i] > largest:
            anchor, largest = i, point[i]
    for i in range(len(point)):
        if space.is_variance[i]:
            point[i] /= largest
    return anchor


@helper
def _stencil(
    space: Space, climbs: Climbs, c: int, points: Floats, free: Ints, steps: Floats
) -> None:
    trial = climbs.trial[c]
    for k in range(len(free) + 1):
        for i in range(len(trial)):
            points[k, i] = trial[i]
    for k in range(len(free)):
        i = free[k] = k + (0 <= climbs.anchor[c] <= k)
        steps[k] = DIFFERENCE * (abs(trial[i]) + 10 * space.small[i])
        if trial[i] + steps[k] > space.upper[i]:
            steps[k] = -steps[k]
        points[k + 1, i] += steps[k]


@helper
def _digest(climbs: Climbs, c: int, deviance: float, gradient: Floats, fisher: Floats) -> None:
    """Accept the trial point, or damp the next step from the old one."""
    p = len(gradient)
    climbs.evaluations[c] += 1
    gained = climbs.deviance[c] - deviance
    finite = math.isfinite(deviance + quadratic(fisher, gradient))
    accepted = finite and gained > 0
    near = finite and abs(gained) < 2
    step, change = np.empty(p), np.empty(p)
    hessian = climbs.hessian[c]
    for i in range(p):
        step[i] = climbs.trial[c, i] - climbs.point[c, i]
        change[i] = gradient[i] - climbs.gradient[c, i]
    if accepted:
        for i in range(p):
            for j in range(p):
                # Near a peak, what the information lacks of the Hessian changes slowly.
                lacking = hessian[i, j] - climbs.fisher[c, i, j] if near else 0.0
                hessian[i, j], climbs.fisher[c, i, j] = fisher[i, j] + lacking, fisher[i, j]
            climbs.point[c, i], climbs.gradient[c, i] = climbs.trial[c, i], gradient[i]
        climbs.deviance[c] = deviance
        climbs.damping[c] = max(climbs.damping[c] / 10, LEAST_DAMPING)
    else:
        climbs.damping[c] = max(climbs.damping[c] * 5, 0.3)
    if near:
        learn_curvature(hessian, step, change)


@helper
def _propose(space: Space, climbs: Climbs, c: int) -> None:
    point, p = climbs.point[c], climbs.point.shape[1]
    if climbs.anchor[c] >= 0:
        _reanchor(space, climbs, c)
    low, high, step = np.empty(p), np.empty(p), np.empty(p)
    for i in range(p):
        low[i], high[i] = space.lower[i] - point[i], space.upper[i] - point[i]
        if not space.is_variance[i]:
            reach = 0.3 * max(1.0, abs(point[i]))
            low[i], high[i] = max(low[i], -reach), min(high[i], reach)
            continue
        high[i] = 10.0
        # A leap to zero could pass over a peak, so descend in stages until little is at stake.
        if point[i] > space.small[i] and point[i] ** 2 * climbs.fisher[c, i, i] > 0.5:
            low[i] = -0.9 * point[i]
    hessian, gradient = climbs.hessian[c], climbs.gradient[c]
    decrease = math.nan
    for attempt in range(4):
        definite = True
        for i in range(p):
            definite &= hessian[i, i] > 0 or climbs.fisher[c, i, i] <= 0
        if definite:
            decrease = boxed_step(hessian, gradient, low, high, climbs.damping[c], step)
        if decrease >= 0:
            break
        climbs.damping[c] *= 100.0 if attempt else 1.0
        for i in range(p):
            for j in range(p):
                hessian[i, j] = climbs.fisher[c, i, j]
    climbs.decrease[c] = decrease if decrease >= 0 else 0.0
    for i in range(p):
        moved = point[i] + step[i] if decrease >= 0 else point[i]
        climbs.trial[c, i] = min(max(moved, space.lower[i]), space.upper[i])


@helper
def _reanchor(space: Space, climbs: Climbs, c: int) -> None:
    """Hold the largest variance instead, once it has outgrown the anchor, which may then vanish.

    The deviance does not change with the variances' common scale, which gives its derivatives
    in the old anchor.
    """
    point, old = climbs.point[c], climbs.anchor[c]
    largest = 1.0
    for i in range(len(point)):
        if space.is_variance[i]:
            largest = max(largest, point[i])
    if largest < 2:
        return
    gradient, fisher, p = climbs.gradient[c], climbs.fisher[c], len(point)
    for i in range(p):
        if space.is_variance[i] and i != old:
            gradient[old] -= point[i] * gradient[i]
            for j in range(p):
                if j != old:
                    fisher[old, j] -= point[i] * fisher[i, j]
    for j in range(p):
        if j != old:
            fisher[j, old] = fisher[old, j]
            fisher[old, old] -= point[j] * fisher[old, j] if space.is_variance[j] else 0.0
    new = climbs.anchor[c] = _normalise(space, point)
    for i in range(p):
        scale = (largest if space.is_variance[i] else 1.0) * (i != new)
        gradient[i] *= scale
        for j in range(p):
            fisher[i, j] *= scale * (largest if space.is_variance[j] else 1.0) * (j != new)
            climbs.hessian[c, i, j] = fisher[i, j]


@helper
def _judge(space: Space, climbs: Climbs, c: int, tolerance: float) -> None:
    """Decide whether the climb goes on."""
    deviance, decrease = climbs.deviance[c], climbs.decrease[c]
    best = math.inf
    for other in range(len(climbs.state)):
        if other != c and climbs.state[other] != GIVEN_UP:
            best = min(best, climbs.deviance[other])
            if climbs.deviance[other] <= deviance and _same_peak(space, climbs, other, c):
                climbs.state[c] = GIVEN_UP
                return
    # A lower peak needs only to be known well enough to be recognised at the next step.
    enough = max(tolerance, min(0.003 * (deviance - best), 0.03))
    if not math.isfinite(deviance):
        climbs.state[c] = GIVEN_UP
    elif decrease < enough and (climbs.damping[c] < 1 or decrease < tolerance):
        climbs.state[c] = AT_PEAK
    elif climbs.evaluations[c] >= MOST_EVALUATIONS + 4 * climbs.point.shape[1]:
        climbs.state[c], climbs.decrease[c] = AT_PEAK, 0.0
        for i in range(climbs.point.shape[1]):
            climbs.trial[c, i] = climbs.point[c, i]


@helper
def _same_peak(space: Space, climbs: Climbs, better: int, c: int) -> bool:
    """A climb that is nearly at rest must be closer than one that is still on its way."""
    apart = max(_apart(space, climbs, better, c), _apart(space, climbs, c, better))
    return apart < min(SAME_PEAK + climbs.decrease[c], ON_ITS_WAY)


@helper
def _apart(space: Space, climbs: Climbs, better: int, c: int) -> float:
    """How far apart two trial points are, in deviance, by the curvature at the first."""
    anchor = climbs.anchor[better]
    scale = climbs.trial[c, anchor] if anchor >= 0 else 1.0
    if not scale > 0 or not math.isfinite(climbs.deviance[better]):
        return math.inf
    gap = np.empty(climbs.trial.shape[1])
    for i in range(len(gap)):
        own = climbs.trial[c, i] / scale if space.is_variance[i] else climbs.trial[c, i]
        gap[i] = own - climbs.trial[better, i]
    return quadratic(climbs.fisher[better], gap) / 2

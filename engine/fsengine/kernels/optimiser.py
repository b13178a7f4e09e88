"""Maximum likelihood from several starts, by projected Fisher scoring with secant corrections.

Runs share the filter's lanes. One is given up once it heads for a peak that a better one has.
Variances stay on their own scale, where zero is an ordinary bound that can be reached and left.
"""

import math
from typing import NamedTuple

import numpy as np

from fsengine.aliases import Floats, Ints
from fsengine.compilation import helper, kernel, lean
from fsengine.kernels.filter import blank_record, workspace
from fsengine.kernels.forms import Schedule, Space, System
from fsengine.kernels.lanes import WIDTH
from fsengine.kernels.newton import boxed_step, learn_curvature, quadratic
from fsengine.kernels.scores import differentiate, evaluate

RUNNING, AT_PEAK, GIVEN_UP = range(3)
DIFFERENCE = 1e-5  # relative step of the numerical derivatives
LEAST_DAMPING = 1e-7
SAME_PEAK = 0.03  # points whose deviances the curvature puts this close are one peak
# So are these, if one run has as much still to gain. Other parameters give narrower peaks.
ON_ITS_WAY, ON_ITS_WAY_IN_VARIANCES = 1.0, 6.0
MOST_EVALUATIONS = 60


class Runs(NamedTuple):
    """One row a run."""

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
    scratch: Floats  # (p + 5, p), so that no iteration allocates


@kernel
def maximise(
    system: System, schedule: Schedule, space: Space, starts: Floats, tolerance: float
) -> tuple[Floats, Floats]:
    """Return where each start ends and the deviance there, which is infinite if given up."""
    count, p = starts.shape
    runs = _begin(space, starts)
    free_count = p - (runs.anchor[0] >= 0)
    size = free_count + 1
    together = max(1, WIDTH // size)
    work, blank = workspace(system, schedule), blank_record(0, 0, 0)
    points, rows = (
        np.empty((together * size, p)),
        np.empty((together * size, 2 + 2 * schedule.used)),
    )
    chosen, free = np.empty(together, np.int64), np.empty((together, free_count), np.int64)
    steps, gradient, fisher = np.empty((together, free_count)), np.empty(p), np.empty((p, p))
    while True:
        taken = 0
        for _ in range(together):
            c = _next_run(runs, chosen[:taken])
            if c < 0:
                break
            _stencil(space, runs, c, points[taken * size :], free[taken], steps[taken])
            chosen[taken] = c
            taken += 1
        if not taken:
            break
        evaluate(system, schedule, work, blank, points[: taken * size], rows)
        for k in range(taken):
            c, own = chosen[k], rows[k * size : (k + 1) * size]
            gradient.fill(0.0)
            fisher.fill(0.0)
            differentiate(own, free[k], steps[k], gradient, fisher)
            _digest(runs, c, own[0, 0], gradient, fisher)
            _propose(space, runs, c)
            _judge(space, runs, c, tolerance)
    for c in range(count):
        runs.deviance[c] -= runs.decrease[c]
        if runs.state[c] == GIVEN_UP:
            runs.deviance[c] = math.inf
    return runs.trial, runs.deviance


@helper
def _begin(space: Space, starts: Floats) -> Runs:
    count, p = starts.shape
    runs = Runs(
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
        np.empty((p + 5, p)),
    )
    for c in range(count):
        runs.anchor[c] = _normalise(space, runs.trial[c])
    return runs


@lean
def _next_run(runs: Runs, taken: Ints) -> int:
    """The one that has had the fewest turns, so that none is left to finish alone; or −1."""
    best = -1
    for c in range(len(runs.state)):
        is_waiting = runs.state[c] == RUNNING
        for other in taken:
            is_waiting &= other != c
        if is_waiting and (best < 0 or runs.evaluations[c] < runs.evaluations[best]):
            best = c
    return best


@lean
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


@lean
def _stencil(space: Space, runs: Runs, c: int, points: Floats, free: Ints, steps: Floats) -> None:
    trial = runs.trial[c]
    for k in range(len(free) + 1):
        for i in range(len(trial)):
            points[k, i] = trial[i]
    for k in range(len(free)):
        i = free[k] = k + (0 <= runs.anchor[c] <= k)
        steps[k] = DIFFERENCE * (abs(trial[i]) + 10 * space.small[i])
        if trial[i] + steps[k] > space.upper[i]:
            steps[k] = -steps[k]
        points[k + 1, i] += steps[k]


@lean
def _digest(runs: Runs, c: int, deviance: float, gradient: Floats, fisher: Floats) -> None:
    """Accept the trial point, or damp the next step from the old one."""
    p = len(gradient)
    runs.evaluations[c] += 1
    gained = runs.deviance[c] - deviance
    finite = math.isfinite(deviance + quadratic(fisher, gradient))
    accepted = finite and gained > 0
    near = finite and abs(gained) < 2
    step, change = runs.scratch[0], runs.scratch[1]
    hessian = runs.hessian[c]
    for i in range(p):
        step[i] = runs.trial[c, i] - runs.point[c, i]
        change[i] = gradient[i] - runs.gradient[c, i]
    if accepted:
        for i in range(p):
            for j in range(p):
                # Near a peak, what the information lacks of the Hessian changes slowly.
                lacking = hessian[i, j] - runs.fisher[c, i, j] if near else 0.0
                hessian[i, j], runs.fisher[c, i, j] = fisher[i, j] + lacking, fisher[i, j]
            runs.point[c, i], runs.gradient[c, i] = runs.trial[c, i], gradient[i]
        runs.deviance[c] = deviance
        runs.damping[c] = max(runs.damping[c] / 10, LEAST_DAMPING)
    else:
        runs.damping[c] = max(runs.damping[c] * 5, 0.3)
    if near:
        learn_curvature(hessian, step, change, runs.scratch[2])


@lean
def _propose(space: Space, runs: Runs, c: int) -> None:
    point, p = runs.point[c], runs.point.shape[1]
    if runs.anchor[c] >= 0:
        _reanchor(space, runs, c)
    low, high, step = runs.scratch[0], runs.scratch[1], runs.scratch[2]
    for i in range(p):
        low[i], high[i] = space.lower[i] - point[i], space.upper[i] - point[i]
        if not space.is_variance[i]:
            reach = 0.3 * max(1.0, abs(point[i]))
            low[i], high[i] = max(low[i], -reach), min(high[i], reach)
            continue
        high[i] = 10.0
        # A leap to zero could pass over a peak, so descend in stages until little is at stake.
        if point[i] > space.small[i] and point[i] ** 2 * runs.fisher[c, i, i] > 0.5:
            low[i] = -0.9 * point[i]
    hessian, gradient = runs.hessian[c], runs.gradient[c]
    decrease = math.nan
    for attempt in range(4):
        definite = True
        for i in range(p):
            definite &= hessian[i, i] > 0 or runs.fisher[c, i, i] <= 0
        if definite:
            decrease = boxed_step(
                hessian, gradient, low, high, runs.damping[c], step, runs.scratch[3:]
            )
        if decrease >= 0:
            break
        runs.damping[c] *= 100.0 if attempt else 1.0
        for i in range(p):
            for j in range(p):
                hessian[i, j] = runs.fisher[c, i, j]
    runs.decrease[c] = decrease if decrease >= 0 else 0.0
    for i in range(p):
        moved = point[i] + step[i] if decrease >= 0 else point[i]
        runs.trial[c, i] = min(max(moved, space.lower[i]), space.upper[i])


@lean
def _reanchor(space: Space, runs: Runs, c: int) -> None:
    """Hold the largest variance instead, once it has outgrown the anchor, which may then vanish.

    The deviance does not change with the variances' common scale, which gives its derivatives
    in the old anchor.
    """
    point, old = runs.point[c], runs.anchor[c]
    largest = 1.0
    for i in range(len(point)):
        if space.is_variance[i]:
            largest = max(largest, point[i])
    if largest < 2:
        return
    gradient, fisher, p = runs.gradient[c], runs.fisher[c], len(point)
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
    new = runs.anchor[c] = _normalise(space, point)
    for i in range(p):
        scale = (largest if space.is_variance[i] else 1.0) * (i != new)
        gradient[i] *= scale
        for j in range(p):
            fisher[i, j] *= scale * (largest if space.is_variance[j] else 1.0) * (j != new)
            runs.hessian[c, i, j] = fisher[i, j]


@lean
def _judge(space: Space, runs: Runs, c: int, tolerance: float) -> None:
    """Decide whether the run goes on."""
    deviance, decrease = runs.deviance[c], runs.decrease[c]
    best = math.inf
    for other in range(len(runs.state)):
        if other != c and runs.state[other] != GIVEN_UP:
            best = min(best, runs.deviance[other])
            if runs.deviance[other] <= deviance and _same_peak(space, runs, other, c):
                runs.state[c] = GIVEN_UP
                return
    # A lower peak needs only to be known well enough to be recognised at the next step.
    enough = max(tolerance, min(0.003 * (deviance - best), 0.03))
    if not math.isfinite(deviance):
        runs.state[c] = GIVEN_UP
    elif decrease < enough and (runs.damping[c] < 1 or decrease < tolerance):
        runs.state[c] = AT_PEAK
    elif runs.evaluations[c] >= MOST_EVALUATIONS + 4 * runs.point.shape[1]:
        runs.state[c], runs.decrease[c] = AT_PEAK, 0.0
        for i in range(runs.point.shape[1]):
            runs.trial[c, i] = runs.point[c, i]


@lean
def _same_peak(space: Space, runs: Runs, better: int, c: int) -> bool:
    """A run that is nearly at rest must be closer than one that is still on its way."""
    apart = max(_apart(space, runs, better, c), _apart(space, runs, c, better))
    reach = ON_ITS_WAY_IN_VARIANCES if space.is_variance.all() else ON_ITS_WAY
    return apart < min(SAME_PEAK + runs.decrease[c], reach)


@lean
def _apart(space: Space, runs: Runs, better: int, c: int) -> float:
    """How far apart two trial points are, in deviance, by the curvature at the first."""
    anchor = runs.anchor[better]
    scale = runs.trial[c, anchor] if anchor >= 0 else 1.0
    if not scale > 0 or not math.isfinite(runs.deviance[better]):
        return math.inf
    gap = runs.scratch[0]
    for i in range(len(gap)):
        own = runs.trial[c, i] / scale if space.is_variance[i] else runs.trial[c, i]
        gap[i] = own - runs.trial[better, i]
    return quadratic(runs.fisher[better], gap) / 2

"""A small minimiser for the sum of squares behind an ARMA likelihood.

Levenberg–Marquardt alone crawls towards a moving-average unit root, where its curvature is wrong,
and plain BFGS wastes its first steps. BFGS from the Gauss–Newton curvature has neither fault.
"""

from collections.abc import Callable

import numpy as np

from fsengine.aliases import Floats

NUDGE = 1e-7  # for forward differences
LONGEST_STEP = 0.4  # keeps the path in the basin where it starts
TOLERANCE = 2e-10  # gain in the log of the sum of squares at which to stop
MOST_STEPS = 100


def minimise(residuals: Callable[[Floats], Floats], start: Floats) -> Floats:
    point, current = start, residuals(start)
    gradient, curvature = _derivatives(residuals, point, current)
    curvature += 1e-3 * np.eye(len(point))  # no leap along a ridge that is flat only here
    for _ in range(MOST_STEPS):
        ridge = (1e-8 * curvature.trace() + 1e-12) * np.eye(len(point))
        step = -np.linalg.solve(curvature + ridge, gradient)
        if -gradient @ step < TOLERANCE:
            break
        step *= min(1.0, LONGEST_STEP / np.abs(step).max())
        while (trial := residuals(point + step)) @ trial >= current @ current:
            step /= 3
            if np.abs(step).max() < NUDGE:
                return point
        point, current, previous = point + step, trial, gradient
        gradient, gauss_newton = _derivatives(residuals, point, current)
        change, expected = gradient - previous, curvature @ step
        if change @ step > 0:
            curvature += np.outer(change, change) / (change @ step)
            curvature -= np.outer(expected, expected) / (expected @ step)
        else:  # a concave stretch: start again, with longer steps
            flatter = float(expected @ step / (step @ gauss_newton @ step))
            curvature = gauss_newton * min(1.0, flatter) / 2
    return point


def _derivatives(
    residuals: Callable[[Floats], Floats], point: Floats, current: Floats
) -> tuple[Floats, Floats]:
    """The gradient of the log of the sum of squares, and its Gauss–Newton curvature."""
    nudged = np.array([residuals(near) for near in point + NUDGE * np.eye(len(point))])
    jacobian, weight = (nudged - current) / NUDGE, 2 / (current @ current)
    return weight * (jacobian @ current), weight * (jacobian @ jacobian.T)

"""The deviance, its gradient and its expected Hessian, from differences across lanes."""

import math

import numpy as np

from fsengine.aliases import Floats, Ints
from fsengine.compilation import spliced, summing
from fsengine.kernels.filter import Record, Workspace, run
from fsengine.kernels.forms import Schedule, System
from fsengine.kernels.lanes import WIDTH, numbers
from fsengine.kernels.matrix_elements import fill_elements


@spliced
def evaluate(
    system: System, schedule: Schedule, work: Workspace, blank: Record, points: Floats, out: Floats
) -> None:
    """A row of `out` for each point: the deviance, σ², the errors, and their 1/F."""
    elements, nothing, used = np.empty(system.recipe.elements), np.empty(0, np.bool_), schedule.used
    for start in range(0, len(points), WIDTH):
        count = min(WIDTH, len(points) - start)
        for k in range(WIDTH):
            if k < count:
                fill_elements(system.recipe, points[start + k], elements)
            for j in range(len(elements)):
                work.elements[j, k] = elements[j]
        run(system, schedule, work, nothing, blank)
        residuals, weights = numbers(work.residuals), numbers(work.weights)
        for k in range(count):
            row = numbers(out[start + k])
            row[0], row[1] = work.totals[0, k], work.totals[1, k]
            for j in range(used):
                row[2 + j] = residuals[j * WIDTH + k]
                row[2 + used + j] = weights[j * WIDTH + k]


@summing
def differentiate(
    rows: Floats, free: Ints, steps: Floats, gradient: Floats, fisher: Floats
) -> None:
    """From `evaluate`d rows: a point, then that point with each `free` parameter stepped.

    The information is Harvey's (1989, 3.4.69) with σ² concentrated out. The rows are overwritten.
    """
    used = (rows.shape[1] - 2) // 2
    base = numbers(rows[0])
    for j in range(used):
        base[2 + used + j] = max(base[2 + used + j], 1e-300)
    for a in range(len(free)):
        row, total = numbers(rows[a + 1]), 0.0
        for j in range(2, 2 + used):
            row[j] -= base[j]
            row[used + j] = row[used + j] / base[used + j] - 1
            total += row[used + j]
        row[1] = total / math.sqrt(used)
        for b in range(a + 1):
            other, of_errors, of_variances = numbers(rows[b + 1]), 0.0, 0.0
            for j in range(2, 2 + used):
                of_errors += row[j] * other[j] * base[used + j]
                of_variances += row[used + j] * other[used + j]
            curvature = 2 * of_errors / base[1] + of_variances - row[1] * other[1]
            fisher[free[a], free[b]] = fisher[free[b], free[a]] = curvature / (steps[a] * steps[b])
        # The curvature removes most of a one-sided difference's bias.
        gradient[free[a]] = (row[0] - base[0]) / steps[a] - steps[a] * fisher[free[a], free[a]] / 2

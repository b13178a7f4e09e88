"""The Kalman recursions (Riani 2004, 2.3–2.5 and 2.12), one observation at a time.

Covariances are n × n by rows, with only the lower triangle kept. Means are one row of n for
each column of data.
"""

from typing import Any

from fsengine.compilation import hot
from fsengine.kernels.forms import System
from fsengine.kernels.lanes import LaneArray, Lanes, numbers, spread
from fsengine.kernels.unrolled import unrolled_condition


@hot
def project(
    system: System,
    elements: LaneArray,
    covariance: LaneArray,
    t: int,
    i: int,
    age: int,
    out: LaneArray,
) -> Lanes:
    """Put P z into `out` and return z'P z, for the design z of variable i at time t.

    The filter has run for `age` units.
    """
    n = system.design.shape[2]
    z, loaded = numbers(system.design[t, i]), numbers(system.loaded[t, i])
    standing, which = numbers(system.standing[t, i]), numbers(system.standing_elements[i])
    count = loaded[0]
    if count <= max(2, n // 2):
        a, b = loaded[1], loaded[2]
        z_a, z_b = spread(z[a]), spread(z[b] if count > 1 else 0.0)
        in_a, in_b = numbers(system.triangle[a]), numbers(system.triangle[b])
        for row in range(n):
            summed = elements[which[row]] * (age * standing[row])
            out[row] = summed + covariance[in_a[row]] * z_a + covariance[in_b[row]] * z_b
        for k in range(3, count + 1):
            in_a, z_a = numbers(system.triangle[loaded[k]]), spread(z[loaded[k]])
            for row in range(n):
                out[row] += covariance[in_a[row]] * z_a
    else:
        _symmetric_product(covariance, z, n, out)
        for row in range(n):
            out[row] += elements[which[row]] * (age * standing[row])
    total = spread(0.0)
    for k in range(1, count + 1):
        total += out[loaded[k]] * z[loaded[k]]
    return total


@hot
def _symmetric_product(matrix: LaneArray, z: Any, n: int, out: LaneArray) -> None:
    """Two rows at a time, which halves the loads and stores of `out`."""
    if n % 2:
        out[0] = matrix[0] * z[0]
    for row in range(n % 2, n, 2):
        upper, lower = row * n, row * n + n
        z_upper, z_lower = spread(z[row]), spread(z[row + 1])
        sum_upper = matrix[upper + row] * z_upper + matrix[lower + row] * z_lower
        sum_lower = matrix[lower + row] * z_upper + matrix[lower + row + 1] * z_lower
        for j in range(row):
            above, below = matrix[upper + j], matrix[lower + j]
            sum_upper += above * z[j]
            sum_lower += below * z[j]
            out[j] = out[j] + above * z_upper + below * z_lower
        out[row], out[row + 1] = sum_upper, sum_lower


@hot
def error(system: System, t: int, i: int, means: LaneArray, column: int, value: float) -> Lanes:
    """The one-step error of a column's value."""
    z, loaded = numbers(system.design[t, i]), numbers(system.loaded[t, i])
    start = column * system.design.shape[2]
    result = spread(value)
    for k in range(1, loaded[0] + 1):
        result -= means[start + loaded[k]] * z[loaded[k]]
    return result


@hot
def condition(
    covariance: LaneArray,
    means: LaneArray,
    columns: int,
    projected: LaneArray,
    errors: LaneArray,
    weight: Lanes,
    n: int,
) -> None:
    """a + M v/F for each column, and P − M M'/F, for M = P z and weight = 1/F."""
    if unrolled_condition(covariance, means, columns, projected, errors, weight, n):
        return
    for column in range(columns):
        scaled = errors[column] * weight
        for j in range(n):
            means[column * n + j] += projected[j] * scaled
    if n % 2:
        covariance[0] -= projected[0] * projected[0] * weight
    for row in range(n % 2, n, 2):
        upper, lower = row * n, row * n + n
        gain_upper, gain_lower = projected[row] * weight, projected[row + 1] * weight
        for j in range(row + 1):
            shared = projected[j]
            covariance[upper + j] -= gain_upper * shared
            covariance[lower + j] -= gain_lower * shared
        covariance[lower + row + 1] -= gain_lower * projected[row + 1]


@hot
def condition_diffusely(
    covariance: LaneArray, projected: LaneArray, variance: Lanes, gain: Any, n: int
) -> None:
    """The limit of `condition` as the prior variance in the gain's direction grows."""
    for row in range(n):
        across = variance * gain[row] - projected[row]
        for j in range(row + 1):
            covariance[row * n + j] += across * gain[j] - projected[j] * gain[row]


@hot
def advance_means(system: System, elements: Any, means: Any, columns: int, scratch: Any) -> None:
    """Apply the transition to each column's mean. It serves lanes and plain numbers alike."""
    n = system.design.shape[2]
    for column in range(columns if len(system.row_starts) > 1 else 0):
        _move(system, elements, means, column * n, scratch)
    for k in range(len(system.slopes)):
        slope = numbers(system.slopes)[k]
        for column in range(columns):
            means[column * n + slope + 1] += means[column * n + slope]


@hot
def _move(system: System, elements: Any, vector: Any, start: int, scratch: Any) -> None:
    moving = len(system.row_starts) - 1
    starts, entries = numbers(system.row_starts), numbers(system.transition)
    for row in range(moving):
        scratch[row] = vector[start + row]
    for row in range(moving):
        total = elements[0]
        for k in range(starts[row], starts[row + 1]):
            total += elements[entries[2 * k + 1]] * scratch[entries[2 * k]]
        vector[start + row] = total


@hot
def advance_covariance(
    system: System, elements: LaneArray, covariance: LaneArray, scratch: LaneArray
) -> None:
    """T P T' + Q."""
    n = system.design.shape[2]
    if len(system.row_starts) > 1:
        _move_covariance(system, elements, covariance, scratch)
    for k in range(len(system.slopes)):
        slope = numbers(system.slopes)[k]
        above, below = slope * n, slope * n + n
        for j in range(slope):
            covariance[below + j] += covariance[above + j]
        between = covariance[below + slope] + covariance[above + slope]
        covariance[below + slope + 1] += between + covariance[below + slope]
        covariance[below + slope] = between
        for row in range(slope + 2, n):
            covariance[row * n + slope + 1] += covariance[row * n + slope]
    entries = numbers(system.disturbance)
    for k in range(len(system.disturbance)):
        covariance[entries[2 * k]] += elements[entries[2 * k + 1]]


@hot
def _move_covariance(
    system: System, elements: LaneArray, covariance: LaneArray, scratch: LaneArray
) -> None:
    n, moving = system.design.shape[2], len(system.row_starts) - 1
    starts, entries = numbers(system.row_starts), numbers(system.transition)
    for row in range(moving, n):
        _move(system, elements, covariance, row * n, scratch)
    triangle = numbers(system.triangle)
    for row in range(moving):
        out = row * n
        if starts[row] == starts[row + 1]:
            for j in range(row + 1):
                scratch[out + j] = spread(0.0)
        for k in range(starts[row], starts[row + 1]):
            weight, source = elements[entries[2 * k + 1]], entries[2 * k] * n
            for j in range(row + 1):
                total = spread(0.0)
                for other in range(starts[j], starts[j + 1]):
                    entry = covariance[triangle[source + entries[2 * other]]]
                    total += elements[entries[2 * other + 1]] * entry
                scratch[out + j] = weight * total + (
                    scratch[out + j] if k > starts[row] else spread(0.0)
                )
    for row in range(moving):
        for j in range(row + 1):
            covariance[row * n + j] = scratch[row * n + j]


@hot
def regress(factor: LaneArray, row: LaneArray, variance: Lanes, active: int, width: int) -> Lanes:
    """Rotate a row of errors into a least-squares factor (Gentleman 1973); return its variance.

    The factor holds 1/D on its diagonal and a unit triangle R above, where X'WX = R'DR; that way
    no division waits for another. The row ends as y's recursive residual. Rotations stay accurate
    where early rows are nearly collinear, as the harmonics of a long period are.
    """
    for j in range(active):
        lead = row[j]
        scaled = lead * factor[j * width + j]
        before, variance = variance, variance + lead * scaled
        weight = 1.0 / variance
        keep, take = before * weight, scaled * weight
        factor[j * width + j] *= keep
        for k in range(j + 1, width):
            entry, old = row[k], factor[j * width + k]
            row[k] = entry - lead * old
            factor[j * width + k] = keep * old + take * entry
    return variance


@hot
def pivot(factor: LaneArray, row: LaneArray, variance: Lanes, j: int, width: int) -> None:
    """Open row j of the factor with what `regress` has left of a row of errors."""
    factor[j * width + j] = variance / (row[j] * row[j])
    for k in range(j + 1, width):
        factor[j * width + k] = row[k] / row[j]

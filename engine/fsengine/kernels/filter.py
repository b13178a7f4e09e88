"""The Kalman filter on a subset, for eight parameter vectors at once."""

import math
from typing import NamedTuple

import numpy as np

from fsengine.aliases import Bools, Floats
from fsengine.compilation import helper, hot, kernel, lean
from fsengine.kernels.forms import DIFFUSE, PIVOT, SKIPPED, SPREAD, USED, Schedule, System
from fsengine.kernels.lanes import (
    WIDTH,
    LaneArray,
    Lanes,
    allocate,
    lane,
    lane_array,
    numbers,
    spread,
)
from fsengine.kernels.matrix_elements import fill_elements
from fsengine.kernels.recursions import (
    advance_covariance,
    advance_means,
    condition,
    condition_diffusely,
    error,
    pivot,
    project,
    regress,
)

# Data are scaled to move by about one. A subset that fits better than this fits exactly.
SMALLEST_SIGMA2 = 1e-16


class Workspace(NamedTuple):
    """Storage whose last axis is the lanes."""

    elements: Floats
    covariance: Floats
    means: Floats
    projected: Floats
    scratch: Floats
    rows: Floats
    factor: Floats
    residuals: Floats  # (used,) one-step errors
    weights: Floats  # (used,) their 1/F
    totals: Floats  # −2 log likelihood without its constant, then σ²


class Record(NamedTuple):
    """The filter's course at one parameter vector, with σ² = 1. NaN is what was not computed."""

    errors: Floats  # (T, N) of y, before any variable of the unit is used
    covariances: Floats  # (T, N, N) their F
    gains: Floats  # (T, N, n) of each update; empty unless asked for
    weights: Floats  # (T, N) 1/F of each update, as if the coefficients were known; 0 if none


@helper
def workspace(system: System, schedule: Schedule) -> Workspace:
    _, variables, n = system.design.shape
    width = len(schedule.order)
    return Workspace(
        allocate(system.recipe.elements),
        allocate(n * n),
        allocate(width * n),
        allocate(n),
        allocate(n * n),
        allocate(variables * width),
        allocate(width * width),
        allocate(schedule.used),
        allocate(schedule.used),
        allocate(2),
    )


@helper
def blank_record(length: int, variables: int, states: int) -> Record:
    return Record(
        np.full((length, variables), np.nan),
        np.full((length, variables, variables), np.nan),
        np.zeros((length, variables, states)),
        np.zeros((length, variables)),
    )


@kernel
def filter_once(
    system: System, schedule: Schedule, parameters: Floats, wanted: Bools, keep_gains: bool
) -> tuple[float, float, Record, Floats]:
    """Return the deviance, σ², a record with the `wanted` units, and the regression's factor."""
    length, variables, n = system.design.shape
    work = workspace(system, schedule)
    elements = np.empty(system.recipe.elements)
    fill_elements(system.recipe, parameters, elements)
    for k in range(len(elements)):
        lane_array(work.elements, 0)[k] = spread(elements[k])
    record = blank_record(length, variables, n if keep_gains else 0)
    run(system, schedule, work, wanted, record)
    width = len(schedule.order)
    factor = np.empty((width, width))
    for k in range(width * width):
        factor[k // width, k % width] = work.factor[k, 0]
    return work.totals[0, 0], work.totals[1, 0], record, factor


@kernel
def solve_factor(schedule: Schedule, factor: Floats, out: Floats) -> None:
    """Fill (2, K) the scaled coefficients and their variances over σ²; zero where unidentified."""
    out.fill(0.0)
    row = np.empty(schedule.pivots)  # of the unit triangle's inverse
    for i in range(schedule.pivots):
        for j in range(i, schedule.pivots):
            row[j] = i == j
            for k in range(i, j):
                row[j] -= row[k] * factor[k, j]
            out[0, schedule.order[i]] += row[j] * factor[j, -1]
            out[1, schedule.order[i]] += row[j] * row[j] * factor[j, j]


@lean
def run(system: System, schedule: Schedule, work: Workspace, wanted: Bools, record: Record) -> None:
    """Filter with the elements in `work`. An empty `wanted` asks for the likelihood alone."""
    _, variables, n = system.design.shape
    # The compiler unrolls the first call, as it knows the sizes of the paper's model there.
    if variables == 1 and n == 13 and len(system.row_starts) == len(system.slopes) == 1:
        _run(system, schedule, work, wanted, record)
    else:
        _run(system, schedule, work, wanted[:], record)


@hot
def _run(
    system: System, schedule: Schedule, work: Workspace, wanted: Bools, record: Record
) -> None:
    length, variables, n = system.design.shape
    width, recording = len(schedule.order), len(wanted) > 0
    elements, covariance = lane_array(work.elements, 0), lane_array(work.covariance, 0)
    means, projected = lane_array(work.means, 0), lane_array(work.projected, 0)
    scratch, row = lane_array(work.scratch, 0), lane_array(work.rows, 0)
    factor, role = lane_array(work.factor, 0), numbers(schedule.role)
    _reset(system, work)

    spent = active = used = factors = 0
    squares, product = spread(0.0), spread(1.0)
    for t in range(schedule.first, length if recording else schedule.last + 1):
        # A lone variable's update computes its prediction anyway.
        updates = variables == 1 and role[t] == USED
        if recording and wanted[t] and not updates:
            _predict(system, schedule, work, t, active, record)
        for i in range(variables):
            what = role[t * variables + i]
            if what == SKIPPED:
                continue
            variance = project(system, elements, covariance, t, i, t - schedule.first, projected)
            variance += _noise(system, elements, t)
            _errors(system, schedule, t, i, means, row)
            if what == DIFFUSE:
                gain = numbers(schedule.gains[spent])
                spent += 1
                condition_diffusely(covariance, projected, variance, gain, n)
                for column in range(width):
                    for j in range(n):
                        means[column * n + j] += row[column] * gain[j]
                for j in range(record.gains.shape[2]):
                    record.gains[t, i, j] = gain[j]
                continue
            weight = 1.0 / variance
            condition(covariance, means, width, projected, row, weight, n)
            if recording:
                record.weights[t, i] = lane(weight, 0)
                for j in range(record.gains.shape[2]):
                    record.gains[t, i, j] = lane(projected[j] * weight, 0)
            # A logarithm costs more than the rest of a step, so take one for many variances.
            product *= variance
            factors += 1
            if factors % 16 == 0:
                _add_logarithm(work.totals, product)
                product = spread(1.0)
            if active:
                variance = regress(factor, row, variance, active, width)
                weight = 1.0 / variance
            if what == PIVOT:
                pivot(factor, row, variance, active, width)
                active += 1
            else:
                lane_array(work.residuals, 0)[used] = row[width - 1]
                lane_array(work.weights, 0)[used] = weight
                squares += row[width - 1] * row[width - 1] * weight
                used += 1
                if recording and updates:
                    record.errors[t, 0] = lane(row[width - 1], 0)
                    record.covariances[t, 0, 0] = lane(variance, 0)
        advance_means(system, elements, means, width, scratch)
        advance_covariance(system, elements, covariance, scratch)
        if system.recipe.has_spread:
            covariance[n * n - 1] += elements[SPREAD] * numbers(system.spread)[2 * t + 1]

    _add_logarithm(work.totals, product)
    for j in range(active):
        _add_logarithm(work.totals, 1.0 / factor[j * width + j])
    for k in range(WIDTH):
        sigma2 = lane(squares, k) / max(used, 1) + SMALLEST_SIGMA2
        work.totals[0, k] += used * math.log(sigma2) - schedule.log_pivots
        work.totals[1, k] = sigma2


@hot
def _reset(system: System, work: Workspace) -> None:
    for storage in (work.covariance, work.means, work.factor, work.totals):
        for k in range(len(storage)):
            lane_array(storage, 0)[k] = spread(0.0)
    for k in range(len(system.initial)):
        position, element = system.initial[k, 0], system.initial[k, 1]
        lane_array(work.covariance, 0)[position] = lane_array(work.elements, 0)[element]


@hot
def _noise(system: System, elements: LaneArray, t: int) -> Lanes:
    return elements[system.measurement] + elements[SPREAD] * numbers(system.spread)[2 * t]


@hot
def _errors(
    system: System, schedule: Schedule, t: int, i: int, means: LaneArray, row: LaneArray
) -> None:
    values, order = numbers(schedule.columns[t, i]), numbers(schedule.order)
    z, loaded = numbers(system.design[t, i]), numbers(system.loaded[t, i])
    n, a, b = system.design.shape[2], loaded[1], loaded[2]
    z_a, z_b = spread(z[a]), spread(z[b])
    for column in range(len(schedule.order)):
        value = values[order[column]]
        if loaded[0] == 2:
            row[column] = value - means[column * n + a] * z_a - means[column * n + b] * z_b
        else:
            row[column] = error(system, t, i, means, column, value)


@hot
def _add_logarithm(totals: Floats, value: Lanes) -> None:
    for k in range(WIDTH):
        totals[0, k] += math.log(lane(value, k))


@hot
def _predict(
    system: System, schedule: Schedule, work: Workspace, t: int, active: int, record: Record
) -> None:
    """Record v and F of a unit, in or out of the subset, with the coefficients estimated so far."""
    _, variables, _ = system.design.shape
    width = len(schedule.order)
    elements, covariance = lane_array(work.elements, 0), lane_array(work.covariance, 0)
    projected, factor = lane_array(work.projected, 0), lane_array(work.factor, 0)
    for i in range(variables):
        row = lane_array(work.rows, i * width)
        _errors(system, schedule, t, i, lane_array(work.means, 0), row)
        for j in range(active):
            for k in range(j + 1, width):
                row[k] -= row[j] * factor[j * width + k]
        if schedule.predictable[t, i]:
            record.errors[t, i] = lane(row[width - 1], 0)
        own = project(system, elements, covariance, t, i, t - schedule.first, projected)
        for other in range(i + 1):
            if other == i:
                total = own + _noise(system, elements, t)
            else:
                total = spread(0.0) - error(system, t, other, projected, 0, 0.0)
            for j in range(active):
                total += row[j] * lane_array(work.rows, other * width)[j] * factor[j * width + j]
            record.covariances[t, i, other] = record.covariances[t, other, i] = lane(total, 0)

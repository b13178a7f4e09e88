"""The steps of a search (Riani 2004, section 3.2): fit a subset, predict every unit, and rank them.

A warm start alone follows one peak of the likelihood, and stays on it after another has grown
higher. So the lower peaks are followed too, and fresh starts take turns in looking for new ones.
"""

import math
from typing import NamedTuple

import numpy as np

from fsengine.aliases import Bools, Floats, Ints
from fsengine.compilation import helper, hot, kernel
from fsengine.kernels.diffuse import schedule_filter
from fsengine.kernels.filter import Record, filter_once, solve_factor
from fsengine.kernels.forms import USED, Schedule, Space, System
from fsengine.kernels.newton import solve
from fsengine.kernels.optimiser import maximise

MOST_PEAKS = 4
WORTH_FOLLOWING = 15.0  # in deviance below the best peak
MUCH_SURER = 4  # in variance
EXACT = 1e-6  # among smaller residuals time breaks the tie, and not the rounding


class Units(NamedTuple):
    """What is searched, as `FilterProblem` has it."""

    columns: Floats
    reversed_columns: Floats
    any_elements: Floats
    observed: Bools
    unsettled: Bools
    rounding_variance: Floats
    pinned: Bools
    free: Ints  # the units that are ranked


class Pace(NamedTuple):
    """One row a step."""

    chosen: Ints  # how many free units are in the subset
    tolerance: Floats
    turns: Ints  # (S, 2) the range of fresh starts, which wraps round


class Trace(NamedTuple):
    """One row a step, in the problem's scaled units. NaN where the subset cannot predict."""

    subset: Bools  # (S, T)
    residuals: Floats  # (S, T) standardised; for several variables √(v'F⁻¹v) of those present
    errors: Floats  # (S, T, N)
    variances: Floats  # (S, T, N)
    parameters: Floats  # (S, p)
    sigma2: Floats
    deviance: Floats
    used: Ints  # (S, N) observations in the likelihood
    regression: Floats  # (S, 2, K) coefficients, and their variances over σ²


@kernel
def take_steps(
    system: System,
    space: Space,
    fresh: Floats,
    units: Units,
    pace: Pace,
    trace: Trace,
    peaks: Floats,
    first: int,
    last: int,
) -> Floats:
    """Fill these rows of the trace, and the subset of the next. Returns the peaks to go on from."""
    # numba compiles a callee again within each caller, so the large ones are all called from here.
    everyone, no_gains = np.ones(len(units.pinned), np.bool_), np.bool_(False)
    for step in range(first, last):
        inside, mirrored = _inside(units.observed, trace.subset[step])
        schedule = schedule_filter(system, units.any_elements, units.columns, inside)
        starts = _starts(peaks, fresh, pace.turns[step])
        ends, deviances = maximise(system, schedule, space, starts, pace.tolerance[step])
        peaks = _best_peaks(ends, deviances)
        deviance, sigma2, ahead, factor = filter_once(
            system, schedule, peaks[0], everyone, no_gains
        )
        # Forwards where the past allows it, and otherwise backwards, so that no unit is blind.
        blind, wanted = _blind_units(units, schedule, trace.used[step])
        backwards = schedule_filter(system, units.any_elements, units.reversed_columns, mirrored)
        _, sigma2_back, back, _ = filter_once(system, backwards, peaks[0], wanted, no_gains)

        trace.deviance[step], trace.sigma2[step] = deviance, sigma2
        for i in range(peaks.shape[1]):
            trace.parameters[step, i] = peaks[0, i]
        solve_factor(schedule, factor, trace.regression[step])
        _record(units, blind, ahead, back, sigma2_back, trace, step)
        if step + 1 < len(trace.subset):
            _choose(units, trace.residuals[step], pace.chosen[step + 1], trace.subset[step + 1])
    return peaks


@helper
def _inside(observed: Bools, subset: Bools) -> tuple[Bools, Bools]:
    """The subset's observations, and the same in reverse."""
    length, variables = observed.shape
    inside = np.empty((2, length, variables), np.bool_)
    for t in range(length):
        for i in range(variables):
            inside[0, t, i] = inside[1, length - 1 - t, i] = subset[t] and observed[t, i]
    return inside[0], inside[1]


@helper
def _starts(peaks: Floats, fresh: Floats, turns: Ints) -> Floats:
    starts = np.empty((len(peaks) + turns[1] - turns[0], fresh.shape[1]))
    for k in range(len(starts)):
        start = peaks[k] if k < len(peaks) else fresh[(turns[0] + k - len(peaks)) % len(fresh)]
        for i in range(len(start)):
            starts[k, i] = start[i]
    return starts


@helper
def _best_peaks(ends: Floats, deviances: Floats) -> Floats:
    order, count = _ranking(deviances), 1
    peaks = np.empty((min(MOST_PEAKS, len(order)), ends.shape[1]))
    for k in range(len(peaks)):
        count += k > 0 and deviances[order[k]] <= deviances[order[0]] + WORTH_FOLLOWING
        for i in range(ends.shape[1]):
            peaks[k, i] = ends[order[k], i]
    return peaks[:count]


@helper
def _blind_units(units: Units, schedule: Schedule, used: Ints) -> tuple[Bools, Bools]:
    """Those that the past cannot predict; and in reverse, all that it may predict badly."""
    length, variables = units.observed.shape
    both = np.zeros((2, length), np.bool_)
    for t in range(length):
        for i in range(variables):
            both[0, t] |= units.observed[t, i] and not schedule.predictable[t, i]
            used[i] += schedule.role[t, i] == USED
        both[1, length - 1 - t] = both[0, t] or units.unsettled[t]
    return both[0], both[1]


@helper
def _record(
    units: Units,
    blind: Bools,
    ahead: Record,
    back: Record,
    sigma2_back: float,
    trace: Trace,
    step: int,
) -> None:
    (length, variables), sigma2 = units.observed.shape, trace.sigma2[step]
    matrix, vector = np.empty((variables, variables)), np.empty(variables)
    for t in range(length):
        mirror = length - 1 - t
        if units.unsettled[t]:
            forwards = _total_variance(units, ahead, t, sigma2)
            blind[t] |= forwards > MUCH_SURER * _total_variance(units, back, mirror, sigma2_back)
        record, at, scale = (back, mirror, sigma2_back) if blind[t] else (ahead, t, sigma2)
        for i in range(variables):
            for j in range(i):
                matrix[i, j] = record.covariances[at, i, j] * scale
            matrix[i, i] = trace.variances[step, t, i] = _variance(units, record, at, i, scale)
            vector[i] = trace.errors[step, t, i] = record.errors[at, i]
        if variables > 1:
            trace.residuals[step, t] = _distance(matrix, vector, units.observed[t])
        elif units.observed[t, 0]:
            trace.residuals[step, t] = vector[0] / math.sqrt(matrix[0, 0])


@hot
def _variance(units: Units, record: Record, t: int, i: int, sigma2: float) -> float:
    variance, least = record.covariances[t, i, i] * sigma2, units.rounding_variance[i]
    return least if variance < least else variance  # type: ignore[no-any-return]


@hot
def _total_variance(units: Units, record: Record, t: int, sigma2: float) -> float:
    total = 0.0
    for i in range(record.errors.shape[1]):
        is_known = math.isfinite(record.errors[t, i])
        total += _variance(units, record, t, i, sigma2) if is_known else math.inf
    return total


@helper
def _distance(covariance: Floats, errors: Floats, observed: Bools) -> float:
    """√(v'F⁻¹v) of the values that are present and predicted. Both arrays are overwritten."""
    known, count = np.empty(len(errors), np.int64), 0
    for i in range(len(errors)):
        if observed[i] and not math.isnan(errors[i] + covariance[i, i]):
            known[count], errors[count] = i, errors[i]
            for j in range(count + 1):
                covariance[count, j] = covariance[i, known[j]]
            count += 1
    weighted, square = errors.copy(), 0.0
    if not count or not solve(covariance, weighted, count):
        return math.inf if count else math.nan
    for i in range(count):
        square += errors[i] * weighted[i]
    return math.sqrt(abs(square))


@helper
def _choose(units: Units, residuals: Floats, count: int, subset: Bools) -> None:
    sizes = np.empty(len(units.free))
    for k in range(len(sizes)):
        size = abs(residuals[units.free[k]])
        sizes[k] = math.inf if math.isnan(size) else max(size, EXACT)
    for t in range(len(subset)):
        subset[t] = units.pinned[t]
    for k in _ranking(sizes)[:count]:
        subset[units.free[k]] = True


@helper
def _ranking(values: Floats) -> Ints:
    return np.argsort(values, kind="mergesort")

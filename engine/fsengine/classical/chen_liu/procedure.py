"""The whole Chen–Liu procedure: locate candidates, then keep those that hold in a joint fit."""

from collections.abc import Iterator, Sequence
from typing import TextIO

import numpy as np

from fsengine.aliases import Floats, Progress
from fsengine.classical.chen_liu.fitting import DEFAULT_N_START, estimate, fitted, pose
from fsengine.classical.chen_liu.loops import (
    DEFAULT_ITERATIONS,
    Located,
    critical_value,
    outer_loop,
    patterns,
    peaks,
)
from fsengine.classical.chen_liu.statistics import TYPES, Residuals, scan
from fsengine.classical.problem import ClassicalProblem
from fsengine.classical.report import JointFit, estimated, report, report_noiseless, strength
from fsengine.classical.settings import (
    Criteria,
    Trace,
    Types,
    checked_count,
    checked_cval,
    checked_delta,
    checked_types,
)
from fsengine.detection import Detection, Finding
from fsengine.events import DEFAULT_DELTA, EventType
from fsengine.model import Model, choose_model


def detect_chen_liu(
    y: Floats,
    period: float,
    *,
    order: Sequence[int] | None = None,
    seasonal_order: Sequence[int] | None = None,
    model: Model | None = None,
    regressors: Floats | None = None,
    types: Types = None,
    cval: float | None = None,
    delta: float | None = None,
    logfile: TextIO | None = None,
    progress: Progress | None = None,
    max_inner: int = DEFAULT_ITERATIONS,
    max_outer: int = DEFAULT_ITERATIONS,
    n_start: int = DEFAULT_N_START,
) -> Detection:
    """On `model` if given, structural or ARIMA; or else on the orders, given or chosen."""
    period = choose_model(period).period
    kinds = checked_types(types, TYPES, "Chen–Liu", period)
    limit, rate = checked_cval(cval, default=0.0), checked_delta(delta, DEFAULT_DELTA)
    trace = Trace(logfile, progress)
    problem = pose(y, period, order, seasonal_order, model, regressors, trace.part(0, 0.5))
    criteria = Criteria(kinds, limit or critical_value(problem.length), rate)
    trace.log(f"Chen–Liu on {problem.words}, critical value {criteria.cval:g}")
    if problem.noiseless:
        return report_noiseless("chen-liu", problem, criteria.cval)
    first = fitted(problem, problem.y, checked_count(n_start, "n_start"))
    located = outer_loop(
        first,
        types=criteria.types,
        cval=criteria.cval,
        delta=criteria.delta,
        max_inner=max_inner,
        max_outer=max_outer,
        logfile=logfile,
        progress=trace.part(0.5, 0.8).progress,
    )
    # Strongest first: they get the room, and of collinear candidates the earlier is kept.
    candidates = sorted(peaks(located.outliers), key=strength, reverse=True)[: problem.room]
    joint = _discard(problem, candidates, located.residuals, criteria, trace)
    if any(found.type is EventType.IO for found in joint.outliers):
        # An IO follows the model, and the loops' last fit was bent by the discarded candidates.
        settled = fitted(problem, problem.y - joint.removed, n_start).residuals
        joint = _discard(problem, joint.outliers, settled, criteria, trace)
    trace.log(f"Final outliers: {len(joint.outliers)}", joint.outliers)
    trace.advance(1.0)
    profiles = scan(first.residuals, types=criteria.types, delta=criteria.delta).t
    notes = _notes(located, len(candidates), len(joint.outliers))
    return report("chen-liu", problem, criteria.cval, joint, profiles, notes)


def _discard(
    problem: ClassicalProblem,
    found: Sequence[Finding],
    residuals: Residuals,
    criteria: Criteria,
    trace: Trace,
) -> JointFit:
    """Fit the candidates jointly, drop all that are not significant, and repeat."""
    rounding = 1e-10 * np.ptp(problem.y[problem.noise.observed])  # no effect, even in an exact fit
    while True:
        trace.advance(0.8)
        columns = patterns(found, residuals, criteria.delta)
        joint = estimate(problem.y, problem.model, np.hstack([problem.regressors, columns]))
        found = estimated(found, joint.coefficients, joint.standard_errors)
        weak = [f for f in found if abs(f.effect) < (criteria.cval * f.se if f.se else rounding)]
        if not weak:
            return JointFit(found, columns, joint.coefficients)
        trace.log(f"Joint fit of {len(found)}: discard {len(weak)}", weak)
        found = [candidate for candidate in found if candidate not in weak]


def _notes(located: Located, tried: int, kept: int) -> Iterator[str]:
    if located.capped:
        yield "The loops stopped at their cap on iterations, and there may be more outliers."
    if tried < len(located.outliers):
        yield f"Only the strongest {tried} of {len(located.outliers)} candidates could be fitted."
    if tried and not kept:
        yield f"No candidate stayed significant in the joint fit ({tried} were tried)."

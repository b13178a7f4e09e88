"""Outlier detection as in X-13ARIMA-SEATS and JDemetra+."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TextIO

import numpy as np

from fsengine.aliases import Floats, Progress
from fsengine.classical.arima.orders import arima_problem
from fsengine.classical.problem import ClassicalProblem
from fsengine.classical.report import report, report_noiseless
from fsengine.classical.settings import (
    Criteria,
    Trace,
    Types,
    checked_count,
    checked_cval,
    checked_delta,
    checked_types,
)
from fsengine.classical.x13.gls_scan import admissible
from fsengine.classical.x13.stepwise import StepwiseFit, critical_value, decay_rate, select
from fsengine.detection import Detection
from fsengine.events import EventType
from fsengine.model import choose_model

TYPES = (EventType.AO, EventType.LS, EventType.TC, EventType.SLS)
SEASONAL_NOTE = "X-13 measures the past: before this date the season stood higher by the effect."


def detect_x13(
    y: Floats,
    period: float,
    *,
    order: Sequence[int] | None = None,
    seasonal_order: Sequence[int] | None = None,
    regressors: Floats | None = None,
    types: Types = None,
    cval: float | None = None,
    delta: float | None = None,
    logfile: TextIO | None = None,
    progress: Progress | None = None,
    max_rounds: int | None = None,
) -> Detection:
    """Add outliers one at a time by their exact GLS t-statistic, then delete the weak ones.

    `max_rounds` caps the additions: by default 30, or a fifth of the values up to 150.
    """
    period = choose_model(period).period
    kinds = checked_types(types, TYPES, "X-13", period)
    limit, rate = checked_cval(cval, default=0.0), checked_delta(delta, decay_rate(period))
    trace = Trace(logfile, progress)
    problem = arima_problem(y, period, order, seasonal_order, regressors, trace.part(0, 0.5))
    criteria = Criteria(kinds, limit or critical_value(problem.length), rate)
    rounds = min(max(30, problem.observed // 5), 150) if max_rounds is None else max_rounds
    most = min(checked_count(rounds, "max_rounds"), problem.room)
    trace.log(f"X-13 on {problem.words}, critical value {criteria.cval:.4f}")
    if problem.noiseless:
        return report_noiseless("x13", problem, criteria.cval)
    chosen = select(problem, criteria, most, trace.part(0.5, 1))
    trace.advance(1.0)
    outliers = [
        replace(found, note=SEASONAL_NOTE) if found.type is EventType.SLS else found
        for found in chosen.outliers
    ]
    notes = _notes(problem, criteria, chosen)
    worded = replace(chosen, outliers=outliers)
    return report("x13", problem, criteria.cval, worded, chosen.profiles, notes)


def _notes(problem: ClassicalProblem, criteria: Criteria, chosen: StepwiseFit) -> Iterator[str]:
    if chosen.capped:
        yield f"The search stopped at its cap of {chosen.added} outliers, and there may be more."
    if chosen.added and not chosen.outliers:
        yield f"No candidate stayed significant in the joint fit ({chosen.added} were tried)."
    if EventType.AO not in criteria.types:
        yield "The last date was not tested: X-13 allows only an AO there."
    seasonal = EventType.SLS in criteria.types
    observed = problem.noise.observed
    if seasonal and not np.any(admissible(EventType.SLS, observed, problem.model.period)):
        yield "No seasonal outlier was tested: it needs two years of values on either side."

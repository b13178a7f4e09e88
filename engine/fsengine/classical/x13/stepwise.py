"""X-13's selection: add the strongest outlier while there is one, then delete the weakest."""

import math
from dataclasses import dataclass

import numpy as np

from fsengine.aliases import Floats
from fsengine.classical.arima.regarima import ArimaFit, fit_regarima
from fsengine.classical.problem import ClassicalProblem
from fsengine.classical.report import JointFit, estimated, strength
from fsengine.classical.settings import Criteria, Trace
from fsengine.classical.x13.gls_scan import scan_gls, x13_patterns
from fsengine.detection import Finding
from fsengine.events import DEFAULT_DELTA, Event, EventType

TIE = 1e-8  # relative difference within which two t-statistics are the same explanation


@dataclass(frozen=True, eq=False)
class StepwiseFit(JointFit):
    profiles: dict[str, Floats]  # of the first scan
    added: int
    capped: bool


def critical_value(n: int) -> float:
    """X-13's default: an extreme-value approximation to the largest of n statistics."""
    a = math.sqrt(2 * math.log(n))
    b = (math.log(math.log(n)) + math.log(4 * math.pi)) / (2 * a)
    return max(2.8, 8.485402 - 6.721936 * b - 0.059651 * a)


def decay_rate(period: float) -> float:
    """0.7 a month. With fewer than four values a year that would make a TC an AO."""
    return DEFAULT_DELTA ** (12 / period) if period >= 4 else DEFAULT_DELTA


def select(problem: ClassicalProblem, criteria: Criteria, most: int, trace: Trace) -> StepwiseFit:
    def patterns(events: list[Event]) -> Floats:
        return x13_patterns(events, len(problem.y), problem.model.period, criteria.delta)

    def refit(events: list[Event], previous: ArimaFit) -> tuple[ArimaFit, list[Finding]]:
        columns = np.hstack([problem.regressors, patterns(events)])
        fit = fit_regarima(problem.y, problem.model, columns, previous.free)
        return fit, estimated(events, fit.coefficients, fit.standard_errors)

    def scan(fit: ArimaFit, added: int) -> dict[str, Floats]:
        done = 0.9 * added / (added + 4)  # the number of rounds is not known in advance
        return scan_gls(
            fit, problem.noise, criteria.types, criteria.delta, lambda: trace.advance(done)
        )

    fit = fit_regarima(problem.y, problem.model, problem.regressors)
    found: list[Finding] = []
    profiles = scan(fit, 0)
    best, t = _strongest(profiles)
    while abs(t) > criteria.cval and len(found) < most:
        fit, found = refit([*(f.event for f in found), best], fit)
        trace.log(f"Round {len(found)}: add {best.name}, robust t {t:.3f}")
        best, t = _strongest(scan(fit, len(found)))
    added = len(found)
    while found and strength(weakest := min(found, key=strength)) < criteria.cval:
        trace.advance(0.9)
        trace.log("Delete:", [weakest])
        fit, found = refit([f.event for f in found if f is not weakest], fit)
    trace.log(f"Final outliers: {len(found)}", found)
    kept = patterns([f.event for f in found])
    return StepwiseFit(
        found, kept, fit.coefficients, profiles, added, capped=abs(t) > criteria.cval
    )


def _strongest(profiles: dict[str, Floats]) -> tuple[Event, float]:
    """Of equivalent outliers, the earliest, and at one date the first type."""
    table = np.nan_to_num(np.column_stack(list(profiles.values())))
    sizes = np.abs(table)
    date, column = np.argwhere(sizes >= (1 - TIE) * sizes.max())[0]
    return Event(EventType(list(profiles)[column]), int(date) + 1), float(table[date, column])

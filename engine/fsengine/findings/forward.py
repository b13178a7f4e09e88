"""The forward method for one variable: from a finished search to typed findings."""

from dataclasses import dataclass, replace

import numpy as np

from fsengine.aliases import Floats, Progress
from fsengine.detection import Detection, Finding
from fsengine.events import Event, EventType, patterns
from fsengine.findings.calibration import cost_for_rate, cost_for_t, t_for_cost
from fsengine.findings.caveats import caveat
from fsengine.findings.explain import Explainer, suspects
from fsengine.findings.fitted import Explanation, most_likely
from fsengine.findings.model_choice import better_problem
from fsengine.findings.prior import make_prior
from fsengine.findings.scan import EventScan
from fsengine.findings.selection import most_events
from fsengine.findings.stretches import join_returns, split_uneven
from fsengine.search.result import SearchResult
from fsengine.statespace.problem import FilterProblem, make_problem
from fsengine.statespace.smoother import Smoother

MOST_RELIEF = 0.9  # however the prior favours a finding, its |t| is this near the critical value
CROWDED = 0.14  # findings a unit
FEW = 6


@dataclass(frozen=True)
class FindingOptions:
    types: tuple[EventType, ...]
    delta: float
    false_alarm: float
    critical_value: float | None
    choose_model: bool


def detect_forward(search: SearchResult, settings: FindingOptions, progress: Progress) -> Detection:
    """On the model's scale. Entry steps are left for the caller."""
    problem, suspected = make_problem(search.model, search._sample), suspects(search)
    best = _explain(problem, settings, [suspected, []], lambda done: progress(done / 2))
    notes = []
    if settings.choose_model and (rival := better_problem(best)):
        starts = [list(best.events), suspected, []]
        best = _explain(rival, settings, starts, lambda done: progress((1 + done) / 2))
        notes.append(f"The findings use {rival.model}, which fits better than the search's model.")
    if _is_crowded(best):
        best = _explain(best.smoother.problem, settings, [], lambda done: progress(1))
        notes.append(
            "Too many units disagree with the model to be outliers, so only the most striking "
            "are reported. The spread may change over time: try a log, a shorter stretch or "
            "another model."
        )
    return _report(best, settings, notes)


def _is_crowded(best: Explanation) -> bool:
    """A run of outliers counts once."""
    outliers = {event.unit for event in best.events if event.type is EventType.AO}
    count = len(best.events) - sum(unit - 1 in outliers for unit in outliers)
    units = best.smoother.problem.present.sum()
    return bool(count > max(FEW, CROWDED * units) or len(best.events) > max(2 * FEW, units / 4))


def _explain(
    problem: FilterProblem, settings: FindingOptions, starts: list[list[Event]], progress: Progress
) -> Explanation:
    """With no starts there is no attempt to unmask, and each event must stand out alone."""
    cval = settings.critical_value
    flat = cval is not None or not starts
    prior = make_prior(settings.types, settings.delta, problem.present, problem.model.period, flat)
    parameters = most_likely(problem, prior, starts[0] if starts else [], problem.form.starts)
    robust = Smoother(problem, problem.present, parameters)
    base = cost_for_t(robust, cval) if cval else cost_for_rate(robust, prior, settings.false_alarm)
    explainer = Explainer(problem, replace(prior, base=base), progress)
    best = explainer.best([*starts, explainer.trimmed()]) if starts else explainer.striking()
    least = cval or t_for_cost(robust, base) - MOST_RELIEF
    while best.events and np.abs(best.t_values).min() < least:
        weakest = best.events[np.abs(best.t_values).argmin()]
        best = explainer.fit([event for event in best.events if event != weakest], best)
    return split_uneven(explainer, join_returns(explainer, best))


def _report(best: Explanation, settings: FindingOptions, notes: list[str]) -> Detection:
    smoother, problem = best.smoother, best.smoother.problem
    effects = best.effects * problem.scale
    errors = best.standard_errors * problem.scale * (not best.is_exact)
    findings = tuple(
        Finding(e.type, e.unit, e.end, effect=float(effect), se=float(se), note=caveat(best, k))
        for k, (e, effect, se) in enumerate(zip(best.events, effects, errors, strict=True))
    )
    shapes = patterns(best.events, len(problem.present), problem.model.period, settings.delta)
    if best.is_exact:
        notes.append(
            "Apart from the findings the series is fitted exactly, so they have no t-values."
        )
    if len(findings) >= most_events(smoother.schedule.used):
        notes.append(f"The search for events stopped at its limit of {len(findings)}.")
    return Detection(
        method="forward",
        outliers=findings,
        cleaned=problem.sample.values[:, 0] - shapes @ effects,
        model=str(problem.model),
        critical_value=settings.critical_value or t_for_cost(smoother, best.prior.base),
        profiles=_profiles(best),
        coefficients=smoother.named_coefficients(shapes @ best.effects),
        notes=tuple(notes),
    )


def _profiles(best: Explanation) -> dict[str, Floats]:
    """Each type's t-value as the only event, but with the final σ and hyperparameters."""
    scan = EventScan(best.smoother, best.prior).profiles(best.smoother.residuals[:, None])
    return {
        str(shape.type): np.where(
            np.isfinite(information), products[:, 0] / np.sqrt(information * best.sigma2), np.nan
        )
        for shape, products, information, _ in scan
        if shape.type is not EventType.TLS
    }

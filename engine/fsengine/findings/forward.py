"""The forward method's findings. Each variable's events are found in its own equation."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fsengine.aliases import Floats, Progress
from fsengine.detection import Detection, Finding
from fsengine.episodes import Remark
from fsengine.events import SHAPES, Course, Event, EventType
from fsengine.findings.ahead import one_step_ahead
from fsengine.findings.explain import Explainer, critical_value
from fsengine.findings.given import allowing_for, estimates
from fsengine.findings.prior import FindingOptions
from fsengine.findings.score import Explanation
from fsengine.findings.spread import shares
from fsengine.findings.starts import suspects
from fsengine.findings.terms import terms
from fsengine.statespace.problem import FilterProblem

CROWDED = 0.1  # clusters of events a unit
FEW = 6


class Found(NamedTuple):
    """On the model's scale. The detection is not yet cleaned."""

    detection: Detection
    remarks: list[Remark]
    given: Sequence[Finding]
    ahead: Floats  # (T, N, 2)


def find(
    problem: FilterProblem,
    options: FindingOptions,
    starts: Sequence[Sequence[Course]],
    interventions: Sequence[Event],
    given: Sequence[Sequence[Event]],
    progress: Progress,
) -> Found:
    """`starts` are each variable's events as far as they are known; `given` are certain."""
    names, parts, remarks = problem.sample.variables, [], list[Remark]()
    options = replace(options, false_alarm=options.false_alarm / len(names))
    estimated, ahead = list[Finding](), []
    for i in range(len(names)):

        def report(done: float, before: int = i) -> None:
            progress((before + done) / len(names))

        sample, own = problem.sample.variable(i), problem
        if names[1:] or given[i]:
            own = allowing_for(problem.model, sample, given[i], options.delta)
        # A pilot has started from no events already.
        tried = (
            [starts[i]] if starts else [suspects(own, options.constants, lambda _: report(0)), []]
        )
        best = Explainer(own, options, report).best(tried)
        certain = [replace(f, variable=i) for f in estimates(best, sample, interventions, given[i])]
        part, count = _report(best, i), len(interventions)
        coefficients = part.coefficients[: len(sample.regressor_names)]
        parts.append(replace(part, coefficients=coefficients, interventions=tuple(certain[:count])))
        estimated += certain[count:]
        remarks += _remarks(best, i)
        ahead.append(one_step_ahead(best))
    return Found(_joined(names, parts), remarks, estimated, np.stack(ahead, axis=1))


def _joined(names: Sequence[str], parts: list[Detection]) -> Detection:
    if not names[1:]:
        return parts[0]
    return replace(
        parts[0],
        outliers=tuple(each for part in parts for each in part.outliers),
        interventions=tuple(each for part in parts for each in part.interventions),
        coefficients=np.column_stack([part.coefficients for part in parts]),
        notes=tuple(f"{n}: {note}" for n, p in zip(names, parts, strict=True) for note in p.notes),
    )


def _report(best: Explanation, variable: int) -> Detection:
    prior, smoother = best.noise.prior, best.noise.smoother
    problem, findings = prior.problem, terms(best)
    notes = []
    if any(finding.t is None for finding in findings):
        notes.append(
            "Apart from the findings the series is fitted exactly, so they have no t-values."
        )
    if len(best.courses) >= prior.most_events:
        notes.append(f"The search for events stopped at its limit of {prior.most_events}.")
    elif len(best.clusters()) > max(FEW, CROWDED * problem.present.sum()):
        notes.append("So many findings often mean that the model does not suit the series.")
    return Detection(
        method="forward",
        outliers=tuple(replace(finding, variable=variable) for finding in findings),
        cleaned=problem.sample.values,
        model=str(problem.model),
        critical_value=critical_value(best.noise),
        profiles=_profiles(best),
        coefficients=smoother.named_coefficients(prior.total(best.courses, best.effects)),
        notes=tuple(notes),
    )


def _profiles(best: Explanation) -> dict[str, Floats]:
    """Each type's t-value as the only event, but with the final σ and hyperparameters."""
    noise, prior = best.noise, best.noise.prior
    products, information = noise.scan.tests(noise.series[:, None], 0, len(noise.series))
    t = np.where(np.isfinite(information + prior.extras), products, np.nan)
    t /= np.sqrt(information * best.sigma2)
    return {
        str(each.shape): t[row]
        for row, each in enumerate(prior.templates)
        if isinstance(each.shape, EventType) and each.length == 1
    }


def _remarks(best: Explanation, variable: int) -> Iterator[Remark]:
    """What is allowed for, and not removed."""
    noise, scale = best.noise, float(best.noise.prior.problem.scale[0])
    for course, effect in zip(best.courses, best.effects, strict=True):
        if SHAPES[course.shape].is_summed:
            yield Remark("slope", variable, course.start + 1, None, float(effect) * scale)
    for spread in noise.spreads:
        units = np.flatnonzero(spread.units & noise.prior.problem.present) + 1
        extra = noise.smoother.parameters[0] * np.median(
            shares(noise.spreads)[spread.units, int(spread.wanders)]
        )
        size = math.sqrt(extra * best.sigma2) * scale
        seasons = tuple(season + 1 for season in spread.seasons)
        yield Remark("spread", variable, int(units[0]), int(units[-1]), size, seasons)

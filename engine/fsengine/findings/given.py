"""Events that the caller vouches for: how the search allows for them, and their estimates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fsengine.detection import Finding
from fsengine.events import Event, EventType, pattern, patterns
from fsengine.findings.score import Explanation
from fsengine.model import Model
from fsengine.sample import Sample
from fsengine.statespace.problem import FilterProblem, make_problem
from fsengine.statespace.smoother import Smoother
from fsengine.suitability import checked_problem


def allowing_for(
    model: Model, sample: Sample, events: Sequence[Event], delta: float
) -> FilterProblem:
    """For one variable. An outlier's unit is left out, since regressors are limited in number."""
    values = sample.values.copy()
    values[[each.unit - 1 for each in events if each.type is EventType.AO]] = np.nan
    shaped = {
        each.name: pattern(each, len(values), model.period, delta)
        for each in events
        if each.type is not EventType.AO
    }
    return checked_problem(model, replace(sample, values=values).with_regressors(shaped))[0]


def estimates(
    best: Explanation, sample: Sample, interventions: Sequence[Event], given: Sequence[Event]
) -> list[Finding]:
    """Of both in turn, jointly with the best explanation. The former are the last regressors."""
    if not (events := [*interventions, *given]):
        return []
    noise, prior = best.noise, best.noise.prior
    own = len(sample.regressor_names) - len(interventions)
    rest = replace(
        sample, regressors=sample.regressors[:, :own], regressor_names=sample.regressor_names[:own]
    )
    problem = replace(make_problem(prior.problem.model, rest), form=noise.smoother.problem.form)
    smoother = Smoother(problem, problem.present, noise.smoother.parameters)
    shapes = patterns(given, len(sample.values), prior.period, prior.options.delta)
    columns = np.hstack([sample.regressors[:, own:], shapes, prior.patterns(best.courses).T])
    white = smoother.whiten(columns[:, None])
    covariance = np.linalg.pinv(white.T @ white, hermitian=True)
    effects = covariance @ (smoother.residuals @ white) * problem.scale
    errors = np.sqrt(covariance.diagonal() * best.sigma2) * prior.problem.scale
    return [
        Finding(each.type, each.unit, each.end, effect=effect, se=se)
        for each, effect, se in zip(events, effects.tolist(), errors.tolist(), strict=False)
    ]

"""A better model for the findings than the paper's, where the user has named none."""

from dataclasses import replace

import numpy as np

from fsengine.aliases import Floats
from fsengine.events import patterns
from fsengine.findings.fitted import TOLERANCE, Explanation
from fsengine.kernels.forms import USED
from fsengine.model import LONGEST_FULL_SEASONAL, Model, choose_model
from fsengine.statespace.prediction import predict
from fsengine.statespace.problem import FilterProblem, make_problem

FEWEST_UNITS = 24  # beyond those that start the filter


def better_problem(explanation: Explanation) -> FilterProblem | None:
    """The rival with the lowest AIC on the series without its events, if that beats the present."""
    problem = explanation.smoother.problem
    models = [problem.model, *_rival_models(problem.model)]
    if len(models) == 1 or explanation.freedom < FEWEST_UNITS or explanation.is_exact:
        return None
    sample = problem.sample
    shapes = patterns(
        explanation.events, len(sample.values), problem.model.period, explanation.prior.delta
    )
    removed = shapes @ explanation.effects * problem.scale
    cleaned = replace(sample, values=sample.values - removed[:, None])
    fits = [_fit(make_problem(model, cleaned)) for model in models]
    deviances = np.array([deviance for deviance, _ in fits])
    # Models spend different units on their start, so they are compared on the others.
    shared = ~np.isnan(deviances).any(axis=0)
    criteria = deviances[:, shared].sum(axis=1) + [2 * count for _, count in fits]
    best = int(criteria.argmin())
    return make_problem(models[best], sample) if best else None


def _rival_models(model: Model) -> list[Model]:
    period, log = model.period, model.log
    if period == 1:
        orders = [(1, 1, 1), (2, 0, 0)]
        arimas = [choose_model(1, log=log, order=order) for order in orders]
        return [choose_model(1, log=log, trend="level"), *arimas]
    if not model.has_full_seasonal or period > LONGEST_FULL_SEASONAL:
        return []
    return [choose_model(period, log=log, order=(0, 1, 1), seasonal_order=(0, 1, 1))]


def _fit(problem: FilterProblem) -> tuple[Floats, int]:
    """Each unit's part of the deviance, and the number of parameters."""
    schedule = problem.schedule(problem.present)
    parameters = problem.peaks(schedule, tolerance=TOLERANCE)[0][0]
    found = predict(problem, schedule, parameters)
    variances = np.where(schedule.role[:, 0] == USED, found.covariances[:, 0, 0], np.nan)
    parts = np.log(variances) + found.errors[:, 0] ** 2 / variances
    return parts, len(parameters) + (problem.model.order is not None)

"""The automatic model. A pilot analysis finds the events, so that they cannot sway the choice."""

import itertools
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fsengine.aliases import Bools, Floats, Progress
from fsengine.calendar import CALENDAR_WORDS, calendar_regressors, has_calendar
from fsengine.errors import InputError
from fsengine.events import Course
from fsengine.findings.explain import TOLERANCE, Explainer, given_events
from fsengine.findings.prior import ALL_SHAPES, AO, FindingOptions
from fsengine.findings.score import Explanation
from fsengine.findings.starts import suspects
from fsengine.kernels.forms import USED
from fsengine.model import LONGEST_FULL_SEASONAL, Model, Seasonal, Trend, choose_model
from fsengine.phrasing import listed
from fsengine.sample import Sample
from fsengine.statespace.prediction import predict
from fsengine.statespace.problem import FilterProblem
from fsengine.statespace.smoother import Smoother
from fsengine.suitability import checked_problem

# By how much, in AIC, each choice must beat the usual one: levels, a seasonal, a slope, components.
MARGINS = {"log": 6.0, "seasonal": 0.0, "trend": 0.0, "family": 6.0}
# In −2 log likelihood: χ² at 1%. Few series follow the lunar New Year, and those strongly.
CALENDAR_COSTS = {
    "working-days": 6.6,
    "day-of-week": 16.8,
    "leap-year": 6.6,
    "easter": 6.6,
    "lunar-new-year": 25.0,
}
FEWEST_FOR_CALENDAR = 48  # values
FEWEST_FOR_FAMILY = 36

Sampler = Callable[[Model], Sample]


@dataclass(frozen=True)
class Chosen:
    model: Model
    reason: str = ""  # one line
    events: tuple[tuple[Course, ...], ...] = ()  # each variable's, as the pilot found them
    asked: tuple[Model, frozenset[str]] | None = None  # the usual model, and its open parts


def choose(model: Model, parts: Collection[str], sample_of: Sampler, progress: Progress) -> Chosen:
    """Choose these parts of the model, which holds the usual choice for each."""
    sample, asked = sample_of(model), (model, frozenset(parts))
    checked_problem(model, sample)
    count = len(sample.variables)
    parts = {*parts} - ({"family"} if count > 1 else set())
    if not (sample.values[sample.observed] > 0).all():
        parts -= {"log"}
    if not has_calendar(sample.index, model.period):
        parts -= {"calendar"}
    if model.period == 1:
        parts -= {"seasonal"}
    picks = [
        _Chooser(lambda each, i=i: sample_of(each).variable(i), progress).choose(model, parts)  # type: ignore[misc]
        for i in range(count)
    ]
    chosen = _for_all([each for each, _ in picks])
    return Chosen(chosen, _reason(chosen, parts), tuple(events for _, events in picks), asked)


def _for_all(models: list[Model]) -> Model:
    """Several variables get whatever one of them needs."""
    effects = {effect for each in models for effect in each.calendar}
    effects -= {"working-days"} if "day-of-week" in effects and models[1:] else set()
    return replace(
        max(models, key=lambda each: each.seasonal is not Seasonal.NONE),
        log=all(each.log for each in models),
        trend=max(models, key=lambda each: each.trend is not Trend.LEVEL).trend,
        calendar=tuple(effect for effect in CALENDAR_WORDS if effect in effects),
    )


class _Chooser:
    def __init__(self, sample_of: Sampler, progress: Progress) -> None:
        self._sample_of, self._progress = sample_of, progress
        self._events: list[Course] = []
        self._problems: dict[Model, FilterProblem] = {}
        self._fits: dict[Model, tuple[Floats, Floats]] = {}

    def choose(self, model: Model, parts: Collection[str]) -> tuple[Model, tuple[Course, ...]]:
        if "calendar" in parts:
            model = self._with_all_calendar_effects(model)
        pilot = self._pilot(replace(model, log=model.log or "log" in parts))
        self._events = _set_aside(pilot)
        if "log" in parts:
            model = self._better(model, [replace(model, log=True)], "log")
        if "seasonal" in parts:
            model = self._better(
                model, [replace(model, seasonal=Seasonal.NONE, harmonics=0)], "seasonal"
            )
        if "calendar" in parts and model.calendar:
            model = replace(model, calendar=self._calendar_effects(model))
        if "trend" in parts:
            model = self._better(model, [replace(model, trend=Trend.LEVEL)], "trend")
        if "family" in parts and pilot.freedom >= FEWEST_FOR_FAMILY:
            model = self._better(model, list(_arima_rivals(model)), "family")
        return model, pilot.courses

    def _problem(self, model: Model) -> FilterProblem:
        if model not in self._problems:
            self._problems[model] = checked_problem(model, self._sample_of(model))[0]
        return self._problems[model]

    def _with_all_calendar_effects(self, model: Model) -> Model:
        """Those that can be estimated beside the caller's own regressors."""
        wanted = [effect for effect in CALENDAR_COSTS if effect != "working-days"]
        if self._problem(model).present.sum() < FEWEST_FOR_CALENDAR:
            return model
        with suppress(InputError):
            return self._problem(replace(model, calendar=tuple(wanted))).model
        for effect in wanted:
            with suppress(InputError):
                model = self._problem(replace(model, calendar=(*model.calendar, effect))).model
        return model

    def _pilot(self, model: Model) -> Explanation:
        problem = self._problem(model)
        options = FindingOptions(ALL_SHAPES).suited_to(model)
        start = suspects(problem, options.constants, self._progress)
        return Explainer(problem, options, self._progress).best([start, []], thorough=False)

    def _fit(self, model: Model) -> tuple[Floats, Floats]:
        """Each unit's part of the deviance of the data as given, and the hyperparameters."""
        if model not in self._fits:
            self._progress(0)
            problem, kept = self._given_events(model)
            schedule = problem.schedule(kept)
            parameters = problem.peaks(schedule, tolerance=TOLERANCE)[0][0]
            found = predict(problem, schedule, parameters)
            variances = np.where(schedule.role[:, 0] == USED, found.covariances[:, 0, 0], np.nan)
            deviances = np.log(variances * problem.scale**2) + found.errors[:, 0] ** 2 / variances
            self._fits[model] = deviances + 2 * model.log * problem.sample.values[:, 0], parameters
        return self._fits[model]

    def _given_events(self, model: Model) -> tuple[FilterProblem, Bools]:
        return given_events(self._problem(model), self._events)

    def _better(self, usual: Model, rivals: list[Model], part: str) -> Model:
        models, fits = list[Model](), []
        for model in (usual, *rivals):
            with suppress(*([InputError] if models else [])):  # a rival may not suit the series
                fits.append(self._fit(model))
                models.append(model)
        deviances = np.array([each for each, _ in fits])
        # Models spend different units on their start, so they are compared on the others. A few
        # harmonics are started sooner, yet can only guess until they have seen a whole period.
        if usual.seasonal is not Seasonal.NONE:
            deviances[:, : int(usual.period)] = np.nan
        criteria = deviances[:, ~np.isnan(deviances).any(axis=0)].sum(axis=1)
        criteria += [2 * (len(fit[1]) + bool(m.order)) for fit, m in zip(fits, models, strict=True)]
        criteria[0] -= MARGINS[part]
        return models[int(criteria.argmin())]

    def _calendar_effects(self, model: Model) -> tuple[str, ...]:
        """The best set by GLS, at the hyperparameters of the model that has them all."""
        problem, kept = self._given_events(replace(model, calendar=()))
        smoother = Smoother(problem, kept, self._fit(model)[1])
        effects = [*["working-days"] * ("day-of-week" in model.calendar), *model.calendar]
        white = {}
        for effect in effects:
            columns = calendar_regressors(problem.sample.index, model.period, [effect])
            white[effect] = smoother.whiten(np.column_stack([*columns.values()])[:, None, :])
        least = problem.rounding_variance[0] * smoother.schedule.used / smoother.usual_variance

        def criterion(chosen: tuple[str, ...]) -> float:
            columns = np.hstack(
                [smoother.residuals[:, None] * 0, *(white[each] for each in chosen)]
            )
            left = smoother.residuals - columns @ np.linalg.lstsq(columns, smoother.residuals)[0]
            freedom = smoother.schedule.used - columns.shape[1] / 2
            return float(
                freedom * np.log(max(left @ left, least) / total)
                + sum(CALENDAR_COSTS[each] for each in chosen)
            )

        total = max(smoother.residuals @ smoother.residuals, least)
        sets = [c for n in range(len(effects) + 1) for c in itertools.combinations(effects, n)]
        return min(sets, key=criterion)


def _set_aside(pilot: Explanation) -> list[Course]:
    """The pilot's events, in forms that suit logs and levels alike: a recovery is left out."""
    events = []
    for each in pilot.courses:
        if 0 < each.rate < 1:
            deep = np.flatnonzero(pilot.noise.prior.patterns([each])[0] > 0.25)
            events += [Course(unit, AO) for unit in range(each.start, int(deep[-1]) + 1)]
        events.append(each)
    return events


def _arima_rivals(model: Model) -> Iterator[Model]:
    common: dict[str, Any] = {"log": model.log, "calendar": model.calendar}
    if model.seasonal is Seasonal.NONE:
        yield from (choose_model(model.period, order=o, **common) for o in [(1, 1, 1), (2, 0, 0)])
    elif model.has_full_seasonal and model.period <= LONGEST_FULL_SEASONAL:
        yield choose_model(model.period, order=(0, 1, 1), seasonal_order=(0, 1, 1), **common)


def _reason(model: Model, parts: Collection[str]) -> str:
    effects = [CALENDAR_WORDS[effect] for effect in model.calendar]
    has_seasons = model.seasonal is not Seasonal.NONE or any(model.seasonal_order)
    words = {
        "log": "logs (the swings follow the level)"
        if model.log
        else "no logs (they fit no better)",
        "seasonal": "a seasonal" if has_seasons else "no seasonal (it predicts no better)",
        "trend": "no slope (it predicts no better)" if model.trend is Trend.LEVEL else "a slope",
        "calendar": f"{listed(effects)} (significant at 1%)" if effects else "no calendar effects",
    }
    if model.order and "family" in parts:
        words["trend"] = "ARIMA (it fits far better than components)"
    said = [text for part, text in words.items() if part in parts]
    return f"Chosen from the data: {'; '.join(said)}." if said else ""

"""The automatic model. A pilot analysis finds the events, so that they cannot sway the choice."""

import itertools
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from fsengine.aliases import Bools, Floats, Progress
from fsengine.calendar import (
    CALENDAR_WORDS,
    FEASTS,
    RECURRING,
    calendar_regressors,
    has_calendar,
    has_days,
)
from fsengine.choice.held import Held, estimate_held
from fsengine.errors import InputError
from fsengine.events import Course
from fsengine.findings.explain import TOLERANCE, Explainer, given_events
from fsengine.findings.prior import ALL_SHAPES, AO, FindingOptions
from fsengine.findings.score import Explanation
from fsengine.findings.starts import suspects
from fsengine.kernels.forms import USED
from fsengine.model import LONGEST_FULL_SEASONAL, Model, Season, Seasonal, Trend
from fsengine.phrasing import counted, listed, step_of
from fsengine.sample import Sample
from fsengine.statespace.prediction import predict
from fsengine.statespace.problem import FEWEST_CYCLES, FilterProblem
from fsengine.statespace.smoother import Smoother
from fsengine.suitability import checked_problem

# By how much, in AIC, each choice must beat the usual one: levels, a seasonal, a slope, components.
MARGINS = {"log": 6.0, "seasonal": 0.0, "trend": 0.0, "family": 6.0}
# In −2 log likelihood, with 2 more for each further regressor: about χ² at 1%. Few series follow
# the lunar New Year, and those strongly.
CALENDAR_COSTS = {
    "working-days": 6.6,
    "day-of-week": 6.8,
    "leap-year": 6.6,
    "easter": 6.6,
    "lunar-new-year": 23.0,
    FEASTS: 6.6,
}
# The cycles of a series, by its step.
CYCLES = {"hour": (24, 168), "day": (7, 365.25), "working day": (5, 260.89), "week": (52.18,)}
LONGEST_FOR_FAMILY = 1000  # values; a search on a seasonal ARIMA model would be slow
FEWEST_FOR_CALENDAR = 48  # values
FEWEST_FOR_FAMILY = 36

Sampler = Callable[[Model], Sample]


@dataclass(frozen=True)
class Chosen:
    model: Model
    reason: str = ""  # one line
    events: tuple[tuple[Course, ...], ...] = ()  # each variable's, as the pilot found them
    asked: tuple[Model, frozenset[str]] | None = None  # the usual model, and its open parts
    held: tuple[Held, ...] = ()  # each variable's

    def sample(self, sample_of: Sampler) -> Sample:
        return _holding(sample_of(self.model), self.held)


def choose(model: Model, parts: Collection[str], sample_of: Sampler, progress: Progress) -> Chosen:
    """Choose these parts of the model, which holds the usual choice for each."""
    sample, asked = sample_of(model), (model, frozenset(parts))
    if not (parts or model.seasons or model.holidays or RECURRING in model.calendar):
        return Chosen(model, asked=asked)
    checked_problem(model, sample)
    count = len(sample.variables)
    possible = {
        "family": count == 1,
        "log": (sample.values[sample.observed] > 0).all(),
        "calendar": has_calendar(sample.index, model.period),
        "seasonal": model.period > 1,
        "seasons": _possible_seasons(model, sample),
    }
    if "calendar" in parts and has_days(sample.index):
        model = replace(model, calendar=(RECURRING,))
    parts = {part for part in parts if possible.get(part, True)}
    if "seasons" in parts:
        model = replace(model, seasons=_possible_seasons(model, sample))
    choosers = [
        _Chooser(lambda each, i=i: sample_of(each).variable(i), model, parts, progress)  # type: ignore[misc]
        for i in range(count)
    ]
    picks = [each.choose() for each in choosers]
    chosen = _for_all([each for each, _ in picks])
    held = tuple(each.held(chosen.log) for each in choosers)
    chosen = _as_held(chosen, held, model.calendar if "calendar" not in asked[1] else ())
    return Chosen(chosen, _reason(chosen, parts), tuple(e for _, e in picks if parts), asked, held)


def _possible_seasons(model: Model, sample: Sample) -> tuple[Season, ...]:
    """The cycles of such dates that the series is long enough for, and the seasonal lacks."""
    step = step_of(sample.index)
    if step == "step":
        step = next((name for name, (own, *_) in CYCLES.items() if model.period == own), step)
    elif step == "day" and sample.index is not None and sample.index.day_of_week.max() < 5:
        step = "working day"
    return tuple(
        Season(period)
        for period in CYCLES.get(step, ()) * (model.period > 1)
        if len(sample.values) >= FEWEST_CYCLES * int(period)
        and not (period == model.period and model.has_any_seasonal_shape)
    )


def _holding(sample: Sample, held: Sequence[Held]) -> Sample:
    nothing = np.zeros(len(sample.values))
    names = dict.fromkeys(name for each in held for name in each.parts)
    parts = {n: np.column_stack([each.parts.get(n, nothing) for each in held]) for n in names}
    return replace(sample, held=parts)


def _as_held(model: Model, held: Sequence[Held], given: Collection[str]) -> Model:
    """With the harmonics that were chosen, and without what came to nothing."""
    seasons = map(max, zip(*(each.seasons for each in held), strict=True))
    recurs = RECURRING in given or any(each.has_recurring_days for each in held)
    return replace(
        model,
        seasons=tuple(each for each in seasons if each.harmonics),
        calendar=tuple(each for each in model.calendar if each != RECURRING or recurs),
    )


def _for_all(models: list[Model]) -> Model:
    """Several variables get whatever one of them needs."""
    if not models[1:]:
        return models[0]
    effects = {effect for each in models for effect in each.calendar}
    effects -= {"working-days"} if "day-of-week" in effects else set()
    return replace(
        max(models, key=lambda each: each.seasonal is not Seasonal.NONE),
        log=all(each.log for each in models),
        trend=max(models, key=lambda each: each.trend is not Trend.LEVEL).trend,
        calendar=tuple(effect for effect in CALENDAR_WORDS if effect in effects),
    )


class _Chooser:
    def __init__(
        self, sample_of: Sampler, model: Model, parts: Collection[str], progress: Progress
    ) -> None:
        self._sample_of, self._progress, self._parts = sample_of, progress, parts
        self._usual = self._start = model
        if "seasonal" in parts and any(abs(s.period - model.period) < 1 for s in model.seasons):
            # The fixed season has the seasonal's period, and gets the first chance.
            self._start = replace(model, seasonal=Seasonal.NONE, harmonics=0)
        self._held: dict[bool, Held] = {}
        self._events: list[Course] = []
        self._problems: dict[Model, FilterProblem] = {}
        self._fits: dict[Model, tuple[Floats, Floats]] = {}

    def choose(self) -> tuple[Model, tuple[Course, ...]]:
        model, parts = self._start, self._parts
        if not parts:
            return model, ()
        if "calendar" in parts:
            model = self._with_all_calendar_effects(model)
        pilot = self._pilot(replace(model, log=model.log or "log" in parts))
        self._events = _set_aside(pilot)
        if "log" in parts:
            model = self._better(model, [replace(model, log=True)], "log")
        if "seasonal" in parts:
            model = replace(model, seasonal=self._usual.seasonal, harmonics=self._usual.harmonics)
            without = replace(model, seasonal=Seasonal.NONE, harmonics=0)
            model = self._better(model, [without], "seasonal")
        if "calendar" in parts and model.calendar:
            model = replace(model, calendar=self._calendar_effects(model))
        if "trend" in parts:
            model = self._better(model, [replace(model, trend=Trend.LEVEL)], "trend")
        if "family" in parts and FEWEST_FOR_FAMILY <= pilot.freedom <= LONGEST_FOR_FAMILY:
            model = self._better(model, list(_arima_rivals(model)), "family")
        return model, pilot.courses

    def held(self, log: bool) -> Held:
        if log not in self._held:
            model = replace(self._start, log=log)
            sample = self._sample_of(model)
            days = has_days(sample.index) and bool(model.holidays or RECURRING in model.calendar)
            self._held[log] = (
                estimate_held(checked_problem(model, sample)[0], days, self._progress)
                if model.seasons or days
                else Held()
            )
        return self._held[log]

    def _problem(self, model: Model) -> FilterProblem:
        if model not in self._problems:
            sample = _holding(self._sample_of(model), [self.held(model.log)])
            self._problems[model] = checked_problem(model, sample)[0]
        return self._problems[model]

    def _with_all_calendar_effects(self, model: Model) -> Model:
        """Those that can be estimated beside the caller's own regressors."""
        absent = {"working-days"} if model.holidays else {"working-days", FEASTS}
        wanted = [effect for effect in CALENDAR_COSTS if effect not in absent]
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
            named = calendar_regressors(
                problem.sample.index, model.period, [effect], model.holidays
            )
            if named:
                white[effect] = smoother.whiten(np.column_stack([*named.values()])[:, None, :])
        least = problem.rounding_variance[0] * smoother.schedule.used / smoother.usual_variance

        def criterion(chosen: tuple[str, ...]) -> float:
            columns = np.hstack(
                [smoother.residuals[:, None] * 0, *(white[each] for each in chosen)]
            )
            left = smoother.residuals - columns @ np.linalg.lstsq(columns, smoother.residuals)[0]
            freedom = smoother.schedule.used - columns.shape[1] / 2
            return float(
                freedom * np.log(max(left @ left, least) / total)
                + sum(CALENDAR_COSTS[each] + 2 * (white[each].shape[1] - 1) for each in chosen)
            )

        total = max(smoother.residuals @ smoother.residuals, least)
        sets = [c for n in range(len(white) + 1) for c in itertools.combinations(white, n)]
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
    bare = replace(model, trend=None, seasonal=Seasonal.NONE, harmonics=0)
    if model.seasonal is Seasonal.NONE:
        yield from (replace(bare, order=order) for order in [(1, 1, 1), (2, 0, 0)])
    elif model.has_full_seasonal and model.period <= LONGEST_FULL_SEASONAL:
        yield replace(bare, order=(0, 1, 1), seasonal_order=(0, 1, 1))


def _reason(model: Model, parts: Collection[str]) -> str:
    effects = [CALENDAR_WORDS[effect] for effect in model.calendar]
    fixed = [f"a fixed {s.name} with {counted(s.harmonics, 'harmonic')}" for s in model.seasons]
    has_seasons = model.seasonal is not Seasonal.NONE or any(model.seasonal_order)
    words = {
        "log": "logs (the swings follow the level)"
        if model.log
        else "no logs (they fit no better)",
        "seasonal": "a seasonal"
        if has_seasons
        else f"no {'moving ' * bool(fixed)}seasonal (it predicts no better)",
        "seasons": listed(fixed) or "no fixed season (it fits no better)",
        "trend": "no slope (it predicts no better)" if model.trend is Trend.LEVEL else "a slope",
        "calendar": f"{listed(effects)} (significant at 1%)" if effects else "no calendar effects",
    }
    if model.order and "family" in parts:
        words["trend"] = "ARIMA (it fits far better than components)"
    said = [text for part, text in words.items() if part in parts]
    return f"Chosen from the data: {'; '.join(said)}." if said else ""

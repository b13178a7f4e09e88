"""The two public entries: the search, and the three detectors."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import StrEnum
from functools import cache
from numbers import Real
from typing import Any, TextIO

from fsengine.aliases import Ints, Progress
from fsengine.choice.automatic import Chosen
from fsengine.choice.country import with_suggestion
from fsengine.decisions import Decision
from fsengine.detection import Detection
from fsengine.errors import InputError
from fsengine.events import DEFAULT_DELTA, DIP, Event, EventType
from fsengine.findings.prior import ALL_SHAPES, FindingOptions
from fsengine.model import Model, parse_choice
from fsengine.request import Request
from fsengine.reviewed import Reviewer
from fsengine.search.forward import run_search
from fsengine.search.plan import Plan, Sampling
from fsengine.search.result import SearchResult
from fsengine.suitability import ExactFitError, checked_problem

FINDINGS_SHARE = 0.5  # of the progress reported
FALSE_ALARM_RANGE = (0.0001, 0.5)
LOWEST_CRITICAL_VALUE = 2.0
OTHER_SEARCH = "`search` was run on other data or another model."


class Method(StrEnum):
    FORWARD = "forward"
    CHEN_LIU = "chen-liu"
    X13 = "x13"


def forward_search(
    y: Any,
    period: float | None = None,
    *,
    auto: bool = False,
    log: bool | None = None,
    trend: str | None = None,
    seasonal: str | None = None,
    harmonics: int | None = None,
    cycle: bool = False,
    order: Sequence[int] | None = None,
    seasonal_order: Sequence[int] | None = None,
    calendar: str | Iterable[str] | None = None,
    seasons: float | str | Iterable[float | str] | None = None,
    holidays: str | None = None,
    regressors: Any = None,
    interventions: Iterable[Event] = (),
    block_size: int | None = None,
    sampling: str = "blocks",
    seed: int = 0,
    exact: bool = False,
    progress: Progress | None = None,
) -> SearchResult:
    """Fit a small clean subset of a series, let it grow, and record every step (Riani 2004).

    y: an array or pandas Series, or a (T, N) table of several variables. NaN is missing.
    period: units in a seasonal cycle. By default that of a pandas date index, or else 1.
    auto: choose from the data whatever is left open among log, trend, seasons and calendar.
    trend: "level", "linear" (the default) or "smooth".
    seasonal: "trig" (the default if the period exceeds 1), "dummy" or "none".
    harmonics: of the trigonometric seasonal. All by default, but six for periods over 24.
    order, seasonal_order: (p, d, q) and (P, D, Q) of an ARIMA model, in place of components.
    calendar: effects as in `calendar_regressors`, or "none". They need a date index.
    seasons: periods of further seasonals of fixed shape, such as 365.25, or "none". The data choose
        the number of harmonics, unless it follows a colon, as in "365.25:8".
    holidays: a country's code, such as "US" or "DE-BY". It needs a date index.
    regressors: a DataFrame, a mapping from names to arrays, or a (T, k) array.
    interventions: events at known units, whose effects are estimated.
    block_size, sampling, seed: of the start; about √T, and "blocks" or "random".
    exact: take single steps throughout, however long the series.
    progress: called with the fraction done. If it raises an exception, the work stops.

    Raises InputError, with the cause in plain words, for anything that cannot be used.
    """
    request, report = Request(locals()), progress or (lambda fraction: None)
    plan = Plan(block_size, parse_choice(Sampling, sampling, "sampling"), seed, bool(exact))
    chosen = request.choose(auto, lambda _: report(0))
    problem, notes = checked_problem(chosen.model, chosen.sample(request.sample))
    search = run_search(problem, plan, [*notes, *filter(None, [chosen.reason])], progress)
    return replace(search, _chosen=chosen)


def detect(
    y: Any,
    period: float | None = None,
    *,
    method: str = "forward",
    types: str | Iterable[str] | None = None,
    cval: float | None = None,
    false_alarm: float = 0.05,
    delta: float | None = None,
    max_iterations: int | None = None,
    auto: bool | None = None,
    log: bool | None = None,
    trend: str | None = None,
    seasonal: str | None = None,
    harmonics: int | None = None,
    cycle: bool = False,
    order: Sequence[int] | None = None,
    seasonal_order: Sequence[int] | None = None,
    calendar: str | Iterable[str] | None = None,
    seasons: float | str | Iterable[float | str] | None = None,
    holidays: str | None = None,
    regressors: Any = None,
    interventions: Iterable[Event] = (),
    decisions: Iterable[Decision] = (),
    search: SearchResult | None = None,
    logfile: TextIO | None = None,
    progress: Progress | None = None,
) -> Detection:
    """Say what happened in a series, and clean it of the findings and the interventions.

    method: "forward", "chen-liu" or "x13".
    types: among AO, LS, TC, SLS, TLS (forward) and IO (chen-liu).
    cval: the critical |t|. By default the forward method sets it by `false_alarm`, the share of
        clean series that get any finding, and the others by the length of the series.
    delta: the rate at which a transitory change decays.
    max_iterations: the cap on each of Chen and Liu's loops, or on X-13's additions.
    decisions: an analyst's, on the episodes of the forward method.
    search: a finished search of the same data and model, which is then not run again.
    logfile: a text stream for the trace of a classical method's iterations.

    The other options are those of `forward_search`. The forward method takes `auto` for granted
    unless components or orders are given, and the others choose ARIMA orders.
    """
    request, report = Request(locals()), progress or (lambda fraction: None)
    which = parse_choice(Method, method, "method")
    if which is Method.FORWARD:
        if logfile is not None or max_iterations is not None:
            raise InputError("A log of iterations, and a cap on them, go with chen-liu or x13.")
        options = _finding_options(request.model, types, cval, false_alarm, delta)
        is_automatic = not request.has_structure if auto is None else auto
        return _forward(request, is_automatic, options, search, tuple(decisions), report)
    if decisions:
        raise InputError("Decisions go with the forward method.")
    given: dict[str, Any] = {"types": types, "cval": cval, "delta": delta, "logfile": logfile}
    if max_iterations is not None:
        caps = ["max_rounds"] if which is Method.X13 else ["max_inner", "max_outer"]
        given |= dict.fromkeys(caps, max_iterations)
    return _classical(which, request, given | {"progress": report})


def _forward(
    request: Request,
    is_automatic: bool,
    options: FindingOptions,
    search: SearchResult | None,
    decisions: Sequence[Decision],
    progress: Progress,
) -> Detection:
    known = search._chosen if search else None
    try:
        if search and not search._sample.has_data_of(
            checked_problem(search.model, request.sample(search.model))[0].sample
        ):
            raise InputError(OTHER_SEARCH)
        if known and known.asked == request.asked(is_automatic):
            chosen = known
        else:
            chosen = request.choose(is_automatic, lambda _: progress(0))
        problem, notes = checked_problem(chosen.model, chosen.sample(request.sample))
    except ExactFitError as exact:
        sample = request.sample(request.model)
        if len(sample.variables) > 1:
            raise
        nothing = Detection(
            method="forward",
            outliers=(),
            cleaned=sample.values,
            model=str(request.model),
            critical_value=options.critical_value,
            notes=(str(exact),),
        )
        return request.answer(nothing, Chosen(request.model), options.delta)
    is_as_given = known and known.asked == request.asked(False)
    if search and search.model not in (request.model, chosen.model) and not is_as_given:
        raise InputError(OTHER_SEARCH)

    @cache
    def entry_steps() -> Ints:
        def report(done: float) -> None:
            progress(FINDINGS_SHARE + (1 - FINDINGS_SHARE) * done)

        return (search or run_search(problem, Plan(), progress=report)).entry_steps

    reviewer = Reviewer(request, chosen, problem, options.suited_to(chosen.model), decisions)
    remembered = search._findings if search and chosen is known else {}
    found = reviewer.answer(entry_steps, remembered, lambda done: progress(FINDINGS_SHARE * done))
    progress(1)
    told = (*notes, *found.notes, *filter(None, [chosen.reason]))
    return with_suggestion(replace(found, notes=told), chosen.model)


def _finding_options(
    model: Model,
    types: str | Iterable[str] | None,
    cval: float | None,
    false_alarm: float,
    delta: float | None,
) -> FindingOptions:
    shapes = tuple(name for name in ALL_SHAPES if delta is None or name != DIP)
    if types is not None:
        names = types.split(",") if isinstance(types, str) else types
        shapes = tuple(dict.fromkeys(map(EventType.parse, names)))
        if not shapes or EventType.IO in shapes:
            raise InputError(
                "The forward method finds AO, LS, TC, SLS and TLS. For IO use chen-liu."
            )
        if EventType.SLS in shapes and not model.has_any_seasonal_shape:
            raise InputError(
                "A seasonal shift (SLS) needs a seasonal model with all its harmonics."
            )
    _check_range("false-alarm rate", false_alarm, *FALSE_ALARM_RANGE)
    if cval is not None:
        _check_range("critical value", cval, LOWEST_CRITICAL_VALUE, 1000)
    delta = DEFAULT_DELTA if delta is None else delta
    _check_range("decay rate delta", delta, 0.01, 0.99)
    return FindingOptions(shapes, delta, false_alarm, cval)


def _check_range(what: str, value: float, low: float, high: float) -> None:
    if not isinstance(value, Real) or not math.isfinite(value) or not low <= value <= high:
        raise InputError(f"The {what} must be from {low:g} to {high:g}, not {value!r}.")


def _classical(method: Method, request: Request, options: dict[str, Any]) -> Detection:
    # They bring in much of SciPy, which a search does not need.
    from fsengine.classical.chen_liu import detect_chen_liu
    from fsengine.classical.x13.procedure import detect_x13
    from fsengine.classical.x13.stepwise import decay_rate

    if len(request.sample(request.model).variables) > 1:
        raise InputError(f"The {method} method takes one variable at a time.")
    chosen = request.choose(False, lambda _: options["progress"](0))
    model, sample = chosen.model, chosen.sample(request.sample)
    values = (sample.values - sample.offset)[:, 0]
    if model.order is not None:
        options |= {"order": model.order, "seasonal_order": model.seasonal_order}
    elif request.has_structure and method is Method.X13:
        raise InputError("The x13 method needs an ARIMA model. Give its orders, or no model.")
    elif request.has_structure:
        options["model"] = replace(model, log=False, calendar=(), seasons=(), holidays=None)
    options["regressors"] = sample.regressors if sample.regressor_names else None
    run = detect_x13 if method is Method.X13 else detect_chen_liu
    found = run(values, model.period, **options)
    usual = decay_rate(model.period) if method is Method.X13 else DEFAULT_DELTA
    found = replace(
        found,
        model=found.model + ", in logs" * model.log,
        cleaned=sample.values[:, 0] - (values - found.cleaned),
    )
    return request.answer(found, chosen, options["delta"] or usual)

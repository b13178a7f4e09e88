"""The two public entries: the search, and the three detectors."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from enum import StrEnum
from inspect import signature
from numbers import Real
from typing import Any, TextIO

import numpy as np

from fsengine.aliases import Progress
from fsengine.detection import Detection
from fsengine.errors import InputError
from fsengine.events import DEFAULT_DELTA, Event, EventType
from fsengine.findings.forward import FindingOptions
from fsengine.findings.prior import DEFAULT_TYPES
from fsengine.findings.variables import detect_in_sample
from fsengine.model import Model, Seasonal, choose_model, parse_choice
from fsengine.sample import Sample, as_numbers, make_sample, period_of
from fsengine.search.forward import run_search
from fsengine.search.plan import Plan, Sampling
from fsengine.search.result import SearchResult
from fsengine.suitability import checked_problem

FALSE_ALARM_RANGE = (0.0001, 0.5)
LOWEST_CRITICAL_VALUE = 2.0


class Method(StrEnum):
    FORWARD = "forward"
    CHEN_LIU = "chen-liu"
    X13 = "x13"


def forward_search(
    y: Any,
    period: float | None = None,
    *,
    log: bool = False,
    trend: str | None = None,
    seasonal: str | None = None,
    harmonics: int | None = None,
    cycle: bool = False,
    order: Sequence[int] | None = None,
    seasonal_order: Sequence[int] | None = None,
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
    trend: "level", "linear" (the default) or "smooth".
    seasonal: "trig" (the default if the period exceeds 1), "dummy" or "none".
    harmonics: of the trigonometric seasonal. All by default, but six for periods over 24.
    order, seasonal_order: (p, d, q) and (P, D, Q) of an ARIMA model, in place of components.
    regressors: a DataFrame, a mapping from names to arrays, or a (T, k) array.
    interventions: events at known units, whose effects are estimated.
    block_size, sampling, seed: of the start; about √T, and "blocks" or "random".
    exact: take single steps throughout, however long the series.
    progress: called with the fraction done. Raise from it to cancel.

    Raises InputError, with the cause in plain words, for anything that cannot be used.
    """
    model = _model(locals())
    plan = Plan(block_size, parse_choice(Sampling, sampling, "sampling"), seed, bool(exact))
    problem, notes = checked_problem(model, make_sample(y, model, regressors, interventions))
    return run_search(problem, plan, notes, progress)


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
    log: bool = False,
    trend: str | None = None,
    seasonal: str | None = None,
    harmonics: int | None = None,
    cycle: bool = False,
    order: Sequence[int] | None = None,
    seasonal_order: Sequence[int] | None = None,
    regressors: Any = None,
    interventions: Iterable[Event] = (),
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
    search: a finished search of the same data and model, which is then not run again.
    logfile: a text stream for the trace of a classical method's iterations.

    The other options are those of `forward_search`. With no model given, one is chosen.
    """
    model = _model(locals())
    chosen = parse_choice(Method, method, "method")
    is_given = bool(trend or seasonal or harmonics or cycle) or model.order is not None
    interventions = tuple(dict.fromkeys(interventions))
    sample = make_sample(y, model, regressors, interventions)
    report = progress or (lambda fraction: None)
    if chosen is Method.FORWARD and (logfile is not None or max_iterations is not None):
        raise InputError("A log of iterations, and a cap on them, go with chen-liu or x13.")
    if chosen is Method.FORWARD:
        settings = _settings(model, types, cval, false_alarm, delta, choose=not is_given)
        found = detect_in_sample(model, sample, settings, search, report)
    else:
        options: dict[str, Any] = {"types": types, "cval": cval, "delta": delta, "logfile": logfile}
        if max_iterations is not None:
            caps = ["max_rounds"] if chosen is Method.X13 else ["max_inner", "max_outer"]
            options |= dict.fromkeys(caps, max_iterations)
        found = _classical(chosen, model, is_given, sample, options | {"progress": report})
    return _in_data_units(found, y, model, sample, len(interventions))


def _model(arguments: dict[str, Any]) -> Model:
    """From the arguments of a public function, those that `choose_model` takes."""
    given = {name: arguments[name] for name in signature(choose_model).parameters}
    if given["period"] is None:
        given["period"] = period_of(arguments["y"])
    return choose_model(**given)


def _settings(
    model: Model,
    types: str | Iterable[str] | None,
    cval: float | None,
    false_alarm: float,
    delta: float | None,
    choose: bool,
) -> FindingOptions:
    has_seasons = model.seasonal is not Seasonal.NONE or any(model.seasonal_order)
    takes_sls = has_seasons and (not model.harmonics or model.has_full_seasonal)
    if types is None:
        kinds = tuple(kind for kind in DEFAULT_TYPES if takes_sls or kind is not EventType.SLS)
    else:
        names = types.split(",") if isinstance(types, str) else types
        kinds = tuple(dict.fromkeys(map(EventType.parse, names)))
    if not kinds or EventType.IO in kinds:
        raise InputError("The forward method finds AO, LS, TC, SLS and TLS. For IO use chen-liu.")
    if EventType.SLS in kinds and not takes_sls:
        raise InputError("A seasonal shift (SLS) needs a seasonal model with all its harmonics.")
    _check_range("false-alarm rate", false_alarm, *FALSE_ALARM_RANGE)
    if cval is not None:
        _check_range("critical value", cval, LOWEST_CRITICAL_VALUE, 1000)
    delta = DEFAULT_DELTA if delta is None else delta
    _check_range("decay rate delta", delta, 0.01, 0.99)
    return FindingOptions(kinds, delta, false_alarm, cval, choose)


def _check_range(what: str, value: float, low: float, high: float) -> None:
    if not isinstance(value, Real) or not math.isfinite(value) or not low <= value <= high:
        raise InputError(f"The {what} must be from {low:g} to {high:g}, not {value!r}.")


def _classical(
    method: Method,
    model: Model,
    is_given: bool,
    sample: Sample,
    options: dict[str, Any],
) -> Detection:
    # They bring in much of SciPy, which a search does not need.
    from fsengine.classical.chen_liu import detect_chen_liu
    from fsengine.classical.x13.procedure import detect_x13

    if len(sample.variables) > 1:
        raise InputError(f"The {method} method takes one variable at a time.")
    if model.order is not None:
        options |= {"order": model.order, "seasonal_order": model.seasonal_order}
    elif is_given and method is Method.X13:
        raise InputError("The x13 method needs an ARIMA model. Give its orders, or no model.")
    elif is_given:
        options["model"] = replace(model, log=False)
    options["regressors"] = sample.regressors if sample.regressor_names else None
    run = detect_x13 if method is Method.X13 else detect_chen_liu
    found = run(sample.values[:, 0], model.period, **options)
    return replace(found, model=found.model + ", in logs" * model.log)


def _in_data_units(
    found: Detection, y: Any, model: Model, sample: Sample, interventions: int
) -> Detection:
    cleaned = found.cleaned.reshape(sample.values.shape)
    if interventions and found.coefficients.size:
        coefficients = found.coefficients.reshape(len(sample.regressor_names), -1)
        cleaned = cleaned - sample.regressors[:, -interventions:] @ coefficients[-interventions:]
    # Values that no effect touches come back exactly as they were given.
    given = as_numbers(y, "The series")
    removed = np.nan_to_num(sample.values - cleaned).reshape(given.shape)
    cleaned = given * np.exp(-removed) if model.log else given - removed
    return replace(found, cleaned=cleaned, log=model.log, index=sample.index)

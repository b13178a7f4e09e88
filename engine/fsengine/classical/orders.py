"""Automatic ARIMA orders: differences by tests, the rest by BIC, with large outliers set aside."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import fdtrc

from fsengine.aliases import Floats
from fsengine.classical.polynomials import apply, differences
from fsengine.classical.problem import Problem, checked_problem
from fsengine.classical.regarima import fit_regarima
from fsengine.classical.settings import DEFAULT_TYPES, Criteria, Trace
from fsengine.classical.stepwise import critical_value, decay_rate, select
from fsengine.events import EventType
from fsengine.model import LONGEST_FULL_SEASONAL, Model, choose_model

LONGEST_DIFFERENCED_PERIOD = 60  # past it, the covariance band is too wide to be quick
PILOT_OUTLIERS = 20
SEASONALITY_LEVEL = 0.001
KPSS_CRITICAL = 0.463  # 5%, for stationarity about a level (Kwiatkowski et al. 1992)
REGULAR_ORDERS = [(p, q) for p, q in product(range(4), range(3)) if p + q <= 3]
SEASONAL_ORDERS = [(0, 0), (0, 1), (1, 0), (1, 1)]


def arima_problem(
    y: Floats,
    period: float,
    order: Sequence[int] | None,
    seasonal_order: Sequence[int] | None,
    regressors: Floats | None,
    trace: Trace,
) -> Problem:
    """With the orders given, or with orders chosen if neither is."""
    if order is None and seasonal_order is None:
        return _choose(_pilot(checked_problem(y, choose_model(period), regressors)), trace)
    model = choose_model(period, order=order, seasonal_order=seasonal_order)
    problem = checked_problem(y, model, regressors)
    problem.check_length()
    return problem


def _pilot(problem: Problem) -> Problem:
    """The airline model, which suits most series well enough to find their large outliers."""
    period, harmonics = problem.model.period, problem.model.harmonics
    pilot = replace(problem, model=Model(period, order=(0, 1, 1)))
    affordable = period <= LONGEST_DIFFERENCED_PERIOD and pilot.observed >= 3 * period
    if period > 1 and period == int(period) and (period <= LONGEST_FULL_SEASONAL or affordable):
        pilot = replace(pilot, model=replace(pilot.model, seasonal_order=(0, 1, 1)))
        pilot.check_length(at_least=3 * int(period))
    elif period > 1 and pilot.observed >= 2 * period:
        time = np.arange(len(pilot.y))
        angles = np.outer(time, np.arange(1, harmonics + 1)) * (2 * np.pi / period)
        waves = np.hstack([np.cos(angles), np.sin(angles)])
        pilot = pilot.with_regressors(waves, f"{harmonics} harmonics of period {period:g}")
    elif period > 1:
        note = f"The series is shorter than two periods of {period:g}, so no seasonal was fitted."
        pilot = replace(pilot, notes=(note,))
    pilot.check_length()
    return pilot


def _choose(pilot: Problem, trace: Trace) -> Problem:
    if pilot.noiseless:
        return pilot
    period, seasonal = pilot.model.period, any(pilot.model.seasonal_order)
    criteria = Criteria(DEFAULT_TYPES, critical_value(pilot.observed), decay_rate(period))
    quiet = Trace(progress=trace.part(0, 0.5).progress)
    large = select(pilot, criteria, min(PILOT_OUTLIERS, pilot.room), quiet)
    fit = fit_regarima(pilot.y, pilot.model, np.hstack([pilot.regressors, large.patterns]))
    # Left undifferenced, a level shift would swamp the scale that should reveal it.
    shifts = any(found.type is EventType.LS for found in large.outliers)
    errors = np.round(fit.errors / (100 * fit.design.rounding)) if fit.exact else fit.errors
    observed = pilot.noise.observed[fit.design.span]
    seasonal_d = int(seasonal and _has_seasons(np.where(observed, errors, np.nan), int(period)))
    d = int(shifts and not seasonal_d)
    while d + seasonal_d < 2 and _wanders(apply(differences(d, seasonal_d, int(period)), errors)):
        d += 1
    model = Model(period, order=(0, d, 0), seasonal_order=(0, seasonal_d, 0))
    chosen = _by_bic(replace(pilot, model=model), large.patterns, seasonal, trace.part(0.5, 1))
    note = (
        f"{chosen.words} was chosen: its differences by seasonality and KPSS tests, "
        "and the rest by BIC."
    )
    trace.log(note)
    return replace(chosen, notes=(*chosen.notes, note))


def _has_seasons(values: Floats, period: int) -> bool:
    """An F test that the changes have a different mean in each season."""
    changes = np.diff(values)
    known = np.flatnonzero(~np.isnan(changes))
    changes, (seasons, season) = changes[known], np.unique(known % period, return_inverse=True)
    if not 1 < len(seasons) < len(changes):
        return True  # too many gaps to tell, and a needless difference does the lesser harm
    means = (np.bincount(season, changes) / np.bincount(season))[season]
    between = np.sum((means - changes.mean()) ** 2) / (len(seasons) - 1)
    within = np.sum((changes - means) ** 2) / (len(changes) - len(seasons))
    if not within:
        return bool(between)
    p_value = fdtrc(len(seasons) - 1, len(changes) - len(seasons), between / within)
    return bool(p_value < SEASONALITY_LEVEL)


def _wanders(values: Floats) -> bool:
    """Whether the KPSS test rejects stationarity."""
    centred, n = values - values.mean(), len(values)
    lags = int(3 * np.sqrt(n) / 13)
    long_run = centred @ centred + sum(
        2 * (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1)
    )
    return bool(np.sum(centred.cumsum() ** 2) > KPSS_CRITICAL * n * long_run)


def _by_bic(base: Problem, outliers: Floats, seasonal: bool, trace: Trace) -> Problem:
    """Choose the seasonal orders under a plain regular part, then that part, then a drift."""
    assert base.model.order is not None
    d, seasonal_d = base.model.order[1], base.model.seasonal_order[1]

    def bic(problem: Problem) -> tuple[float, int]:
        assert problem.model.order is not None
        size = sum(problem.model.order + problem.model.seasonal_order) + len(problem.additions)
        if problem.room < 3:
            return np.inf, size
        fit = fit_regarima(problem.y, problem.model, np.hstack([problem.regressors, outliers]))
        return fit.deviance + size * float(np.log(fit.design.observations)), size

    def best(options: list[Problem], done: float) -> Problem:
        scores = []
        for option in options:
            trace.advance(done)
            scores.append(bic(option))
        return options[scores.index(min(scores))]

    def varied(problem: Problem, **orders: tuple[int, int, int]) -> Problem:
        return replace(problem, model=replace(problem.model, **orders))  # type: ignore[arg-type]

    drifts = d + seasonal_d == 1
    start = base.with_regressors(np.arange(float(len(base.y))), "drift") if drifts else base
    chosen = varied(start, order=(0, d, 1) if d else (1, 0, 1))
    if seasonal:
        orders = [(p, seasonal_d, q) for p, q in SEASONAL_ORDERS]
        chosen = best([varied(chosen, seasonal_order=order) for order in orders], 0.0)
    chosen = best([varied(chosen, order=(p, d, q)) for p, q in REGULAR_ORDERS], 0.3)
    return best([replace(base, model=chosen.model), chosen], 0.9) if drifts else chosen

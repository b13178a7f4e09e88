"""Automatic ARIMA orders: differences by tests, the rest by BIC, with large outliers set aside."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from scipy.special import fdtrc

from fsengine.aliases import Floats, Ints
from fsengine.classical.arima.regarima import ArimaFit, fit_regarima
from fsengine.classical.problem import ClassicalProblem, checked_problem
from fsengine.classical.report import estimated, strength
from fsengine.classical.settings import DEFAULT_TYPES, Criteria, Trace
from fsengine.classical.x13.stepwise import StepwiseFit, critical_value, decay_rate, select
from fsengine.events import EventType
from fsengine.model import LONGEST_FULL_SEASONAL, Model, choose_model

LONGEST_DIFFERENCED_PERIOD = 60  # past it, the covariance band is too wide to be quick
PILOT_OUTLIERS = 20
PILOT_MARGIN = 0.6  # off the critical value: an outlier that is missed bends the orders to hide it
SEASONALITY_LEVEL = 0.001
KPSS_CRITICAL = 0.463  # 5%, for stationarity about a level (Kwiatkowski et al. 1992)
REGULAR_ORDERS = [(p, q) for p, q in product(range(4), range(3)) if p + q <= 3]
SEASONAL_ORDERS = [(0, 0), (0, 1), (1, 0), (1, 1)]

Pair = tuple[int, int]  # AR and MA orders


def arima_problem(
    y: Floats,
    period: float,
    order: Sequence[int] | None,
    seasonal_order: Sequence[int] | None,
    regressors: Floats | None,
    trace: Trace,
) -> ClassicalProblem:
    """With the orders given, or with orders chosen if neither is."""
    if order is None and seasonal_order is None:
        return _choose(_pilot(checked_problem(y, choose_model(period), regressors)), trace)
    model = choose_model(period, order=order, seasonal_order=seasonal_order)
    problem = checked_problem(y, model, regressors)
    problem.check_length()
    return problem


def _pilot(problem: ClassicalProblem) -> ClassicalProblem:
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
        words = "a harmonic" if harmonics == 1 else f"{harmonics} harmonics"
        pilot = pilot.with_regressors(waves, f"{words} of period {period:g}")
    elif period > 1:
        note = f"The series is shorter than two periods of {period:g}, so no seasonal was fitted."
        pilot = replace(pilot, notes=(note,))
    pilot.check_length()
    return pilot


def _choose(pilot: ClassicalProblem, trace: Trace) -> ClassicalProblem:
    if pilot.noiseless:
        return pilot
    cval = critical_value(pilot.length)
    criteria = Criteria(DEFAULT_TYPES, cval - PILOT_MARGIN, decay_rate(pilot.model.period))
    quiet = Trace(progress=trace.part(0, 0.5).progress)
    large = select(pilot, criteria, min(PILOT_OUTLIERS, pilot.room), quiet)
    d, seasonal_d = _differences(pilot, large.patterns)
    chosen = _by_bic(pilot, d, seasonal_d, large.patterns, trace.part(0.5, 0.8))
    # Left undifferenced, a level shift would swamp the scale that should reveal it.
    if d == 0 and _level_shifts(chosen, large, cval):
        chosen = _by_bic(pilot, 1, seasonal_d, large.patterns, trace.part(0.8, 1))
    note = (
        f"{chosen.words} was chosen: its differences by seasonality and KPSS tests, "
        "and the rest by BIC."
    )
    trace.log(note)
    return replace(chosen, notes=(*chosen.notes, note))


def _fit(problem: ClassicalProblem, outliers: Floats) -> ArimaFit:
    return fit_regarima(problem.y, problem.model, np.hstack([problem.regressors, outliers]))


def _level_shifts(problem: ClassicalProblem, large: StepwiseFit, cval: float) -> bool:
    fit = _fit(problem, large.patterns)
    refitted = estimated(large.outliers, fit.coefficients, fit.standard_errors)
    return any(found.type is EventType.LS and strength(found) > cval for found in refitted)


def _differences(pilot: ClassicalProblem, outliers: Floats) -> tuple[int, int]:
    """d and D, from the series less its regressors and large outliers."""
    fit, period = _fit(pilot, outliers), int(pilot.model.period)
    # The tests must not read a pattern into rounding errors.
    errors = np.round(fit.errors / (100 * fit.design.rounding)) if fit.exact else fit.errors
    seen = np.where(pilot.noise.observed[fit.design.span], errors, np.nan)
    seasonal_d = int(any(pilot.model.seasonal_order) and _has_seasons(seen, period))
    if seasonal_d:
        errors = errors - _season_means(errors, np.arange(len(errors)) % period)
    d = 0
    while d + seasonal_d < 2 and _wanders(np.diff(errors, d)):
        d += 1
    return d, seasonal_d


def _has_seasons(values: Floats, period: int) -> bool:
    """An F test that the changes have a different mean in each season."""
    changes = np.diff(values)
    known = np.flatnonzero(~np.isnan(changes))
    changes, seasons = changes[known], np.unique(known % period)
    if not 1 < len(seasons) < len(changes):
        return True  # too many gaps to tell, and a needless difference does the lesser harm
    means = _season_means(changes, known % period)
    between = np.sum((means - changes.mean()) ** 2) / (len(seasons) - 1)
    within = np.sum((changes - means) ** 2) / (len(changes) - len(seasons))
    if not within:
        return bool(between)
    p_value = fdtrc(len(seasons) - 1, len(changes) - len(seasons), between / within)
    return bool(p_value < SEASONALITY_LEVEL)


def _season_means(values: Floats, season: Ints) -> Floats:
    return np.bincount(season, values)[season] / np.bincount(season)[season]


def _wanders(values: Floats) -> bool:
    """Whether the KPSS test rejects stationarity."""
    centred, n = values - values.mean(), len(values)
    lags = int(3 * np.sqrt(n) / 13)
    long_run = centred @ centred + sum(
        2 * (1 - lag / (lags + 1)) * (centred[lag:] @ centred[:-lag]) for lag in range(1, lags + 1)
    )
    return bool(np.sum(centred.cumsum() ** 2) > KPSS_CRITICAL * n * long_run)


def _by_bic(
    pilot: ClassicalProblem, d: int, seasonal_d: int, outliers: Floats, trace: Trace
) -> ClassicalProblem:
    """Choose the seasonal orders under a plain regular part, then that part, then a drift."""

    def candidate(regular: Pair, seasonal: Pair, drift: bool) -> ClassicalProblem:
        model = Model(
            pilot.model.period,
            order=(regular[0], d, regular[1]),
            seasonal_order=(seasonal[0], seasonal_d, seasonal[1]),
        )
        problem = replace(pilot, model=model)
        return (
            problem.with_regressors(np.arange(float(len(pilot.y))), "drift") if drift else problem
        )

    @cache
    def bic(regular: Pair, seasonal: Pair, drift: bool) -> tuple[float, int]:
        """With the size of the model, which decides between exact fits."""
        trace.advance(bic.cache_info().currsize / (len(REGULAR_ORDERS) + len(SEASONAL_ORDERS)))
        problem, size = candidate(regular, seasonal, drift), sum(regular + seasonal) + drift
        if problem.room < 3:
            return np.inf, size
        fit = _fit(problem, outliers)
        return fit.deviance + size * float(np.log(fit.design.observations)), size

    regular, seasonal, drift = (0 if d else 1, 1), (0, 0), d + seasonal_d == 1
    if any(pilot.model.seasonal_order):
        seasonal = min(SEASONAL_ORDERS, key=lambda option: bic(regular, option, drift))
    regular = min(REGULAR_ORDERS, key=lambda option: bic(option, seasonal, drift))
    drift = drift and bic(regular, seasonal, True) < bic(regular, seasonal, False)
    return candidate(regular, seasonal, drift)

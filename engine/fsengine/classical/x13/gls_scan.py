"""X-13's scan: the exact GLS t-statistic of every possible outlier, at fixed ARMA parameters."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_triangular

from fsengine.aliases import Bools, Floats
from fsengine.classical.arima.ansley import Whitener
from fsengine.classical.arima.polynomials import apply
from fsengine.classical.arima.regarima import ArimaFit
from fsengine.classical.noise import Noise
from fsengine.events import Event, EventType, pattern

MAD_FACTOR = 1.4826
BATCH = 256  # candidates whitened at once, which bounds the memory on long series


def x13_patterns(events: Sequence[Event], length: int, period: float, delta: float) -> Floats:
    """(length, len(events)): the shared patterns, but X-13's own for a seasonal outlier."""
    columns = np.zeros((length, len(events)))
    for j, event in enumerate(events):
        if event.type is EventType.SLS:
            lag = np.arange(length) - (event.unit - 1)
            columns[:, j] = (lag < 0) * np.where(lag % period == 0, 1.0, -1 / (period - 1))
        else:
            columns[:, j] = pattern(event, length, period, delta)
    return columns


def robust_scale(fit: ArimaFit, noise: Noise) -> float:
    """From the exact likelihood's residuals as the Census program has them.

    Those are the innovations expected from the whole series, not the one-step errors.
    """
    whitener, n = fit.gls.whitener, len(fit.gls.residuals)
    moving_average = apply(whitener.ar, apply(fit.design.differences, fit.errors))
    own = Whitener(np.ones(1), whitener.ma, len(moving_average))
    first = fit.design.scale * fit.gls.residuals[: n - len(moving_average)]
    residuals = np.concatenate([first, own.smoothed_innovations(own(moving_average))])
    return noise.scale(fit.on_dates(residuals[-n:]), factor=MAD_FACTOR, centred=False)


def admissible(kind: EventType, observed: Bools, period: float) -> Bools:
    """The dates at which a type can be told from the level and from the other types."""
    seen = np.flatnonzero(observed)
    years = 2 * int(period)
    margins = {"AO": (0, 0), "LS": (1, 1), "TC": (0, 1), "SLS": (years, years)}[kind]
    dates = np.arange(len(observed))
    return observed & (dates >= seen[0] + margins[0]) & (dates <= seen[-1] - margins[1])


def scan_gls(
    fit: ArimaFit,
    noise: Noise,
    types: Sequence[EventType],
    delta: float,
    heartbeat: Callable[[], None] = lambda: None,
) -> dict[str, Floats]:
    """Type -> (T,) t; NaN where it is not admissible, or the regressors already explain it."""
    profiles = {str(kind): np.full(fit.length, np.nan) for kind in types}
    if fit.exact:
        return profiles
    gls, span, period = fit.gls, fit.design.span, fit.likelihood.period
    # X U⁻¹, computed once: a candidate's product with it is the note's a' = w'U⁻¹.
    known = solve_triangular(gls.factor, gls.white_basis.T, trans="T", check_finite=False)
    # Interpolating a gap shrinks the residuals around it, by their leverage.
    leverage = fit.on_dates(np.square(known[: fit.design.gaps]).sum(axis=0))
    scale = robust_scale(fit, noise) / np.sqrt(1 - np.nanmean(leverage[noise.observed]))
    residuals = gls.residuals * (fit.design.scale / scale)
    for kind in types:
        candidates = _differenced_candidates(kind, fit, delta)
        t = profiles[kind][span]
        for first in range(0, len(t), BATCH):
            heartbeat()
            white = gls.whitener(candidates[first : first + BATCH].T)
            t[first : first + BATCH] = _t_statistics(white, known, residuals)
        profiles[kind][~admissible(kind, noise.observed, period)] = np.nan
    return profiles


def _differenced_candidates(kind: EventType, fit: ArimaFit, delta: float) -> Floats:
    """One row a date. All are windows on one pattern, so this takes no memory."""
    length = len(fit.design.filled)
    long = x13_patterns([Event(kind, length)], 2 * length - 1, fit.likelihood.period, delta)[:, 0]
    return sliding_window_view(apply(fit.design.differences, long), len(fit.gls.residuals))[::-1]


def _t_statistics(white: Floats, known: Floats, residuals: Floats) -> Floats:
    """By the partitioned inverse: o'e / √(b² − a'a), with e already divided by the scale."""
    whole = np.einsum("ij,ij->j", white, white)
    new = whole - np.square(known @ white).sum(axis=0)
    return residuals @ white / np.sqrt(np.where(new > 1e-9 * whole, new, np.nan))

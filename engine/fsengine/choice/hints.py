"""Tests behind the page's suggestions: take logs, and add calendar regressors."""

from collections.abc import Mapping

import numpy as np
from scipy.special import stdtrit

from fsengine.aliases import Floats

SHORTEST_STRETCH = 8
FEWEST_STRETCHES = 5
FALSE_ALARM = 0.01


def spread_grows_with_level(values: Floats, period: float) -> bool:
    """Whether log spread on log level has a slope clearly above 0, and nearer to 1 than to 0.

    The spread of a stretch of whole periods is the interquartile range of its changes, which
    neither a trend nor a few outliers move.
    """
    if not np.nanmin(values) > 0:
        return False
    size = round(period * np.ceil(SHORTEST_STRETCH / period))
    count = (len(values) - 1) // size
    changes = np.diff(values)[: count * size].reshape(count, size)
    levels = values[1:][: count * size].reshape(count, size)
    usable = np.isfinite(changes).mean(axis=1) > 0.7
    if usable.sum() < FEWEST_STRETCHES:
        return False
    spread = np.subtract(*np.nanpercentile(changes[usable], [75, 25], axis=1))
    level = np.nanmedian(levels[usable], axis=1)
    varying = spread > 1e-9 * level
    if varying.sum() < FEWEST_STRETCHES:
        return False
    slope, t = _slope(np.log(level[varying]), np.log(spread[varying]))
    return bool(slope > 0.5 and t > stdtrit(varying.sum() - 2, 1 - FALSE_ALARM))


def significant_regressors(
    residuals: Floats, candidates: Mapping[str, Floats], period: float
) -> list[str]:
    """The candidates that the standardised one-step residuals depend on.

    If the model lacks nothing its residuals are white noise, so an ordinary t-test holds and no
    refit is needed. Each season's mean is removed first: the seasonal has absorbed it.
    """
    known = np.isfinite(residuals)
    if known.sum() < 3 * period:
        return []
    seasons = np.flatnonzero(known) % round(period)
    tamed = np.clip(residuals[known], -3, 3)
    critical = stdtrit(known.sum() - 2, 1 - FALSE_ALARM / 2 / max(len(candidates), 1))
    return [
        name
        for name, values in candidates.items()
        if abs(_slope(_without_means(values[known], seasons), tamed)[1]) > critical
    ]


def _without_means(values: Floats, groups: np.ndarray) -> Floats:
    return values - (np.bincount(groups, values) / np.maximum(np.bincount(groups), 1))[groups]


def _slope(x: Floats, y: Floats) -> tuple[float, float]:
    """The least-squares slope and its t-value; zeros if x is constant."""
    x, y = x - x.mean(), y - y.mean()
    if x @ x < 1e-12:
        return 0.0, 0.0
    slope = x @ y / (x @ x)
    variance = np.sum((y - slope * x) ** 2) / (len(x) - 2) / (x @ x)
    return float(slope), float(slope / np.sqrt(max(variance, 1e-300)))

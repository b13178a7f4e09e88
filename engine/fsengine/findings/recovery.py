"""Shifts that wear off too slowly, or too unevenly, for any shape of event.

The trend takes up such a recovery, and the series without the shift then leaves its old course
by more than it ever did. That part of the trend's movement belongs to the event.
"""

import numpy as np
import pandas as pd

from fsengine.aliases import Floats
from fsengine.episodes import LASTING
from fsengine.findings.score import Explanation
from fsengine.model import Trend

FEWEST_BEFORE = 24  # units, and two periods
SHORTEST_WINDOW = 5
OVERSHOOT = 1.5


def recovery(explanation: Explanation, start: int, shift: float) -> Floats | None:
    """(T,) how much of a shift the series has made up, with its sign; None if it may be chance."""
    prior, smoother = explanation.noise.prior, explanation.noise.smoother
    problem, sample = prior.problem, prior.problem.sample
    window = round(prior.period) * -(-SHORTEST_WINDOW // round(prior.period))
    if start < max(FEWEST_BEFORE, 2 * window) or len(sample.values) - start < 2 * window:
        return None
    removed = explanation.removed
    effects = smoother.named_coefficients(prior.total(explanation.courses, explanation.effects))
    path = ((sample.values - sample.offset)[:, 0] - sample.regressors @ effects) / problem.scale
    level = pd.Series(path - removed).interpolate(limit_direction="both")
    level = level.rolling(window, center=True).mean()
    time, before = np.arange(len(path)), level[: start - window // 2].dropna()
    slope = (before.iloc[-1] - before.iloc[0]) / (len(before) - 1)
    slope *= problem.model.trend is not Trend.LEVEL
    away = (level - slope * time - (before.iloc[-1] - slope * before.index[-1])).ffill().to_numpy()
    # A trend that wanders does so further in a longer time.
    usual = np.ptp(away[before.index]) * np.maximum((time - start) / len(before), 1) ** 1.5
    made_up = np.where(time > start, -np.sign(shift) * away, 0).clip(0)
    is_telling = made_up > np.maximum(prior.constants.recovery * usual, LASTING * abs(shift))
    # One that goes on far past its old course has changed its slope instead.
    stops = made_up.max() < OVERSHOOT * np.abs(removed[start:] - removed[start - 1]).max()
    return np.sign(shift) * made_up if is_telling.any() and stops else None

"""The cost of an event at which a chosen share of clean series gets any finding."""

import math

import numpy as np

from fsengine.findings.prior import EFFECT_SIZE, Prior
from fsengine.findings.scan import EventScan
from fsengine.statespace.smoother import Smoother

SIMULATED_VALUES = 100_000
FEWEST_SIMULATIONS = 100
MOST_SIMULATIONS = 600
TAIL = 0.3  # of the simulations, which fix an exponential tail

# The simulation holds the hyperparameters fixed, while a real explanation also chooses them and
# its model. `benchmarks.false_alarms` measures the rates that this allowance leads to.
ALLOWANCE = 0.45
ALLOWANCE_PER_UNIT = 35.0


def cost_for_rate(smoother: Smoother, prior: Prior, false_alarm: float) -> float:
    """Scan clean series of this model, with these gaps and regressors, for their best event."""
    length, used = len(smoother.problem.present), smoother.schedule.used
    count = min(max(SIMULATED_VALUES // length, FEWEST_SIMULATIONS), MOST_SIMULATIONS)
    noise = smoother.white_noise(np.random.default_rng(0), count)
    noise *= np.sqrt(used / (noise * noise).sum(axis=0))
    best, each = np.zeros(count), np.arange(count)
    for profile in EventScan(smoother, prior).profiles(noise):
        squares = np.square(profile.products)
        squares /= profile.information[:, None]
        date = (squares - profile.cost[:, None]).argmax(axis=0)
        gains = -used * np.log1p(-np.minimum(squares[date, each] / used, 1 - 1e-9))
        best = np.maximum(best, gains - profile.cost[date] + prior.base)
    if false_alarm >= TAIL:
        cost = np.quantile(best, 1 - false_alarm)
    else:
        threshold = np.quantile(best, 1 - TAIL)
        spread = np.mean(best[best >= threshold] - threshold)
        cost = threshold + spread * math.log(TAIL / false_alarm)
    return float(cost + ALLOWANCE + ALLOWANCE_PER_UNIT / used)


def cost_for_t(smoother: Smoother, critical_value: float) -> float:
    """The cost at which an ordinary additive outlier with this t-value breaks even."""
    used = smoother.schedule.used
    return used * math.log1p(critical_value**2 / (used - 1)) - _usual_occam(smoother)


def t_for_cost(smoother: Smoother, cost: float) -> float:
    used = smoother.schedule.used
    return math.sqrt((used - 1) * math.expm1((cost + _usual_occam(smoother)) / used))


def _usual_occam(smoother: Smoother) -> float:
    information = smoother.covariances(0).banded[smoother.problem.present, 0]
    return math.log1p(EFFECT_SIZE**2 * smoother.usual_variance * np.median(information))

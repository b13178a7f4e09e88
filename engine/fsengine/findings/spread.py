"""Stretches of time, and seasons, in which a series is noisier than elsewhere."""

import math
from dataclasses import dataclass

import numpy as np

from fsengine.aliases import Bools, Floats

SHORTEST = 16  # units, and at least two years of a monthly series
FEWEST_YEARS = 4
MOST_EDGES = 120
LEAST_SHARE = 1e-9  # the other variances may all be zero, and the filter needs some at every date
LARGEST_SQUARE = 25.0  # one wild value is an outlier, and no evidence of a spread


@dataclass(frozen=True, eq=False)
class Spread:
    units: Bools  # (T,)
    ratio: float  # of the variance there to the variance elsewhere, roughly
    cost: float  # in the score
    gain: float  # roughly, less the cost
    seasons: tuple[int, ...] = ()  # positions in the first year; none for a stretch of time
    wanders: bool = False  # the extra noise moves the level, and does not just blur it


class Squares:
    """Squared standardised errors, NaN where there are none, as evidence of two variances."""

    def __init__(self, squares: Floats, period: float, cost: float) -> None:
        self._known, self._period, self._cost = ~np.isnan(squares), period, cost
        self._squares = np.where(self._known, np.minimum(squares, LARGEST_SQUARE), 0.0)
        self._positions, self._count = np.arange(len(squares)), int(self._known.sum())

    def _gains(self, sums: Floats, counts: Floats) -> tuple[Floats, Floats]:
        """Twice the log likelihood ratio of two variances to one, and their ratio."""
        total, others = self._squares.sum() + 1e-9, self._count - counts
        inside = (np.abs(sums) + 1e-9) / np.maximum(counts, 1)
        outside = (np.abs(total - sums) + 1e-9) / np.maximum(others, 1)
        gain = self._count * np.log(total / max(self._count, 1))
        gain -= counts * np.log(inside) + others * np.log(outside)
        return np.where((inside > outside) & (others >= SHORTEST), gain, -np.inf), inside / outside

    def noisiest_stretch(self, wanders: bool) -> Spread:
        length, shortest = len(self._known), max(SHORTEST, 2 * min(self._period, 12))
        edges = np.unique(np.linspace(0, length, min(length + 1, MOST_EDGES)).astype(int))
        sums, counts = (np.append(0, np.cumsum(e))[edges] for e in (self._squares, self._known))
        counts = np.maximum(counts - counts[:, None], 0)
        gain, ratio = self._gains(sums - sums[:, None], counts)
        # Each edge inside the series has to be named, among places a third of a stretch apart.
        naming = ((edges > 0) & (edges < length)) * 2 * math.log(1 + 3 * self._count / shortest)
        costs = self._cost + naming + naming[:, None]
        gain = np.where(counts >= shortest, gain - costs, -np.inf)
        a, b = np.unravel_index(gain.argmax(), gain.shape)
        within = (edges[a] <= self._positions) & (self._positions < edges[b])
        return Spread(within, ratio[a, b], costs[a, b], gain[a, b], wanders=wanders)

    def noisiest_seasons(self) -> Spread | None:
        period = int(self._period)
        if period < 2 or period != self._period or self._count < FEWEST_YEARS * period:
            return None
        season = self._positions % period
        sums, counts = np.bincount(season, self._squares), np.bincount(season, self._known)
        order = np.argsort(-sums / np.maximum(counts, 1), kind="stable")[:-1]
        gain, ratio = self._gains(sums[order].cumsum(), counts[order].cumsum())
        costs = self._cost + 2 * np.array(
            [math.log(math.comb(period, k)) for k in range(1, period)]
        )
        k = int((gain - costs).argmax())
        chosen = tuple(sorted(order[: k + 1].tolist()))
        return Spread(np.isin(season, chosen), ratio[k], costs[k], gain[k] - costs[k], chosen)


def shares(spreads: tuple[Spread, ...]) -> Floats:
    """(T, 2) of the extra variance, in the measurement and in the level, with a largest of one."""
    extra = np.zeros((len(spreads[0].units), 2))
    for each in spreads:
        extra[each.units, int(each.wanders)] += each.ratio - 1
    return np.asarray(np.maximum(extra / extra.max(), [LEAST_SHARE, 0]))

"""The best-scoring set from a pool of events, at fixed hyperparameters, by local search."""

import itertools
from collections.abc import Iterator

import numpy as np

from fsengine.aliases import Floats
from fsengine.events import Event, EventType
from fsengine.findings.fitted import Explanation, whitened_patterns
from fsengine.findings.prior import EFFECT_SIZE

MOST_EVENTS = 150
NEIGHBOURS = 3  # events this many units apart may be one event misread
GAIN = 1e-4

Choice = tuple[int, ...]


def most_events(used: int) -> int:
    return min(MOST_EVENTS, used // 3)


class PoolSearch:
    """`pool` starts with the events of `start`."""

    def __init__(self, start: Explanation, pool: list[Event]) -> None:
        smoother, prior = start.smoother, start.prior
        self._start, self._pool, self._used = start, pool, smoother.schedule.used
        white = whitened_patterns(smoother, pool, prior.delta)
        self._gram = white.T @ white
        self._own = self._gram.diagonal()
        self._least = 1e-6 * self._own + 1e-7 / smoother.usual_variance
        self._products = white.T @ start.residuals
        self._squares = float(start.residuals @ start.residuals)
        occam = np.log(EFFECT_SIZE**2 * smoother.usual_variance)
        self._costs = np.array([prior.cost(event) for event in pool]) + occam - 1
        self._is_ao = np.array([event.type is EventType.AO for event in pool], int)
        self._discounts = prior.discounts(len(pool) + 1)

    def best(self) -> list[Event]:
        choice, score = self._descend(tuple(range(len(self._start.events))))
        tried = set()
        while True:
            for group in self._groups(choice):
                if group in tried:
                    continue
                tried.add(group)
                rest = tuple(i for i in choice if i not in group)
                other, other_score = self._descend(rest, banned=group)
                if other_score < score - GAIN:
                    choice, score = self._descend(other)
                    break
            else:
                return [self._pool[i] for i in choice]

    def _groups(self, choice: Choice) -> Iterator[Choice]:
        """Events to take out together, so that another reading of that stretch gets its turn."""
        ordered = sorted(choice, key=lambda i: self._pool[i].unit)
        clusters: list[list[int]] = []
        reach = -NEIGHBOURS
        for i in ordered:
            event = self._pool[i]
            if event.unit > reach + NEIGHBOURS:
                clusters.append([])
            clusters[-1].append(i)
            reach = max(reach, event.units[-1] + 3 * (event.type is EventType.TC))
        yield from (tuple(cluster) for cluster in clusters if len(cluster) > 1)
        shifts = [i for i in ordered if self._pool[i].type is EventType.LS]
        yield from itertools.pairwise(shifts)
        yield from ((i,) for i in ordered if not self._is_ao[i])

    def _descend(self, choice: Choice, banned: Choice = ()) -> tuple[Choice, float]:
        """Add, drop or swap one event at a time while that lowers the score."""
        best, best_score = choice, np.inf
        while True:
            try:
                score, table = self._moves(choice)
            except np.linalg.LinAlgError:  # the last event added was implied by the rest
                return best, best_score
            if not score < best_score:
                return best, best_score
            best, best_score = choice, score
            table[list(banned)] = np.inf
            added, dropped = divmod(int(table.argmin()), table.shape[1])
            if table[added, dropped] > score - GAIN:
                return best, best_score
            choice = choice[:dropped] + choice[dropped + 1 :] + (added,) * (added < len(self._pool))

    def _moves(self, choice: Choice) -> tuple[float, Floats]:
        """The score, and the scores after adding an event (rows) and dropping one (columns).

        The last row adds nothing and the last column drops nothing.
        """
        chosen, k = list(choice), len(choice)
        products, squares = self._target(choice)
        across = self._gram[:, chosen]
        root = np.linalg.inv(np.linalg.cholesky(across[chosen]))
        inverse = root.T @ root
        effects, loadings = inverse @ products[chosen], across @ inverse
        variances = np.append(inverse.diagonal(), 1.0)
        effects, loadings = np.append(effects, 0.0), np.hstack([loadings, 0 * self._own[:, None]])

        # With each event dropped in turn:
        squares_left = squares - effects[:k] @ products[chosen] + effects**2 / variances
        costs_left = self._costs[chosen].sum() - np.append(self._costs[chosen], 0.0)
        costs_left += np.log(variances) - 2 * np.log(root.diagonal()).sum()
        outliers_left = self._is_ao[chosen].sum() - np.append(self._is_ao[chosen], 0)
        count_left = np.append(np.full(k, k - 1), k)

        information = (self._own - np.einsum("pk,pk->p", loadings[:, :k], across))[:, None]
        information = information + loadings**2 / variances
        information[information <= self._least[:, None]] = np.inf
        unexplained = (products - across @ effects[:k])[:, None] + loadings * (effects / variances)
        table = np.empty((len(self._pool) + 1, k + 1))
        table[:-1] = self._fit(squares_left - unexplained**2 / information, count_left + 1)
        table[:-1] += np.log(information) + costs_left + self._costs[:, None]
        table[:-1] -= self._discounts[outliers_left + self._is_ao[:, None]]
        table[-1] = (
            self._fit(squares_left, count_left) + costs_left - self._discounts[outliers_left]
        )
        if k >= most_events(self._used):
            table[:-1, -1] = np.inf
        return float(table[-1, -1]), table

    def _fit(self, squares: Floats, count: Floats) -> Floats:
        sigma2 = np.maximum(squares / (self._used - count), self._start.least_sigma2)
        return np.asarray(self._used * np.log(sigma2))

    def _target(self, choice: Choice) -> tuple[Floats, float]:
        """Products and squares of the series less the start's effects that are still chosen.

        Those change no fit, and a huge outlier left in would swamp the arithmetic.
        """
        gone = [i for i in range(len(self._start.events)) if i not in choice]
        restored = self._gram[:, gone] @ self._start.effects[gone]
        squares = self._squares + float(self._start.effects[gone] @ restored[gone])
        return self._products + restored, squares

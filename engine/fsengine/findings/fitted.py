"""A set of events fitted jointly by GLS, and its score."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fsengine.aliases import Floats
from fsengine.events import Event, EventType, patterns
from fsengine.findings.prior import EFFECT_SIZE, Prior
from fsengine.statespace.problem import FilterProblem
from fsengine.statespace.smoother import Smoother

TOLERANCE = 1e-3  # in deviance


def in_time_order(events: Iterable[Event]) -> tuple[Event, ...]:
    return tuple(sorted(events, key=lambda event: (event.unit, event.type, event.end or 0)))


def whitened_patterns(smoother: Smoother, events: Sequence[Event], delta: float) -> Floats:
    problem = smoother.problem
    columns = patterns(events, len(problem.present), problem.model.period, delta)
    return smoother.whiten(columns[:, None, :])


class Explanation:
    """Events at the smoother's hyperparameters. One that the others imply is left out."""

    def __init__(self, smoother: Smoother, prior: Prior, events: Iterable[Event]) -> None:
        self.smoother, self.prior = smoother, prior
        self.events = in_time_order(events)
        while True:
            self.basis, self._triangle = np.linalg.qr(
                whitened_patterns(smoother, self.events, prior.delta)
            )
            sizes = self._triangle.diagonal() ** 2 * smoother.usual_variance
            if (sizes > 1e-7).all():
                break
            implied = int(np.argmax(sizes <= 1e-7))
            self.events = self.events[:implied] + self.events[implied + 1 :]
        self._along = self.basis.T @ smoother.residuals
        self.residuals = smoother.residuals - self.basis @ self._along
        self.freedom = smoother.schedule.used - len(self.events)
        self.least_sigma2 = smoother.problem.rounding_variance[0] / smoother.usual_variance
        self.sigma2 = max(self.residuals @ self.residuals / self.freedom, self.least_sigma2)

    @cached_property
    def _inverse(self) -> Floats:
        return np.linalg.inv(self._triangle)

    def own_direction(self, position: int) -> Floats:
        """The unit vector of whitened data that one event spans and the others do not."""
        row = self._inverse[position]
        return np.asarray(self.basis @ row / np.linalg.norm(row))

    @cached_property
    def effects(self) -> Floats:
        """In the problem's scaled units."""
        return self._inverse @ self._along

    @cached_property
    def standard_errors(self) -> Floats:
        return np.asarray(np.sqrt(self.sigma2 * (self._inverse**2).sum(axis=1)))

    @property
    def t_values(self) -> Floats:
        return self.effects / self.standard_errors

    @property
    def is_exact(self) -> bool:
        return bool(np.abs(self.residuals).max() < self.smoother.problem.precision[0])

    @cached_property
    def misfit(self) -> float:
        """The part of the score that measures the noise: n log of a mean one-step variance."""
        smoother = self.smoother
        return float(
            smoother.deviance + smoother.schedule.used * np.log(self.sigma2 / smoother.sigma2)
        )

    @cached_property
    def score(self) -> float:
        information = EFFECT_SIZE**2 * self.smoother.usual_variance * self._triangle.diagonal() ** 2
        outliers = sum(event.type is EventType.AO for event in self.events)
        costs = sum(map(self.prior.cost, self.events)) - self.prior.discounts(outliers)[-1]
        return float(self.misfit - len(self.events) + np.log(information).sum() + costs)


def most_likely(
    problem: FilterProblem, prior: Prior, events: Sequence[Event], starts: Floats
) -> Floats:
    """The hyperparameters, given the events."""
    # Leaving a unit out is the same as giving it a regressor, and faster.
    kept = problem.present.copy()
    kept[[event.unit - 1 for event in events if event.type is EventType.AO]] = False
    lasting = [event for event in events if event.type is not EventType.AO]
    columns = patterns(lasting, len(kept), problem.model.period, prior.delta)
    wider = replace(problem, columns=np.dstack([columns[:, None, :], problem.columns]).copy())
    return np.asarray(wider.peaks(wider.schedule(kept), starts, TOLERANCE)[0][0])

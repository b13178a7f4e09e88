"""The one score of an explanation: a set of events, with the noise that is left.

It is minus twice the log of the explanation's marginal likelihood and prior probability. Lower is
better. What no analyst would accept has no prior probability at all: see `Explanation.fault`.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from fsengine.aliases import Floats
from fsengine.events import SHAPES, Course
from fsengine.findings.prior import AO, REACH, Prior
from fsengine.findings.scan import EventScan
from fsengine.findings.spread import Spread
from fsengine.kernels.sums import best_additions
from fsengine.statespace.smoother import Smoother

GAIN = 1e-3  # a smaller fall in the score is no improvement
MOST_VALUES = 8_000_000  # in the patterns that are kept, which bounds the memory on a long series
NEARBY = 60  # units; events further from a scan hardly change its tests
WIDEST_EFFECT = 1.5  # times the range of the series


class NoiseModel:
    """Hyperparameters and spreads, under which any set of events is scored by GLS."""

    def __init__(self, smoother: Smoother, prior: Prior, spreads: Sequence[Spread] = ()) -> None:
        self.smoother, self.prior, self.spreads = smoother, prior, tuple(spreads)
        self.used, self.series = smoother.schedule.used, smoother.residuals
        self.least_sigma2 = prior.problem.rounding_variance[0] / smoother.usual_variance
        # Times an effect's information, the ratio of its prior variance to its posterior one.
        self.width = prior.constants.effect_size**2 * smoother.usual_variance
        self.offset = smoother.deviance - self.used * math.log(smoother.sigma2)
        self.offset += sum(each.cost for each in spreads)
        self._columns: dict[Course, Floats] = {}
        self._explanations: dict[tuple[Course, ...], Explanation] = {}

    @cached_property
    def scan(self) -> EventScan:
        return EventScan(self.smoother, self.prior)

    def explain(self, courses: Iterable[Course]) -> "Explanation":
        key = tuple(sorted(set(courses)))
        if key not in self._explanations:
            if (len(self._columns) + len(self._explanations)) * len(self.series) > MOST_VALUES:
                self._columns.clear()
                self._explanations.clear()
            self._explanations[key] = Explanation(self, key)
        return self._explanations[key]

    def whitened(self, courses: Sequence[Course]) -> Floats:
        """(events, T)"""
        if new := [each for each in courses if each not in self._columns]:
            white = self.smoother.whiten(self.prior.patterns(new).T[:, None, :])
            self._columns |= zip(new, white.T.copy(), strict=True)
        return np.array([self._columns[each] for each in courses]).reshape(-1, len(self.series))


class Explanation:
    """Effects are in the problem's scaled units. Events that imply each other score infinity."""

    def __init__(self, noise: NoiseModel, courses: tuple[Course, ...]) -> None:
        self.noise, self.courses, count = noise, courses, len(courses)
        self.freedom = noise.used - count
        self.residuals, self.effects, self._root = noise.series, np.empty(0), np.empty((0, 0))
        self.score = self.misfit = math.inf
        self._implied, occam = None, 0.0
        if count:
            white = noise.whitened(courses)
            gram = white @ white.T
            factor, failed = dpotrf(gram, lower=1)
            sizes = factor.diagonal() ** 2
            weak = sizes <= 1e-9 * gram.diagonal() + 1e-7 / noise.smoother.usual_variance
            if failed or weak.any() or count > noise.prior.most_events:
                self._implied = failed - 1 if failed else int(weak.argmax())
                return
            self._root = dtrtri(factor, lower=1)[0]
            self.effects = self._root @ (white @ noise.series) @ self._root
            self.residuals = noise.series - self.effects @ white
            gram *= noise.width
            gram.flat[:: count + 1] += 1
            occam = 2 * np.log(dpotrf(gram, lower=1)[0].diagonal()).sum()
        self.sigma2 = max(self.residuals @ self.residuals / self.freedom, noise.least_sigma2)
        self.misfit = noise.offset + noise.used * math.log(self.sigma2)
        sizes = self.effects / math.sqrt(self.sigma2 * noise.smoother.usual_variance)
        self.score = self.misfit - count + occam + noise.prior.cost(courses, sizes)

    def beats(self, other: "Explanation") -> bool:
        return self.score < other.score - GAIN and self.fault is None

    def changed(self, without: Iterable[Course] = (), more: Iterable[Course] = ()) -> "Explanation":
        return self.noise.explain({*self.courses}.difference(without).union(more))

    def acceptable(self) -> "Explanation":
        current = self
        while current.fault is not None:
            current = current.changed([current.courses[current.fault]])
        return current

    @cached_property
    def fault(self) -> int | None:
        """The position of an event that cannot stand, if there is one."""
        if self._implied is not None or not self.courses:
            return self._implied
        prior, effects = self.noise.prior, self.effects
        if np.abs(self.t_values).min() < (prior.options.critical_value or prior.constants.least_t):
            return int(np.abs(self.t_values).argmin())

        # What starts at a date must have the sign of the surprise there.
        starts = [each.start for each in self.courses]
        onsets = self.noise.whitened(self.courses)[range(len(starts)), starts] * effects
        onsets *= [not SHAPES[each.shape].is_summed for each in self.courses]
        net = np.bincount(starts, onsets)[starts]
        surprises = (net + self.residuals[starts]) * np.sign(net) / math.sqrt(self.sigma2)
        # A run must open with a surprise, or it could start anywhere and bend the path at will.
        outliers = {each.start for each in self.courses if each.shape == AO}
        opens = [at in outliers and at + 1 in outliers and at - 1 not in outliers for at in starts]
        if (against := (surprises < prior.constants.least_t * np.array(opens)) & (net != 0)).any():
            return int(against.argmax())

        # What is removed must stay within the series' reach, and keep a positive one above zero.
        is_removed = [not SHAPES[each.shape].is_summed for each in self.courses]
        paths = prior.patterns(self.courses) * (effects * is_removed)[:, None]
        removed = paths.sum(axis=0) * prior.problem.present
        absurd = (np.abs(removed) > WIDEST_EFFECT * prior.range) | (removed >= prior.headroom)
        return int(np.abs(paths[:, absurd.argmax()]).argmax()) if absurd.any() else None

    @cached_property
    def variances(self) -> Floats:
        """Of the effects, over σ²."""
        return np.asarray(np.einsum("ij,ij->j", self._root, self._root))

    @property
    def t_values(self) -> Floats:
        return self.effects / np.sqrt(self.sigma2 * self.variances)

    def standard_errors(self, weights: Floats) -> Floats:
        """Of the rows of `weights` times the effects; zero if the rest is fitted exactly."""
        is_exact = np.abs(self.residuals).max() < self.noise.prior.problem.precision[0]
        lengths = np.linalg.norm(weights @ self._root.T, axis=1)
        return np.asarray(lengths * math.sqrt(self.sigma2) * (not is_exact))

    def tests(self, first: int, last: int) -> tuple[Floats, Floats]:
        """Those of `EventScan`, given these events."""
        near = [each for each in self.courses if first - NEARBY <= each.start < last + NEARBY]
        given = self.noise.explain(near)
        basis = given._root @ self.noise.whitened(near)
        return self.noise.scan.tests(np.vstack([self.residuals, basis]).T, first, last)

    def additions(self, first: int, last: int) -> list[tuple[float, Course]]:
        """Each shape's best event that starts there, with about what it gains; the best first."""
        noise, prior = self.noise, self.noise.prior
        first, last = max(first, 0), min(last, len(noise.series))
        products, information = self.tests(first, last)
        costs = prior.base + prior.extras[:, first:last]
        if prior.templates[0].shape == AO:
            own = prior.outlier_costs(self.courses)[first:last]
            costs[0] = np.where(np.isfinite(costs[0]), own, np.inf)
        gains = products * products / (information * self.sigma2)
        dates, margins = best_additions(gains, information * (noise.width / prior.peaks**2), costs)
        best: dict[str, tuple[float, Course]] = {}
        for row in np.argsort(-margins, kind="stable")[: np.isfinite(margins).sum()].tolist():
            if (template := prior.templates[row]).shape not in best:
                course = template._replace(start=first + int(dates[row]))
                best[template.shape] = float(margins[row]), course
        return list(best.values())

    def clusters(self) -> list[list[Course]]:
        """Events so close that they may be one event misread."""
        groups: list[list[Course]] = []
        reached = -REACH - 1
        for each in self.courses:
            if each.start > reached + REACH:
                groups.append([])
            groups[-1].append(each)
            reached = max(reached, each.start + each.length - 1)
        return groups

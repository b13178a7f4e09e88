"""The one score of an explanation: a set of events, with the noise that is left.

It is minus twice the log of the explanation's marginal likelihood and prior probability. Lower is
better. What no analyst would accept has no prior probability at all: see `Explanation.fault`.
"""

import math
from bisect import bisect
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dtrtri

from fsengine.aliases import Floats, Ints
from fsengine.events import SHAPES, Course
from fsengine.findings.prior import AO, REACH, Prior
from fsengine.findings.scan import EventScan
from fsengine.findings.spread import Spread
from fsengine.kernels.subsets import fit_subset
from fsengine.kernels.sums import best_additions
from fsengine.statespace.smoother import Smoother

GAIN = 1e-3  # a smaller fall in the score is no improvement
KEPT_PATTERNS = 500  # bounds the memory on a long series
KEPT_EXPLANATIONS = 300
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
        # The whitened series and patterns, and their inner products as far as they are known.
        self._white, self._products = self.series[None].copy(), np.zeros((1, 1))
        self._rows: dict[Course, int] = {}
        self._explanations: dict[frozenset[Course], Explanation] = {}

    @cached_property
    def scan(self) -> EventScan:
        return EventScan(self.smoother, self.prior)

    def explain(self, courses: Iterable[Course]) -> "Explanation":
        key = frozenset(courses)
        if key not in self._explanations:
            if len(self._explanations) > KEPT_EXPLANATIONS:
                self._explanations.clear()
            self._explanations[key] = Explanation(self, tuple(sorted(key)))
        return self._explanations[key]

    def whitened(self, courses: Sequence[Course], dates: list[int] | None = None) -> Floats:
        """(events, dates), by default at all of them."""
        rows = self._rows_of(courses)
        return np.asarray(self._white[rows] if dates is None else self._white[rows[:, None], dates])

    def fit(self, courses: Sequence[Course]) -> tuple[int, Floats, Floats, float, float]:
        """As `fit_subset`."""
        rows, least = self._rows_of(courses), 1e-7 / self.smoother.usual_variance
        return fit_subset(self._white, self._products, rows, self.width, least)  # type: ignore[no-any-return]

    def _rows_of(self, courses: Sequence[Course]) -> Ints:
        if not all(map(self._rows.__contains__, courses)):
            if len(self._rows) > KEPT_PATTERNS:
                self._rows, self._products = {}, np.zeros_like(self._products)
            new = [each for each in courses if each not in self._rows]
            first = len(self._rows) + 1
            if (last := first + len(new)) > len(self._white):
                white, products = self._white[:first], self._products[:first, :first]
                room = last + min(last, 100) + 30
                self._white = np.empty((room, len(self.series)))
                self._products = np.zeros((room, room))
                self._white[:first], self._products[:first, :first] = white, products
            self._white[first:last] = self.smoother.whiten(self.prior.patterns(new).T[:, None]).T
            self._rows |= zip(new, range(first, last), strict=True)
        return np.fromiter(map(self._rows.__getitem__, courses), np.int64, len(courses))


class Explanation:
    """Effects are in the problem's scaled units. Events that imply each other score infinity."""

    def __init__(self, noise: NoiseModel, courses: tuple[Course, ...]) -> None:
        self.noise, self.courses, count = noise, courses, len(courses)
        self.freedom = noise.used - count
        self.score = self.misfit = math.inf
        self._additions: dict[tuple[int, int], list[tuple[float, Course]]] = {}
        implied, self._factor, self.effects, left, occam = noise.fit(courses)
        self._implied = implied if implied >= 0 else 0 if count > noise.prior.most_events else None
        if self._implied is not None:
            return
        if left < 1e-6 * noise.used * noise.smoother.sigma2:  # as a difference, it has lost digits
            left = float(self.residuals @ self.residuals)
        self.sigma2 = max(left / self.freedom, noise.least_sigma2)
        self.misfit = noise.offset + noise.used * math.log(self.sigma2)
        sizes = self.effects / math.sqrt(self.sigma2 * noise.smoother.usual_variance)
        self.score = self.misfit - count + occam + noise.prior.cost(courses, sizes)

    @cached_property
    def _root(self) -> Floats:
        return np.asarray(dtrtri(self._factor, lower=1)[0]) if self.courses else self._factor

    @cached_property
    def _outliers(self) -> set[int]:
        return {each.start for each in self.courses if each.shape == AO}

    def neighbours(self, course: Course) -> tuple[bool, bool]:
        """Whether it is an outlier in a run: with another just before it, and just after it."""
        at, outliers = course.start, self._outliers if course.shape == AO else ()
        return at - 1 in outliers, at + 1 in outliers

    @cached_property
    def residuals(self) -> Floats:
        return np.asarray(self.noise.series - self.effects @ self.noise.whitened(self.courses))

    def beats(self, other: "Explanation") -> bool:
        return self.score < other.score - GAIN and self.fault is None

    def changed(self, without: Iterable[Course] = (), more: Iterable[Course] = ()) -> "Explanation":
        return self.noise.explain(frozenset(self.courses).difference(without).union(more))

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
        white = self.noise.whitened(self.courses, starts)
        onsets = white.diagonal() * effects
        onsets *= [not SHAPES[each.shape].is_summed for each in self.courses]
        net = np.bincount(starts, onsets)[starts]
        left = self.noise.series[starts] - effects @ white
        surprises = (net + left) * np.sign(net) / math.sqrt(self.sigma2)
        # A run must open with a surprise, or it could start anywhere and bend the path at will.
        opens = [self.neighbours(each) == (False, True) for each in self.courses]
        if (against := (surprises < prior.constants.least_t * np.array(opens)) & (net != 0)).any():
            return int(against.argmax())

        # What is removed must stay within the series' reach, and keep a positive one above zero.
        removed = self.removed * prior.problem.present
        absurd = (np.abs(removed) > WIDEST_EFFECT * prior.range) | (removed >= prior.headroom)
        if not absurd.any():
            return None
        parts = prior.patterns(self.courses)[:, absurd.argmax()] * self._removed_effects
        return int(np.abs(parts).argmax())

    @cached_property
    def _removed_effects(self) -> Floats:
        return self.effects * [not SHAPES[each.shape].is_summed for each in self.courses]

    @property
    def removed(self) -> Floats:
        """(T,) what the cleaned series lacks. A change of slope stays in it."""
        return self.noise.prior.total(self.courses, self._removed_effects)

    @cached_property
    def variances(self) -> Floats:
        """Of the effects, over σ²."""
        return np.asarray(np.einsum("ij,ij->j", self._root, self._root))

    @cached_property
    def t_values(self) -> Floats:
        return self.effects / np.sqrt(self.sigma2 * self.variances)

    def standard_errors(self, weights: Floats) -> Floats:
        """Of the rows of `weights` times the effects; zero if the rest is fitted exactly."""
        is_exact = np.abs(self.residuals).max() < self.noise.prior.problem.precision[0]
        lengths = np.linalg.norm(weights @ self._root.T, axis=1)
        return np.asarray(lengths * math.sqrt(self.sigma2) * (not is_exact))

    def near(self, first: int, last: int) -> range:
        """The positions of the events that bear on these dates."""
        return range(*(bisect(self.courses, (at,)) for at in (first - NEARBY, last + NEARBY)))

    def tests(self, first: int, last: int) -> tuple[Floats, Floats]:
        """Those of `EventScan`, given these events."""
        near = [self.courses[k] for k in self.near(first, last)]
        given = self if len(near) == len(self.courses) else self.noise.explain(near)
        basis = given._root @ self.noise.whitened(near)
        return self.noise.scan.tests(np.vstack([self.residuals, basis]).T, first, last)

    def additions(self, first: int, last: int) -> list[tuple[float, Course]]:
        """Each shape's best event that starts there, with about what it gains; the best first."""
        dates = max(first, 0), min(last, len(self.noise.series))
        if dates not in self._additions:
            self._additions[dates] = self._scanned(*dates)
        return self._additions[dates]

    def _scanned(self, first: int, last: int) -> list[tuple[float, Course]]:
        noise, prior = self.noise, self.noise.prior
        products, information = self.tests(first, last)
        costs = prior.base + prior.extras[:, first:last]
        if prior.templates[0].shape == AO:
            own = prior.outlier_costs(self.courses)[first:last]
            costs[0] = np.where(np.isfinite(costs[0]), own, np.inf)
        widths = noise.width / prior.peaks**2
        dates, margins = best_additions(products, information, self.sigma2, widths, costs)
        best: dict[str, tuple[float, Course]] = {}
        for template, date, margin in zip(
            prior.templates, dates.tolist(), margins.tolist(), strict=True
        ):
            if margin > best.get(template.shape, (-math.inf,))[0]:
                best[template.shape] = margin, Course(first + date, *template[1:])
        return sorted(best.values(), key=lambda pair: -pair[0])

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

"""The search for the best explanation, which alternates between the events and the noise."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from fsengine.aliases import Floats, Progress
from fsengine.events import SHAPES, Course
from fsengine.findings.moves import Rivals, add_and_drop, descend
from fsengine.findings.prior import AO, MOST_DOUBTED, PLAIN, FindingOptions, Prior
from fsengine.findings.score import Explanation, NoiseModel
from fsengine.findings.spread import Spread, Squares, shares
from fsengine.statespace.problem import FilterProblem
from fsengine.statespace.smoother import Smoother

TOLERANCE = 1e-2  # in deviance
MOST_ROUNDS = 8
MOST_SPREADS = 2
TRIMMING_ROUNDS = 4
HOPELESS = -12.0  # in score: no change of hyperparameters makes up this much
DOUBTFUL = 8.0  # an event with a smaller |t| may owe it to the noise model
BORDERLINE = 4.0  # about the |t| of a false alarm
ZIGZAG_REACH = 8  # units
OUT_OF_REACH = 10.0  # in score: other readings of the events do not make up this much for a spread

Spreads = tuple[Spread, ...]


class Explainer:
    def __init__(self, problem: FilterProblem, options: FindingOptions, progress: Progress) -> None:
        self._prior, self._progress = Prior(problem, options), progress
        self._problems: dict[Spreads, FilterProblem] = {(): problem}
        self._improved: set[tuple[Spreads, tuple[Course, ...]]] = set()
        self._rivals: Rivals = {}
        self._parameters: dict[tuple[Spreads, tuple[Course, ...]], Floats] = {}

    def best(self, starts: Iterable[Iterable[Course]], thorough: bool = True) -> Explanation:
        starts = [list(each) for each in starts]
        _calibrate(self._prior, self._noise(starts[0], (), None))
        if self._prior.constants.trimmed_share and thorough:
            starts.append(self._trimmed())
        found = [self._improve(self._fit(courses)) for courses in starts]
        best = self._probed(min(found, key=lambda each: each.score))
        for _ in range(MOST_SPREADS * thorough):
            other = min(self._with_another_spread(best), key=lambda e: e.score, default=best)
            if not other.beats(best):
                break
            best = self._probed(other)
        return best

    def _fit(
        self, courses: Iterable[Course], near: NoiseModel | None = None, spreads: Spreads = ()
    ) -> Explanation:
        """With the hyperparameters that are most likely, given the events.

        Those that may not be claimed still lend their hyperparameters.
        """
        courses = sorted(set(courses))
        noise = self._noise(courses, spreads or (near.spreads if near else ()), near)
        allowed = [each for each in courses if self._prior.allows(each)]
        return noise.explain(allowed[: self._prior.most_events]).acceptable()

    def _with(self, spreads: Spreads) -> FilterProblem:
        if spreads not in self._problems:
            plain = self._problems[()]
            self._problems[spreads] = replace(plain, form=plain.form.with_spread(shares(spreads)))
        return self._problems[spreads]

    def _noise(
        self, courses: list[Course], spreads: Spreads, near: NoiseModel | None
    ) -> NoiseModel:
        self._progress(0)
        problem, key = self._with(spreads), (spreads, tuple(sorted(courses)))
        if key not in self._parameters:
            starts = problem.form.starts
            if near and near.spreads == spreads:
                starts = np.vstack([near.smoother.parameters, starts[: max(3, len(starts) // 4)]])
            given, kept = given_events(problem, courses)
            self._parameters[key] = given.peaks(given.schedule(kept), starts, TOLERANCE)[0][0]
        smoother = Smoother(problem, problem.present, self._parameters[key])
        return NoiseModel(smoother, self._prior, spreads)

    def _improve(self, current: Explanation) -> Explanation:
        for _ in range(MOST_ROUNDS):
            key = current.noise.spreads, current.courses
            if key in self._improved:
                return current
            self._improved.add(key)
            moved = descend(current, self._rivals)
            if moved is current:
                break
            refitted = self._fit(moved.courses, moved.noise)
            current = refitted if refitted.score < moved.score + 1 else moved
        return current

    def _probed(self, best: Explanation) -> Explanation:
        """Try the changes that pay only once the hyperparameters follow, as a shift often does."""
        for done in range(MOST_ROUNDS):
            self._progress(done / MOST_ROUNDS)
            probes = [self._fit(courses, best.noise) for courses in self._probes(best)]
            other = min(probes, key=lambda each: each.score, default=best)
            if not other.beats(best):
                break
            best = self._improve(other)
        return best

    def _probes(self, current: Explanation) -> Iterator[list[Course]]:
        courses, count = list(current.courses), self._prior.constants.probes
        if not count:
            return
        additions = current.additions(0, len(current.residuals))
        for rank, (margin, course) in enumerate(additions):
            shape = SHAPES[course.shape]
            hides_in_the_trend = course.rate == 1 and not shape.is_yearly
            if (rank < count and margin > HOPELESS) or (
                hides_in_the_trend and margin > 2 * HOPELESS
            ):
                yield [*courses, course]
        sizes = np.abs(current.t_values)
        for weak in np.argsort(sizes)[:count].tolist():
            if sizes[weak] < DOUBTFUL:
                yield courses[:weak] + courses[weak + 1 :]

    def _with_another_spread(self, current: Explanation) -> Iterator[Explanation]:
        """In place of the events that it might account for."""
        prior, kept = self._prior, [*_beyond_noise(current)]
        bare = current.noise.explain(kept).acceptable()
        errors = bare.residuals**2 / bare.sigma2
        ahead = np.where(errors > 1e-12, errors, np.nan)
        blurs, moves = (
            Squares(each, prior.period, prior.constants.spread_cost)
            for each in (_squares(bare), ahead)
        )
        spreads = [blurs.noisiest_stretch(wanders=False), blurs.noisiest_seasons()]
        spreads += [moves.noisiest_stretch(wanders=True)] * (not prior.problem.model.order)
        if spreads[0] and spreads[0].gain > 0:
            # Smoothing smears its edges, which the errors of prediction show more sharply.
            spreads.append(moves.noisiest_stretch(wanders=False))
        had = current.noise.spreads
        choices = [(*had, each) for each in spreads if each and each.gain > HOPELESS / 2]
        # Events that stood out before the last spread came may need no further one.
        for choice in choices + [had] * bool(had and len(kept) < len(current.courses)):
            other = add_and_drop(self._fit(kept, spreads=choice))
            if other.score < current.score + OUT_OF_REACH:
                yield self._improve(self._fit(other.courses, other.noise))

    def _trimmed(self) -> list[Course]:
        """The units that their neighbours on both sides contradict most, peeled off in rounds.

        Outliers that are many and scattered can get into the search's subsets, but not past this.
        """
        current = self._fit([])
        count = int(self._prior.constants.trimmed_share * current.freedom / TRIMMING_ROUNDS)
        for _ in range(TRIMMING_ROUNDS):
            sizes = np.nan_to_num(_squares(current))
            sizes[(sizes < np.roll(sizes, 1)) | (sizes < np.roll(sizes, -1))] = 0
            most = max(MOST_DOUBTED // TRIMMING_ROUNDS, np.count_nonzero(sizes > PLAIN**2))
            worst = np.argsort(-sizes, kind="stable")[: min(count, most, np.count_nonzero(sizes))]
            more = [Course(unit, AO) for unit in worst.tolist()]
            current = self._fit([*current.courses, *more], current.noise)
        return list(current.courses)


def given_events(problem: FilterProblem, courses: list[Course]) -> tuple[FilterProblem, np.ndarray]:
    """The problem with the events as regressors, and the units that it keeps."""
    # Leaving a unit out is the same as giving it a regressor, and faster.
    kept = problem.present.copy()
    kept[[each.start for each in courses if each.shape == AO]] = False
    patterns = [e.pattern(len(kept), problem.model.period) for e in courses if e.shape != AO]
    columns = [each[:, None, None] / each.max() for each in patterns]
    return replace(problem, columns=np.dstack([*columns, problem.columns])), kept


def _beyond_noise(explanation: Explanation) -> Iterator[Course]:
    """The events that are strong or form a run, unless they zigzag."""
    pairs = list(zip(explanation.courses, explanation.t_values, strict=True))
    turns = [b.start for (_, s), (b, t) in itertools.pairwise(pairs) if s * t < 0]
    for each, t in pairs:
        is_in_run = any(explanation.neighbours(each))
        zigzags = sum(abs(each.start - at) <= ZIGZAG_REACH for at in turns) > 2
        if SHAPES[each.shape].is_summed or ((abs(t) > DOUBTFUL or is_in_run) and not zigzags):
            yield each


def _squares(explanation: Explanation) -> Floats:
    """(T,) the squared t-value of an outlier at each date; NaN where there can be none."""
    smoother = explanation.noise.smoother
    errors = smoother.smoothing_errors(explanation.residuals[:, None])[:, 0, 0]
    variances = smoother.covariances(0).banded[:, 0] * explanation.sigma2
    variances[[each.start for each in explanation.courses if each.shape == AO]] = 0
    return errors**2 / np.where(variances > 1e-9 * variances.max(), variances, np.nan)


def _calibrate(prior: Prior, noise: NoiseModel) -> None:
    """Set the cost of an event so that the share `false_alarm` of clean series gets any.

    Each event that could be claimed gains a χ² of one degree, and their tail probabilities add up.
    """
    options, constants = prior.options, prior.constants
    if cval := options.critical_value:
        prior.base = noise.used * math.log1p(cval**2 / (noise.used - 1)) - _usual_occam(noise)
        return
    information = noise.scan.tests(noise.series[:, None], 0, len(noise.series))[1]
    precision = information * noise.width / prior.peaks**2
    sizes = BORDERLINE * constants.effect_size / np.sqrt(np.median(precision, axis=1))
    slight = [
        [prior.slightness(t.shape, size)] for t, size in zip(prior.templates, sizes, strict=True)
    ]
    costs = prior.extras + np.log1p(precision) + slight
    # Longer pushes overlap too much to count as separate chances.
    chances = np.exp(-costs[prior.table[:, 1] == 1] / 2).sum()
    rate = -math.log1p(-options.false_alarm)
    square = 2 * math.log(max(chances / rate, 1)) + _usual_occam(noise)
    prior.base = 2 * math.log(chances / rate / math.sqrt(math.pi * max(square - 2, 2) / 2) + 1e-9)
    prior.base += constants.allowance + constants.allowance_per_unit / noise.used


def critical_value(noise: NoiseModel) -> float:
    """The |t| at which an ordinary outlier breaks even."""
    excess = math.expm1(max(noise.prior.base + _usual_occam(noise), 0) / noise.used)
    return noise.prior.options.critical_value or math.sqrt((noise.used - 1) * excess)


def _usual_occam(noise: NoiseModel) -> float:
    information = noise.smoother.covariances(0).banded[noise.prior.problem.present, 0]
    return math.log1p(noise.width * np.median(information))

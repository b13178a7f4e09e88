"""The search for the best explanation, alternating between events and hyperparameters."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from fsengine.aliases import Floats, Progress
from fsengine.events import Event, EventType
from fsengine.findings.fitted import Explanation, in_time_order, most_likely
from fsengine.findings.prior import Prior
from fsengine.findings.rivals import promising, rivals
from fsengine.findings.scan import EventScan
from fsengine.findings.selection import GAIN, PoolSearch, most_events
from fsengine.search.result import SearchResult
from fsengine.statespace.prediction import robust_sd
from fsengine.statespace.problem import FilterProblem
from fsengine.statespace.smoother import Smoother

CLEAN_SHARE = 0.75
SUSPECT = 2.5  # robust standard deviations
TRIMMED_SHARE = 0.16
TRIMMING_ROUNDS = 4
MOST_ROUNDS = 8
PROBES = 3
DOUBTFUL = 12.0  # an event with a smaller |t| may owe it to the hyperparameters


def suspects(search: SearchResult) -> list[Event]:
    """Units far outside a subset that outliers have not yet entered, as additive outliers."""
    step = int(np.searchsorted(search.m, CLEAN_SHARE * search.m[-1]))
    sizes = np.abs(search.residuals[step]) / robust_sd(search.residuals[step])
    sizes = np.where(search.subset[step], 0, np.nan_to_num(sizes))
    worst = np.argsort(-sizes, kind="stable")[: most_events(search.m[-1] - search.pinned.sum())]
    return [Event(EventType.AO, unit + 1) for unit in worst[sizes[worst] > SUSPECT].tolist()]


def _least_masked(found: list[Explanation]) -> Explanation:
    """The best when all are judged by the noise of the one that fits most closely.

    By its own score, an explanation that ignores many outliers hides them in a larger σ.
    """
    used = found[0].smoother.schedule.used
    least = min(explanation.misfit for explanation in found)

    def score(explanation: Explanation) -> float:
        excess = min((explanation.misfit - least) / used, 50)
        return explanation.score + used * (np.expm1(excess) - excess)

    return min(found, key=score)


class Explainer:
    def __init__(self, problem: FilterProblem, prior: Prior, progress: Progress) -> None:
        self._problem, self._prior, self._progress = problem, prior, progress
        self._parameters: dict[tuple[Event, ...], Floats] = {}
        self._settled: set[tuple[Event, ...]] = set()

    def best(self, starts: Iterable[Iterable[Event]]) -> Explanation:
        found = [self._improve(self._allowed(self.fit(events))) for events in starts]
        best = _least_masked(found)
        for done in range(MOST_ROUNDS):
            self._progress(done / MOST_ROUNDS)
            probes = [self.fit(events, best) for events in self._probes(best)]
            other = min(probes, key=lambda explanation: explanation.score, default=best)
            if other.score > best.score - GAIN:
                break
            best = self._improve(other)
        return best

    def striking(self) -> Explanation:
        """The events that stand out even from the noise of the series as it is."""
        whole = current = self.fit([])
        scan = EventScan(whole.smoother, self._prior)
        while len(current.events) < most_events(whole.freedom):
            best = promising(current, scan, 1)[:1]
            other = Explanation(whole.smoother, self._prior, [*current.events, *best])
            fall = current.residuals @ current.residuals - other.residuals @ other.residuals
            cost = (other.score - other.misfit) - (current.score - current.misfit)
            if not best or fall / whole.sigma2 <= max(cost, 1):
                break
            current = other
        return self.fit(current.events, whole)

    def trimmed(self) -> list[Event]:
        """The units that their neighbours on both sides contradict most, peeled off in rounds.

        Outliers that are many and scattered can get into the search's subsets, but not past this.
        """
        current = self.fit([])
        share = min(TRIMMED_SHARE * current.freedom, most_events(current.freedom))
        only_outliers = replace(self._prior, types=(EventType.AO,))
        for _ in range(TRIMMING_ROUNDS):
            scan = EventScan(current.smoother, only_outliers)
            (profile,) = scan.profiles(current.residuals[:, None], current.basis)
            sizes = profile.products[:, 0] ** 2 / profile.information
            sizes[(sizes < np.roll(sizes, 1)) | (sizes < np.roll(sizes, -1))] = 0
            worst = np.argsort(-sizes, kind="stable")[: int(share / TRIMMING_ROUNDS)]
            more = [Event(EventType.AO, unit + 1) for unit in worst[sizes[worst] > 0].tolist()]
            current = self.fit([*current.events, *more], current)
        return list(current.events)

    def fit(self, events: Iterable[Event], near: Explanation | None = None) -> Explanation:
        key = in_time_order(events)
        self._progress(0)
        if key not in self._parameters:
            self._parameters[key] = most_likely(self._problem, self._prior, key, self._starts(near))
        smoother = Smoother(self._problem, self._problem.present, self._parameters[key])
        return Explanation(smoother, self._prior, key)

    def _starts(self, near: Explanation | None) -> Floats:
        starts = self._problem.form.starts
        if near is None:
            return starts
        return np.vstack([near.smoother.parameters, starts[: max(3, len(starts) // 4)]])

    def _allowed(self, start: Explanation) -> Explanation:
        """Suspects of a type that may not be reported still lend their hyperparameters."""
        events = [event for event in start.events if event.type in self._prior.types]
        return (
            start
            if len(events) == len(start.events)
            else Explanation(start.smoother, self._prior, events)
        )

    def _improve(self, current: Explanation) -> Explanation:
        for _ in range(MOST_ROUNDS):
            if current.events in self._settled:
                break
            self._settled.add(current.events)
            pool = rivals(current, EventScan(current.smoother, self._prior))
            if not pool:
                break
            other = self.fit(PoolSearch(current, pool).best(), current)
            if other.score > current.score - GAIN:
                break
            current = other
        return current

    def _probes(self, current: Explanation) -> Iterator[list[Event]]:
        """Changes that pay only once the hyperparameters follow, as a level shift often does."""
        events = list(current.events)
        if len(events) < most_events(current.smoother.schedule.used):
            additions = promising(current, EventScan(current.smoother, self._prior), 2)
            shifts = [event for event in additions if event.type is EventType.LS][:1]
            yield from ([*events, event] for event in dict.fromkeys(additions[:PROBES] + shifts))
        sizes = np.abs(current.t_values)
        for weak in np.argsort(sizes)[:PROBES]:
            if sizes[weak] < DOUBTFUL:
                yield events[:weak] + events[weak + 1 :]

"""The moves that lower an explanation's score while its noise model stays as it is."""

import itertools
from collections.abc import Iterator

from fsengine.events import DIP, Course, EventType
from fsengine.findings.prior import AO, REACH
from fsengine.findings.score import Explanation

WINDOW = 400  # units that are scanned at once
NEARLY = -3.0  # a scan's margin is rough, so one this far short is still scored exactly
RUN_LENGTHS = (3, 4, 6, 9, 12, 16, 20, 24, 30, 36, 48)
RATE_STEP = 1.15
SLOWEST_RATE = 0.94  # anything slower is a shift, as far as the data can tell


# For each cluster, its other readings as events to drop and to add. Seeking them is dear, and
# scoring them again under another noise model is cheap.
Rivals = dict[tuple[Course, ...], list[tuple[frozenset[Course], frozenset[Course]]]]


def descend(current: Explanation, known: Rivals) -> Explanation:
    """Add and drop events, and try other readings of each cluster, until nothing helps."""
    while True:
        current = before = add_and_drop(current)
        for cluster in current.clusters():
            if set(cluster) <= set(current.courses):
                current = _best(current, _rivals(current, cluster, known))
        current = _best(current, _joined_shifts(current))
        if current is before:
            return current


def add_and_drop(current: Explanation) -> Explanation:
    for first in range(0, len(current.residuals), WINDOW):
        current = _add_and_drop(current, first, first + WINDOW)
    return current


def _rivals(current: Explanation, cluster: list[Course], known: Rivals) -> Iterator[Explanation]:
    if tuple(cluster) in known:
        yield from itertools.starmap(current.changed, known[tuple(cluster)])
        yield from (_fine_tuned(current, each) for each in cluster)
        return
    own, others = frozenset(current.courses), [*_rereadings(current, cluster)]
    readings = dict.fromkeys(frozenset(other.courses) for other in others)
    known[tuple(cluster)] = [(own - each, each - own) for each in readings]
    yield from others


def _best(current: Explanation, others: Iterator[Explanation]) -> Explanation:
    for other in others:
        current = other if other.beats(current) else current
    return current


def _add_and_drop(current: Explanation, first: int, last: int) -> Explanation:
    while True:
        while (fewer := _best(current, _without_the_weakest(current, first, last))) is not current:
            current = fewer
        promising = [course for margin, course in current.additions(first, last) if margin > NEARLY]
        more = _best(current, (current.changed(more=[each]) for each in promising[:3]))
        if more is current:
            return current
        current = more


def _without_the_weakest(current: Explanation, first: int, last: int) -> Iterator[Explanation]:
    """The two weakest of the events that could be weak enough, among those in runs and the rest."""
    if not (near := current.near(first, last)):
        return
    squares, weak = current.t_values**2, 4 * (abs(current.noise.prior.base) + 5)
    groups: dict[int, list[Course]] = {}
    for at in sorted((at for at in near if squares[at] < weak), key=squares.__getitem__):
        each = current.courses[at]
        groups.setdefault(sum(current.neighbours(each)) if each.shape == AO else 3, []).append(each)
    yield from (current.changed([each]) for group in groups.values() for each in group[:2])


def _rereadings(current: Explanation, cluster: list[Course]) -> Iterator[Explanation]:
    first = cluster[0].start - REACH
    last = max(each.start + each.length for each in cluster) + REACH
    shaped = [each for each in cluster if each.shape != AO]

    def refilled(start: Explanation) -> Explanation:
        return _add_and_drop(start.acceptable(), first, last)

    bare = current.changed(cluster).acceptable()
    for margin, course in bare.additions(first, last)[: 1 + 2 * bool(shaped or cluster[1:])]:
        if margin > NEARLY and [course] != cluster:
            yield refilled(_fine_tuned(bare.changed(more=[course]), course))
    yield bare
    for each in shaped:
        yield _fine_tuned(current, each)
        if len(cluster) > 1:
            yield refilled(current.changed([each]))
    if (shaped or cluster[1:]) and (runs := list(_free_runs(current, cluster))):
        run, end = min(runs, key=lambda pair: pair[0].score)
        if run.score < current.score + 4 * abs(current.noise.prior.base):
            yield _add_and_drop(run.acceptable(), first, max(last, end + REACH))


def _free_runs(current: Explanation, cluster: list[Course]) -> Iterator[tuple[Explanation, int]]:
    """Stretches of any shape, as runs of outliers, in place of all the events within them."""
    prior, first = current.noise.prior, cluster[0].start
    later = [e.start + e.length for e in current.courses if 1 < e.start + e.length - first <= 48]
    ends = {first + length for length in RUN_LENGTHS} | {*later[-3:]}
    ends |= {max(each.start + each.length for each in cluster)}
    best, run = current.score, list[Course]()
    stops = sorted({min(end, len(current.residuals)) for end in ends})
    for reached, end in itertools.pairwise([first, *stops]):
        run += [each for at in range(reached, end) if prior.allows(each := Course(at, AO))]
        within = [each for each in current.courses if first <= each.start <= end]
        other = current.changed(within, run)
        yield other, end
        # Each further unit costs about two, so a run that is far behind will not catch up.
        if other.misfit < current.misfit and other.score > best + 40:
            return


def _fine_tuned(current: Explanation, course: Course) -> Explanation:
    """Move an event's ends and its rate, a little at a time."""
    prior = current.noise.prior
    while course.length > 1 or course.shape == DIP:
        start, _, length, rate = course
        rates = [1 - (1 - rate) * RATE_STEP, 1 - (1 - rate) / RATE_STEP] * (course.shape == DIP)
        near = [course._replace(rate=round(r, 3)) for r in rates if 0.3 < r <= SLOWEST_RATE]
        for step in (-1, 1):
            near += [course._replace(length=length + step)]
            near += [course._replace(start=start + step, length=length - step)]
        others = {each: current.changed([course], [each]) for each in near if prior.allows(each)}
        better = [each for each, other in others.items() if other.beats(current)]
        if not better:
            break
        course = min(better, key=lambda each: others[each].score)
        current = others[course]
    return current


def _joined_shifts(current: Explanation) -> Iterator[Explanation]:
    """A shift and its undoing as one temporary shift, however long."""
    shifts = [each for each in current.courses if each.shape == EventType.LS]
    present = current.noise.prior.problem.present
    for away, back in itertools.pairwise(shifts):
        length = int(present[away.start : back.start].nonzero()[0][-1]) + 1
        if current.noise.prior.allows(joined := Course(away.start, EventType.TLS, length)):
            yield current.changed([away, back], [joined])

"""How to read a stretch that is raised or lowered: as two shifts, one, or a run of outliers."""

import itertools

from fsengine.events import Event, EventType
from fsengine.findings.explain import Explainer
from fsengine.findings.fitted import Explanation

LONGEST_EPISODE = 24
LONGEST_RUN = 18
LEVEL = 0.01


def join_returns(explainer: Explainer, current: Explanation) -> Explanation:
    """A shift that is soon undone is temporary, unless what remains is a finding in itself."""
    prior, present = current.prior, current.smoother.problem.present
    if EventType.TLS not in prior.types:
        return current
    shifts = [event for event in current.events if event.type is EventType.LS]
    for away, back in itertools.pairwise(shifts):
        if away not in current.events or not 1 < back.unit - away.unit <= LONGEST_EPISODE:
            continue
        last = int(present[: back.unit - 1].nonzero()[0][-1]) + 1
        episode = Event(EventType.TLS, away.unit, last)
        others = [event for event in current.events if event not in (away, back)]
        joined = explainer.fit([*others, episode], current)
        if joined.score - prior.cost(episode) + prior.cost(away) < current.score:
            current = joined
    return current


def split_uneven(explainer: Explainer, current: Explanation) -> Explanation:
    """A temporary shift whose units differ by more than chance is a run of outliers."""
    from scipy.special import fdtrc  # slow to import, and not needed for a search

    if EventType.AO not in current.prior.types:
        return current
    present = current.smoother.problem.present
    for shift in [e for e in current.events if e.end and len(e.units) <= LONGEST_RUN]:
        others = [event for event in current.events if not _lies_within(event, shift)]
        run = [Event(EventType.AO, unit) for unit in shift.units if present[unit - 1]]
        if shift not in current.events or len(run) > current.freedom / 3:
            continue
        split = Explanation(current.smoother, current.prior, others + run)
        even = Explanation(current.smoother, current.prior, [*others, shift])
        extra = even.freedom - split.freedom
        fall = even.residuals @ even.residuals - split.residuals @ split.residuals
        if extra > 0 and fdtrc(extra, split.freedom, max(fall, 0) / extra / split.sigma2) < LEVEL:
            current = explainer.fit(split.events, current)
    return current


def _lies_within(event: Event, shift: Event) -> bool:
    passing = event.type in (EventType.AO, EventType.TLS)
    return passing and event.unit in shift.units and event.units[-1] in shift.units

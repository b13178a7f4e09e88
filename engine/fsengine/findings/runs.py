"""A stretch that is uneven is a run of outliers, and not one shift."""

from fsengine.events import Event, EventType
from fsengine.findings.explain import Explainer
from fsengine.findings.fitted import Explanation

LONGEST_RUN = 18
LEVEL = 0.02


def split_uneven(explainer: Explainer, current: Explanation) -> Explanation:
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

"""What has changed since a series was reviewed, in sentences."""

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.review import Json, where
from fsengine import Detection
from fsengine.phrasing import counted

OUTSIDE = "Its dates are not in this series"


def news(analysis: Analysis, detection: Detection) -> list[str]:
    """Of the values and the findings."""
    if not (seen := analysis.review.seen):
        return []
    changes, new = seen.changes(analysis.series[0]), sum(map(seen.lacks, detection.episodes))
    return changes + [f"{counted(new, 'new finding')}."] * bool(new and changes)


def doubts(analysis: Analysis, detection: Detection) -> list[tuple[Json, str]]:
    """Each decision as it is stored, with the reason if it does not fit."""
    reasons = {each.decision: each.doubt for each in detection.episodes}
    positions = iter(range(len(analysis.decisions)))
    return [
        (stored, reasons.get(next(positions), "") if decision else OUTSIDE)
        for stored, decision in analysis.review.placed(analysis.series)
    ]


def told(analysis: Analysis, detection: Detection) -> list[str]:
    """All that a command says of its review."""
    misfits = [
        f"The decision on {where(stored)} ({stored['status']}) does not fit. {reason}."
        for stored, reason in doubts(analysis, detection)
        if reason
    ]
    changes = [f"Since the review: {each}" for each in news(analysis, detection)]
    return [*analysis.lost_options, *changes, *misfits]

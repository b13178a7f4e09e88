"""From a detector's last fit to the result that users see."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fsengine.aliases import Floats
from fsengine.classical.noise import STICKY_NOTE
from fsengine.classical.problem import Problem
from fsengine.detection import Detection, Finding
from fsengine.events import Event

NOISELESS_NOTE = (
    "The series is an exact constant, line or seasonal pattern: nothing departs from it."
)
EXACT_NOTE = "The model fits the rest of the series exactly, so there are no t-values."
LAST_DATE_NOTE = "At the last date the type cannot be told yet: this may be the start of a shift."


def estimated(events: Sequence[Event], coefficients: Floats, errors: Floats) -> list[Finding]:
    """The events with the last coefficients of a fit, whose last regressors they were."""
    first = len(coefficients) - len(events)
    return [
        Finding(event.type, event.unit, effect=float(effect), se=float(error))
        for event, effect, error in zip(events, coefficients[first:], errors[first:], strict=True)
    ]


def strength(finding: Finding) -> float:
    """|t|. In an exact fit any effect is infinitely strong, and no effect is worth nothing."""
    if finding.t is None:
        return np.inf if finding.effect else 0.0
    return abs(finding.t)


def report(
    method: str,
    problem: Problem,
    cval: float,
    outliers: Sequence[Finding] = (),
    patterns: Floats | None = None,
    profiles: dict[str, Floats] | None = None,
    notes: Iterable[str] = (),
) -> Detection:
    """`patterns` is (T, len(outliers)): what each outlier adds at an effect of one."""
    last = np.flatnonzero(problem.noise.observed)[-1] + 1
    worded = [replace(f, note=LAST_DATE_NOTE) if f.unit == last else f for f in outliers]
    notes = [*problem.notes, *notes]
    if any(f.t is None for f in outliers):
        notes.append(EXACT_NOTE)
    elif not problem.noise.robust and NOISELESS_NOTE not in notes:
        notes.append(STICKY_NOTE)
    removed = 0.0 if patterns is None else patterns @ np.array([f.effect for f in outliers])
    return Detection(
        method=method,
        outliers=tuple(sorted(worded, key=lambda f: (f.unit, f.type))),
        cleaned=problem.y - removed,
        model=problem.words,
        critical_value=cval,
        profiles=profiles or {},
        notes=tuple(notes),
    )

"""From a detector's last fit to the result that users see."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fsengine.aliases import Floats, Ints
from fsengine.classical.noise import STICKY_NOTE
from fsengine.classical.problem import ClassicalProblem
from fsengine.detection import Detection, Finding
from fsengine.events import Event, EventType

NOISELESS_NOTE = (
    "The series is an exact constant, line or seasonal pattern: nothing departs from it."
)
EXACT_NOTE = "The model fits the rest of the series exactly, so there are no t-values."
CROWDED_NOTE = "So many outliers often mean that the model does not suit the series."
SECOND_DATE_NOTE = "A shift at the second date cannot be told from an outlier at the first."
LAST_DATE_NOTE = "At the last date the type cannot be told yet: this may be the start of a shift."


@dataclass(frozen=True, eq=False)
class JointFit:
    """The outliers that stand, as estimated together with the model."""

    outliers: Sequence[Finding]
    patterns: Floats  # (T, outliers) what each adds to the series at an effect of one
    coefficients: Floats  # of the problem's regressors, then of the outliers

    @property
    def removed(self) -> Floats:
        return self.patterns @ [found.effect for found in self.outliers]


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
    problem: ClassicalProblem,
    cval: float,
    joint: JointFit,
    profiles: dict[str, Floats],
    notes: Iterable[str],
) -> Detection:
    units = np.flatnonzero(problem.noise.observed) + 1
    worded = [_with_caveat(found, units) for found in joint.outliers]
    return Detection(
        method=method,
        outliers=tuple(sorted(worded, key=lambda f: (f.unit, f.type))),
        cleaned=problem.y - joint.removed,
        model=problem.words,
        critical_value=cval,
        coefficients=joint.coefficients[: problem.given],
        profiles=profiles,
        notes=(*problem.notes, *notes, *_caveats(problem, joint.outliers)),
    )


def report_noiseless(method: str, problem: ClassicalProblem, cval: float) -> Detection:
    nothing = JointFit((), np.zeros((len(problem.y), 0)), np.zeros(problem.given))
    return report(method, problem, cval, nothing, {}, ())


def _with_caveat(found: Finding, observed_units: Ints) -> Finding:
    if found.unit == observed_units[-1]:
        return replace(found, note=LAST_DATE_NOTE)
    if found.type is EventType.LS and found.unit == observed_units[1]:
        return replace(found, note=SECOND_DATE_NOTE)
    return found


def _caveats(problem: ClassicalProblem, outliers: Sequence[Finding]) -> Iterator[str]:
    if problem.noiseless:
        yield NOISELESS_NOTE
    elif any(found.t is None for found in outliers):
        yield EXACT_NOTE
    elif not problem.noise.robust:
        yield STICKY_NOTE
    if len(outliers) > max(5, problem.observed / 10):
        yield CROWDED_NOTE

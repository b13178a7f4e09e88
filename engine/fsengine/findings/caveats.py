"""Where the data cannot yet tell one type of event from another."""

import numpy as np

from fsengine.events import Event, EventType
from fsengine.findings.fitted import Explanation, whitened_patterns
from fsengine.findings.prior import EFFECT_SIZE

CLOSE = 2.0  # in score: odds of less than three to one
_AT_ONE_DATE = (EventType.AO, EventType.LS, EventType.TC)


def caveat(explanation: Explanation, position: int) -> str:
    event = explanation.events[position]
    units = np.flatnonzero(explanation.smoother.problem.present) + 1
    if event.type not in _AT_ONE_DATE:
        return ""
    if event.unit == units[-1]:
        return (
            "The type cannot be told yet: at the last date an outlier, a level shift and a "
            "transitory change look the same."
        )
    beside = {Event(EventType.AO, event.unit + step) for step in (-1, 1)}
    if event.type is EventType.AO and not beside.isdisjoint(explanation.events):
        return ""  # a run is judged as a whole
    close = _close_types(explanation, position)
    if not close:
        return ""
    names = " or ".join(
        ("an " if kind is EventType.AO else "a ") + kind.words.lower() for kind in close
    )
    recent = np.count_nonzero(units > event.unit) < 6
    opening = "The type cannot be told yet" if recent else "The type is uncertain"
    return f"{opening}: {names} fits almost as well."


def _close_types(explanation: Explanation, position: int) -> list[EventType]:
    smoother, prior, event = explanation.smoother, explanation.prior, explanation.events[position]
    kinds = [kind for kind in _AT_ONE_DATE if kind in prior.types and kind is not event.type]
    readings = [event, *(Event(kind, event.unit) for kind in kinds)]
    white = whitened_patterns(smoother, readings, prior.delta)
    # Take out all the events, then put back the direction that this one alone contributes.
    own = explanation.own_direction(position)
    white += np.outer(own, own @ white) - explanation.basis @ (explanation.basis.T @ white)
    series = explanation.residuals + own * (own @ smoother.residuals)
    information = (white * white).sum(axis=0)
    information[information * smoother.usual_variance < 1e-7] = np.inf
    scores = np.log(EFFECT_SIZE**2 * smoother.usual_variance * information)
    scores -= (series @ white) ** 2 / information / explanation.sigma2
    return [
        kind for kind, score in zip(kinds, scores[1:], strict=True) if score < scores[0] + CLOSE
    ]

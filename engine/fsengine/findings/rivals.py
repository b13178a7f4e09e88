"""The events worth weighing against a current explanation."""

import itertools
from collections.abc import Iterator

import numpy as np

from fsengine.aliases import Floats
from fsengine.events import SHAPES, Event, EventType, possible_starts
from fsengine.findings.fitted import Explanation
from fsengine.findings.scan import TLS_LENGTHS, EventScan, Template

MOST_RIVALS = 700
MOST_VALUES = 6_000_000  # in all their patterns, which bounds the memory on a long series
HOPELESS = -9.0  # in score: no change of hyperparameters or company makes up this much


def promising(
    explanation: Explanation, scan: EventScan, each: int, alone: bool = False
) -> list[Event]:
    """The best few of each type to add, best first; `alone` as if there were no events yet."""
    series = explanation.smoother.residuals if alone else explanation.residuals
    shapes: dict[EventType, list[Template]] = {}
    margins: dict[EventType, list[Floats]] = {}
    for profile in scan.profiles(series[:, None], None if alone else explanation.basis):
        gain = profile.products[:, 0] ** 2 / profile.information / explanation.sigma2
        shapes.setdefault(profile.shape.type, []).append(profile.shape)
        margins.setdefault(profile.shape.type, []).append(gain - profile.cost)
    found = []
    for kind, rows in margins.items():
        flat = np.concatenate(rows)
        best = np.argpartition(-flat, min(each, len(flat) - 1))[:each]
        for rank, index in enumerate(best[np.argsort(-flat[best])].tolist()):
            # A level shift hides in the level's variance, so the best one always gets a hearing.
            if flat[index] > (-np.inf if kind is EventType.LS and not rank else HOPELESS):
                row, position = divmod(index, len(series))
                found.append((flat[index], shapes[kind][row].at(position)))
    return [event for _, event in sorted(found, key=lambda pair: -pair[0])]


def rivals(explanation: Explanation, scan: EventScan) -> list[Event]:
    """The explanation's own events first, then additions and other readings of them."""
    length = len(explanation.residuals)
    each, most = min(8 + length // 100, 25), min(MOST_RIVALS, MOST_VALUES // length)
    additions = promising(explanation, scan, each)
    pool = dict.fromkeys([*explanation.events, *additions])
    if explanation.events:
        pool |= dict.fromkeys(promising(explanation, scan, each, alone=True))
    shifts = [event for event in additions if event.type is EventType.LS][:3]
    problem, types = explanation.smoother.problem, explanation.prior.types
    allowed = {}
    for shape, position in _readings(explanation.events, shifts):
        if len(pool) >= most:
            break
        if shape.type in types and 0 <= position < len(problem.present):
            if shape not in allowed:
                allowed[shape] = possible_starts(*shape, problem.present, problem.model.period)
            if allowed[shape][position]:
                pool[shape.at(position)] = None
    return list(pool)


def _readings(events: tuple[Event, ...], shifts: list[Event]) -> Iterator[tuple[Template, int]]:
    """Shapes and positions around the events' edges, the likeliest first."""
    single = [Template(kind) for kind in SHAPES if not SHAPES[kind].has_end]
    steps = {event.unit - 1 for event in (*events, *shifts) if event.type is EventType.LS}
    steps |= {edge for e in events if e.end for edge in (e.unit - 1, e.end)}
    lasting = steps | {event.unit - 1 for event in events if event.type is not EventType.AO}
    spikes = {edge for e in events if e.type is EventType.AO for edge in (e.unit - 1, e.unit)}

    def stretches(pairs: Iterator[tuple[int, int]]) -> Iterator[tuple[Template, int]]:
        return (
            (Template(EventType.TLS, abs(b - a)), min(a, b)) for a, b in pairs if abs(b - a) > 1
        )

    def near(edges: set[int], reach: int) -> list[int]:
        return sorted({edge + move for edge in edges for move in range(-reach, reach + 1)})

    yield from itertools.product(single, sorted(spikes | set(near(lasting, 1))))
    yield from stretches(itertools.pairwise(sorted(steps)))
    close = itertools.combinations(sorted(spikes | lasting), 2)
    yield from stretches((a, b) for a, b in close if b - a <= TLS_LENGTHS[-1] // 2)
    yield from stretches(itertools.product(sorted(lasting), near(lasting, 2)))

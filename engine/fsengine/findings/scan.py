"""GLS tests of one more event, of every type at every date, in time linear in T."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fsengine.aliases import Floats
from fsengine.events import SHAPES, Event, EventType, possible_starts
from fsengine.findings.prior import EFFECT_SIZE, Prior
from fsengine.statespace.smoother import Smoother

# Other lengths are reached by moving one end, or by pairing two level shifts.
TLS_LENGTHS = (*range(2, 13), 14, 16, 18, 21, 24)


class Template(NamedTuple):
    type: EventType
    length: int = 1

    def at(self, position: int) -> Event:
        end = position + self.length if SHAPES[self.type].has_end else None
        return Event(self.type, position + 1, end)


class Profile(NamedTuple):
    """One shape x at every date, where W allows for the events that are given."""

    shape: Template
    products: Floats  # (T, c) x'W y for each series y
    information: Floats  # (T,) x'W x; infinite where the shape is not allowed or adds nothing
    cost: Floats  # (T,) what x'W y² / (x'W x σ²) must exceed; infinite likewise


class EventScan:
    def __init__(self, smoother: Smoother, prior: Prior) -> None:
        self._smoother, self._prior = smoother, prior
        problem = smoother.problem
        echoes = {kind: SHAPES[kind].echo for kind in SHAPES if kind in prior.types}
        period = problem.model.period
        self._rules = {kind: echo(period, prior.delta) for kind, echo in echoes.items() if echo}
        longest = min(TLS_LENGTHS[-1], len(problem.present) // 2)
        self._longest = longest if EventType.TLS in prior.types else 1
        banded, summed, _ = smoother.covariances(0, self._longest, list(self._rules.values()))

        information = {Template(EventType.AO): banded[:, 0]} if EventType.AO in prior.types else {}
        information |= dict(zip(map(Template, self._rules), summed, strict=True))
        block, first_rows = banded[:, 0], 2 * banded.cumsum(axis=1) - banded[:, :1]
        for length in range(2, self._longest + 1):
            block = first_rows[:, length - 1] + np.append(block[1:], 0)
            if length in TLS_LENGTHS:
                information[Template(EventType.TLS, length)] = block
        self._least = 1e-7 * banded[:, 0].max()
        self._information = {
            shape: values * possible_starts(*shape, problem.present, period)
            for shape, values in information.items()
        }

    def profiles(self, series: Floats, given: Floats | None = None) -> Iterator[Profile]:
        """For whitened (T, c) series that are orthogonal to the orthonormal columns `given`."""
        smoother, count = self._smoother, series.shape[1]
        columns = [series, smoother.regressors] + ([] if given is None else [given])
        errors = smoother.smoothing_errors(np.hstack(columns))[:, 0]
        for shape, sums in self._sums(errors):
            taken = sums[:, count:]
            whole = self._information[shape]
            information = whole - np.einsum("tc,tc->t", taken, taken)
            information[information <= self._least + 1e-6 * whole] = np.inf
            occam = np.log1p(EFFECT_SIZE**2 * smoother.usual_variance * information)
            cost = self._prior.shape_cost(*shape) + occam
            if shape.type is EventType.AO:
                cost -= self._prior.relief
            yield Profile(shape, sums[:, :count], information, cost)

    def _sums(self, errors: Floats) -> Iterator[tuple[Template, Floats]]:
        if EventType.AO in self._prior.types:
            yield Template(EventType.AO), errors
        for kind, (lag, rate) in self._rules.items():
            yield Template(kind), _accumulate(errors, lag, rate)
        window = errors.copy()
        for length in range(2, self._longest + 1):
            window[: 1 - length] += errors[length - 1 :]
            if length in TLS_LENGTHS:
                yield Template(EventType.TLS, length), window.copy()


def _accumulate(values: Floats, lag: int, rate: float) -> Floats:
    """s[t] = values[t] + rate · s[t + lag], by doubling."""
    sums = values.copy()
    while lag < len(sums):
        sums[:-lag] += rate * sums[lag:]
        lag, rate = 2 * lag, rate * rate
    return sums

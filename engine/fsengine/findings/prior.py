"""Which events may be claimed in a series, and what each must pay."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from fsengine.aliases import Bools, Floats, Ints
from fsengine.events import DEFAULT_DELTA, SHAPES, SLOPE, Course, EventType, possible_starts
from fsengine.findings.constants import CONSTANTS, Constants
from fsengine.model import Model
from fsengine.statespace.problem import FilterProblem

AO, TLS = EventType.AO, EventType.TLS
ALL_SHAPES = tuple(CONSTANTS.shape_costs)
NEVER_SLIGHT = (AO, EventType.LS, SLOPE)
REACH = 3  # units after an event within which the next belongs with it
LATEST = 3
MOST_EVENTS = 150
# A long clean series has many units that look doubtful. A start takes only plain ones past so many.
MOST_DOUBTED, PLAIN = 48, 3.5


@dataclass(frozen=True)
class FindingOptions:
    shapes: tuple[str, ...]
    delta: float = DEFAULT_DELTA
    false_alarm: float = 0.05
    critical_value: float | None = None  # with one, all dates and counts are treated alike
    constants: Constants = CONSTANTS

    def suited_to(self, model: Model) -> "FindingOptions":
        """Without seasonal shifts where the model has no seasons to shift."""
        plain = tuple(name for name in self.shapes if not SHAPES[name].is_yearly)
        return self if model.has_any_seasonal_shape or not plain else replace(self, shapes=plain)


class Prior:
    def __init__(self, problem: FilterProblem, options: FindingOptions) -> None:
        self.problem, self.options, self.constants = problem, options, options.constants
        self.period, self._units = problem.model.period, len(problem.present)
        self.most_events = min(MOST_EVENTS, problem.whole.used // 3)
        self.base = 0.0  # the cost of an ordinary outlier; `calibrate` sets it
        self._is_flat = options.critical_value is not None
        self._starts: dict[tuple[str, int], Bools] = {}
        self._extra = lru_cache(None)(self._extra_of)
        self._familiarities = [self._familiarity(count) for count in range(MOST_EVENTS + 1)]
        self._pattern = lru_cache(2 * MOST_EVENTS)(lambda e: e.pattern(self._units, self.period))

        # The scan needs them grouped by echo, with a plain sum just before a twice summed one.
        courses = [
            Course(0, name, length, rate)
            for name in options.shapes
            for rate in SHAPES[name].rates or (options.delta,)
            for length in SHAPES[name].lengths
            if length == 1 or length <= self._units // 2
        ]
        distinct = {(self._echo(each), each.length): each for each in reversed(courses)}
        self.templates = [distinct[key] for key in sorted(distinct)]
        self.echoes = sorted({*map(self._echo, courses)})
        self.table: Ints = np.array(
            [(self.echoes.index(self._echo(each)), each.length) for each in self.templates]
        )

    def _echo(self, course: Course) -> tuple[int, float, bool]:
        shape = SHAPES[course.shape]
        return int(self.period) if shape.is_yearly else 1, course.rate, shape.is_summed

    @cached_property
    def peaks(self) -> Floats:
        """(templates, 1) the height that each push reaches."""
        return np.array([[sum(e.rate**k for k in range(e.length))] for e in self.templates])

    @cached_property
    def range(self) -> float:
        return float(np.ptp(self.problem.columns[self.problem.present, 0, -1]))

    @cached_property
    def headroom(self) -> Floats:
        """(T,) how much can be taken from a positive series before it is half its lowest value."""
        values = self.problem.sample.values[:, 0] / self.problem.scale
        is_bounded = not self.problem.model.log and np.nanmin(values) > 0
        room = np.nan_to_num(values - np.nanmin(values) / 2, nan=np.inf)
        return room if is_bounded else np.full(self._units, np.inf)

    def patterns(self, courses: Sequence[Course]) -> Floats:
        """(events, T)"""
        return np.array([*map(self._pattern, courses)]).reshape(-1, self._units)

    def total(self, courses: Sequence[Course], effects: Floats) -> Floats:
        """(T,)"""
        total = np.zeros(self._units)
        for each, effect in zip(courses, effects.tolist(), strict=True):
            if each.rate:
                total += effect * self._pattern(each)
            else:
                total[each.start : each.start + each.length] += effect
        return total

    def allows(self, course: Course) -> bool:
        shape = SHAPES[course.shape]
        fits = (
            shape.lengths[0] <= course.length <= shape.longest and 0 <= course.start < self._units
        )
        return fits and course.shape in self.options.shapes and self._where(course)[course.start]

    def _where(self, course: Course) -> Bools:
        key = course.shape, course.length
        if key not in self._starts:
            starts = possible_starts(SHAPES[key[0]], key[1], self.problem.present, self.period)
            self._starts[key] = starts & ~self._sound_twins if course.shape == AO else starts
        return self._starts[key]

    @cached_property
    def _sound_twins(self) -> Bools:
        """Of a season's only two values either fits as the outlier. Blame the one further out."""
        values, twins = self.problem.sample.values[:, 0], np.zeros(self._units, bool)
        model, lag = self.problem.model, int(self.period)
        for season in range(lag if model.has_any_seasonal_shape else 0):
            units = season + lag * np.flatnonzero(self.problem.present[season::lag])
            if len(units) == 2:
                years = [values[max(unit - lag // 2, 0) : unit + lag // 2 + 1] for unit in units]
                twins[units[np.abs(values[units] - [*map(np.nanmedian, years)]).argmin()]] = True
        return twins

    @cached_property
    def _reliefs(self) -> Floats:
        reliefs, units = np.zeros(self._units), np.flatnonzero(self.problem.present)
        if not self._is_flat:
            reliefs[units[: int(min(self.period, 12))]] = self.constants.first_year_relief
            reliefs[units[-LATEST:]] = self.constants.latest_relief
        return reliefs

    def _extra_of(self, name: str, length: int) -> float:
        shape = SHAPES[name]
        ways: float = (length - shape.lengths[0] + 1) * len(shape.rates or [1])
        ways *= max(length / shape.lengths[-1], 1)  # past those that are scanned
        return self.constants.shape_costs[name] + 2 * math.log(ways)

    @cached_property
    def extras(self) -> Floats:
        """(templates, T) what a lone event costs beyond `base`; infinite where it is impossible."""
        return np.array(
            [
                np.where(self._where(each), self._extra(each.shape, each.length), np.inf)
                - self._reliefs * (each.shape == AO)
                for each in self.templates
            ]
        )

    def cost(self, courses: Sequence[Course], sizes: Floats) -> float:
        """Of events in time order, with their effects in one-step standard deviations."""
        constants, total, run = self.constants, 0.0, 0
        lone = [0, 0]  # outliers so far, downwards and upwards
        reached, last = -REACH - 1, 0.0  # where the last event's push ends, and its size
        for (start, shape, length, _), size in zip(courses, sizes.tolist(), strict=True):
            is_near = start <= reached + REACH and not self._is_flat
            follows = is_near and size * last > 0
            if shape != AO:
                total += self.base + self._extra(shape, length) + self.slightness(shape, size)
                run = 0
            else:
                run = run + 1 if follows and start == reached + 1 else 1
                cost = self.base - self._relief_list[start]
                # Many large outliers make another of their sign likelier, but not a small one.
                if relief := self._familiarities[lone[size > 0]]:
                    cost -= relief * min(max(abs(size) - constants.familiar_size, 0.0), 1.0)
                if follows:
                    prolonging = constants.prolonging + constants.lengthening * run
                    cost = min(cost, prolonging if run > 2 else constants.aftershock)
                total += cost
                lone[size > 0] += not follows
                if is_near and (not follows or run > REACH) and abs(size) > constants.effect_size:
                    usual = 2 * max(constants.effect_size, abs(last)) * follows
                    excess = abs(size) / (usual or constants.effect_size)
                    total += constants.zigzag * math.log(max(excess, 1.0))
            reached, last = start if shape == TLS else start + length - 1, size
        return total

    @cached_property
    def _relief_list(self) -> list[float]:
        return self._reliefs.tolist()  # type: ignore[no-any-return]

    def slightness(self, shape: str, size: float) -> float:
        if self._is_flat or shape in NEVER_SLIGHT:
            return 0.0
        shortfall = self.constants.notable_size / max(abs(size), 1e-9)
        return self.constants.slightness * math.log(max(shortfall, 1.0))

    def outlier_costs(self, courses: Sequence[Course]) -> Floats:
        """(T,) about what one more outlier would add to `cost`."""
        taken = np.zeros(self._units + 4, bool)
        taken[[each.start + 2 for each in courses if each.shape == AO]] = True
        lone = int(np.count_nonzero(taken[1:] > taken[:-1]))
        costs = self.base - self._familiarities[lone] - self._reliefs
        if courses and not self._is_flat:
            is_near = np.zeros(self._units, bool)
            for start, _, length, _ in courses:
                is_near[max(start - REACH, 0) : start + length + REACH] = True
            np.minimum(costs, self.constants.aftershock, out=costs, where=is_near)
            pairs = taken[1:] & taken[:-1]
            in_run = pairs[:-3] | pairs[3:] | (taken[1:-3] & taken[3:-1])
            costs[in_run] = self.constants.prolonging
        return costs

    def _familiarity(self, earlier: int) -> float:
        relief = self.constants.familiarity * math.log(max(earlier - 1, 1))
        return 0.0 if self._is_flat else min(relief, self.constants.most_familiar)

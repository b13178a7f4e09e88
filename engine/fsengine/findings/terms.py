"""An explanation in the released types of event, with the signs that a reader sees in the plot."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fsengine.aliases import Floats
from fsengine.detection import Finding
from fsengine.episodes import LASTING, RECENT
from fsengine.events import SHAPES, Course, EventType
from fsengine.findings.prior import AO, REACH
from fsengine.findings.recovery import recovery
from fsengine.findings.score import Explanation

LS, TC = EventType.LS, EventType.TC
NEGLIGIBLE = 0.5  # one-step standard deviations
CLOSE = 2.0  # in score: odds of less than three to one
UNDONE_WITHIN = 12  # units


def terms(explanation: Explanation) -> list[Finding]:
    """On the model's scale, in time order."""
    scale = float(explanation.noise.prior.problem.scale[0])
    least = NEGLIGIBLE * math.sqrt(explanation.sigma2 * explanation.noise.smoother.usual_variance)
    courses, own = explanation.courses, np.eye(len(explanation.courses))
    found = []
    for group in _groups(explanation, least):
        signs = {explanation.effects[k] > 0 for k in group.members}
        shapes = {courses[k].shape for k in group.members}
        is_plain = shapes <= set(EventType) and (len(signs) == 1 or shapes == {AO})
        if is_plain and not (group.leaves_a_trace or group.wears_off):
            told = [(courses[k], own[k]) for k in group.members]
        else:
            told = list(group.retold())
        for course, weights in told:
            start, kind = course.start + 1, EventType(course.shape)
            finding = Finding(
                kind,
                start,
                course.start + course.length if kind is EventType.TLS else None,
                effect=float(weights @ explanation.effects) * scale,
                se=float(explanation.standard_errors(weights[None])[0]) * scale,
            )
            is_alone = [course] == [courses[k] for k in group.members]
            found.append(replace(finding, note=_caveat(explanation, course, is_alone)))
    return sorted(found, key=lambda finding: (finding.unit, finding.type))


class _Group:
    """Events whose effects run into each other, with their net effect date by date."""

    def __init__(
        self,
        explanation: Explanation,
        members: list[int],
        least: float,
        shares: Floats | None = None,  # of the net effect, date by date until it has worn off
    ) -> None:
        courses, prior = explanation.courses, explanation.noise.prior
        self.members, self._effects, self._least = members, explanation.effects, least
        self._explanation = explanation
        self.first = courses[members[0]].start
        self.last = max(_last_move(courses[k], self._effects[k], least) for k in members)
        self.wears_off = shares is not None
        self.last = self.last if shares is None else len(shares) - 1
        self._dates = self.first + np.flatnonzero(prior.problem.present[self.first : self.last + 1])
        # Weights on the explanation's effects: of each date, and of what lasts.
        self._rows, self._final = np.zeros((len(self._dates), len(courses))), np.zeros(len(courses))
        self._rows[:, members] = prior.patterns([courses[k] for k in members])[:, self._dates].T
        if shares is None:
            self._final[members] = [courses[k].rate == 1 for k in members]
        else:
            self._rows *= shares[self._dates, None]

    @property
    def shift(self) -> float:
        return float(self._final @ self._effects)

    @property
    def lasts(self) -> bool:
        return bool(self._final.any())

    @property
    def leaves_a_trace(self) -> bool:
        """Whether it shifts the series, yet by little beside its peak, so that it has come back."""
        peak = np.abs(self._rows @ self._effects).max()
        is_small = abs(self.shift) < LASTING * peak
        return self.lasts and bool(is_small or not self._counts(self._final))

    def _counts(self, weights: Floats) -> bool:
        least_t = self._explanation.noise.prior.constants.least_t
        se = self._explanation.standard_errors(weights[None])[0]
        return bool(abs(weights @ self._effects) >= max(self._least, least_t * se))

    def retold(self) -> Iterator[tuple[Course, Floats]]:
        """As shifts for what lasts and outliers for what passes, so that no two cancel.

        Each comes with its weights. What is negligible stays in the series, and so does a trace:
        where the path would have run without the disruption is not known so well.
        """
        rows, final, effects = self._rows, self._final, self._effects
        if self.leaves_a_trace:
            rows = rows - np.outer(np.linspace(0, 1, len(rows) + 2)[1:-1], final)
            final = 0 * final
        # What has come to stay by a date is the least that the effect will ever be from then on.
        sign, lasting = np.sign(final @ effects), [final]
        for row in rows[::-1]:
            lasting.append(min(lasting[-1], row, key=lambda each: sign * (each @ effects)))
        level = 0 * final
        for date, row, stays in zip(self._dates.tolist(), rows, lasting[:0:-1], strict=True):
            if sign * ((stays - level) @ effects) > 0 and self._counts(stays - level):
                yield Course(date, LS, rate=1.0), stays - level
                level = stays
            if self._counts(row - level):
                yield Course(date, AO), row - level
        later = np.flatnonzero(self._explanation.noise.prior.problem.present[self.last + 1 :])
        if later.size and self._counts(final - level):
            yield Course(self.last + 1 + int(later[0]), LS, rate=1.0), final - level


def _groups(explanation: Explanation, least: float) -> list[_Group]:
    groups: list[_Group] = []
    seasonal = []
    for k, each in enumerate(explanation.courses):
        if SHAPES[each.shape].is_yearly:
            seasonal.append(_Group(explanation, [k], least))
        elif not SHAPES[each.shape].is_summed:
            joins = groups and each.start <= groups[-1].last + REACH
            groups.append(_Group(explanation, [*(groups.pop().members if joins else []), k], least))
    # A shift that the next soon all but undoes has come back too.
    for at in range(len(groups) - 1, 0, -1):
        away, back = groups[at - 1 : at + 1]
        if back.first - away.last <= UNDONE_WITHIN and away.lasts and back.lasts:
            both = _Group(explanation, away.members + back.members, least)
            groups[at - 1 : at + 1] = [both] if both.leaves_a_trace else [away, back]
    return [*_wearing_off(explanation, groups, least), *seasonal]


def _wearing_off(explanation: Explanation, groups: list[_Group], least: float) -> Iterator[_Group]:
    """A shift that is made up takes in all that happens until then."""
    prior = explanation.noise.prior
    while groups:
        group, *groups = groups
        is_shift = group.lasts and not group.leaves_a_trace
        made_up = recovery(explanation, group.first, group.shift) if is_shift else None
        if made_up is None:
            yield group
            continue
        members = [k for each in (group, *groups) for k in each.members]
        net = prior.total([explanation.courses[k] for k in members], explanation.effects[members])
        is_back = np.sign(group.shift) * (net - made_up) < least
        end = group.last + 1 + int(np.append(is_back[group.last + 1 :], True).argmax())
        members = group.members + [k for each in groups if each.first <= end for k in each.members]
        groups = [each for each in groups if each.first > end]
        shares = 1 - made_up[:end] / np.where(net[:end], net[:end], np.inf)
        yield _Group(explanation, members, least, shares.clip(0, 1))


def _last_move(course: Course, effect: float, least: float) -> int:
    fades = 0 < course.rate < 1 and abs(effect) > least
    tail = int(math.log(least / abs(effect)) / math.log(course.rate)) if fades else 0
    return course.start + course.length - 1 + tail


def _caveat(explanation: Explanation, course: Course, is_alone: bool) -> str:
    """Where the data cannot yet tell one type of event from another."""
    prior = explanation.noise.prior
    later = int(prior.problem.present[course.start + 1 :].sum())
    rivals = {AO: 0.0, LS: 1.0, TC: prior.options.delta}
    if not later:
        return (
            "The type cannot be told yet: at the last date an outlier, a level shift and a "
            "transitory change look the same."
        )
    if not is_alone or course.shape not in rivals:
        return ""
    close = [
        ("an " if kind is AO else "a ") + kind.words.lower()
        for kind, rate in rivals.items()
        if kind != course.shape
        and prior.allows(rival := Course(course.start, kind, rate=rate))
        and explanation.changed([course], [rival]).score < explanation.score + CLOSE
    ]
    opening = "The type cannot be told yet" if later < RECENT else "The type is uncertain"
    return f"{opening}: {' or '.join(close)} fits almost as well." if close else ""

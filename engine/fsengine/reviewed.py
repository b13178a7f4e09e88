"""The forward method's answer under an analyst's decisions.

Accepting a finding changes no number. An accepted event that is not found is given to the model,
and the others are sought again. A rejected one stays in the model, so that it neither distorts the
fit nor comes back in another shape, and is not taken out of the series.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fsengine.aliases import Ints, Progress
from fsengine.choice.automatic import Chosen
from fsengine.decisions import Decision, Status
from fsengine.detection import Detection, Episode, Finding
from fsengine.errors import InputError
from fsengine.events import Event, EventType, pattern, patterns
from fsengine.findings.forward import Found, find
from fsengine.findings.given import allowing_for
from fsengine.findings.prior import FindingOptions
from fsengine.request import Request
from fsengine.statespace.problem import FilterProblem

Steps = Callable[[], Ints]  # runs the search, if it has not been run

FAINT = 0.02  # of a transitory change
LEAST_T = 2.0
DOUBTS = {
    "impossible": "Its effect cannot be estimated: it has no values, or repeats another effect",
    "faint": "The data do not show it: it is within the noise",
    "gone": "It is not found in these data",
}


class Reviewer:
    def __init__(
        self,
        request: Request,
        chosen: Chosen,
        problem: FilterProblem,
        options: FindingOptions,
        decisions: Sequence[Decision],
    ) -> None:
        self._request, self._chosen, self._problem = request, chosen, problem
        self._options, self._decisions = options, decisions
        self._given: dict[int, list[Event]] = {}  # by the decision's position; empty if impossible
        length, variables = problem.observed.shape
        for each in decisions:
            if not isinstance(each, Decision):
                raise InputError("A decision must be a Decision, such as Decision('rejected', 29).")
            if not (each.unit >= 1 and each.last <= length and 0 <= each.variable < variables):
                raise InputError(f"The decision on unit {each.unit} lies outside the series.")

    def answer(self, entry_steps: Steps, known: dict[str, Found], progress: Progress) -> Detection:
        """`known` keeps the findings without decisions, so that the next decision is quick."""
        if (key := repr((self._chosen.model, self._chosen.events, self._options))) not in known:
            known[key] = self._find(entry_steps, progress)
        first = found = known[key]
        while self._give_what_is_missing(told := self._told(found)):
            found = self._find(entry_steps, progress)
            # At its first date a given shift is known, and so cannot be predicted.
            np.copyto(found.ahead, first.ahead, where=np.isnan(found.ahead))
        return replace(told, episodes=tuple(self._marked(told.episodes)))

    def _find(self, entry_steps: Steps, progress: Progress) -> Found:
        given = [self._given_to(i) for i in range(len(self._problem.scale))]
        starts, known = self._chosen.events, self._request.interventions
        found = find(self._problem, self._options, starts, known, given, progress)

        def dated(findings: Sequence[Finding]) -> tuple[Finding, ...]:
            steps = (int(entry_steps()[f.unit - 1 : f.units[-1]].max()) for f in findings)
            return tuple(replace(f, entry_step=m) for f, m in zip(findings, steps, strict=True))

        own = found.detection
        own = replace(own, outliers=dated(own.outliers), interventions=dated(own.interventions))
        return found._replace(detection=own, given=dated(found.given))

    def _given_to(self, variable: int) -> list[Event]:
        own = (at for at in self._given if self._decisions[at].variable == variable)
        return [event for at in own for event in self._given[at]]

    def _give_what_is_missing(self, told: Detection) -> bool:
        before = sum(map(len, self._given.values()))
        for at, each in enumerate(self._decisions):
            is_event = each.status == Status.ACCEPTED and not each.kind and at not in self._given
            if is_event and not any(map(each.is_about, told.episodes)):
                self._given[at] = []
                sample = self._problem.sample.variable(each.variable)
                earlier, own = self._given_to(each.variable), each.events(sample.observed[:, 0])
                with suppress(InputError):
                    allowing_for(self._problem.model, sample, earlier + own, self._options.delta)
                    self._given[at] = [event for event in own if event not in earlier]
        return sum(map(len, self._given.values())) > before

    def _told(self, found: Found) -> Detection:
        """With an episode apart for each event that is given, and for each rejection."""
        free, apart = list(found.detection.outliers), dict[int, list[Finding]]()
        for at, each in enumerate(self._decisions):
            if each.status == Status.REJECTED and not each.kind:
                parts = [part for term in free for part in self._cut_around(term, each)]
                apart[at] = [part for part in parts if _starts_in(part, each)]
                free = [part for part in parts if not _starts_in(part, each)]
            elif at in self._given:
                own = (f for f in found.given if f.variable == each.variable)
                apart[at] = [f for f in own if f.event in self._given[at]]
        removed, cleaned = [*free, *found.given], self._problem.sample.values.copy()
        for i, column in enumerate(cleaned.T):
            terms = [each for each in removed if each.variable == i]
            shapes = patterns(terms, len(column), self._problem.model.period, self._options.delta)
            column -= shapes @ [each.effect for each in terms]
        outliers = tuple(sorted(removed, key=lambda each: (each.unit, each.variable, each.type)))
        detection = replace(found.detection, outliers=outliers, cleaned=cleaned, _ahead=found.ahead)
        narrators = self._request.narrators(self._chosen, self._options.delta)
        episodes = []
        for at, terms in apart.items():
            each = self._decisions[at]
            narrator, is_given = narrators[each.variable], at in self._given
            if not terms:
                doubt = DOUBTS["impossible" if is_given else "gone"]
                episode = narrator.bare(each.unit, each.last, each.variable)
            else:
                is_faint = is_given and all(f.t is not None and abs(f.t) < LEAST_T for f in terms)
                episode, doubt = narrator.episode(terms), DOUBTS["faint"] * is_faint
            episodes.append(replace(episode, decision=at, doubt=doubt))
        told = self._request.answer(
            detection, self._chosen, self._options.delta, found.remarks, free
        )
        return replace(told, episodes=(*told.episodes, *episodes))

    def _cut_around(self, term: Finding, decision: Decision) -> list[Finding]:
        """What passes through a rejected stretch, as outliers, so that it can be spared."""
        passes = term.type in (EventType.TLS, EventType.TC) and term.variable == decision.variable
        if not passes or term.unit >= decision.unit:
            return [term]
        present = self._problem.observed[:, term.variable]
        shape = present * pattern(term, len(present), 1, self._options.delta)
        if shape[decision.unit - 1 : decision.last].max() < FAINT:
            return [term]
        outlier = replace(term, type=EventType.AO, end=None, note="")
        return [
            replace(outlier, unit=at + 1, effect=term.effect * shape[at], se=term.se * shape[at])
            for at in np.flatnonzero(shape >= FAINT).tolist()
        ]

    def _marked(self, episodes: Sequence[Episode]) -> Iterator[Episode]:
        """In time order. Every decision has an episode, if only to say that it no longer fits."""
        listed = list(episodes)
        narrators = self._request.narrators(self._chosen, self._options.delta)
        for at, each in enumerate(self._decisions):
            if all(episode.decision != at for episode in listed):
                about = (k for k, e in enumerate(listed) if e.decision is None and each.is_about(e))
                if (k := next(about, None)) is not None:
                    listed[k] = replace(listed[k], decision=at)
                else:
                    bare = narrators[each.variable].bare(each.unit, each.last, each.variable)
                    kind = each.kind or bare.kind
                    listed.append(replace(bare, kind=kind, decision=at, doubt=DOUBTS["gone"]))
        for episode in sorted(listed, key=lambda each: each.unit):
            if episode.decision is not None:
                each = self._decisions[episode.decision]
                status = episode.status if each.status == Status.FOUND else each.status
                episode = replace(episode, status=status, comment=each.comment)
            yield episode


def _starts_in(term: Finding, decision: Decision) -> bool:
    return term.variable == decision.variable and decision.unit <= term.unit <= decision.last

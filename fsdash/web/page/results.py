"""What follows the search: findings, envelopes, and the tabs that are computed when opened."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from dash import Output, no_update

from fsdash.analysis.comparison import Comparison
from fsdash.analysis.option_types import as_text
from fsdash.figures import payload
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.registry import TABS, Tab
from fsdash.jobs import Task
from fsdash.jobs.status import NotReady, Unavailable
from fsdash.web import board
from fsdash.web.page.channel import Channels, Question, Reply, again, explain
from fsengine import Detection, InputError

LONGEST_PAUSE = 3000  # ms

Fill = Callable[[Question, PlottedSearch], Reply]


def register(channels: Channels) -> None:
    own: dict[str, Fill] = {"findings": _findings, "envelopes": _envelopes}
    for name in board.ANSWERS:
        fill = own.get(name) or partial(_tab, TABS[name])
        channels.add(name, partial(_answer, fill), Output(board.store(name), "data"))


def _answer(fill: Fill, question: Question) -> Reply:
    """A failure is shown where the result would have been."""
    plotted = question.opened.plotted(question.result(Task.SEARCH))
    try:
        return fill(question, plotted)
    except NotReady:
        raise
    except Exception as error:
        retry = again(LONGEST_PAUSE) if isinstance(error, Unavailable) else {}
        return Reply(retry, (payload.failure(plotted, explain(error)),))


def _findings(question: Question, plotted: PlottedSearch) -> Reply:
    detection = question.result(Task.FINDINGS)
    events = [
        {"text": as_text(event), "first": episode.unit, "last": episode.units[-1]}
        for episode in detection.episodes
        for event in episode.events
    ]
    return Reply({"events": events}, (payload.findings_data(plotted, detection),))


def _envelopes(question: Question, plotted: PlottedSearch) -> Reply:
    """Send each better estimate, less and less often: later ones differ little."""
    status = question.status(Task.ENVELOPES)
    envelopes = question.services.jobs.result(question.opened.job(Task.ENVELOPES))
    done = 0 if envelopes is None else envelopes.simulations
    is_new = done > question.get("done", 0)
    outputs = (payload.envelopes_data(plotted, envelopes) if is_new else no_update,)
    if envelopes is not None and not status.active:
        return Reply(outputs=outputs)
    pause = min(2 * question.get("waited", 300), LONGEST_PAUSE)
    return Reply(again(pause, done=done, waited=pause), outputs)


def _tab(tab: Tab, question: Question, plotted: PlottedSearch) -> Reply:
    assert tab.fill
    with question.services.slow_request():
        return Reply(outputs=(tab.fill(plotted, OnDemand(question)),))


@dataclass(frozen=True)
class OnDemand:
    """Results that are computed when asked for. Each raises Pending until it is there."""

    question: Question

    @property
    def step(self) -> int | None:
        return self.question.get("step", 0) or None

    @property
    def detection(self) -> Detection | None:
        """None if the findings cannot be had, for uses that can do without them."""
        try:
            return self.question.result(Task.FINDINGS)
        except InputError:
            return None

    @property
    def comparison(self) -> Comparison:
        return self.question.result(Task.COMPARE)

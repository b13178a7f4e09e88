"""What follows the search: findings, envelopes, and the tabs that are computed when opened."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from dash import Output, no_update

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.comparison import Comparison
from fsdash.analysis.option_types import as_text
from fsdash.analysis.seen import Seen
from fsdash.figures import episodes, payload
from fsdash.figures.packing import pack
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
    channels.add("preview", _preview)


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
    analysis = question.opened.analysis
    events = [
        {"text": as_text(event), "first": episode.unit, "last": episode.units[-1]}
        for episode in detection.episodes
        for event in episode.events
        if episode.status != "rejected" and event not in analysis.options.interventions
    ]
    fields = {"events": events, "seen": Seen.of(analysis.series[0], detection).to_json()}
    return Reply(fields, (payload.findings_data(plotted, analysis, detection),))


def _preview(question: Question) -> Reply:
    """What the last `count` decisions of the review would do."""
    detection, analysis = question.result(Task.FINDINGS), question.opened.analysis
    first = len(analysis.decisions) - question.get("count", 1)
    own = [e for e in detection.episodes if e.decision is not None and e.decision >= first]
    texts = [f"{each.text}." + f" {each.doubt}." * bool(each.doubt) for each in own]
    return Reply(pack({"texts": texts, "cleaned": episodes.cleaned_paths(detection)}))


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
    def analysis(self) -> Analysis:
        return self.question.opened.analysis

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

"""What follows the search: findings, envelopes, and the tabs that are computed when opened."""

from collections.abc import Callable
from functools import partial

from dash import Output, no_update

from fsdash.analysis.option_types import as_text
from fsdash.figures import payload
from fsdash.figures.plotted import PlottedSearch
from fsdash.jobs import Task
from fsdash.jobs.status import NotReady, Unavailable
from fsdash.web import board
from fsdash.web.page.channel import Channels, Question, Reply, again, explain
from fsengine import Detection, InputError

LONGEST_PAUSE = 3000  # ms

Fill = Callable[[Question, PlottedSearch], Reply]


def register(channels: Channels) -> None:
    fills: dict[str, tuple[str, Fill]] = {
        "findings": (board.FINDINGS, _findings),
        "envelopes": (board.ENVELOPES, _envelopes),
        "components": (board.COMPONENTS, _components),
        "diagnostics": (board.DIAGNOSTICS, _diagnostics),
        "compare": (board.COMPARE, _compare),
    }
    for name, (store, fill) in fills.items():
        channels.add(name, partial(_answer, fill), Output(store, "data"))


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
        {"text": as_text(finding), "first": finding.unit, "last": finding.units[-1]}
        for finding in detection.outliers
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


def _components(question: Question, plotted: PlottedSearch) -> Reply:
    with question.services.slow_request():
        return Reply(outputs=(payload.components_data(plotted, question.get("step", 0) or None),))


def _diagnostics(question: Question, plotted: PlottedSearch) -> Reply:
    with question.services.slow_request():
        return Reply(outputs=(payload.diagnostics_data(plotted),))


def _compare(question: Question, plotted: PlottedSearch) -> Reply:
    comparison = question.result(Task.COMPARE)
    return Reply(outputs=(payload.compare_data(plotted, findings_if_any(question), comparison),))


def findings_if_any(question: Question) -> Detection | None:
    """None if they cannot be had, for uses that can do without them."""
    try:
        return question.result(Task.FINDINGS)
    except InputError:
        return None

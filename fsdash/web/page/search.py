"""Opens an address: starts its search, reports progress, and hands the result to the board."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from dash import Output

from fsdash.analysis.options import Options
from fsdash.analysis.review import stored_options
from fsdash.figures import payload
from fsdash.jobs import State, Status, Task
from fsdash.jobs.status import NotReady, Unavailable
from fsdash.reading import AmbiguousFile, ReadError
from fsdash.storage.uploads import Expired
from fsdash.web import board
from fsdash.web.page.address import Address
from fsdash.web.page.channel import Channels, Pending, Question, Reply, again
from fsdash.web.page.kept import kept_for
from fsengine import InputError

MOST_CHOICES = 8
FEW_YEARS = 6  # a shorter series may have been refused for its seasonal
ACTIVITIES = {
    State.QUEUED: "Waiting in the queue…",
    State.COMPILING: "Compiling the numerical code. This happens once, and takes about a minute…",
}


def register(channels: Channels) -> None:
    channels.add("search", _answer, Output(board.store("search"), "data"))


def _answer(question: Question) -> Reply:
    try:
        if question.get("cancel", False):
            with suppress(NotReady):  # the file is still being read, so there is no job yet
                question.services.jobs.cancel(question.opened.job(Task.SEARCH), question.owner)
            return Reply()
        return _opened(question)
    except Pending as pending:
        return Reply(_progress(question, pending.status))
    except InputError as error:
        return Reply({"message": str(error), **_refusal(question, error)})


def _opened(question: Question) -> Reply:
    """An address that is `resumed` takes the model that the browser keeps for its series."""
    opened = question.opened
    name, start = opened.analysis.name, question.get("start", "") or str(opened.address)
    if name != question.get("lookup", "") and name in question.get("keptNames", list[str]()):
        return Reply({"activity": "Opening…", **again(0, lookup=name, fresh=True)})
    kept = kept_for(opened.series, opened.address.data, question.fields.get("records"))
    if kept and question.get("resumes", False):
        resumed = opened.analysis.reviewed(kept.review, opened.reading)
        changes = {"address": str(replace(opened.address, options=resumed.options)), "start": start}
        next_question = again(0, **changes, resumes=False, lost=resumed.lost_options, fresh=True)
        return Reply({"activity": "Opening…", **next_question})
    fields = {
        "name": name,
        "start": start,
        "kept": kept and kept.position,
        "options": stored_options(opened.address.options, opened.series),
        "lost": question.get("lost", list[str]()),
        "address": str(opened.address),
        "key": opened.key,
        "title": opened.title,
        "series": f"{opened.address.data}/{opened.series.name}",
        "length": len(opened.series.values),
        "seriesCount": len(opened.reading.series) + len(opened.reading.problems),
        "warning": " ".join(opened.warnings),
    }
    search = question.result(Task.SEARCH)
    if question.get("have", "") == opened.key:
        return Reply(fields)
    return Reply(fields, (payload.search_data(opened.plotted(search)),))


def _progress(question: Question, status: Status) -> dict[str, Any]:
    address = str(question.opened.address)
    return {
        "address": address,
        "activity": ACTIVITIES.get(status.state, f"Searching… {status.progress:.0%}"),
        "progress": status.progress,
        **again(500 if status.state in ACTIVITIES else 120, address=address),
    }


def _refusal(question: Question, error: InputError) -> dict[str, Any]:
    """A heading for the message, and the ways on from it."""
    if isinstance(error, Expired):
        return {"title": "This link has expired", "isExpired": True}
    try:
        address = question.address
        name = question.services.sources.get(address.data).name
        shown = Address.parse(question.get("shown", ""))
    except InputError:
        return {
            "title": "That did not work" if question.get("shown", "") else "Cannot open the link"
        }
    if isinstance(error, Unavailable):
        retry = {"label": "Try again", "address": str(address)}
        return {"title": "The server cannot search just now", "remedies": [retry]}
    if isinstance(error, ReadError):
        return _unreadable(address, name, error)
    if address.has_series_of(shown):
        return {"title": "The model was not changed"}
    has_others = len(question.services.read(address.data, address.reading).series) > 1
    return {
        "title": f"Could not analyse {name}",
        "remedies": _simpler_models(question),
        "correctable": "Choose another series" if has_others else "Check the reading",
    }


def _unreadable(address: Address, name: str, error: ReadError) -> dict[str, Any]:
    if not isinstance(error, AmbiguousFile):
        return {"title": f"Could not read {name}", "correctable": "Set how it is read"}
    remedies = [
        {"label": choice.label, "address": str(address.with_reading(error.option, choice.value))}
        for choice in error.choices[:MOST_CHOICES]
    ]
    title = f"{name} needs a choice"
    return {"kind": "choice", "title": title, "remedies": remedies, "correctable": "More…"}


def _simpler_models(question: Question) -> list[dict[str, str]]:
    address = question.address
    kept = Options(columns=address.options.columns[:1], auto=address.options.auto)
    plain = Address(address.data, kept, address.reading)
    if plain != address:
        return [{"label": "Try the default model", "address": str(plain)}]
    with suppress(InputError):
        values, period = question.opened.series.values, question.opened.analysis.period
        if period > 1 and np.isfinite(values).sum() < FEW_YEARS * period:
            return [
                {"label": "Try without a seasonal", "address": str(plain.with_options(period=1))}
            ]
    return []

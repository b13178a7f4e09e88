"""How the page's scripts ask the server: a store for the question, and one for the reply.

The other end is `fspage.channel` in assets/page/core.js. Nothing polls on a timer: the script
asks again only when a reply says so. Every question is untrusted.
"""

import logging
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from dash import ClientsideFunction, Dash, Input, Output, dcc, no_update

from fsdash.analysis.entries import Entries
from fsdash.analysis.review import SeriesReview
from fsdash.jobs import State, Status, Task
from fsdash.jobs.screening import Screening
from fsdash.jobs.status import NotReady, Unavailable
from fsdash.web.page.address import Address
from fsdash.web.page.kept import kept_for
from fsdash.web.page.opened import OpenAnalysis, resolve
from fsdash.web.services import Services
from fsengine import InputError

# A quick job is answered in the same request, which saves a round trip and a flash of progress.
GRACE_SECONDS = 0.3
GRACE_STEP = 0.008
FAULT = "fsdash failed here. The server's log has the details."

Value = TypeVar("Value")


@dataclass(frozen=True)
class Question:
    services: Services
    fields: Mapping[str, Any]

    def get(self, name: str, default: Value) -> Value:
        """A field, if it has the type of `default`."""
        value = self.fields.get(name)
        return value if type(value) is type(default) else default

    @property
    def owner(self) -> str:
        """One for each channel of each browser tab. Its next job releases its last."""
        return self.get("owner", "")[:64]

    @cached_property
    def address(self) -> Address:
        return resolve(self.services, self.fields.get("address"))

    @cached_property
    def opened(self) -> OpenAnalysis:
        """With the decisions of the review that the browser sends, if it does."""
        opened = OpenAnalysis.at(self.services, self.address)
        review = SeriesReview.from_json(self.get("review", dict[str, Any]()))
        return replace(opened, analysis=replace(opened.analysis, review=review))

    def screened(self) -> tuple[Entries, Screening]:
        """Every series of the file, each under the review that the browser keeps of it."""
        address, records = self.opened.address, self.get("kept", dict[str, Any]())
        reviews = {
            each.name: kept.review
            for each in self.opened.reading.series
            if (kept := kept_for(each, address.data, records.get(each.name)))
        }
        asked = address.data, address.options, address.reading, reviews
        return self.services.entries(*asked), self.services.screening(*asked)

    def status(self, task: Task) -> Status:
        """Start the analysis's job or look in on it. Raises the reason if it failed."""
        jobs, job = self.services.jobs, self.opened.job(task)
        is_fresh = self.get("fresh", False)
        status = (jobs.submit if is_fresh else jobs.poll)(job, self.owner)
        deadline = time.monotonic() + GRACE_SECONDS
        while is_fresh and status.active and time.monotonic() < deadline:
            time.sleep(GRACE_STEP)
            status = jobs.poll(job, self.owner)
        if status.state in (State.FAILED, State.CANCELLED):
            refusal = Unavailable if status.transient else InputError
            raise refusal(status.message or "The work was cancelled.")
        return status

    def result(self, task: Task) -> Any:
        """The finished result of the analysis's job. Raises Pending until there is one."""
        status = self.status(task)
        if status.active or (result := self.services.jobs.result(self.opened.job(task))) is None:
            raise Pending(status)
        return result


class Pending(NotReady):
    """The question's job is under way."""

    def __init__(self, status: Status) -> None:
        self.status = status


@dataclass(frozen=True)
class Reply:
    fields: dict[str, Any] = field(default_factory=dict)  # for the script
    outputs: tuple[Any, ...] = ()  # for the channel's components; none leaves them as they are


def again(pause: int, **changes: Any) -> dict[str, Any]:
    """The fields of a reply that has the question repeated, with changes, after `pause` ms."""
    return {"again": {"fresh": False, **changes}, "pause": pause}


Answer = Callable[[Question], Reply]


class Channels:
    def __init__(self, app: Dash, services: Services) -> None:
        self.app = app
        self.services = services
        self.stores: list[dcc.Store] = []

    def add(self, name: str, answer: Answer, *outputs: Output) -> None:
        ask, reply = f"{name}-ask", f"{name}-reply"
        self.stores += [dcc.Store(ask), dcc.Store(reply)]

        def callback(asked: object) -> list[Any]:
            question = Question(self.services, asked if isinstance(asked, dict) else {})
            answered = _answered(answer, question)
            fields = {**answered.fields, "channel": name, "serial": question.get("serial", 0)}
            return [fields, *(answered.outputs or [no_update] * len(outputs))]

        all_outputs = [Output(reply, "data"), *outputs]
        self.app.callback(all_outputs, Input(ask, "data"), prevent_initial_call=True)(callback)
        self.app.clientside_callback(
            ClientsideFunction("page", "receive"), Input(reply, "data"), prevent_initial_call=True
        )


def _answered(answer: Answer, question: Question) -> Reply:
    try:
        return answer(question)
    except Pending:
        return Reply(again(250))
    except NotReady as delay:  # before any job was asked for, so the question stays fresh
        return Reply({"activity": str(delay), **again(250, fresh=question.get("fresh", False))})
    except Exception as error:
        return Reply({"message": explain(error)})


def explain(error: Exception) -> str:
    """The sentence for the user. A fault of ours goes to the log alone."""
    if isinstance(error, InputError):
        return str(error)
    logging.getLogger(__name__).error("A callback failed", exc_info=error)
    return FAULT

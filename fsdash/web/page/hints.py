"""The suggestion beside the tabs: a better model, or a part of the page worth seeing."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from dash import Output, html

from fsdash.jobs import Task
from fsdash.web.page import tour
from fsdash.web.page.channel import Channels, Question, Reply
from fsdash.web.page.controls import attributes, button, icon, icon_button
from fsdash.web.page.header import MOST_LISTED
from fsengine import InputError
from fsengine.calendar import CALENDAR_WORDS, calendar_regressors
from fsengine.choice.hints import significant_regressors, spread_grows_with_level
from fsengine.public_holidays import countries

Hint = tuple[str, html.Button]
HINTED_EFFECTS = ("working-days", "leap-year", "easter")


def layout() -> html.Div:
    return html.Div(id="hint", **attributes(aria_live="polite"))


def register(channels: Channels) -> None:
    channels.add("hints", _answer, Output("hint", "children"))


def _answer(question: Question) -> Reply:
    finders: dict[str, Callable[[Question], Hint | None]] = {
        "tour": _tour,
        "log": _log,
        "calendar": _calendar,
        "holidays": _holidays,
        "survey": _screening,
    }
    dismissed: list[Any] = question.get("dismissed", [])
    for name, find in finders.items():
        if name not in dismissed and (hint := find(question)):
            close = icon_button("close", "Dismiss the hint", do="dismiss-hint", value=name)
            return Reply(outputs=([icon("hint"), html.Span(hint[0]), hint[1], close],))
    return Reply(outputs=([],))


def _apply(label: str, **action: Any) -> html.Button:
    return button(label, style="link", id="apply-hint", **action)


def _tour(question: Question) -> Hint | None:
    if question.opened.address != tour.ADDRESS:
        return None
    return "New to these plots?", _apply("Take the guided reading", do="tour")


def _screening(question: Question) -> Hint | None:
    count = len(question.opened.reading.series)
    if count <= MOST_LISTED:
        return None
    return f"The file has {count:,} series.", _apply("Rank them", do="tab", value="series")


def _log(question: Question) -> Hint | None:
    analysis = question.opened.analysis
    grows = (spread_grows_with_level(each.values, analysis.period) for each in analysis.series)
    if analysis.options.log or analysis.options.auto or not all(grows):
        return None
    return "The spread grows with the level.", _apply("Take logs", changes={"log": "1"})


def _calendar(question: Question) -> Hint | None:
    analysis = question.opened.analysis
    present = [effect for effect in analysis.options.calendar if effect != "none"]
    absent = [effect for effect in HINTED_EFFECTS if effect not in present]
    if analysis.dates is None or analysis.options.auto or not absent:
        return None
    try:
        candidates = calendar_regressors(pd.DatetimeIndex(analysis.dates), analysis.period, absent)
    except InputError:
        return None
    residuals = question.result(Task.SEARCH).variable_residuals[-1, :, 0]
    found = significant_regressors(residuals, candidates, analysis.period)
    if not found:
        return None
    words = " and ".join(CALENDAR_WORDS[effect] for effect in found)
    add = _apply("Add to the model", changes={"calendar": [*present, *found]})
    return f"The residuals depend on {words}.", add


def _holidays(question: Question) -> Hint | None:
    found = question.services.jobs.result(question.opened.job(Task.FINDINGS))
    if not found or not (code := found.suggested_holidays):
        return None
    allow = _apply("Allow for them", changes={"holidays": code})
    return f"These look like public holidays: {countries()[code[:2]]}.", allow

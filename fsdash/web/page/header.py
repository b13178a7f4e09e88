"""The bar at the top, with the menu of series, and the credit at the foot of the page."""

from dataclasses import replace
from typing import Any

from dash import Output, html

from fsdash.analysis.options import Options
from fsdash.examples import EXAMPLES, Example
from fsdash.jobs import Task
from fsdash.storage.sources import SERVED_FILE
from fsdash.web.page import exports
from fsdash.web.page.address import Address
from fsdash.web.page.channel import Channels, Question, Reply
from fsdash.web.page.controls import button, icon, icon_button, menu, menu_item, picker
from fsdash.web.page.opened import OpenAnalysis, home_address
from fsengine.model import Model, Seasonal

MOST_LISTED = 8
TRENDS = {"level": "Local level", "linear": "Linear trend", "smooth": "Smooth trend"}


def example_address(example: Example) -> Address:
    return Address(example.key, Options.from_json(dict(example.options)))


def layout() -> html.Header:
    upload = [icon("upload"), html.Span("Upload", className="label")]
    undo = button("Undo", do="undo-interventions", style="link", id="undo-interventions")
    return html.Header(
        [
            html.H1([icon("logo"), html.Span("fsdash", className="label")]),
            _series_menu(),
            button(
                upload,
                do="upload",
                style="button primary",
                id="upload-button",
                title="Open a CSV or Excel file. You can also drop it, or paste cells, anywhere.",
                aria_label="Upload",
            ),
            _panel_button("reading", "Data"),
            _panel_button("model", "Model"),
            html.Div([html.Span(id="interventions-count"), undo], id="interventions", hidden=True),
            exports.layout(),
            button(
                [icon("help"), html.Span("Help", className="label")],
                do="dialog",
                value="help",
                style="bar-button",
                id="help-button",
                aria_label="Help",
            ),
            icon_button("theme", "Switch between light and dark", do="theme", id="theme-button"),
        ],
        className="bar",
    )


def _panel_button(name: str, label: str) -> html.Button:
    return button(
        [
            icon(name),
            html.Span(label, className="label"),
            html.Span(id=f"{name}-summary", className="summary"),
        ],
        do="panel",
        value=name,
        style="bar-button",
        id=f"{name}-button",
        title=label,
        aria_controls=f"{name}-panel",
        aria_expanded="false",
    )


def _series_menu() -> html.Div:
    examples = [
        menu_item(each.title, each.description, data_open=str(example_address(each)))
        for each in EXAMPLES.values()
    ]
    return menu(
        "source",
        html.Span("Series", id="series-name"),
        html.Div(id="file-series"),
        html.H3("Your data"),
        html.Div(id="served-file"),
        html.Div(id="recent-uploads"),
        menu_item("Upload a file…", do="upload"),
        menu_item("Paste from a spreadsheet…", do="dialog", value="paste", id="paste-button"),
        html.H3("Examples"),
        *examples,
        title="Choose a series",
    )


def register(channels: Channels) -> None:
    ids = (
        "series-name",
        "reading-summary",
        "model-summary",
        "file-series",
        "served-file",
        "credit",
    )
    channels.add("header", _answer, *(Output(each, "children") for each in ids))


def _answer(question: Question) -> Reply:
    opened, services = question.opened, question.services
    served = None
    if services.home == SERVED_FILE and services.settings.file:
        served = menu_item(services.settings.file.name, data_open=str(home_address(services)))
    origin = "Example" if opened.source.example else opened.source.name
    return Reply(
        outputs=(
            [f"{opened.title} ", html.Span(origin, className="summary")],
            opened.series.summary(),
            _model_words(question.result(Task.SEARCH).model, opened.address.options),
            _file_series(opened),
            served,
            _credit(opened),
        )
    )


def _model_words(model: Model, options: Options) -> str:
    """Short enough for the bar. The Model panel has the whole of it."""
    if model.order is not None:
        parts = [str(replace(model, log=False, calendar=(), seasons=(), holidays=None))]
    else:
        parts = [TRENDS[str(model.trend)]]
        parts += [f"seasonal {model.period:g}"] * (model.seasonal is not Seasonal.NONE)
        parts += ["cycle"] * model.cycle
    parts += [f"fixed {each.period:g}" for each in model.seasons]
    parts += [model.holidays or "calendar"] * bool(model.calendar or model.holidays)
    parts += ["regressors"] * bool(options.regressors)
    return "Automatic: " * options.auto + " + ".join(parts) + ", in logs" * model.log


def _file_series(opened: OpenAnalysis) -> list[Any]:
    names = [series.name for series in opened.reading.series]
    if len(names) == 1:
        return []
    heading = html.H3(f"{len(names):,} series in {opened.source.name}")
    if len(names) > MOST_LISTED:
        return [heading, picker("pick-series", "Find a series…", names, "column")]
    items = [
        menu_item(
            name,
            do="open-series",
            value=name,
            aria_current=str(name == opened.series.name).lower(),
        )
        for name in names
    ]
    return [heading, *items]


def _credit(opened: OpenAnalysis) -> str:
    if example := opened.source.example:
        return f"{example.title}. {example.description} {opened.origin}"
    return f"{opened.title}, from {opened.origin}."

"""The Export menu, and the dialog with the Python that reproduces the analysis."""

from dash import Output, html

from fsdash.figures.registry import CORE_VIEWS
from fsdash.output.exports import TABLES
from fsdash.output.snippet import snippet
from fsdash.web.page.channel import Channels, Question, Reply
from fsdash.web.page.controls import button, dialog, icon, menu, menu_item, note
from fsengine import InputError

TITLES = {"cleaned": "Cleaned series", "latest": "Newest values"}


def layout() -> html.Div:
    tables = [_line(TITLES.get(name, name.title()), "download", name, "csv") for name in TABLES]
    return menu(
        "export",
        html.Span([icon("download"), html.Span("Export", className="label")], className="inline"),
        menu_item("Report", "One HTML file. Brushing works offline.", **_download("report.html")),
        menu_item("Excel workbook", "All the tables, a sheet each.", **_download("tables.xlsx")),
        menu_item("Python code", "Reproduces this analysis.", do="snippet", id="snippet-button"),
        menu_item("Copy the link", "With the step and selection.", do="copy-link", id="copy-link"),
        html.H3("Review"),
        menu_item(
            "Save the review", "Each series’ model and decisions.", **_download("review.json")
        ),
        menu_item("Open a review…", do="open-review", id="open-review"),
        menu_item("All series", "One workbook, as decided.", **_download("all-series.xlsx")),
        html.H3("Tables"),
        *tables,
        html.H3("Images"),
        *(_line(title, "image", view, "png", "svg") for view, title in CORE_VIEWS.items()),
        aria_label="Export",
    )


def _download(name: str) -> dict[str, str]:
    return {"do": "download", "value": name}


def _line(title: str, action: str, name: str, *formats: str) -> html.Div:
    buttons = [
        button(
            kind.upper(),
            do=action,
            value=f"{name}.{kind}",
            style="link",
            aria_label=f"{title} as {kind.upper()}",
        )
        for kind in formats
    ]
    return html.Div([html.Span(title), *buttons], className="menu-line")


def snippet_dialog() -> html.Dialog:
    copy = button("Copy", do="copy-snippet", style="button primary", id="copy-snippet")
    return dialog(
        "snippet",
        "This analysis in Python",
        html.Pre(id="snippet-body", tabIndex=0),
        html.Div([note("Run it where fsdash is installed."), copy], className="dialog-actions"),
    )


def register(channels: Channels) -> None:
    channels.add("snippet", _snippet, Output("snippet-body", "children"))


def _snippet(question: Question) -> Reply:
    try:
        opened = question.opened
    except InputError as error:
        return Reply(outputs=(f"# {error}",))
    return Reply(outputs=(snippet(opened.analysis, opened.source, opened.address.reading),))

"""The tabs under the plots."""

from dash import html

from fsdash.figures.registry import TABS
from fsdash.web import board
from fsdash.web.page import hints, screening
from fsdash.web.page.controls import attributes, button

FIRST = "findings"


def layout() -> html.Div:
    treat = button(
        "Treat all as interventions",
        do="treat-findings",
        id="treat-findings",
        hidden=True,
    )
    undo = button(
        "Undo the last intervention", do="undo-interventions", id="undo-here", hidden=True
    )
    actions = {FIRST: html.Div([undo, treat], className="inline wraps")}
    bodies = {name: board.tab(name, actions=actions.get(name)) for name in TABS}
    bodies["series"] = screening.layout()
    titles = {name: tab.title for name, tab in TABS.items()} | {"series": "Series"}
    strip = html.Div(
        [_tab(name, title) for name, title in titles.items()],
        role="tablist",
        **attributes(aria_label="Details"),
    )
    panels = [
        html.Div(
            body,
            id=f"tab-{name}-body",
            className="tab-body",
            role="tabpanel",
            hidden=name != FIRST,
            **attributes(aria_labelledby=f"tab-{name}"),
        )
        for name, body in bodies.items()
    ]
    return html.Div(
        [html.Div([strip, hints.layout()], className="tab-strip"), *panels], id="details"
    )


def _tab(name: str, title: str) -> html.Button:
    return button(
        title,
        do="tab",
        value=name,
        style="tab-button",
        id=f"tab-{name}",
        role="tab",
        hidden=name == "series",
        tabIndex=0 if name == FIRST else -1,
        aria_selected=str(name == FIRST).lower(),
        aria_controls=f"tab-{name}-body",
    )

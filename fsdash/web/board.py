"""The board's Dash components: the linked views, their stores, and the bodies of their tabs.

They are empty frames. The scripts in assets/board fill them from the stores, on the page and in
the report alike.
"""

from typing import Any

from dash import ClientsideFunction, Dash, Input, State, dcc, html

from fsdash.figures.registry import CORE_VIEWS, TABS

# Each of these has a store, which the server fills. The browser writes the last three stores.
ANSWERS = ("envelopes", *(name for name, tab in TABS.items() if tab.fill))
STORES = ("search", *ANSWERS, "selection", "step", "groups")

GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "doubleClick": False,
    "showTips": False,
    "showAxisRangeEntryBoxes": False,
}
_BLANK_LAYOUT = {
    "xaxis": {"visible": False},
    "yaxis": {"visible": False},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
}


def layout(actions: Any = None, beside: Any = None) -> html.Div:
    """The banner, the list of episodes, the five views and the step bar.

    `actions` stand next to a selection. `beside` is another list that can take the episodes' place.
    """
    episodes = html.Div(id="fs-episodes", className="fs-side-body")
    side = html.Aside([html.Div(id="fs-side-head"), episodes, beside], id="fs-side")
    views = html.Div([_card(*view) for view in CORE_VIEWS.items()], className="fs-views")
    selection = [
        html.Div(id="selection", role="status"),
        html.Div([html.Div(id="fs-selection-tools"), actions], className="fs-selection-actions"),
    ]
    banner = [html.Div(id="finding", role="status"), html.Div(selection, className="fs-selected")]
    return html.Div(
        [
            html.Div(banner, className="fs-banner"),
            html.Div(id="fs-groups"),
            html.Div([side, html.Div(views, className="fs-stage")], className="fs-middle"),
            html.Div([html.Div(id="step-bar"), html.Div(id="fs-tools")], className="fs-bar"),
            html.P(id="fs-note"),
            *(dcc.Store(id=store(name)) for name in STORES),
        ],
        className="fs-board",
    )


def store(name: str) -> str:
    return f"fs-{name}-store"


def tab(name: str, actions: Any = None) -> html.Div:
    """The body of one of `TABS`. `actions` go in its top right corner."""
    declared = TABS[name]
    table = html.Div(id=f"fs-{name}-table", className="fs-table")
    parts = [*[table] * declared.has_table, *(_card(*view) for view in declared.views.items())]
    lead = html.P(id=f"fs-{name}-lead", role="status")
    facts: Any = {
        "data-name": name,
        "data-store": name if declared.fill else "search",
        "data-lead": declared.lead,
        "data-follows-step": str(declared.follows_step).lower(),
    }
    return html.Div(
        [
            html.Div([lead, html.Div(actions)], className="fs-tab-head"),
            html.Div(parts, className="fs-tab-body"),
            html.Ul(id=f"fs-{name}-notes", className="fs-notes"),
        ],
        id=f"fs-{name}-tab",
        className="fs-tab",
        **facts,
    )


def register(app: Dash) -> None:
    """Hand each store to the scripts as it changes, with no request to the server."""
    for name in ("search", *ANSWERS, "selection"):
        receiver = ClientsideFunction("fsboard", "answer" if name in ANSWERS else name)
        app.clientside_callback(receiver, Input(store(name), "data"), State(store(name), "id"))


def _card(view: str, title: str) -> html.Section:
    graph = dcc.Graph(
        id=view,
        figure={"data": [], "layout": _BLANK_LAYOUT},
        config=GRAPH_CONFIG,
        responsive=False,
    )
    return html.Section(
        [
            html.Header([html.H2(title), html.Div(className="fs-controls")]),
            html.P(className="fs-caption"),
            html.Div(graph, className="fs-plot"),
        ],
        id=f"{view}-card",
        className="fs-card",
    )

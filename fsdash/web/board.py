"""The board's Dash components: the linked views, their stores, and the bodies of their tabs.

They are empty frames. The scripts in assets/board fill them from the stores, on the page and in
the report alike.
"""

from typing import Any

from dash import ClientsideFunction, Dash, Input, dcc, html

# Filled from fsdash.figures.payload.
SEARCH = "fs-search-store"
FINDINGS = "fs-findings-store"
ENVELOPES = "fs-envelopes-store"
COMPONENTS = "fs-components-store"
DIAGNOSTICS = "fs-diagnostics-store"
COMPARE = "fs-compare-store"
# Written in the browser.
SELECTION = "fs-selection-store"
STEP = "fs-step-store"
GROUPS = "fs-groups-store"

TABS = {
    "findings": "Findings",
    "steps": "Steps",
    "residuals": "Residuals at m",
    "components": "Components",
    "diagnostics": "Diagnostics",
    "compare": "Compare",
}
GRAPH_CONFIG: Any = {
    "displayModeBar": False,
    "doubleClick": False,
    "showTips": False,
    "showAxisRangeEntryBoxes": False,
}
CORE_VIEWS = {
    "series": "Series",
    "entry": "Entry plot",
    "trajectories": "Residual trajectories",
    "extremes": "Max in, min out",
    "hyperparameters": "Hyperparameters",
}
_DRAWN_FROM = (SEARCH, FINDINGS, ENVELOPES, COMPONENTS, DIAGNOSTICS, COMPARE, SELECTION)
_BLANK_LAYOUT = {
    "xaxis": {"visible": False},
    "yaxis": {"visible": False},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
}


def layout(actions: Any = None) -> html.Div:
    """The banner, the five views and the step bar. `actions` stand beside a selection."""
    selection = [
        html.Div(id="selection", role="status"),
        html.Div([html.Div(id="fs-selection-tools"), actions], className="fs-selection-actions"),
    ]
    banner = [html.Div(id="finding", role="status"), html.Div(selection, className="fs-selected")]
    return html.Div(
        [
            html.Div(banner, className="fs-banner"),
            html.Div(id="fs-groups"),
            html.Div([_card(*view) for view in CORE_VIEWS.items()], className="fs-views"),
            html.Div([html.Div(id="step-bar"), html.Div(id="fs-tools")], className="fs-bar"),
            html.P(id="fs-note"),
            *(dcc.Store(id=store) for store in (*_DRAWN_FROM, STEP, GROUPS)),
        ],
        className="fs-board",
    )


def tab(name: str, actions: Any = None) -> html.Div:
    """The body of one of `TABS`. `actions` go in its top right corner."""
    table = html.Div(id=f"fs-{name}-table", className="fs-table")
    views = {
        "findings": {"cleaned": "Cleaned series"},
        "steps": {},
        "residuals": {"residuals": "Residuals"},
        "components": {"components": "Components", "auxiliary": "Auxiliary residuals"},
        "diagnostics": {"diagnostics": "Test statistics", "p-values": "p-values"},
        "compare": {
            "methods": "Findings by method",
            "profiles": "t-statistics",
            "leave-out": "Leave-k-out",
        },
    }[name]
    cards = [_card(*view) for view in views.items()]
    parts = cards if name in ("components", "diagnostics") else [table, *cards]
    lead = html.P(id=f"fs-{name}-lead", role="status")
    return html.Div(
        [
            html.Div([lead, html.Div(actions)], className="fs-tab-head"),
            html.Div(parts, className="fs-tab-body"),
            html.Ul(id=f"fs-{name}-notes", className="fs-notes"),
        ],
        id=f"fs-{name}-tab",
        className="fs-tab",
    )


def register(app: Dash) -> None:
    """Hand each store to the scripts as it changes, with no request to the server."""
    for store in _DRAWN_FROM:
        receiver = ClientsideFunction("fsboard", store.split("-")[1])
        app.clientside_callback(receiver, Input(store, "data"))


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

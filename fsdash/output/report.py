"""One HTML file with the board in it, which needs no server and no network."""

import json
from collections.abc import Sequence
from html import escape
from types import SimpleNamespace
from typing import Any

from dash import dcc, html
from plotly.offline import get_plotlyjs

import fsengine
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.comparison import Comparison
from fsdash.figures import payload
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.registry import TABS, Computed, Tab
from fsdash.figures.style import TOKENS, Json
from fsdash.paths import ASSETS
from fsdash.web import board
from fsengine import Detection, Envelopes, InputError, SearchResult

_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


def build_report(
    analysis: Analysis,
    search: SearchResult,
    detection: Detection | None,
    *,
    origin: str = "",
    envelopes: Envelopes | None = None,
    comparison: Comparison | None = None,
    selection: Sequence[int] = (),
    step: int | None = None,
    groups: Sequence[Json] = (),
) -> str:
    """`origin` names the file or credits the data. The report opens on `step` and `selection`."""
    plotted = PlottedSearch(search, analysis.series[0], "report")
    step = step if step in search.m.tolist() else None
    computed = SimpleNamespace(
        analysis=analysis, step=step, detection=detection, comparison=comparison
    )
    stores = {
        "search": payload.search_data(plotted),
        "envelopes": envelopes and payload.envelopes_data(plotted, envelopes),
        **{name: _filled(tab, plotted, computed) for name, tab in TABS.items() if tab.fill},
    }
    saved = {"selection": list(selection), "step": step, "groups": list(groups)}
    data = json.dumps({"stores": stores, "config": board.GRAPH_CONFIG, **saved}, allow_nan=False)
    sections = [
        html.Section([html.H2(tab.title), board.tab(name)], className="fs-section")
        for name, tab in TABS.items()
        if stores.get(name, True)
    ]
    body = [_heading(analysis, search, origin), html.Main([board.layout(), *sections])]
    scripts = [get_plotlyjs(), *_assets("*.js")]
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f'<title>{escape(analysis.name)} · fsdash</title><link rel="icon" href="data:,">',
            *(f"<style>{css}</style>" for css in (TOKENS.read_text("utf-8"), *_assets("*.css"))),
            f'</head><body class="fs-report">{_markup(body)}',
            "<noscript>The plots of this report need JavaScript.</noscript>",
            '<script type="application/json" id="fs-report-data">',
            data.replace("<", r"\u003c") + "</script>",
            *(f"<script>{script}</script>" for script in scripts),
            "</body></html>",
        ]
    )


def _filled(tab: Tab, plotted: PlottedSearch, computed: Computed) -> Json | None:
    try:
        return tab.fill(plotted, computed) if tab.fill else None
    except InputError as error:
        return payload.failure(plotted, str(error))


def _heading(analysis: Analysis, search: SearchResult, origin: str) -> html.Header:
    regressors = [each.name for each in analysis.regressors]
    effects = ", ".join(regressors + [each.name for each in analysis.options.interventions])
    facts = {
        "Data": ". ".join(filter(None, [analysis.series[0].summary(), origin])),
        "Model": str(search.model) + (f"; with {effects}" if effects else ""),
        "Made by": f"fsdash {fsengine.__version__}",
    }
    listed = [html.Div([html.Dt(name), html.Dd(text)]) for name, text in facts.items()]
    return html.Header([html.H1(analysis.name), html.Dl(listed)], className="fs-heading")


def _assets(pattern: str) -> list[str]:
    """In the order in which Dash loads them."""
    paths = sorted((ASSETS / "board").glob(pattern), key=lambda path: path.name)
    return [path.read_text("utf-8") for path in paths]


def _markup(node: Any) -> str:
    """Dash's HTML components as HTML, so that the page and the report have one layout."""
    if node is None or isinstance(node, dcc.Store):
        return ""
    if isinstance(node, str):
        return escape(node)
    if isinstance(node, list):
        return "".join(map(_markup, node))
    tag = "div" if isinstance(node, dcc.Graph) else type(node).__name__.lower()
    attributes = "".join(
        f' {prop.removesuffix("Name")}="{escape(value)}"'
        for prop, value in vars(node).items()
        if prop in ("id", "className", "role") or prop.startswith("data-")
    )
    return f"<{tag}{attributes}>{_markup(getattr(node, 'children', None))}</{tag}>"

"""Puts the parts of the page together."""

from html import escape
from typing import Any

from dash import ClientsideFunction, Dash, Input, dcc, html

from fsdash.analysis.options import key
from fsdash.paths import ASSETS
from fsdash.reading import MAX_FILE_BYTES, OPTION_SPECS, SUFFIXES
from fsdash.web import board
from fsdash.web.page import (
    channel,
    controls,
    downloads,
    exports,
    header,
    hints,
    model,
    notices,
    reading,
    results,
    review,
    screening,
    search,
    series_list,
    tabs,
    tour,
    uploads,
)
from fsdash.web.page.help import help_dialog
from fsdash.web.services import Services

PARTS: tuple[Any, ...] = (
    search,
    results,
    header,
    model,
    reading,
    hints,
    screening,
    exports,
    downloads,
    uploads,
)
PARTS += (review, series_list)

# Dash has no plain file input, and runs its scripts too late to set the theme without a flash.
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}<title>{%title%}</title>{%css%}
<link rel="icon" href="ASSETS/page/icon.svg">
<script src="ASSETS/page/core.js"></script>
<script src="ASSETS/page/theme.js"></script>
</head>
<body>
<noscript>fsdash needs JavaScript.</noscript>
{%app_entry%}
<input id="file-input" type="file" accept="SUFFIXES" aria-label="File to upload" hidden>
<input id="review-input" type="file" accept=".json" aria-label="Review to open" hidden>
{%config%}{%scripts%}{%renderer%}
</body>
</html>"""


def create_app(services: Services) -> Dash:
    """The page, without the guards that `fsdash.web.server.build` puts around it."""
    prefix = services.settings.url_prefix
    index = INDEX.replace("ASSETS", escape(f"{prefix}assets"))
    app = Dash(
        __name__,
        title="fsdash",
        update_title=None,
        url_base_pathname=prefix,
        assets_folder=str(ASSETS),
        assets_ignore=r"^(core|theme)\.js$",
        hooks={"callback_resolved": "fspage.onCallbackEnd"},
        index_string=index.replace("SUFFIXES", ",".join(sorted(SUFFIXES))),
    )
    channels = channel.Channels(app, services)
    for part in PARTS:
        part.register(channels)
    board.register(app)
    controls.register(app)
    app.clientside_callback(ClientsideFunction("page", "start"), Input("page-config", "data"))
    config = {"root": prefix, "mostBytes": MAX_FILE_BYTES, "tour": tour.script()}
    config |= {"review": services.home_review.stored, "resumesHome": services.resumes_home}
    config["fileKeys"] = [key(name) for name in (*OPTION_SPECS, "period")]
    app.layout = html.Div([*_layout(), *channels.stores, dcc.Store("page-config", data=config)])
    return app


def _layout() -> list[html.Div | html.Header | html.Dialog | html.Section]:
    decide = controls.button(
        "Make an episode…",
        do="decide-selection",
        id="decide-selection",
        title="Say what happened at the selection, and see a preview (E)",
    )
    views = board.layout(actions=decide, beside=series_list.layout())
    main = html.Main([views, tabs.layout(), html.Footer(id="credit")])
    return [
        header.layout(),
        html.Div([model.layout(), reading.layout(), main], className="workspace"),
        notices.layout(),
        tour.layout(),
        uploads.paste_dialog(),
        exports.snippet_dialog(),
        help_dialog(),
    ]

"""Puts the parts of the page together."""

from html import escape

from dash import ClientsideFunction, Dash, Input, dcc, html

from fsdash.paths import ASSETS
from fsdash.reading import MAX_FILE_BYTES, SUFFIXES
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
    screening,
    search,
    tabs,
    tour,
    uploads,
)
from fsdash.web.page.help import help_dialog
from fsdash.web.services import Services

PARTS = (search, results, header, model, reading, hints, screening, exports, downloads, uploads)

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
    app.layout = html.Div([*_layout(), *channels.stores, dcc.Store("page-config", data=config)])
    return app


def _layout() -> list[html.Div | html.Header | html.Dialog | html.Section]:
    treat = controls.button(
        "Treat as intervention",
        do="treat-selection",
        id="treat-selection",
        title="Search again with the selection in the model: as the finding that it matches, or "
        "else as a temporary level shift or an additive outlier",
    )
    main = html.Main([board.layout(actions=treat), tabs.layout(), html.Footer(id="credit")])
    return [
        header.layout(),
        html.Div([model.layout(), reading.layout(), main], className="workspace"),
        notices.layout(),
        tour.layout(),
        uploads.paste_dialog(),
        exports.snippet_dialog(),
        help_dialog(),
    ]

"""What floats over the page: progress, a message, and the target for a dropped file."""

from dash import html

from fsdash.web.page.controls import attributes, button, icon, icon_button


def layout() -> html.Div:
    progress = [
        html.Span(id="progress-text"),
        html.Progress(id="progress-bar", **attributes(aria_labelledby="progress-text")),
        button("Cancel", do="cancel", id="cancel"),
    ]
    words = [
        html.Strong(id="notice-title"),
        html.P(id="notice-text"),
        html.Div(id="notice-actions"),
    ]
    notice = [html.Div(words), icon_button("close", "Dismiss", do="dismiss", id="dismiss")]
    return html.Div(
        [
            html.Div(notice, id="notice", role="alert"),
            html.Div(progress, id="progress"),
            html.Div(html.P([icon("upload"), "Drop a CSV or Excel file"]), id="drop-target"),
        ],
        className="notices",
    )

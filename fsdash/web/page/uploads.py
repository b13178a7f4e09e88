"""The routes that take and delete uploads, and the dialog for pasted cells.

A file is posted as it is. Through a callback it would travel as base64 inside JSON.
"""

from http import HTTPStatus

from dash import html
from flask import Response, request

from fsdash.analysis.options import Options
from fsdash.web.page.address import Address
from fsdash.web.page.channel import Channels
from fsdash.web.page.controls import attributes, button, dialog, note


def paste_dialog() -> html.Dialog:
    read = button("Analyse", do="read-pasted", style="button primary", id="read-pasted")
    cells = html.Textarea(
        id="pasted-text",
        placeholder="Month\tSales\n2024-01\t104.2\n2024-02\t98.7\n…",
        spellCheck="false",
        wrap="off",
        **attributes(aria_label="Cells copied from a spreadsheet"),
    )
    advice = note("Copy the cells with their dates and headings. Pasting on the page works too.")
    return dialog(
        "paste",
        "Paste from a spreadsheet",
        cells,
        html.Div([advice, read], className="dialog-actions"),
    )


def register(channels: Channels) -> None:
    server, services = channels.app.server, channels.services
    route = f"{services.settings.url_prefix}uploads"

    @server.post(route)
    def upload() -> dict[str, str | bool | None]:
        token = services.sources.add(request.get_data(), request.args.get("name", ""))
        restores = services.sources.restores(token, request.args.get("former", ""))
        return {"address": str(Address(token, Options(auto=True))), "restores": restores}

    @server.delete(f"{route}/<token>")
    def delete(token: str) -> Response:
        services.delete(token)
        return Response(status=HTTPStatus.NO_CONTENT)

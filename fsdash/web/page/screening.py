"""The Series tab: every series of the file under the current model, the most severe first."""

import math
import re
from typing import Any

from dash import dcc, html

from fsdash.analysis.summary import Summary
from fsdash.jobs.screening import Screening
from fsdash.web.page.channel import Channels, Question, Reply, again
from fsdash.web.page.controls import attributes, button, icon_button
from fsdash.web.page.opened import OpenAnalysis

PAGE_LENGTH = 100
COLUMNS = {
    "series": "Series",
    "severity": "Largest |t|",
    "episodes": "Episodes",
    "story": "Most severe",
    "latest": "Latest",
    "length": "Values",
}


def layout() -> html.Div:
    headings = [
        html.Th(button(title, do="survey-sort", value=name, style="sorter"), scope="col")
        for name, title in COLUMNS.items()
    ]
    tools = [
        html.Label(
            "Filter the series by name", htmlFor="survey-filter", className="visually-hidden"
        ),
        dcc.Input("", id="survey-filter", placeholder="Filter by name", debounce=True),
        html.Progress(id="survey-progress", hidden=True, **attributes(aria_label="Series checked")),
        html.Span(id="survey-status"),
        html.Span(id="survey-range"),
        icon_button("left", "Previous page", do="survey-turn", value="-1", id="survey-previous"),
        icon_button("right", "Next page", do="survey-turn", value="1", id="survey-next"),
    ]
    table = html.Table(
        [html.Thead(html.Tr(headings)), html.Tbody(id="survey-rows")], "survey-table"
    )
    return html.Div(
        [html.Div(tools, className="survey-tools"), html.Div(table, className="survey-scroll")],
        className="survey",
    )


def register(channels: Channels) -> None:
    channels.add("survey", _answer)


def _answer(question: Question) -> Reply:
    opened = question.opened
    address = opened.address
    screening = question.services.screening(address.data, address.options, address.reading)
    wanted = question.get("filter", "").strip().casefold()
    rows = [row for row in screening.rows if wanted in row.series.casefold()]
    rows = _sorted(rows, question.get("sort", ""), question.get("descending", True))
    pages = max(1, math.ceil(len(rows) / PAGE_LENGTH))
    page = min(max(question.get("page", 0), 0), pages - 1)
    first, last = page * PAGE_LENGTH, min((page + 1) * PAGE_LENGTH, len(rows))
    fields = {
        "rows": [_row(opened, row) for row in rows[first:last]],
        "status": _status(screening),
        "fraction": len(screening.rows) / screening.total,
        "page": page,
        "pages": pages,
        "range": f"{first + 1:,}–{last:,} of {len(rows):,}" if rows else "",
    }
    return Reply(fields if screening.finished else fields | again(400))


def _sorted(rows: list[Summary], column: str, descending: bool) -> list[Summary]:
    """Rows come the most severe first. Those with nothing in the column go last either way."""
    if column not in COLUMNS or column == "severity":
        analysed = [row for row in rows if not row.error]
        return rows if descending else analysed[::-1] + rows[len(analysed) :]

    def key(row: Summary) -> Any:
        value = getattr(row, column)
        if not isinstance(value, str):
            return value
        # Numbers within text sort as numbers: "Shop 9" before "Shop 10".
        return re.sub(r"\d+", lambda digits: digits[0].zfill(20), value.casefold())

    filled = [row for row in rows if getattr(row, column) not in (None, "")]
    blank = [row for row in rows if getattr(row, column) in (None, "")]
    return sorted(filled, key=key, reverse=descending) + blank


def _status(screening: Screening) -> str:
    flagged = sum(bool(row.findings) for row in screening.rows)
    failed = sum(bool(row.error) for row in screening.rows)
    done = "" if screening.finished else f"{len(screening.rows):,} of "
    failures = f", {failed:,} could not be analysed" if failed else ""
    counts = f"{done}{screening.total:,} series checked: {flagged:,} with findings{failures}."
    return f"{counts} {screening.notice}".strip()


def _row(opened: OpenAnalysis, row: Summary) -> dict[str, Any]:
    regressors = tuple(name for name in opened.address.options.regressors if name != row.series)
    address = opened.address.with_options(
        columns=(row.series,), interventions=(), regressors=regressors
    )
    return {
        "name": row.series,
        "cells": [] if row.error else _cells(row),
        "error": row.error,
        "address": str(address),
        "isCurrent": row.series == opened.series.name,
    }


def _cells(row: Summary) -> list[str]:
    if not row.latest:
        return ["", "0", "", "", f"{row.length:,}"]
    severity = "exact" if row.severity is None else f"{row.severity:.1f}"
    return [severity, str(row.episodes), row.story, row.latest.label, f"{row.length:,}"]

"""The list of a file's series beside the views, each under its own model and decisions."""

from typing import Any

import numpy as np
from dash import html

from fsdash.analysis.summary import Summary
from fsdash.data.series import Series
from fsdash.web.page.channel import Channels, Question, Reply, again
from fsdash.web.page.controls import attributes, select
from fsdash.web.page.kept import kept_for

LISTED = 100  # around the series on the screen
SPARK_POINTS = 48
ORDERS = {"file": "As in the file", "score": "By newest value", "severity": "By severity"}


def layout() -> html.Div:
    order = select(
        "series-order", "file", ORDERS, className="fs-select", aria_label="Order of the series"
    )
    return html.Div(
        [
            html.Div([html.Span(id="series-progress"), order], className="fs-side-tools"),
            html.Ul(id="series-list", className="fs-list", **attributes(aria_label="Series")),
        ],
        id="series-side",
        className="fs-side-body",
    )


def register(channels: Channels) -> None:
    channels.add("series", _answer)


def _answer(question: Question) -> Reply:
    screening, records = question.screened()[1], question.get("kept", dict[str, Any]())
    rows = {row.series: row for row in screening.rows}
    ordered = list(question.opened.reading.series)
    if (order := question.get("order", "file")) == "severity":
        ordered.sort(key=lambda each: rows[each.name].rank if each.name in rows else (2, 0))
    elif order == "score":
        ordered.sort(key=lambda each: -abs(getattr(rows.get(each.name), "score", None) or 0))
    kept = (
        (each, kept_for(each, question.address.data, records.get(each.name))) for each in ordered
    )
    reviewed = {each.name for each, own in kept if own and own.review.is_current(each)}
    current = question.get("current", "")
    at = next((k for k, each in enumerate(ordered) if each.name == current), 0)
    first = max(min(at - LISTED // 2, len(ordered) - LISTED), 0)
    fields = {
        "rows": [
            _row(each, rows.get(each.name), each.name in reviewed)
            for each in ordered[first : first + LISTED]
        ],
        "progress": f"{len(reviewed):,} of {len(ordered):,} reviewed",
        "position": f"{at + 1:,}/{len(ordered):,}",
    }
    return Reply(fields if screening.finished else fields | again(500))


def _row(series: Series, summary: Summary | None, is_reviewed: bool) -> dict[str, Any]:
    return {
        "name": series.name,
        "spark": _spark(series),
        "isReviewed": is_reviewed,
        "checked": summary and {k: getattr(summary, k) for k in ("score", "undecided", "error")},
    }


def _spark(series: Series) -> list[int]:
    """Heights from 0 to 100. Each stretch gives its most extreme value, so that a spike shows."""
    values = series.values[np.isfinite(series.values)]
    parts = np.array_split(values, min(SPARK_POINTS, len(values))) if values.size else []
    points = np.array([each[np.abs(each - np.median(each)).argmax()] for each in parts])
    return [round(100 * (each - points.min()) / (np.ptp(points) or 1)) for each in points]

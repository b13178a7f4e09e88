"""The route that makes the report and the tables."""

from http import HTTPStatus
from io import BytesIO
from pathlib import PurePath
from typing import Any

from flask import Response, request, send_file

from fsdash.jobs import Task
from fsdash.jobs.status import NotReady
from fsdash.output import exports, spreadsheets
from fsdash.output.report import build_report
from fsdash.web.page import review
from fsdash.web.page.channel import Channels, Question
from fsdash.web.page.results import OnDemand
from fsengine import InputError

MOST_GROUPS = 6  # each has a colour of its own
OF_THE_FILE = {"review.json": review.saved_review, "all-series.xlsx": review.all_series}


def register(channels: Channels) -> None:
    services = channels.services

    @channels.app.server.post(f"{services.settings.url_prefix}downloads/<name>")
    def download(name: str) -> Response:
        """Answers 202 while a result that it needs is still being computed."""
        asked = request.get_json(silent=True)
        question = Question(services, asked if isinstance(asked, dict) else {})
        try:
            with services.slow_request():
                content = _content(question, name)
        except NotReady:
            return Response(status=HTTPStatus.ACCEPTED)
        opened = question.opened
        named = PurePath(opened.source.name).stem if name in OF_THE_FILE else opened.analysis.name
        stem = exports.file_stem(named)
        return send_file(BytesIO(content), as_attachment=True, download_name=f"{stem}-{name}")


def _content(question: Question, name: str) -> bytes:
    table = name.removesuffix(".csv")
    if name == "report.html":
        return _report(question).encode()
    if name == "tables.xlsx":
        opened, tables = question.opened, _tables(question, *exports.TABLES)
        about = exports.about(opened.analysis, question.result(Task.FINDINGS), opened.origin)
        return spreadsheets.to_excel(tables | {"about": about})
    if name in OF_THE_FILE:
        return OF_THE_FILE[name](question)
    if name.endswith(".csv") and table in exports.TABLES:
        return spreadsheets.to_csv(_tables(question, table)[table])
    raise InputError("There is no such download.")


def _tables(question: Question, *names: str) -> dict[str, Any]:
    search = question.result(Task.SEARCH)
    detection = question.result(Task.FINDINGS) if exports.COLUMNS.keys() & names else None
    return exports.tables(question.opened.analysis, search, detection, names)


def _report(question: Question) -> str:
    """It takes the envelopes and the comparison as they stand, and does not wait for them."""
    opened, jobs = question.opened, question.services.jobs
    search = question.result(Task.SEARCH)
    length = len(opened.series.values)
    groups: list[Any] = question.get("groups", [])
    return build_report(
        opened.analysis,
        search,
        OnDemand(question).detection,
        origin=opened.origin,
        envelopes=jobs.result(opened.job(Task.ENVELOPES)),
        comparison=jobs.result(opened.job(Task.COMPARE)),
        selection=_units(question.get("selection", []), length),
        step=question.get("step", 0),
        groups=[
            _group(Question(question.services, group), length)
            for group in groups[:MOST_GROUPS]
            if isinstance(group, dict)
        ],
    )


def _units(given: list[Any], length: int) -> list[int]:
    return sorted({unit for unit in given if type(unit) is int and 1 <= unit <= length})


def _group(given: Question, length: int) -> dict[str, Any]:
    return {
        "name": given.get("name", "")[:60],
        "colour": given.get("colour", 0) % MOST_GROUPS,
        "units": _units(given.get("units", []), length),
    }

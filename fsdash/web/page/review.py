"""Opening and saving reviews, and the exports that cover every series of a file."""

from io import BytesIO

from flask import request

from fsdash.analysis import news
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.review import Json, Review, review_file
from fsdash.jobs import Job, Task
from fsdash.jobs.status import NotReady
from fsdash.output import exports
from fsdash.output.spreadsheets import ExcelTable, streamed_workbook
from fsdash.web.page.channel import Channels, Question
from fsdash.web.page.kept import kept_for

ABOUT = ("series", "source", "model", "reviewed", "notes", "error")


def register(channels: Channels) -> None:
    @channels.app.server.post(f"{channels.services.settings.url_prefix}reviews")
    def check_review() -> Json:
        review = Review.parse(request.get_data(), request.args.get("name", "The file")[:100])
        return {"series": review.stored}


def saved_review(question: Question) -> bytes:
    """Of the file's series, and of the analysis on the screen, which may join several."""
    opened, records = question.opened, question.get("kept", dict[str, object]())
    named = {each.name: each for each in opened.reading.series}
    named[opened.analysis.name] = opened.series
    kept = {name: kept_for(s, opened.address.data, records.get(name)) for name, s in named.items()}
    return review_file({name: each.stored for name, each in kept.items() if each})


def all_series(question: Question) -> bytes:
    """A workbook. Raises NotReady until every series has been checked."""
    entries, screening = question.screened()
    if not screening.finished:
        raise NotReady("Checking the series…")
    jobs, content = question.services.jobs, BytesIO()
    failures = {row.series: row.error for row in screening.rows}
    columns: dict[str, tuple[str, ...]] = {"about": ABOUT}
    columns |= {
        name: exports.COLUMNS[name] for name in ("episodes", "decisions", "latest", "cleaned")
    }
    with streamed_workbook(content, "fsdash") as workbook:
        sheets = {name: ExcelTable(workbook, name, header) for name, header in columns.items()}
        for entry in entries:
            about = [entry.name, question.opened.origin]
            if failures[entry.name] or not isinstance(analysis := entry.work, Analysis):
                sheets["about"].append([[*about, None, None, None, failures[entry.name]]])
                continue
            job = Job(Task.FINDINGS, analysis, bulk=True)
            if (detection := jobs.result(job)) is None:  # it has left the cache since
                jobs.poll(job, question.owner)
                raise NotReady("Checking the series…")
            is_reviewed = "yes" if analysis.review.is_current(analysis.series[0]) else "no"
            notes = " ".join(news.told(analysis, detection))
            sheets["about"].append([[*about, detection.model, is_reviewed, notes]])
            for name in [*columns][1:]:
                sheets[name].append(exports.rows(name, analysis, detection))
    return content.getvalue()

"""Keeps the workers fed, and writes the outcomes in the order of the input."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import astuple, fields, replace
from pathlib import Path
from typing import Protocol

from fsdash.analysis import Analysis
from fsdash.batch.pool import Outcome
from fsdash.entries import Entry
from fsdash.exports import CLEANED_COLUMNS, FINDING_COLUMNS, cleaned_rows, finding_rows
from fsdash.jobs import Job, Task
from fsdash.options import Detector
from fsdash.spreadsheets import write_rows
from fsdash.summary import Summary, recent_findings, summarise
from fsdash.writing import atomic_file

# The summary is put in place last.
OUTPUTS = {
    "summary.csv": tuple(field.name for field in fields(Summary)),
    "findings.csv": FINDING_COLUMNS,
    "cleaned.csv": CLEANED_COLUMNS,
}


class Workers(Protocol):
    window: int  # how many jobs may be started and not yet finished; this keeps memory flat
    reused: int  # how many results came from the cache

    def start(self, job: Job) -> None: ...

    def finish(self, job: Job) -> Outcome: ...

    def close(self) -> None: ...


def outcomes(
    entries: Iterable[Entry], detector: Detector, workers: Workers
) -> Iterator[tuple[Entry, Outcome]]:
    window: deque[tuple[Entry, Job | None]] = deque()

    def oldest() -> tuple[Entry, Outcome]:
        entry, job = window.popleft()
        return entry, workers.finish(job) if job else str(entry.work)

    for entry in entries:
        job = None
        if isinstance(entry.work, Analysis):
            job = Job(Task.FINDINGS, entry.work, detector, bulk=True)
            workers.start(job)
        window.append((entry, job))
        if len(window) >= workers.window:
            yield oldest()
    while window:
        yield oldest()


def write_outputs(
    results: Iterable[tuple[Entry, Outcome]],
    folder: Path,
    last: int | None,
    on_row: Callable[[Summary], None],
) -> None:
    """With `last`, only findings within so many periods of a series' end are reported."""
    with ExitStack() as stack:
        files = [stack.enter_context(atomic_file(folder / name)) for name in OUTPUTS]
        for file, header in zip(files, OUTPUTS.values(), strict=True):
            write_rows(file, [header])
        summaries, findings, cleaned = files
        for entry, outcome in results:
            if isinstance(entry.work, Analysis) and not isinstance(outcome, str):
                series = replace(entry.work.series[0], name=entry.name)
                row = summarise(series, outcome, last)
                write_rows(findings, finding_rows([series], recent_findings(outcome, last)))
                write_rows(cleaned, cleaned_rows([series], outcome))
            else:
                row = Summary(entry.name, entry.length, error=str(outcome))
            write_rows(summaries, [astuple(row)])
            on_row(row)

"""Keeps the workers fed, and writes the outcomes in the order of the input."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Protocol

from fsdash.analysis import news
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.entries import Entry
from fsdash.analysis.options import Detector
from fsdash.analysis.summary import Summary, recent, summarise
from fsdash.batch.outputs import Outputs
from fsdash.batch.pool import Outcome
from fsdash.jobs import Job, Task
from fsdash.output.exports import cleaned_rows, episode_rows, finding_rows, latest_rows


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
    outputs: Outputs,
    last: int | None,
    on_row: Callable[[Summary], None],
    tell: Callable[[str], None] = lambda _: None,
) -> None:
    """With `last`, only findings within so many periods of a series' end are reported."""
    with outputs.writing() as append:
        for entry, outcome in results:
            if isinstance(entry.work, Analysis) and not isinstance(outcome, str):
                series = replace(entry.work.series[0], name=entry.name)
                row = summarise(series, outcome, last)
                append("findings", finding_rows([series], recent(outcome.outliers, outcome, last)))
                append("episodes", episode_rows([series], recent(outcome.episodes, outcome, last)))
                append("cleaned", cleaned_rows([series], outcome))
                if last:
                    append("latest", latest_rows([series], outcome, last))
                for note in news.told(entry.work, outcome):
                    tell(f"{entry.name}: {note}")
            else:
                row = Summary(entry.name, entry.length, error=str(outcome))
            append("summary", [row.row()])
            on_row(row)

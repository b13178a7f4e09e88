"""Findings for every series of a file, gathered a few at a time while the page keeps asking."""

import secrets
import threading
from dataclasses import dataclass, replace

from fsdash.analysis import Analysis
from fsdash.entries import list_entries
from fsdash.jobs import Job, Jobs, State, Task
from fsdash.options import Options
from fsdash.reading import Reading
from fsdash.summary import Summary, summarise

IN_FLIGHT = 12
MOST_PER_CALL = 200  # cached results; this keeps each answer quick


@dataclass(frozen=True)
class Survey:
    rows: tuple[Summary, ...]  # the most severe first
    total: int
    notice: str = ""  # why it is held up, such as a full queue

    @property
    def finished(self) -> bool:
        return len(self.rows) == self.total


def survey_options(options: Options) -> Options:
    """The choices that apply to every series. Interventions belong to one."""
    return replace(options, columns=(), interventions=())


class Surveyor:
    def __init__(self, jobs: Jobs, reading: Reading, options: Options, source: str) -> None:
        entries = list_entries(reading, options, lambda analysis: replace(analysis, source=source))
        self._jobs = jobs
        self._owner = secrets.token_hex(8)
        self._total = len(entries)
        self._rows = [
            Summary(entry.name, entry.length, error=str(entry.work))
            for entry in entries
            if not isinstance(entry.work, Analysis)
        ]
        self._waiting = (
            Job(Task.FINDINGS, entry.work, bulk=True)
            for entry in entries
            if isinstance(entry.work, Analysis)
        )
        self._in_flight: list[Job] = []
        self._notice = ""
        self._lock = threading.Lock()

    def advance(self) -> Survey:
        """Collect what is done, and start as many more."""
        with self._lock:
            self._notice = ""
            self._in_flight = [job for job in self._in_flight if not self._collect(job)]
            for _ in range(MOST_PER_CALL):
                if len(self._in_flight) >= IN_FLIGHT or not (job := next(self._waiting, None)):
                    break
                if not self._collect(job):
                    self._in_flight.append(job)
            self._rows.sort(key=lambda row: row.rank)
            return Survey(tuple(self._rows), self._total, self._notice)

    def _collect(self, job: Job) -> bool:
        series = job.analysis.series[0]
        status = self._jobs.poll(job, self._owner)
        if status.transient:
            self._notice = status.message
        elif status.state is State.FAILED:
            self._rows.append(Summary(series.name, len(series.values), error=status.message))
            return True
        elif status.state is State.DONE and (detection := self._jobs.result(job)):
            self._rows.append(summarise(series, detection))
            return True
        return False

"""Findings for every series of a file, gathered a few at a time while the page keeps asking."""

import secrets
import threading
from dataclasses import dataclass

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.entries import Entries, Entry
from fsdash.analysis.summary import Summary, summarise
from fsdash.jobs import Job, Jobs, State, Task
from fsdash.jobs.status import Unavailable

IN_FLIGHT = 12
MOST_PER_CALL = 200  # cached results; this keeps each answer quick


@dataclass(frozen=True)
class Screening:
    rows: tuple[Summary, ...]  # the most severe first
    total: int
    notice: str = ""  # why it is held up, such as a full queue

    @property
    def finished(self) -> bool:
        return len(self.rows) == self.total


class Screener:
    """It keeps positions and rows but no series, so that the file can leave memory."""

    def __init__(self, jobs: Jobs, total: int) -> None:
        self.total = total
        self._jobs = jobs
        self._owner = secrets.token_hex(8)
        self._rows: list[Summary] = []
        self._waiting = iter(range(total))
        self._in_flight: list[int] = []
        self._notice = ""
        self._lock = threading.Lock()

    def advance(self, entries: Entries) -> Screening:
        """Collect what is done, and start as many more."""
        with self._lock:
            self._notice = ""
            self._in_flight = [at for at in self._in_flight if not self._collect(entries[at])]
            for _ in range(MOST_PER_CALL):
                if len(self._in_flight) >= IN_FLIGHT or (at := next(self._waiting, None)) is None:
                    break
                if not self._collect(entries[at]):
                    self._in_flight.append(at)
            self._rows.sort(key=lambda row: row.rank)
            return Screening(tuple(self._rows), self.total, self._notice)

    def _collect(self, entry: Entry) -> bool:
        try:
            if row := self._row(entry):
                self._rows.append(row)
                return True
        except Unavailable as error:
            self._notice = str(error)
        return False

    def _row(self, entry: Entry) -> Summary | None:
        if not isinstance(entry.work, Analysis):
            return Summary(entry.name, entry.length, error=str(entry.work))
        job = Job(Task.FINDINGS, entry.work, bulk=True)
        status = self._jobs.poll(job, self._owner)
        if status.transient:
            raise Unavailable(status.message)
        if status.state is State.FAILED:
            return Summary(entry.name, entry.length, error=status.message)
        detection = self._jobs.result(job) if status.state is State.DONE else None
        return summarise(entry.work.series[0], detection) if detection else None

"""Jobs on threads of this process. Kernels release the interpreter lock, so pages stay alive."""

import logging
import threading
from queue import Queue

from fsdash.cache import DiskCache, Results
from fsdash.jobs.job import Job, Lane
from fsdash.jobs.ledger import Ledger, MemoryLedger
from fsdash.jobs.run import Run
from fsdash.settings import Settings

THREADS = {Lane.QUICK: 4, Lane.LONG: 2, Lane.ENVELOPES: 2, Lane.LONG_ENVELOPES: 1, Lane.BULK: 1}
# Background work pauses while someone waits for a first view.
GIVES_WAY_TO = {
    Lane.ENVELOPES: [Lane.QUICK],
    Lane.LONG_ENVELOPES: [Lane.QUICK, Lane.LONG],
    Lane.BULK: [Lane.QUICK],
}


class LocalBackend:
    def __init__(self, settings: Settings, memory: int) -> None:
        self.results = Results(DiskCache(settings), memory)
        self._notes = MemoryLedger()
        self.ledger: Ledger = self._notes
        self._seconds = settings.job_seconds
        self._queues: dict[Lane, Queue[Job | None]] = {lane: Queue() for lane in Lane}
        for lane, width in THREADS.items():
            for _ in range(width):
                # An executor's threads would hold up the exit until their jobs end.
                threading.Thread(target=self._serve, args=(lane,), daemon=True).start()

    def dispatch(self, job: Job) -> None:
        self._queues[job.lane].put(job)

    def backlog(self, lane: Lane) -> int:
        return self._queues[lane].qsize()

    def check(self) -> None:
        """Threads are always there."""

    def close(self) -> None:
        self._notes.clear()  # with no owners left, every job stops
        for lane, width in THREADS.items():
            for _ in range(width):
                self._queues[lane].put(None)

    def _serve(self, lane: Lane) -> None:
        queue = self._queues[lane]

        def must_wait() -> bool:
            return any(self._queues[first].unfinished_tasks for first in GIVES_WAY_TO.get(lane, []))

        while job := queue.get():
            try:
                Run(job, self.results, self.ledger, self._seconds, must_wait).execute()
            except Exception:
                logging.getLogger(__name__).exception("A job could not be run")
            queue.task_done()

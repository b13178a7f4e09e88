"""Jobs on threads of this process. Kernels release the interpreter lock, so pages stay alive."""

import logging
import threading
from queue import Queue

from fsdash.cache import DiskCache, Results
from fsdash.jobs.job import Job, Lane
from fsdash.jobs.ledger import Ledger, MemoryLedger
from fsdash.jobs.run import Run
from fsdash.settings import Settings

BACKGROUND = (Lane.ENVELOPES, Lane.BULK)
THREADS = {Lane.QUICK: 4, Lane.LONG: 2, Lane.ENVELOPES: 2, Lane.BULK: 1}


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
        queue, quick = self._queues[lane], self._queues[Lane.QUICK]

        def must_wait() -> bool:
            """Background work pauses while someone waits for a first view."""
            return lane in BACKGROUND and quick.unfinished_tasks > 0

        while job := queue.get():
            try:
                Run(job, self.results, self.ledger, self._seconds, must_wait).execute()
            except Exception:
                logging.getLogger(__name__).exception("A job could not be run")
            queue.task_done()

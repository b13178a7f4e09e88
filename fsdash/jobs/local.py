"""Jobs on threads of this process. Kernels release the interpreter lock, so pages stay alive."""

import logging
import threading
from collections import Counter

from fsdash.jobs.job import Job, Lane
from fsdash.jobs.ledger import Ledger, MemoryLedger
from fsdash.jobs.run import Run
from fsdash.settings import Settings
from fsdash.storage.cache import DiskCache, Results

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
        self._waiting: dict[Lane, dict[str, Job]] = {lane: {} for lane in Lane}
        self._running: Counter[Lane] = Counter()
        self._is_closed = False
        self._changed = threading.Condition()
        for lane, width in THREADS.items():
            for _ in range(width):
                self._start_thread(lane)

    def enqueue(self, job: Job) -> None:
        with self._changed:
            if self._waiting[job.lane].setdefault(job.id, job) is job:
                self._changed.notify_all()

    def withdraw(self, lane: Lane, job_id: str) -> None:
        with self._changed:
            self._waiting[lane].pop(job_id, None)

    def waiting(self, lane: Lane) -> list[str]:
        with self._changed:
            return list(self._waiting[lane])

    def check(self) -> None:
        """Threads are always there."""

    def is_stalled(self) -> bool:
        return False

    def close(self) -> None:
        self._notes.clear()  # with no owners left, every job stops
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def _start_thread(self, lane: Lane) -> None:
        # An executor's threads would hold up the exit until their jobs end.
        threading.Thread(target=self._serve, args=(lane,), daemon=True).start()

    def _serve(self, lane: Lane) -> None:
        def must_wait() -> bool:
            with self._changed:
                firsts = GIVES_WAY_TO.get(lane, [])
                return any(self._waiting[first] or self._running[first] for first in firsts)

        def hand_over() -> None:
            """A thread cannot be killed, so a stuck one leaves its place to a new one."""
            self._release(lane)
            self._start_thread(lane)

        while job := self._take(lane):
            run = Run(
                job, self.results, self.ledger, self._seconds, must_wait, on_given_up=hand_over
            )
            try:
                run.execute()
            except Exception:
                logging.getLogger(__name__).exception("A job could not be run")
            if run.is_given_up:
                return
            del job, run  # or an idle thread would keep its series
            self._release(lane)

    def _release(self, lane: Lane) -> None:
        with self._changed:
            self._running[lane] -= 1

    def _take(self, lane: Lane) -> Job | None:
        waiting = self._waiting[lane]
        with self._changed:
            self._changed.wait_for(lambda: waiting or self._is_closed)
            self._running[lane] += 1
            return None if self._is_closed else waiting.pop(next(iter(waiting)))

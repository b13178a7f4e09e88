"""One run of a job, on a thread of the server or on a worker."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import fsengine
from fsdash.jobs.job import Job, failure_message, timeout_error
from fsdash.jobs.ledger import Ledger
from fsdash.jobs.status import State, Status, Unavailable
from fsdash.storage.cache import Results
from fsengine import InputError

BEAT_SECONDS = 0.1
PAUSE_SECONDS = 0.025
MEMORY_SECONDS = 600  # for how long failures and attempts are remembered
MOST_ATTEMPTS = 3
OVERTIME_SECONDS = 30  # past its limit, after which a job that has not stopped is given up


class Stopped(BaseException):
    """Raised through the engine. Like KeyboardInterrupt, it is not a failure to be caught."""


class Run:
    """Computes in the calling thread, while another keeps the ledger and watches for a cancel."""

    def __init__(
        self,
        job: Job,
        results: Results,
        ledger: Ledger,
        seconds: float,
        must_wait: Callable[[], bool] = lambda: False,
        on_beat: Callable[[], None] = lambda: None,
        on_given_up: Callable[[], None] = lambda: None,
    ) -> None:
        self.is_given_up = False
        self._job, self._id = job, job.id
        self._results, self._ledger = results, ledger
        self._seconds = seconds
        self._must_wait, self._on_beat, self._on_given_up = must_wait, on_beat, on_given_up
        self._deadline = float("inf")
        self._status = Status(State.RUNNING)
        self._cancelled = threading.Event()
        self._over = threading.Event()

    def execute(self) -> None:
        ledger, note = self._ledger, f"status/{self._id}"
        if not ledger.claim(note, self._status, ledger.lease):
            return  # it was queued twice
        beats = threading.Thread(target=self._beat, daemon=True)
        beats.start()
        failure: Exception | None = None
        try:
            self._attempt()
        except Unavailable:
            pass  # no fault of the job's: the next poll starts it again
        except Exception as error:
            failure = error
        finally:
            self._over.set()
            beats.join()
        if self.is_given_up:
            return  # by now the note may be another run's
        if failure:
            self._fail(failure)
        else:
            ledger.delete(note)

    def _fail(self, error: Exception) -> None:
        status = Status(State.FAILED, message=failure_message(error))
        self._ledger.delete(f"attempts/{self._id}")
        self._ledger.put(f"status/{self._id}", status, MEMORY_SECONDS)

    def _attempt(self) -> None:
        if not self._is_wanted() or self._results.get(self._job.key) is not None:
            return
        # Whoever collects the result resets the count, so it rises only while results get lost.
        attempts = self._ledger.get(f"attempts/{self._id}") or 0
        if attempts >= MOST_ATTEMPTS:
            raise InputError(
                f"The result was lost {attempts} times: "
                "the job stops its worker, or the cache is too small for it."
            )
        self._ledger.put(f"attempts/{self._id}", attempts + 1, self._seconds + MEMORY_SECONDS)
        result = self._compute()
        if result is None or not self._is_wanted():  # perhaps its upload has just been deleted
            self._ledger.delete(f"attempts/{self._id}")
        else:
            self._results.put(self._job.key, result)

    def _compute(self) -> Any:
        """None if it was cancelled. At the time limit, the best estimate so far will do."""
        if not fsengine.compiled():
            self._status = Status(State.COMPILING)
            fsengine.warm_up()
            self._status = Status(State.RUNNING)
        self._deadline = time.monotonic() + self._seconds
        latest = None
        try:
            for latest in self._job.estimates(self._results, self._progress):
                if self._job.has_partial_results:
                    self._status = replace(self._status, partial=latest)
        except Stopped:
            if self._cancelled.is_set():
                return None
            if latest is None:
                raise timeout_error(self._seconds) from None
        return latest

    def _progress(self, fraction: float) -> None:
        self._status = Status(State.RUNNING, float(fraction), partial=self._status.partial)
        left = self._deadline - time.monotonic()
        while self._must_wait() and not self._cancelled.wait(PAUSE_SECONDS):
            self._deadline = time.monotonic() + left
        if self._cancelled.is_set() or time.monotonic() > self._deadline:
            raise Stopped

    def _beat(self) -> None:
        """It goes on after a cancel, which a kernel that never returns does not notice."""
        while not self._over.wait(BEAT_SECONDS):
            with suppress(Unavailable):
                if time.monotonic() > self._deadline + OVERTIME_SECONDS:
                    self._fail(timeout_error(self._seconds))
                    self.is_given_up = True
                    return self._on_given_up()
                self._ledger.put(f"status/{self._id}", self._status, self._ledger.lease)
                self._on_beat()
                if not self._is_wanted():
                    self._cancelled.set()

    def _is_wanted(self) -> bool:
        return self._ledger.has_members(f"owners/{self._id}")

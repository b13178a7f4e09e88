"""A batch's jobs on the cluster's workers."""

import logging
import secrets
import time
from contextlib import suppress

from fsdash.batch.pool import Outcome
from fsdash.jobs import Job, Jobs, State, Status
from fsdash.jobs.backends import open_cluster
from fsdash.jobs.status import Unavailable
from fsdash.settings import Settings

POLL_SECONDS = 0.02
ROUND_SECONDS = 1  # between polls of the jobs further back, which keep them alive
SILENT_SECONDS = 15  # of no progress, after which the user is told what the batch waits for
OUTAGE_SECONDS = 30  # long enough for a worker or Redis to restart, and for the two to meet again


class Remote:
    def __init__(self, settings: Settings) -> None:
        self.window = max(1, settings.queue_length // 2)  # leaves room for others
        self.reused = 0
        self._backend = open_cluster(settings)
        self._backend.check()
        self._jobs = Jobs(self._backend, settings.queue_length)
        # A job may wait for another's whole time limit, and then use its own.
        self._longest_wait = 2 * settings.job_seconds + OUTAGE_SECONDS
        self._owner = secrets.token_hex(8)
        self._unfinished: list[Job] = []

    def start(self, job: Job) -> None:
        if self._jobs.submit(job, self._owner).state is State.DONE:
            self.reused += 1
        else:
            self._unfinished.append(job)

    def finish(self, job: Job) -> Outcome:
        last_round = last_answer = last_progress = time.monotonic()
        has_told = False
        while True:
            status, now = self._poll(job), time.monotonic()
            if status.state is State.FAILED and not status.transient:
                return status.message
            with suppress(Unavailable):  # the next poll reports it
                if status.state is State.DONE and (detection := self._jobs.result(job)):
                    return detection
            if not status.transient:
                last_answer = now
                if now - last_round > ROUND_SECONDS:
                    last_progress = now if self._others_advance() else last_progress
                    last_round = time.monotonic()
            cause = status.message or f"The series “{job.analysis.name}” is {status.state}."
            if now - last_answer > OUTAGE_SECONDS or now - last_progress > self._longest_wait:
                raise Unavailable(
                    f"The batch has made no progress for {now - last_progress:.0f} s. {cause} "
                    "Run it again to resume."
                )
            if now - last_progress > SILENT_SECONDS and not has_told:
                logging.getLogger(__name__).warning("The batch is waiting. %s", cause)
                has_told = True
            time.sleep(POLL_SECONDS)

    def close(self) -> None:
        with suppress(Unavailable):
            for job in self._unfinished:
                self._jobs.cancel(job, self._owner)
        self._backend.close()

    def _poll(self, job: Job) -> Status:
        status = self._jobs.poll(job, self._owner)
        if not (status.active or status.transient) and job in self._unfinished:
            self._unfinished.remove(job)
        return status

    def _others_advance(self) -> bool:
        """Poll the unfinished jobs, and say whether any has ended."""
        before = list(self._unfinished)
        for job in before:
            if self._poll(job).transient:
                break
        return self._unfinished != before

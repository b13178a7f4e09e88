"""A batch's jobs on the cluster's workers."""

import secrets
import time
from contextlib import suppress

from fsdash.batch.pool import Outcome
from fsdash.jobs import Job, Jobs, State
from fsdash.jobs.backends import open_cluster
from fsdash.jobs.status import Unavailable
from fsdash.settings import Settings

POLL_SECONDS = 0.02
ROUND_SECONDS = 1  # between polls of the jobs further back, which keep them alive
OUTAGE_SECONDS = 20  # long enough for a worker or Redis to restart


class Remote:
    def __init__(self, settings: Settings) -> None:
        self.window = max(1, settings.queue_length // 2)  # leaves room for others
        self.reused = 0
        self._backend = open_cluster(settings)
        self._backend.check()
        self._jobs = Jobs(self._backend, settings.queue_length)
        self._owner = secrets.token_hex(8)
        self._started: list[Job] = []

    def start(self, job: Job) -> None:
        self._started.append(job)
        self.reused += self._jobs.submit(job, self._owner).state is State.DONE

    def finish(self, job: Job) -> Outcome:
        last_round = last_answer = time.monotonic()
        while True:
            status = self._jobs.poll(job, self._owner)
            if status.state is State.FAILED and not status.transient:
                outcome = status.message
                break
            if status.state is State.DONE and (outcome := self._jobs.result(job)):
                break
            if not status.transient:
                last_answer = time.monotonic()
            elif time.monotonic() - last_answer > OUTAGE_SECONDS:
                raise Unavailable(status.message)
            if not status.transient and time.monotonic() - last_round > ROUND_SECONDS:
                self._poll_all()
                last_round = time.monotonic()
            time.sleep(POLL_SECONDS)
        self._started.remove(job)
        return outcome

    def close(self) -> None:
        with suppress(Unavailable):
            for job in self._started:
                self._jobs.cancel(job, self._owner)
        self._backend.close()

    def _poll_all(self) -> None:
        for job in self._started:
            if self._jobs.poll(job, self._owner).transient:
                return

"""Where users ask for jobs. It works the same over threads and over a cluster."""

from collections.abc import Callable
from typing import Any, Protocol

from fsdash.jobs.job import Job, Lane
from fsdash.jobs.ledger import Ledger
from fsdash.jobs.status import State, Status, Unavailable
from fsdash.storage.cache import Results
from fsengine import InputError

LONGEST_OWNER = 64
# An owner who has not polled for this long has left. Hidden browser tabs poll once a minute.
PATIENCE_SECONDS = 150


class Backend(Protocol):
    results: Results
    ledger: Ledger

    def enqueue(self, job: Job) -> None:
        """See that the job waits for a Run. One that already does keeps its place."""

    def withdraw(self, lane: Lane, job_id: str) -> None: ...

    def waiting(self, lane: Lane) -> list[str]:
        """The ids of the jobs there. Raises Unavailable if nothing serves the lane."""

    def check(self) -> None:
        """Raise Unavailable unless jobs can be queued."""

    def is_stalled(self) -> bool:
        """Whether jobs wait that nothing is going to take."""

    def close(self) -> None: ...


class Jobs:
    """A job runs once, for all who await it, and stops when the last of them has gone."""

    def __init__(
        self,
        backend: Backend,
        queue_length: int,
        on_request: Callable[[Job], None] = lambda _: None,
    ) -> None:
        self._backend = backend
        self._results, self._ledger = backend.results, backend.ledger
        self._queue_length = queue_length
        self._on_request = on_request

    def submit(self, job: Job, owner: str) -> Status:
        """Start the job, or join it. Unlike a poll, this retries what failed or was cancelled."""
        return self._request(job, owner, retry=True)

    def poll(self, job: Job, owner: str) -> Status:
        """How the job stands. One that was lost, or whose result was evicted, starts again."""
        return self._request(job, owner, retry=False)

    def result(self, job: Job) -> Any:
        """The result, or else the estimate so far, or else None."""
        status = self._ledger.get(f"status/{job.id}")
        result = self._collect(job)
        return status.partial if result is None and status else result

    def cancel(self, job: Job, owner: str) -> None:
        _check_owner(owner)
        self._ledger.put(f"cancelled/{job.id}/{owner}", True, PATIENCE_SECONDS)
        self._ledger.leave(f"owners/{job.id}", owner)

    def forget(self, key: str) -> None:
        """Stop whatever computes this result, and remove it."""
        for lane in Lane:
            self._ledger.delete(f"owners/{lane}/{key}")
            self._ledger.delete(f"attempts/{lane}/{key}")
        self._results.delete(key)

    def _request(self, job: Job, owner: str, retry: bool) -> Status:
        _check_owner(owner)
        try:
            if retry:
                self._clear_ending(job, owner)
            elif self._ledger.get(f"cancelled/{job.id}/{owner}"):
                return Status(State.CANCELLED)
            if not job.bulk:
                self._release_former(job, owner)
            return self._ensure(job, owner)
        except Unavailable as error:
            return Status(State.FAILED, message=str(error), transient=True)

    def _clear_ending(self, job: Job, owner: str) -> None:
        self._ledger.delete(f"cancelled/{job.id}/{owner}")
        status = self._ledger.get(f"status/{job.id}")
        if status and status.state is State.FAILED:
            self._ledger.delete(f"status/{job.id}")

    def _release_former(self, job: Job, owner: str) -> None:
        """An owner awaits one job of each task, so changing the model stops the old search."""
        note = f"awaits/{job.task}/{owner}"
        former = self._ledger.get(note)
        if former and former != job.id:
            self._ledger.leave(f"owners/{former}", owner)
        self._ledger.put(note, job.id, PATIENCE_SECONDS)

    def _ensure(self, job: Job, owner: str) -> Status:
        # A run stores its result before it removes its status, so read them the other way round.
        status = self._ledger.get(f"status/{job.id}")
        if self._collect(job) is not None:
            return Status(State.DONE, 1)
        self._ledger.join(f"owners/{job.id}", owner, PATIENCE_SECONDS)
        if status:
            return status
        waiting = self._backend.waiting(job.lane)
        if job.id not in waiting and len(waiting) >= self._queue_length:
            self._make_room(job.lane, waiting)
        self._backend.enqueue(job)  # at every poll, which mends whatever was lost meanwhile
        return Status(State.QUEUED)

    def _collect(self, job: Job) -> Any:
        self._on_request(job)
        result = self._results.get(job.key)
        if result is not None:
            self._ledger.delete(f"attempts/{job.id}")
        return result

    def _make_room(self, lane: Lane, waiting: list[str]) -> None:
        """Drop the jobs that nobody awaits, and those queued again just as they started."""
        count = len(waiting)
        for job_id in waiting:
            is_wanted = self._ledger.has_members(f"owners/{job_id}")
            if not is_wanted or self._ledger.get(f"status/{job_id}"):
                self._backend.withdraw(lane, job_id)
                count -= 1
        if count >= self._queue_length:
            raise Unavailable(
                f"The server is busy: its queue is full, with {count} waiting. Try again shortly."
            )


def _check_owner(owner: object) -> None:
    if not isinstance(owner, str) or not 0 < len(owner) <= LONGEST_OWNER or not owner.isprintable():
        raise InputError("The request does not say which page it comes from. Reload the page.")

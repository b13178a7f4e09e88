"""A batch's jobs on this machine, in processes: findings hold the interpreter lock too much."""

import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from functools import cache

from fsdash.cache import DiskCache, Results
from fsdash.jobs.job import Job, failure_message, timeout_error
from fsdash.jobs.run import Stopped
from fsdash.settings import Settings
from fsengine import Detection

Outcome = Detection | str  # or why there is none


class Pool:
    def __init__(self, settings: Settings, processes: int) -> None:
        self.window = 32 * processes
        self.reused = 0
        self._settings, self._processes = settings, processes
        self._results = _results(settings)
        self._futures: dict[Job, Future[Outcome]] = {}
        self._executor = self._new_executor()

    def start(self, job: Job) -> None:
        future: Future[Outcome] = Future()
        if (detection := self._results.get(job.key)) is not None:
            future.set_result(detection)
            self.reused += 1
        else:
            try:
                future = self._executor.submit(_compute, job, self._settings)
            except BrokenProcessPool as error:
                future.set_exception(error)
        self._futures[job] = future

    def finish(self, job: Job) -> Outcome:
        try:
            return self._futures.pop(job).result()
        except BrokenProcessPool:
            return self._recover(job)

    def close(self) -> None:
        for process in multiprocessing.active_children():
            process.terminate()  # after an interruption, their jobs may have minutes to go
        self._executor.shutdown()

    def _recover(self, suspect: Job) -> Outcome:
        """A process died and took the pool along. Running the job alone shows if it is to blame."""
        self._restart()
        try:
            outcome = self._executor.submit(_compute, suspect, self._settings).result()
        except BrokenProcessPool:
            outcome = "The process that analysed this series died, perhaps for want of memory."
            self._restart()
        for job, future in list(self._futures.items()):
            if future.exception():
                self.start(job)
        return outcome

    def _restart(self) -> None:
        self._executor.shutdown()
        self._executor = self._new_executor()

    def _new_executor(self) -> ProcessPoolExecutor:
        spawn = multiprocessing.get_context("spawn")  # a fork would copy the progress bar's thread
        return ProcessPoolExecutor(self._processes, spawn, initializer=_follow_parent)


@cache
def _results(settings: Settings) -> Results:
    return Results(DiskCache(settings))


def _follow_parent() -> None:
    """Leave Ctrl+C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


def _compute(job: Job, settings: Settings) -> Outcome:
    deadline = time.monotonic() + settings.job_seconds

    def keep_time(_: float) -> None:
        if time.monotonic() > deadline:
            raise Stopped

    try:
        results = _results(settings)
        (detection,) = job.estimates(results, keep_time)
        results.put(job.key, detection)
    except Stopped:
        return str(timeout_error(settings.job_seconds))
    except Exception as error:
        return failure_message(error)
    return detection

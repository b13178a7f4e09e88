"""A batch's jobs on this machine, in processes: findings hold the interpreter lock too much."""

import logging
import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache
from multiprocessing.connection import Connection
from threading import Timer

from fsdash.jobs.job import Job, failure_message, timeout_error
from fsdash.jobs.run import Stopped
from fsdash.settings import Settings
from fsdash.storage.cache import DiskCache, Results
from fsengine import Detection, InputError

Outcome = Detection | str  # or why there is none

GRACE_SECONDS = 30  # past a job's limit, for its process to start and to notice that limit itself
DIED = "The process that analysed this series died, perhaps for want of memory."

log = logging.getLogger(__name__)


class Pool:
    """A thread tends each process.

    A ProcessPoolExecutor cannot end one process alone, and on Windows holds at most 61.
    """

    def __init__(self, settings: Settings, processes: int) -> None:
        self.window = 32 * processes
        self.reused = 0
        self._settings = settings
        self._results = Results(DiskCache(settings))
        self._futures: dict[Job, Future[Outcome]] = {}
        self._threads = ThreadPoolExecutor(processes)
        self._processes: dict[int, _Process] = {}  # by thread
        self._lock = threading.Lock()
        self._closed = False

    def start(self, job: Job) -> None:
        if (detection := self._results.get(job.key)) is None:
            self._futures[job] = self._threads.submit(self._run, job)
        else:
            self._futures[job] = Future()
            self._futures[job].set_result(detection)
            self.reused += 1

    def finish(self, job: Job) -> Outcome:
        outcome = _awaited(self._futures.pop(job))
        if outcome is DIED:  # the others may have taken its memory, so it runs once more, alone
            for future in self._futures.values():
                _awaited(future)
            outcome = _awaited(self._threads.submit(self._run, job))
        return outcome

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._closed = True
            for process in self._processes.values():
                process.kill()  # after an interruption, its job may have minutes to go
        self._threads.shutdown()
        for process in self._processes.values():
            process.close()

    def _run(self, job: Job) -> Outcome:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                return DIED
            process = self._processes.get(thread)
            if process is None or not process.is_usable():
                process = self._processes[thread] = _Process(self._settings)
        return process.run(job)


class _Process:
    def __init__(self, settings: Settings) -> None:
        self._job_seconds = settings.job_seconds
        self._killed = False
        spawn = multiprocessing.get_context("spawn")  # a fork would copy the other threads' locks
        try:
            self._pipe, theirs = spawn.Pipe()
            with theirs:
                self._process = spawn.Process(target=_serve, args=(theirs, settings), daemon=True)
                self._process.start()
        except OSError as error:
            raise InputError(
                f"A process cannot be started: {error.strerror}. Ask for fewer with --processes."
            ) from error

    def is_usable(self) -> bool:
        return not self._killed and self._process.is_alive()

    def run(self, job: Job) -> Outcome:
        def give_up() -> None:
            self.kill()  # which also ends a send or a receive that is stuck halfway
            log.warning("The analysis of %r does not answer, and is given up.", job.analysis.name)

        watch = Timer(min(self._job_seconds + GRACE_SECONDS, threading.TIMEOUT_MAX), give_up)
        watch.start()
        try:
            self._pipe.send(job)
            return self._pipe.recv()
        except (EOFError, OSError):
            outcome = str(timeout_error(self._job_seconds)) if self._killed else DIED
            self.close()
            return outcome
        finally:
            watch.cancel()
            watch.join()

    def kill(self) -> None:
        self._killed = True
        with suppress(OSError):  # Windows refuses if it is already ending
            self._process.kill()  # a stopped process would not act on SIGTERM

    def close(self) -> None:
        self.kill()
        self._process.join()
        self._pipe.close()


def _awaited(future: Future[Outcome]) -> Outcome:
    while not future.done():
        wait([future], 0.5)  # on Windows, Ctrl+C does not interrupt a wait
    return future.result()


def _serve(pipe: Connection, settings: Settings) -> None:
    _follow_parent()
    with suppress(EOFError, ConnectionError):
        while True:
            pipe.send(_compute(pipe.recv(), settings))


@cache
def _results(settings: Settings) -> Results:
    return Results(DiskCache(settings))


def _follow_parent() -> None:
    """Leave Ctrl+C to the parent, and end with it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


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

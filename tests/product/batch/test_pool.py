import multiprocessing
import os
import signal
import sys
import threading
from contextlib import closing

import pytest

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.entries import Entry
from fsdash.analysis.options import Detector
from fsdash.batch import pool, run
from fsdash.jobs import Job, Task
from fsdash.settings import Settings
from tests.product.support import analysis_of, until

X13 = Detector("x13")


class Running:
    """Runs code in the process that receives it, as a faulty kernel would."""

    def __init__(self, code):
        self.code = code

    def __reduce__(self):
        return exec, (f"import os, signal, time; {self.code}",)


def faulty(code):
    return Analysis(analysis_of(1).series, source=Running(code))


def job_of(analysis):
    return Job(Task.FINDINGS, analysis, X13)


@pytest.fixture
def workers(tmp_path):
    with closing(pool.Pool(Settings(cache_dir=tmp_path), 1)) as workers:
        yield workers


@pytest.fixture
def timers(monkeypatch):
    """Those that the pool has set, for a test to let their time run out."""
    made = []

    def timer(seconds, function):
        made.append(threading.Timer(seconds, function))
        return made[-1]

    monkeypatch.setattr(pool, "Timer", timer)
    return made


def test_a_series_that_kills_its_process_does_not_stop_the_rest(workers):
    entries = [Entry("fatal", faulty("os._exit(1)")), Entry("sound", analysis_of(2))]
    (_, lost), (_, found) = run.outcomes(entries, X13, workers)
    assert "died" in lost
    assert found.method == "x13"


def test_a_series_whose_process_died_by_chance_is_tried_again(workers, tmp_path):
    mark = repr(str(tmp_path / "mark"))
    job = job_of(faulty(f"os.path.exists({mark}) or (os.mkdir({mark}), os._exit(1))"))
    workers.start(job)
    assert workers.finish(job).method == "x13"
    assert (tmp_path / "mark").exists()


def test_a_series_that_never_returns_does_not_stop_the_rest(workers, timers, tmp_path, caplog):
    stuck = job_of(faulty(f"os.mkdir({str(tmp_path / 'mark')!r}); time.sleep(1e6)"))
    sound = job_of(analysis_of(2))
    workers.start(stuck)
    workers.start(sound)
    until((tmp_path / "mark").exists)
    (timer,) = timers
    assert timer.interval == Settings().job_seconds + pool.GRACE_SECONDS
    timer.function()
    assert "FSDASH_JOB_SECONDS" in workers.finish(stuck)
    assert workers.finish(sound).method == "x13"
    assert "does not answer" in caplog.text


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGSTOP")
def test_a_stopped_process_is_given_up_even_halfway_through_a_send(workers, timers):
    others = set(multiprocessing.active_children())
    first, large = job_of(analysis_of(2)), job_of(analysis_of(length=500_000))
    workers.start(first)
    workers.finish(first)
    (process,) = set(multiprocessing.active_children()) - others
    os.kill(process.pid, signal.SIGSTOP)
    workers.start(large)
    until(lambda: timers[1:])[0].function()
    assert "FSDASH_JOB_SECONDS" in workers.finish(large)
    assert not process.is_alive()


def test_closing_ends_a_busy_process(workers, tmp_path):
    others = set(multiprocessing.active_children())
    workers.start(job_of(faulty(f"os.mkdir({str(tmp_path / 'mark')!r}); time.sleep(1e6)")))
    workers.start(job_of(analysis_of(2)))
    until((tmp_path / "mark").exists)
    workers.close()
    assert set(multiprocessing.active_children()) <= others


def test_windows_may_have_more_than_61_processes(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        workers = pool.Pool(Settings(cache_dir=tmp_path), 128)
    with closing(workers):
        ((_, found),) = run.outcomes([Entry("sound", analysis_of(2))], X13, workers)
    assert found.method == "x13"

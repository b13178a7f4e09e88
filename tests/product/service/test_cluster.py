"""Against a real Redis and real Celery workers, all on loopback."""

import os
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress

import numpy as np
import pandas as pd
import pytest
import redis

from fsdash.batch import remote
from fsdash.jobs import Job, State, Task
from fsdash.server import build
from tests.product.service.support import (
    analysis_of,
    as_csv,
    ending,
    fsdash,
    quarterly_table,
    result_of,
    until,
)


@contextmanager
def process(*command, **environment):
    started = subprocess.Popen(command, env=os.environ | environment, start_new_session=True)
    try:
        yield started
    finally:
        kill(started)


def kill(started):
    if started.returncode is None:
        os.killpg(started.pid, signal.SIGKILL)
        started.wait()


class Cluster:
    def __init__(self, stack, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = str(free.getsockname()[1])
        self.url = f"redis://127.0.0.1:{port}/0"
        flags = ["--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", str(folder)]
        stack.enter_context(process("redis-server", *flags, "--loglevel", "warning"))
        self.redis = stack.enter_context(redis.from_url(self.url))
        until(self.is_up)
        worker = [sys.executable, "-m", "fsdash", "worker", "--processes", "1"]
        self.workers = [
            stack.enter_context(process(*worker, FSDASH_REDIS_URL=self.url)) for _ in range(2)
        ]
        until(lambda: [self.redis.zcard(k) for k in self.notes("workers/*-bulk")] == [2])

    def is_up(self):
        with suppress(redis.ConnectionError):
            return self.redis.ping()

    def notes(self, pattern):
        return self.redis.keys(f"fsdash/{pattern}")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("redis-server is absent")
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path_factory.mktemp("redis"))


@pytest.fixture
def closed_port():
    """Ours, so that nothing else can listen there."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield reserved.getsockname()[1]


def test_the_pages_jobs_equal_the_local_ones(cluster, make_services, tmp_path):
    jobs, analysis = make_services(redis_url=cluster.url).jobs, analysis_of(period=4)
    analysis.values[20] += 9
    search = result_of(jobs, Job(Task.SEARCH, analysis))
    np.testing.assert_array_equal(search.residuals, analysis.search().residuals)
    assert result_of(jobs, Job(Task.FINDINGS, analysis)).outliers == analysis.detect().outliers
    assert not (tmp_path / "cache" / "results").exists()
    second_server = make_services(redis_url=cluster.url).jobs
    assert second_server.submit(Job(Task.SEARCH, analysis), "other").state is State.DONE
    assert "values" in ending(jobs, Job(Task.SEARCH, analysis_of(length=3))).message


def test_a_cancel_reaches_the_worker(cluster, make_services, tmp_path):
    jobs = make_services(redis_url=cluster.url).jobs
    job = Job(Task.SEARCH, analysis_of(length=3000, period=12, exact=True))
    until(lambda: jobs.poll(job, "tab").progress)
    jobs.cancel(job, "tab")
    until(lambda: not cluster.notes("attempts/long/*"), seconds=30)
    assert jobs.result(job) is None


def test_a_damaged_result_in_redis_is_computed_again(cluster, make_services):
    job = Job(Task.SEARCH, analysis_of(7))
    first = result_of(make_services(redis_url=cluster.url).jobs, job)
    cluster.redis.setrange(f"fsdash/result/{job.key}", 5000, b"damage")
    again = result_of(make_services(redis_url=cluster.url).jobs, job)
    np.testing.assert_array_equal(again.residuals, first.residuals)


def test_a_full_redis_says_so(cluster, make_services):
    jobs = make_services(redis_url=cluster.url).jobs
    cluster.redis.config_set("maxmemory", 1)
    try:
        assert "Redis is full" in jobs.submit(Job(Task.SEARCH, analysis_of(8)), "tab").message
    finally:
        cluster.redis.config_set("maxmemory", 0)


def test_a_full_queue_says_so(cluster, make_services):
    jobs = make_services(redis_url=cluster.url, queue_length=1).jobs
    many = {f"tab {n}": Job(Task.SEARCH, analysis_of(n, 3000, period=12)) for n in range(4)}
    try:  # two workers and one place in the queue
        assert any("queue is full" in jobs.submit(job, tab).message for tab, job in many.items())
    finally:
        for tab, job in many.items():
            jobs.cancel(job, tab)


def test_a_killed_worker_loses_no_series_and_doubles_none(cluster, tmp_path, monkeypatch):
    names = [f"s{number}" for number in range(12)]
    source = tmp_path / "wide.csv"
    source.write_bytes(as_csv(quarterly_table(*names)))
    assert fsdash("batch", source, "--out", tmp_path / "local", "--processes", 1).exit_code == 0

    def kill_one_in_mid_job():
        victim = cluster.workers[0]

        def is_frozen_in_mid_job():
            os.killpg(victim.pid, signal.SIGSTOP)
            if len(cluster.notes("status/bulk/*")) == 2:
                return True
            os.killpg(victim.pid, signal.SIGCONT)

        until(is_frozen_in_mid_job)
        kill(victim)

    monkeypatch.setenv("FSDASH_REDIS_URL", cluster.url)
    with ThreadPoolExecutor(1) as thread:
        killing = thread.submit(kill_one_in_mid_job)
        assert fsdash("batch", source, "--out", tmp_path / "remote").exit_code == 0
        killing.result()
    assert pd.read_csv(tmp_path / "remote" / "summary.csv")["series"].tolist() == names
    for local in (tmp_path / "local").iterdir():
        assert (tmp_path / "remote" / local.name).read_bytes() == local.read_bytes()


def test_a_batch_without_workers_says_so(cluster, table_file, tmp_path, monkeypatch):
    monkeypatch.setenv("FSDASH_REDIS_URL", cluster.url.removesuffix("0") + "1")
    monkeypatch.setattr(remote, "OUTAGE_SECONDS", 0)
    assert "`fsdash worker`" in fsdash("batch", table_file, "--out", tmp_path / "out").stderr


@pytest.mark.parametrize("command", ["batch {file} --out {file}.out", "serve --port 0", "worker"])
def test_an_unreachable_redis_is_a_refusal(closed_port, table_file, monkeypatch, command):
    monkeypatch.setenv("FSDASH_REDIS_URL", f"redis://:secret@127.0.0.1:{closed_port}")
    result = fsdash(*(word.format(file=table_file) for word in command.split()))
    assert result.exit_code == 1
    assert f"Redis at 127.0.0.1:{closed_port} cannot be reached" in result.stderr
    assert "secret" not in result.stderr


def test_a_redis_that_never_answers_does_not_hang_the_page(make_services, monkeypatch):
    monkeypatch.setattr("fsdash.jobs.redis_store.ANSWER_SECONDS", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        services = make_services(redis_url=f"redis://127.0.0.1:{silent.getsockname()[1]}")
        status = services.jobs.submit(Job(Task.SEARCH, analysis_of()), "tab")
        assert "cannot be reached" in status.message
        assert build(services).server.test_client().get("/healthz").status_code == 503

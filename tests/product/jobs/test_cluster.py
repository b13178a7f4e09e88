"""Against a real Redis and real Celery workers, all on loopback."""

import os
import pickle
import shutil
import signal
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress

import numpy as np
import pandas as pd
import psutil
import pytest
import redis

from fsdash.analysis.options import Detector
from fsdash.batch import remote
from fsdash.jobs import Job, Lane, State, Task
from fsdash.jobs.backends import open_cluster
from fsdash.jobs.status import Unavailable
from fsdash.settings import Settings
from fsdash.web.server import build
from tests.product.support import (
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


# A worker whose findings wait for as long as a file exists, so that a test can act in mid-job.
WORKER = """
import os, sys, time
from fsdash.analysis.analysis import Analysis
from fsdash.cli import main

def detect(*arguments, unheld=Analysis.detect, **options):
    while os.path.exists(os.environ["GATE"]):
        time.sleep(0.01)
    return unheld(*arguments, **options)

Analysis.detect = detect
sys.argv[1:] = ["worker", "--processes", "1"]
main()
"""
# Another program's settings, which would leave a worker deaf.
FOREIGN = dict.fromkeys(
    ["CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL"], "memory://"
) | dict.fromkeys(["CELERY_RESULT_BACKEND", "CELERY_CONFIG_MODULE", "CELERY_LOADER"], "absent")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as free:
        return str(free.getsockname()[1])


def redis_server(folder, *flags):
    if not shutil.which("redis-server"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("redis-server is absent")
    common = ["--bind", "127.0.0.1", "--save", "", "--dir", str(folder), "--loglevel", "warning"]
    return process("redis-server", *common, *flags)


def is_up(client):
    with suppress(redis.ConnectionError):
        return client.ping()


class Cluster:
    def __init__(self, stack, folder):
        self._stack, self._folder, self._port = stack, folder, free_port()
        self.url = f"redis://127.0.0.1:{self._port}/0"
        self.redis = stack.enter_context(redis.from_url(self.url))
        self.start_redis()
        self.workers = [self.start_worker() for _ in range(2)]

    def start_redis(self):
        self.server = self._stack.enter_context(redis_server(self._folder, "--port", self._port))
        until(lambda: is_up(self.redis))

    def start_worker(self):
        settings = {"FSDASH_REDIS_URL": self.url, "GATE": str(self._folder / "gate"), **FOREIGN}
        return self._stack.enter_context(process(sys.executable, "-c", WORKER, **settings))

    def is_idle(self):
        """Whether every worker has announced itself, and has nothing left of an earlier test."""
        alive = [self.redis.zcount(k, time.time(), "+inf") for k in self.notes("workers/*-bulk")]
        return (
            alive == [len(self.workers)] and not self.notes("waiting/*") and not self.running("*")
        )

    def notes(self, pattern):
        return self.redis.keys(f"fsdash/{pattern}")

    def running(self, lane):
        notes = self.redis.mget(self.notes(f"status/{lane}/*") or ["none"])
        return sum(pickle.loads(note).active for note in notes if note)

    @contextmanager
    def holding_findings(self):
        (self._folder / "gate").touch()
        try:
            yield
        finally:
            (self._folder / "gate").unlink()


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path_factory.mktemp("redis"))


@pytest.fixture
def cluster(shared_cluster, monkeypatch):
    for name, value in FOREIGN.items():
        monkeypatch.setenv(name, value)
    until(shared_cluster.is_idle)
    return shared_cluster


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
    until(lambda: not cluster.notes("attempts/long/*"))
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


def findings_job(seed):
    return Job(Task.FINDINGS, analysis_of(seed), Detector("x13"))


def occupy_both_workers(jobs, seed):
    for each in (seed, seed + 1):
        until(lambda n=each: jobs.poll(findings_job(n), f"tab {n}").state is State.RUNNING)


def test_a_full_queue_says_so_until_a_job_is_cancelled(cluster, make_services):
    jobs = make_services(redis_url=cluster.url, queue_length=1).jobs
    first, second = findings_job(22), findings_job(23)
    with cluster.holding_findings():
        occupy_both_workers(jobs, 20)
        assert jobs.submit(first, "first").state is State.QUEUED
        assert "queue is full" in jobs.submit(second, "tab").message
        jobs.cancel(first, "first")
        assert jobs.submit(second, "tab").state is State.QUEUED
    assert result_of(jobs, second).method == "x13"


@pytest.mark.parametrize(
    ("seed", "lost"), [(30, "fsdash/job/*"), (40, "fsdash/waiting/*"), (50, "fsdash-*-quick")]
)
def test_a_poll_mends_what_redis_lost_though_the_queue_never_empties(
    cluster, make_services, seed, lost
):
    jobs = make_services(redis_url=cluster.url).jobs
    job, behind = findings_job(seed + 2), findings_job(seed + 3)
    with cluster.holding_findings():
        occupy_both_workers(jobs, seed)
        jobs.submit(job, "tab")
        assert cluster.redis.delete(*cluster.redis.keys(lost))
        jobs.submit(behind, "other")
        assert jobs.poll(job, "tab").state is State.QUEUED
    until(lambda: jobs.result(job) and jobs.result(behind))  # with no further poll


def restart_redis(cluster, hold):
    """The jobs in hand end while it is away, so whatever they then tell it is lost."""
    kill(cluster.server)
    hold.close()
    time.sleep(1)  # nothing shows the failures; were they later, this would be a milder outage
    cluster.start_redis()


@pytest.mark.parametrize("mishap", ["Redis restarts", "a worker is killed"])
def test_a_mishap_in_mid_batch_loses_no_series_and_doubles_none(
    cluster, tmp_path, monkeypatch, mishap
):
    names = [f"s{number}" for number in range(6)]
    source = tmp_path / "wide.csv"
    source.write_bytes(as_csv(quarterly_table(*names, length=40 + len(mishap))))
    batch = ("batch", source, "--method", "x13", "--out")
    assert fsdash(*batch, tmp_path / "local", "--processes", 1).exit_code == 0

    monkeypatch.setenv("FSDASH_REDIS_URL", cluster.url)
    monkeypatch.setattr(remote, "OUTAGE_SECONDS", 120)
    with ThreadPoolExecutor(1) as thread, ExitStack() as hold:
        hold.enter_context(cluster.holding_findings())
        run = thread.submit(fsdash, *batch, tmp_path / "remote")
        until(lambda: cluster.running("bulk") == 2)
        if mishap == "Redis restarts":
            restart_redis(cluster, hold)
        else:
            kill(cluster.workers[0])
            cluster.workers[0] = cluster.start_worker()
    assert run.result().exit_code == 0, run.result().stderr
    assert pd.read_csv(tmp_path / "remote" / "summary.csv")["series"].tolist() == names
    for local in (tmp_path / "local").iterdir():
        assert (tmp_path / "remote" / local.name).read_bytes() == local.read_bytes()


def test_a_batch_that_makes_no_progress_says_so_and_ends(
    cluster, table_file, tmp_path, monkeypatch, caplog
):
    monkeypatch.setenv("FSDASH_REDIS_URL", cluster.url)
    monkeypatch.setenv("FSDASH_JOB_SECONDS", "0.1")
    monkeypatch.setattr(remote, "OUTAGE_SECONDS", 0)
    monkeypatch.setattr(remote, "SILENT_SECONDS", -1)
    with cluster.holding_findings():
        result = fsdash("batch", table_file, "--out", tmp_path / "out")
    assert result.exit_code == 1
    assert "no progress" in result.stderr and "“sales”" in result.stderr
    assert "The batch is waiting" in caplog.text


def test_workers_that_hang_fail_the_health_check(cluster, make_services):
    services = make_services(redis_url=cluster.url)
    client, job = build(services).server.test_client(), findings_job(60)
    assert client.get("/healthz").status_code == 200
    # Their own processes go on, and would go on announcing them.
    children = [child for w in cluster.workers for child in psutil.Process(w.pid).children()]
    try:
        for child in children:
            child.suspend()
        for seed in (61, 62, 60):
            services.jobs.submit(findings_job(seed), f"tab {seed}")
        until(lambda: "restart those that hang" in services.jobs.poll(job, "tab").message)
        assert client.get("/healthz").status_code == 503
    finally:
        for child in children:
            child.resume()
    until(lambda: services.jobs.poll(job, "tab").state is State.DONE)
    assert client.get("/healthz").status_code == 200


def test_the_certificate_is_checked_for_results_and_messages_alike(tmp_path):
    port, certificate, key = free_port(), tmp_path / "cert.pem", tmp_path / "key.pem"
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    named = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([*request.split(), *named], check=True, capture_output=True)
    flags = ["--port", "0", "--tls-port", port, "--tls-auth-clients", "no"]
    trust = f"?ssl_ca_certs={certificate}"
    refusals = {  # each in a database of its own, or kombu would share one connection among them
        f"rediss://127.0.0.1:{port}/3": "is not trusted: self.signed",
        f"rediss://localhost:{port}/4{trust}": "is not trusted: Hostname mismatch",
    }
    with redis_server(tmp_path, *flags, "--tls-cert-file", certificate, "--tls-key-file", key):
        for database, query in enumerate([trust, "?ssl_cert_reqs=none"]):
            url = f"rediss://127.0.0.1:{port}/{database}{query}"
            with (
                redis.from_url(url) as client,
                closing(open_cluster(Settings(redis_url=url))) as to,
            ):
                until(lambda: is_up(client))
                to.enqueue(findings_job(0))
                assert [client.llen(queue) for queue in client.keys("fsdash-*-quick")] == [1]
        for url, cause in refusals.items():
            with closing(open_cluster(Settings(redis_url=url))) as backend:
                with pytest.raises(Unavailable, match=cause):
                    backend.check()
                with pytest.raises(Unavailable, match=cause):
                    backend._send_message(Lane.QUICK)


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

"""Jobs on Celery workers, with Redis as the broker.

The jobs wait in lines of our own, and a Celery message only says "take the next of this lane".
So a lost message costs no job its place, and a cancelled job can leave the line. If a worker dies,
its job's lease runs out and the next poll queues the job again. That takes seconds, where Celery's
own redelivery takes an hour.
"""

import os
import socket
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from celery import Celery
from celery.signals import worker_ready
from flask_caching.backends.rediscache import RedisCache
from kombu import Connection
from kombu.exceptions import OperationalError
from redis import RedisError

from fsdash.jobs import redis_store
from fsdash.jobs.job import Job, Lane
from fsdash.jobs.ledger import Ledger
from fsdash.jobs.run import OVERTIME_SECONDS, Run
from fsdash.jobs.scheduler import PATIENCE_SECONDS
from fsdash.jobs.status import Unavailable
from fsdash.paths import fingerprint
from fsdash.settings import Settings
from fsdash.storage.cache import Results

TASK = "fsdash.run"
COMPILE_SECONDS = 120  # a worker may have to, before a job's own time starts
CONFIGURATION = {
    "task_ignore_result": True,
    "task_publish_retry": False,
    # A worker takes a message when it has a free process. A prefetch count would do the same,
    # but an acknowledgement that fails in an outage never gives its place back.
    "worker_disable_prefetch": True,
    "worker_prefetch_multiplier": 0,
    "worker_enable_remote_control": False,
    "worker_cancel_long_running_tasks_on_connection_loss": False,
    "broker_connection_retry_on_startup": True,
    "broker_connection_max_retries": None,
    "broker_transport_options": {
        "socket_connect_timeout": redis_store.CONNECT_SECONDS,
        "socket_timeout": redis_store.ANSWER_SECONDS,
        "socket_keepalive": True,
        "max_retries": 0,
    },
}


class _OwnCelery(Celery):
    """Takes nothing from the environment or a celeryconfig.py, which belong to other programs."""

    backend_cls = "disabled"

    def __init__(self, url: str, database: int) -> None:
        super().__init__("fsdash", loader="app", fixups=[], set_as_current=False)
        self._url = urlsplit(url)._replace(path=f"/{database}", query="").geturl()
        tls = redis_store.tls_options(url)
        self.config_from_object({**CONFIGURATION, "broker_url": self._url, "broker_use_ssl": tls})

    def connection_for_read(self, url: str | None = None, **options: Any) -> Connection:
        return super().connection_for_read(self._url, **options)

    def connection_for_write(self, url: str | None = None, **options: Any) -> Connection:
        return super().connection_for_write(self._url, **options)


class ClusterBackend:
    def __init__(self, settings: Settings, memory: int) -> None:
        url = settings.redis_url or ""
        self._seconds = settings.job_seconds
        self._client = redis_store.connect(url)
        # Results expire, which also lets Redis evict them while it keeps the queues.
        life = max(1, round(settings.upload_hours * 3600))
        cache = RedisCache(self._client, key_prefix="fsdash/result/", default_timeout=life)
        self.results = Results(cache, memory)
        self._notes = redis_store.RedisLedger(self._client)
        self.ledger: Ledger = self._notes
        self._celery = _OwnCelery(url, self._client.connection_pool.connection_kwargs.get("db", 0))

    def enqueue(self, job: Job) -> None:
        if not self._notes.renew(f"job/{job.id}", PATIENCE_SECONDS):
            self._notes.put(f"job/{job.id}", job, PATIENCE_SECONDS)
        length = self._notes.line_up(_line(job.lane), job.id, PATIENCE_SECONDS)
        for _ in range(length - self._messages(job.lane)):
            self._send_message(job.lane)

    def withdraw(self, lane: Lane, job_id: str) -> None:
        self._notes.leave(_line(lane), job_id)
        self._notes.delete(f"job/{job_id}")

    def waiting(self, lane: Lane) -> list[str]:
        if not self._is_served(lane):
            raise Unavailable(
                f"No worker with this version of fsdash takes jobs from the {lane} queue. "
                "Start one with `fsdash worker`, or restart those that hang."
            )
        return self._notes.in_line(_line(lane))

    def check(self) -> None:
        self._client.ping()

    def is_stalled(self) -> bool:
        return any(self._notes.in_line(_line(lane)) and not self._is_served(lane) for lane in Lane)

    def close(self) -> None:
        self._celery.close()
        self._client.connection_pool.disconnect()

    def work(self, lanes: Sequence[Lane], processes: int) -> None:
        """Be a worker until told to stop."""
        name = f"fsdash-{os.getpid()}@{socket.gethostname()}"
        announced = 0.0

        def announce() -> None:
            """Only while it works or has nothing to do, so that one that hangs counts as gone."""
            nonlocal announced
            if time.monotonic() > announced + 1:
                for lane in lanes:
                    self._notes.join(f"workers/{_queue(lane)}", name, 2 * self._notes.lease)
                announced = time.monotonic()

        def announce_while_idle() -> None:
            while True:
                with suppress(Unavailable):
                    if not any(map(self._messages, lanes)):
                        announce()
                time.sleep(0.5)

        @self._celery.task(name=TASK, shared=False)
        def run_next(lane: str) -> None:
            # If the job's note has gone or Redis is away, its owner's next poll queues it again.
            with suppress(Unavailable):
                announce()
                job_id = self._notes.take_first(_line(Lane(lane)))
                if job_id and (job := self._notes.get(f"job/{job_id}")):
                    self._notes.delete(f"job/{job_id}")
                    Run(job, self.results, self.ledger, self._seconds, on_beat=announce).execute()

        announcer = threading.Thread(target=announce_while_idle, daemon=True)
        worker_ready.connect(lambda **_: announcer.start(), weak=False)
        for variable in [each for each in os.environ if each.startswith("CELERY_")]:
            del os.environ[variable]  # Celery's command line takes them for flags
        self._celery.worker_main(
            [
                "--quiet",
                "worker",
                f"--hostname={name}",
                f"--queues={','.join(map(_queue, lanes))}",
                f"--concurrency={processes}",
                # This frees the process of a job that was given up.
                f"--time-limit={COMPILE_SECONDS + self._seconds + OVERTIME_SECONDS}",
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )

    def _send_message(self, lane: Lane) -> None:
        try:
            self._celery.send_task(TASK, [str(lane)], queue=_queue(lane))
        except (OperationalError, RedisError) as error:
            raise self._client.unreachable(error) from error

    def _messages(self, lane: Lane) -> int:
        return int(self._client.llen(_queue(lane)))  # type: ignore[arg-type]

    def _is_served(self, lane: Lane) -> bool:
        return self._notes.has_members(f"workers/{_queue(lane)}")


def _queue(lane: Lane) -> str:
    """Each version has its own queues, so no worker unpickles another's job."""
    return f"fsdash-{fingerprint()}-{lane}"


def _line(lane: Lane) -> str:
    return f"waiting/{_queue(lane)}"

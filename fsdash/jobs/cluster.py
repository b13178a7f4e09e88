"""Jobs on Celery workers, with Redis as the broker.

A message only names a job. If its worker dies, the job's lease runs out, and the next poll sends
the message again. That takes seconds, where Celery's own redelivery takes an hour.
"""

import os
import socket
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from celery import Celery
from celery.signals import worker_ready
from kombu.exceptions import OperationalError
from redis import RedisError

import fsengine
from fsdash.cache import Results
from fsdash.jobs import redis_store
from fsdash.jobs.job import Job, Lane
from fsdash.jobs.ledger import Ledger
from fsdash.jobs.run import MEMORY_SECONDS, Run
from fsdash.jobs.status import Unavailable
from fsdash.settings import Settings

TASK = "fsdash.run"


class ClusterBackend:
    def __init__(self, settings: Settings, memory: int) -> None:
        self._url = settings.redis_url or ""
        self._seconds = settings.job_seconds
        self._client = redis_store.connect(self._url)
        cache = redis_store.result_cache(self._client, settings.upload_hours * 3600)
        self.results = Results(cache, memory)
        self.ledger: Ledger = redis_store.RedisLedger(self._client)
        self._celery = Celery("fsdash", broker=self._url, set_as_current=False)
        self._celery.conf.update(
            task_ignore_result=True,
            task_publish_retry=False,
            # Together these make a worker take only as many jobs as it can start.
            task_acks_late=True,
            worker_prefetch_multiplier=1,
            worker_enable_remote_control=False,
            worker_cancel_long_running_tasks_on_connection_loss=False,
            broker_connection_retry_on_startup=True,
            broker_connection_max_retries=None,
            broker_transport_options={
                "socket_connect_timeout": redis_store.CONNECT_SECONDS,
                "socket_timeout": redis_store.ANSWER_SECONDS,
                "max_retries": 0,
            },
        )

    def dispatch(self, job: Job) -> None:
        self.ledger.put(f"job/{job.id}", job, MEMORY_SECONDS)
        try:
            self._celery.send_task(TASK, [job.id], queue=_queue(job.lane))
        except (OperationalError, RedisError) as error:
            raise redis_store.unreachable(self._url) from error

    def backlog(self, lane: Lane) -> int:
        if not self.ledger.has_members(f"workers/{_queue(lane)}"):
            raise Unavailable(
                f"No worker with this version of fsdash serves the {lane} queue. "
                "Start one with `fsdash worker`."
            )
        return int(self._client.llen(_queue(lane)))  # type: ignore[arg-type]

    def check(self) -> None:
        self._client.ping()

    def close(self) -> None:
        self._celery.close()
        self._client.close()

    def work(self, lanes: Sequence[Lane], processes: int) -> None:
        """Be a worker until told to stop."""
        name = f"fsdash-{os.getpid()}@{socket.gethostname()}"

        @self._celery.task(name=TASK, shared=False)
        def run(job_id: str) -> None:
            # If the job has expired or Redis is away, its owner's next poll sends it again.
            with suppress(Unavailable):
                if job := self.ledger.get(f"job/{job_id}"):
                    self.ledger.delete(f"job/{job_id}")
                    Run(job, self.results, self.ledger, self._seconds).execute()

        def announce() -> None:
            while True:
                with suppress(Unavailable):
                    for lane in lanes:
                        self.ledger.join(f"workers/{_queue(lane)}", name, 2 * self.ledger.lease)
                time.sleep(1)

        announcer = threading.Thread(target=announce, daemon=True)
        worker_ready.connect(lambda **_: announcer.start(), weak=False)
        self._celery.worker_main(
            [
                "--quiet",
                "worker",
                f"--hostname={name}",
                f"--queues={','.join(map(_queue, lanes))}",
                f"--concurrency={processes}",
                f"--time-limit={self._seconds + MEMORY_SECONDS}",  # for a kernel that never returns
                "--without-gossip",
                "--without-mingle",
                "--without-heartbeat",
            ]
        )


def _queue(lane: Lane) -> str:
    """Each engine has its own queues, so no result is stored under another version's key."""
    return f"fsdash-{fsengine.fingerprint()}-{lane}"

"""All that the page needs from the server: files, analyses and jobs."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from cachetools import LRUCache

from fsdash.analysis.entries import Entries
from fsdash.analysis.options import Options
from fsdash.examples import DEFAULT_EXAMPLE
from fsdash.jobs import Job, Jobs
from fsdash.jobs.backends import open_backend
from fsdash.jobs.screening import Screener, Screening
from fsdash.jobs.status import NotReady, Unavailable
from fsdash.reading import Reading, ReadOptions
from fsdash.settings import MB, Settings
from fsdash.storage.readings import Readings
from fsdash.storage.sources import SERVED_FILE, Source, Sources
from fsdash.storage.uploads import Uploads

RESULTS_IN_MEMORY = 200 * MB
SCREENING_ROWS_IN_MEMORY = 200_000  # about 100 MB
SLOW_REQUESTS = 3  # at once; the server's other threads stay free for quick ones
SWEEP_SECONDS = 600


class Services:
    """Every argument may come from a browser. What cannot be used raises InputError."""

    def __init__(
        self,
        settings: Settings | None = None,
        home_options: Options | None = None,
        home_reading: ReadOptions | None = None,
    ) -> None:
        self.settings = settings = settings or Settings.from_env()
        # What the page opens on.
        self.home = SERVED_FILE if settings.file else DEFAULT_EXAMPLE.key
        suited = {} if settings.file else dict(DEFAULT_EXAMPLE.options)
        self.home_options = Options.from_json(suited | (home_options or Options()).to_json())
        self.home_reading = home_reading or ReadOptions()
        self._backend = open_backend(settings, RESULTS_IN_MEMORY)
        self.jobs = Jobs(self._backend, settings.queue_length, self._note_source)
        self._uploads = Uploads(settings, self.jobs.forget)
        self.sources = Sources(self._uploads, settings.file)
        self._readings = Readings()
        self._screeners: LRUCache[tuple[Source, Options, ReadOptions], Screener] = LRUCache(
            SCREENING_ROWS_IN_MEMORY, lambda each: min(each.total + 100, SCREENING_ROWS_IN_MEMORY)
        )
        self._lock = threading.Lock()
        self._slow_requests = threading.Semaphore(SLOW_REQUESTS)
        self._closed = threading.Event()
        threading.Thread(target=self._sweep, daemon=True).start()

    def read(self, source: str, read_options: ReadOptions | None = None) -> Reading:
        """Raises NotReady until the file is read."""
        return self._readings.get(self.sources.get(source), read_options or ReadOptions())

    def screening(
        self, source: str, options: Options, read_options: ReadOptions | None = None
    ) -> Screening:
        """Each call collects what is done and starts more; the screening rests when calls stop."""
        found, how = self.sources.get(source), read_options or ReadOptions()
        # The choices that apply to every series. Interventions belong to one.
        chosen = replace(options, columns=(), interventions=())
        entries = Entries(
            self._readings.get(found, how), chosen, lambda a: replace(a, source=source)
        )
        with self._lock:
            fresh = Screener(self.jobs, len(entries))
            screener = self._screeners.setdefault((found, chosen, how), fresh)
        return screener.advance(entries)

    @contextmanager
    def slow_request(self) -> Iterator[None]:
        """For work that may take seconds on a request's thread. Raises NotReady if too many do."""
        if not self._slow_requests.acquire(blocking=False):
            raise NotReady("Waiting for the server…")
        try:
            yield
        finally:
            self._slow_requests.release()

    def delete(self, token: str) -> None:
        """Remove an upload with its results, and stop its jobs."""
        self._uploads.delete(token)
        self._readings.forget(token)
        with self._lock:
            for key in [key for key in self._screeners if key[0].key == token]:
                del self._screeners[key]

    def check(self) -> None:
        """Raise InputError if jobs cannot be queued."""
        self._backend.check()

    def check_health(self) -> None:
        """Raise Unavailable unless jobs can be queued, and those that wait will be taken."""
        if self._backend.is_stalled():
            raise Unavailable("Jobs are waiting, and no worker takes them.")

    def close(self) -> None:
        self._closed.set()
        self._readings.close()
        self._backend.close()

    def _note_source(self, job: Job) -> None:
        if job.analysis.source:
            self._uploads.note_result(job.analysis.source, job.key)

    def _sweep(self) -> None:
        while True:
            try:
                self._uploads.sweep()
            except OSError as error:
                logging.getLogger(__name__).warning("Old uploads were not removed: %s", error)
            if self._closed.wait(SWEEP_SECONDS):
                return

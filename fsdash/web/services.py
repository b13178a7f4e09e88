"""All that the page needs from the server: files, analyses and jobs."""

import hashlib
import logging
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

from cachetools import LRUCache

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.entries import Entries
from fsdash.analysis.options import Options, Role
from fsdash.analysis.review import Review, SeriesReview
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
        home_review: Review | None = None,
    ) -> None:
        self.settings = settings = settings or Settings.from_env()
        # What the page opens on.
        self.home = SERVED_FILE if settings.file else DEFAULT_EXAMPLE.key
        suited = {} if settings.file else dict(DEFAULT_EXAMPLE.options)
        self.home_options = Options.from_json(suited | (home_options or Options()).to_json())
        self.home_reading = home_reading or ReadOptions()
        self.home_review = home_review or Review()
        # A model that is asked for overrules the one that a browser keeps.
        given = home_options.chosen(*Role).keys() if home_options else set()
        self.resumes_home = given <= {"auto", "columns"}
        self._backend = open_backend(settings, RESULTS_IN_MEMORY)
        self.jobs = Jobs(self._backend, settings.queue_length, self._note_source)
        self._uploads = Uploads(settings, self.jobs.forget)
        self.sources = Sources(self._uploads, settings.file)
        self._readings = Readings()
        self._screeners: LRUCache[tuple[Source, bytes], Screener] = LRUCache(
            SCREENING_ROWS_IN_MEMORY, lambda each: min(each.total + 100, SCREENING_ROWS_IN_MEMORY)
        )
        self._lock = threading.Lock()
        self._slow_requests = threading.Semaphore(SLOW_REQUESTS)
        self._closed = threading.Event()
        threading.Thread(target=self._sweep, daemon=True).start()

    def read(self, source: str, read_options: ReadOptions | None = None) -> Reading:
        """Raises NotReady until the file is read."""
        return self._readings.get(self.sources.get(source), read_options or ReadOptions())

    def entries(
        self, source: str, options: Options, how: ReadOptions, reviews: Mapping[str, SeriesReview]
    ) -> Entries:
        """Every series of a file, under its review or else these options."""
        reading = self.read(source, how)

        def adjusted(analysis: Analysis) -> Analysis:
            own = reviews.get(analysis.name)
            return replace(analysis.reviewed(own, reading) if own else analysis, source=source)

        # Interventions belong to one series.
        return Entries(reading, replace(options, columns=(), interventions=()), adjusted)

    def screening(
        self,
        source: str,
        options: Options,
        read_options: ReadOptions | None = None,
        reviews: Mapping[str, SeriesReview] = {},
    ) -> Screening:
        """Each call collects what is done and starts more; the screening rests when calls stop."""
        how = read_options or ReadOptions()
        entries = self.entries(source, options, how, reviews)
        asked = [(n, own.options, own.interventions, own.decisions) for n, own in reviews.items()]
        asked_of_all = replace(options, columns=(), interventions=()), how
        key = (
            self.sources.get(source),
            hashlib.sha256(ascii((asked_of_all, asked)).encode()).digest(),
        )
        with self._lock:
            screener = self._screeners.setdefault(key, Screener(self.jobs, len(entries)))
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

"""All that the page needs from the server: files, analyses and jobs."""

import logging
import threading
from typing import Any

from cachetools import LRUCache, cached

from fsdash.analysis import Analysis
from fsdash.examples import DEFAULT_EXAMPLE
from fsdash.jobs import Job, Jobs
from fsdash.jobs.backends import open_backend
from fsdash.options import Options
from fsdash.reading import Reading, ReadOptions, read_bytes
from fsdash.settings import MB, Settings
from fsdash.sources import SERVED_FILE, Source, Sources
from fsdash.survey import Survey, Surveyor, survey_options
from fsdash.uploads import Uploads

RESULTS_IN_MEMORY = 200 * MB
READINGS_IN_MEMORY = 200 * MB
SURVEYS_IN_MEMORY = 32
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
        self._memos = threading.Condition()
        self._readings: LRUCache[Any, Reading] = LRUCache(READINGS_IN_MEMORY, _reading_size)
        self._surveyors: LRUCache[Any, Surveyor] = LRUCache(SURVEYS_IN_MEMORY)
        self._read = cached(self._readings, condition=self._memos)(_read)
        self._surveyor = cached(self._surveyors, condition=self._memos)(self._start_survey)
        self._closed = threading.Event()
        threading.Thread(target=self._sweep, daemon=True).start()

    def read(self, source: str, read_options: ReadOptions | None = None) -> Reading:
        return self._read(self.sources.get(source), read_options or ReadOptions())

    def analysis(
        self, source: str, options: Options, read_options: ReadOptions | None = None
    ) -> Analysis:
        return Analysis.of(self.read(source, read_options), options, source)

    def survey(
        self, source: str, options: Options, read_options: ReadOptions | None = None
    ) -> Survey:
        """Each call collects what is done and starts more; the survey rests when calls stop."""
        found = self.sources.get(source)
        chosen = survey_options(options)
        return self._surveyor(found, chosen, read_options or ReadOptions()).advance()

    def delete(self, token: str) -> None:
        """Remove an upload with its results, and stop its jobs."""
        self._uploads.delete(token)
        with self._memos:
            for memo in (self._readings, self._surveyors):
                for key in [key for key in memo if key[0].key == token]:
                    del memo[key]

    def check(self) -> None:
        """Raise InputError if jobs cannot be queued."""
        self._backend.check()

    def close(self) -> None:
        self._closed.set()
        self._backend.close()

    def _start_survey(self, source: Source, options: Options, reading: ReadOptions) -> Surveyor:
        return Surveyor(self.jobs, self._read(source, reading), options, source.key)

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


def _read(source: Source, options: ReadOptions) -> Reading:
    return read_bytes(source.content, source.name, options)


def _reading_size(reading: Reading) -> int:
    """Roughly. One that is larger than the bound displaces all others, but is kept."""
    values = sum(each.values.nbytes + 500 for each in reading.series)
    return min(values + 70 * len(reading.default.values) + MB, READINGS_IN_MEMORY)

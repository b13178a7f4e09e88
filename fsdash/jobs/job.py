"""What a job is, and how its result is computed."""

import hashlib
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any

import fsengine
from fsdash.analysis.analysis import FORWARD, Analysis
from fsdash.analysis.comparison import compare
from fsdash.analysis.options import DETECTION, Detector
from fsdash.storage.cache import Results
from fsengine import InputError, SearchResult
from fsengine.aliases import Progress
from fsengine.model import DEFAULT_HARMONICS, LONGEST_FULL_SEASONAL

SIMULATIONS = 200
QUICK_WORK = 2e8  # about 1,000 monthly values under the paper's model


class Task(StrEnum):
    SEARCH = "search"
    FINDINGS = "findings"
    ENVELOPES = "envelopes"
    COMPARE = "compare"


class Lane(StrEnum):
    """Each has its own queue, so that no kind of work can starve another."""

    QUICK = "quick"
    LONG = "long"
    ENVELOPES = "envelopes"
    LONG_ENVELOPES = "long-envelopes"
    BULK = "bulk"


@dataclass(frozen=True, eq=False)
class Job:
    task: Task
    analysis: Analysis
    detector: Detector = FORWARD
    bulk: bool = False  # one of many series, in a batch or a screening

    @cached_property
    def key(self) -> str:
        """Names the result."""
        asked = (self.detector, self.analysis.options.chosen(DETECTION), self.analysis.decisions)
        detail = repr(asked) if self.task is Task.FINDINGS else ""
        return hashlib.sha256(f"{self.task} {self.analysis.key} {detail}".encode()).hexdigest()

    @property
    def id(self) -> str:
        """Names the run. A series that a user opens does not wait behind its twin in a batch."""
        return f"{self.lane}/{self.key}"

    @property
    def lane(self) -> Lane:
        if self.bulk:
            return Lane.BULK
        is_quick = _work(self.analysis) < QUICK_WORK
        if self.task is Task.ENVELOPES:
            return Lane.ENVELOPES if is_quick else Lane.LONG_ENVELOPES
        return Lane.QUICK if is_quick else Lane.LONG

    @property
    def has_partial_results(self) -> bool:
        return self.task is Task.ENVELOPES

    def estimates(self, results: Results, progress: Progress) -> Iterator[Any]:
        """Compute ever better results; all tasks but the envelopes have only one."""
        match self.task:
            case Task.SEARCH:
                yield self.analysis.search(progress)
            case Task.FINDINGS:
                search = results.get(Job(Task.SEARCH, self.analysis).key)
                yield self.analysis.detect(self.detector, search, progress)
            case Task.COMPARE:
                yield compare(self.analysis, self._search(results, progress), progress)
            case Task.ENVELOPES:
                search = self._search(results, progress)
                seed = self.analysis.options.seed
                yield from fsengine.envelopes(search, SIMULATIONS, seed, progress=progress)

    def _search(self, results: Results, progress: Progress) -> SearchResult:
        cached = results.get(Job(Task.SEARCH, self.analysis).key)
        return cached or self.analysis.search(lambda _: progress(0))


def _work(analysis: Analysis) -> float:
    """A rough cost of the search: steps × length × the square of the state's size."""
    options, period = analysis.options, analysis.period
    if options.order or options.seasonal_order:
        # Each ARIMA parameter costs about as much as several states.
        states = 4 * sum(options.order or ()) + period * sum(options.seasonal_order or ())
    elif options.harmonics or (period > LONGEST_FULL_SEASONAL and options.seasonal != "dummy"):
        states = 2 * (options.harmonics or DEFAULT_HARMONICS)
    else:
        states = period
    states += 2 + 8 * options.cycle + len(options.regressors) + len(options.interventions)
    return (len(analysis.series[0].values) * states) ** 2 * len(analysis.series) ** 4


def failure_message(error: Exception) -> str:
    """What the user is told. The traceback of a fault of ours goes to the log alone."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this analysis."
    logging.getLogger(__name__).error("A job failed", exc_info=error)
    return f"fsdash failed on this series ({type(error).__name__}). The log has the details."


def timeout_error(seconds: float) -> InputError:
    return InputError(
        f"The analysis was stopped at the limit of {seconds:g} s for one job. "
        "Choose a simpler model, or raise FSDASH_JOB_SECONDS."
    )

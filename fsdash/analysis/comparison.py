"""The classical methods on one analysis, to set beside the forward search."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import fsengine
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import Detector
from fsdash.analysis.review import SeriesReview
from fsengine import Detection, InputError, LeaveKOut, SearchResult
from fsengine.aliases import Progress

CLASSICAL_METHODS = ("chen-liu", "x13")
STRETCH_LENGTHS = (1, 5, 10)


@dataclass(frozen=True)
class Comparison:
    detections: dict[str, Detection] = field(default_factory=dict)
    leave_k_out: dict[int, LeaveKOut] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)  # method -> why it has no result


def compare(analysis: Analysis, search: SearchResult, progress: Progress) -> Comparison:
    """Run each method as its own users would: on ARIMA orders that it chooses, unless given.

    All get the search's log, calendar and fixed seasons, so that they differ in what they find.
    """
    comparison = Comparison()
    options = replace(analysis.options, trend=None, seasonal=None, harmonics=None, cycle=False)
    model, seasons = search.model, tuple(map(str, search.model.seasons))
    options = replace(options, log=model.log, calendar=model.calendar or ("none",), seasons=seasons)
    share = 1 / len(CLASSICAL_METHODS)
    for done, method in enumerate(CLASSICAL_METHODS):

        def report(fraction: float, done: int = done) -> None:
            progress((done + fraction) * share)

        report(0)
        with _refusal_noted(comparison, method):
            classical = replace(analysis, options=options, review=SeriesReview())
            comparison.detections[method] = classical.detect(Detector(method), progress=report)
    with _refusal_noted(comparison, "leave-k-out"):
        for k in STRETCH_LENGTHS:
            if k == 1 or 4 * k <= len(analysis.values):
                comparison.leave_k_out[k] = fsengine.leave_k_out(search, k)
    return comparison


@contextmanager
def _refusal_noted(comparison: Comparison, method: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        comparison.refusals[method] = str(error)
    except Exception:
        logging.getLogger(__name__).exception("%s failed", method)
        comparison.refusals[method] = "The method failed on this series."

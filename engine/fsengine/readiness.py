"""The engine's identity, and the state of its compiled kernels."""

from functools import cache
from pathlib import Path

import numpy as np

from fsengine.compilation import digest, is_cached
from fsengine.detector import detect
from fsengine.kernels.columns import innovations, smoothing_covariances, smoothing_errors
from fsengine.kernels.diffuse import schedule_filter
from fsengine.kernels.filter import filter_once
from fsengine.kernels.matrix_elements import fill_elements
from fsengine.kernels.optimiser import maximise
from fsengine.kernels.steps import take_steps
from fsengine.kernels.subsets import fit_subset
from fsengine.kernels.sums import best_additions, template_sums, template_variances

VERSION = "0.1.0"


@cache
def fingerprint() -> str:
    """Changes whenever the engine's source does: a key for cached results."""
    return f"{VERSION}-{digest(Path(__file__).parent.rglob('*.py'))}"


def compiled() -> bool:
    """Whether a search and its findings can start without compiling first."""
    of_search = (fill_elements, schedule_filter, maximise, filter_once, take_steps)
    of_smoother = (innovations, smoothing_errors, smoothing_covariances)
    of_findings = (template_sums, template_variances, best_additions, fit_subset)
    return all(map(is_cached, (*of_search, *of_smoother, *of_findings)))


def warm_up() -> None:
    """Load the kernels, or compile them on the very first run."""
    detect(np.random.default_rng(0).normal(size=20), trend="level")

"""The engine's identity, and the state of its compiled kernels."""

from functools import cache
from pathlib import Path

import numpy as np

from fsengine.compilation import digest, is_cached
from fsengine.kernels.atoms import fill_atoms
from fsengine.kernels.climb import climb
from fsengine.kernels.diffuse import schedule_filter
from fsengine.kernels.filter import filter_once
from fsengine.search.forward import forward_search

VERSION = "0.1.0"


@cache
def fingerprint() -> str:
    """Changes whenever the engine's source does: a key for cached results."""
    return f"{VERSION}-{digest(Path(__file__).parent.rglob('*.py'))}"


def compiled() -> bool:
    """Whether a search can start without compiling first."""
    return all(map(is_cached, (fill_atoms, schedule_filter, climb, filter_once)))


def warm_up() -> None:
    """Load the kernels, or compile them on the very first run."""
    forward_search(np.random.default_rng(0).normal(size=20), trend="level")

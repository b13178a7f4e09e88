"""The forward search for time series, and the classical outlier detectors beside it."""

from importlib import import_module
from types import ModuleType

from fsengine.calendar import calendar_regressors
from fsengine.decisions import Decision
from fsengine.detection import Detection, Episode, Finding
from fsengine.detector import detect, forward_search
from fsengine.errors import InputError
from fsengine.events import Event, EventType
from fsengine.monitoring.components import Smoothed, smooth
from fsengine.monitoring.leave_out import LeaveKOut, leave_k_out
from fsengine.monitoring.residual_tests import Diagnostics, diagnostics
from fsengine.monitoring.simulated_envelopes import Envelopes, envelopes
from fsengine.readiness import VERSION, compiled, fingerprint, warm_up
from fsengine.search.result import SearchResult

__version__ = VERSION
__all__ = [
    "Decision",
    "Detection",
    "Diagnostics",
    "Envelopes",
    "Episode",
    "Event",
    "EventType",
    "Finding",
    "InputError",
    "LeaveKOut",
    "SearchResult",
    "Smoothed",
    "calendar_regressors",
    "compiled",
    "detect",
    "diagnostics",
    "envelopes",
    "fingerprint",
    "forward_search",
    "leave_k_out",
    "smooth",
    "warm_up",
]


def __getattr__(name: str) -> ModuleType:
    """`fsengine.chen_liu` loads on first use, since it brings in much of SciPy."""
    if name == "chen_liu":
        return import_module("fsengine.classical.chen_liu")
    raise AttributeError(f"module 'fsengine' has no attribute {name!r}")

"""The forward search for time series, and the classical outlier detectors beside it."""

from fsengine.detection import Detection, Finding
from fsengine.errors import InputError
from fsengine.events import Event, EventType
from fsengine.readiness import VERSION, compiled, fingerprint, warm_up
from fsengine.search.forward import forward_search
from fsengine.search.result import SearchResult

__version__ = VERSION
__all__ = [
    "Detection",
    "Event",
    "EventType",
    "Finding",
    "InputError",
    "SearchResult",
    "compiled",
    "fingerprint",
    "forward_search",
    "warm_up",
]

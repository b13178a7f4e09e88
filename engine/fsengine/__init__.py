"""The forward search for time series, and the classical outlier detectors beside it."""

from fsengine.detection import Detection, Finding
from fsengine.errors import InputError
from fsengine.events import Event, EventType
from fsengine.search.result import SearchResult

__version__ = "0.1.0"
__all__ = ["Detection", "Event", "EventType", "Finding", "InputError", "SearchResult"]

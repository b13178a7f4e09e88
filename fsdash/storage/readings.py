"""Files, read in the background and kept in memory. A large one takes too long for a request."""

import copy
import threading
import time
from dataclasses import dataclass, field
from queue import SimpleQueue

from cachetools import LRUCache

from fsdash.jobs.status import NotReady
from fsdash.reading import ReadError, Reading, ReadOptions, read_bytes
from fsdash.settings import MB
from fsdash.storage.sources import Source

IN_MEMORY = 200 * MB
SMALL_FILE = MB
THREADS = {"small": 4, "large": 1}  # reading takes several times a file's size in memory
GRACE_SECONDS = 0.3  # a quick file is read within the request that asks for it
PATIENCE_SECONDS = 5  # a file that nobody has asked for in this time loses its turn

Key = tuple[Source, ReadOptions]


@dataclass
class _Request:
    key: Key
    first_asked: float
    last_asked: float
    ended: threading.Event = field(default_factory=threading.Event)


class Readings:
    def __init__(self) -> None:
        self._done: LRUCache[Key, Reading | Exception] = LRUCache(IN_MEMORY, _size)
        self._requests: dict[Key, _Request] = {}
        self._lock = threading.Lock()
        self._queues = {kind: SimpleQueue[_Request | None]() for kind in THREADS}
        for kind, width in THREADS.items():
            for _ in range(width):
                threading.Thread(target=self._serve, args=(kind,), daemon=True).start()

    def get(self, source: Source, options: ReadOptions) -> Reading:
        """Raises NotReady until the file is read."""
        key = (source, options)
        with self._lock:
            request = None if key in self._done else self._request(key)
        if request:
            request.ended.wait(request.first_asked + GRACE_SECONDS - time.monotonic())
        with self._lock:
            outcome = self._done.get(key)
            if outcome and not isinstance(outcome, Reading | ReadError):
                del self._done[key]  # no fault of the file's, so the next try may succeed
        if isinstance(outcome, Reading):
            return outcome
        raise _copy_of(outcome) if outcome else NotReady(f"Reading {source.name}…")

    def forget(self, source_key: str) -> None:
        with self._lock:
            for held in (self._done, self._requests):
                for key in [key for key in held if key[0].key == source_key]:
                    del held[key]

    def close(self) -> None:
        with self._lock:
            self._requests.clear()
        for kind, width in THREADS.items():
            for _ in range(width):
                self._queues[kind].put(None)

    def _request(self, key: Key) -> _Request:
        now = time.monotonic()
        if key not in self._requests:
            self._requests[key] = _Request(key, now, now)
            self._queues["small" if key[0].size < SMALL_FILE else "large"].put(self._requests[key])
        self._requests[key].last_asked = now
        return self._requests[key]

    def _serve(self, kind: str) -> None:
        while request := self._queues[kind].get():
            self._read(request)
            request.ended.set()

    def _read(self, request: _Request) -> None:
        source, options = request.key
        outcome: Reading | Exception | None = None
        if (
            request.key in self._requests
            and time.monotonic() - request.last_asked < PATIENCE_SECONDS
        ):
            try:
                outcome = read_bytes(source.content, source.name, options)
            except Exception as error:
                outcome = _copy_of(error)
        with self._lock:
            if self._requests.pop(request.key, None) and outcome:
                self._done[request.key] = outcome


def _copy_of(error: Exception) -> Exception:
    """A refusal that is kept goes without its traceback, whose frames hold the file."""
    return copy.copy(error) if isinstance(error, ReadError) else error


def _size(outcome: Reading | Exception) -> int:
    """Roughly. One that is larger than the bound displaces all others, but is kept."""
    if not isinstance(outcome, Reading):
        return MB
    values = sum(each.values.nbytes + 500 for each in outcome.series)
    dates = {id(each.dates): len(each.dates or ()) for each in outcome.series}
    return min(values + 70 * sum(dates.values()) + MB, IN_MEMORY)

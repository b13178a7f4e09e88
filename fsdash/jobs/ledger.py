"""Short-lived notes about jobs. All of them expire, so a process that dies leaves nothing stuck."""

import threading
import time
from typing import Any, Protocol

from cachetools import TLRUCache

MOST_NOTES = 100_000


class Ledger(Protocol):
    lease: float  # seconds for which a running job is believed without a sign of life

    def get(self, name: str) -> Any: ...

    def put(self, name: str, value: Any, seconds: float) -> None: ...

    def claim(self, name: str, value: Any, seconds: float) -> bool:
        """Put the note unless it is there; of several callers at once, one succeeds."""

    def delete(self, name: str) -> None: ...

    def join(self, group: str, member: str, seconds: float) -> None: ...

    def leave(self, group: str, member: str) -> None: ...

    def has_members(self, group: str) -> bool: ...


class MemoryLedger:
    lease: float = 86_400  # threads are not lost without their process

    def __init__(self) -> None:
        self._notes: TLRUCache[str, tuple[Any, float]] = TLRUCache(
            MOST_NOTES, ttu=lambda _, note, now: now + note[1]
        )
        self._lock = threading.RLock()

    def get(self, name: str) -> Any:
        with self._lock:
            return self._notes.get(name, (None, 0))[0]

    def put(self, name: str, value: Any, seconds: float) -> None:
        with self._lock:
            self._notes[name] = (value, seconds)

    def claim(self, name: str, value: Any, seconds: float) -> bool:
        with self._lock:
            if free := name not in self._notes:
                self.put(name, value, seconds)
            return free

    def delete(self, name: str) -> None:
        with self._lock:
            self._notes.pop(name, None)

    def join(self, group: str, member: str, seconds: float) -> None:
        with self._lock:
            self.put(group, self._members(group) | {member: time.monotonic() + seconds}, seconds)

    def leave(self, group: str, member: str) -> None:
        with self._lock:
            (self.get(group) or {}).pop(member, None)

    def has_members(self, group: str) -> bool:
        with self._lock:
            return bool(self._members(group))

    def clear(self) -> None:
        with self._lock:
            self._notes.clear()

    def _members(self, group: str) -> dict[str, float]:
        now = time.monotonic()
        return {name: until for name, until in (self.get(group) or {}).items() if until > now}

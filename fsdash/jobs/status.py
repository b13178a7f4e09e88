"""How a job stands."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from fsengine import InputError


class State(StrEnum):
    QUEUED = "queued"
    COMPILING = "compiling"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Status:
    state: State
    progress: float = 0
    message: str = ""  # why it failed, in a user's words
    transient: bool = False  # it failed for want of a queue, a worker or Redis; a poll tries again
    partial: Any = field(default=None, repr=False, compare=False)  # the estimate so far

    @property
    def active(self) -> bool:
        return self.state in (State.QUEUED, State.COMPILING, State.RUNNING)


class Unavailable(InputError, ConnectionError):
    """No job can run just now, whatever its data."""


class NotReady(Exception):
    """Ask again shortly: no request's thread waits for long. The message says what is going on."""

"""What an analyst has decided about an episode."""

from dataclasses import dataclass
from enum import StrEnum
from numbers import Integral

from fsengine.aliases import Bools
from fsengine.detection import Episode
from fsengine.errors import InputError
from fsengine.events import Event, EventType
from fsengine.model import parse_choice

KEPT_KINDS = ("slope", "spread", "season")  # of episodes that may have no terms


class Status(StrEnum):
    FOUND = "found"  # undecided, though it may have a comment
    ACCEPTED = "accepted"
    REJECTED = "rejected"


@dataclass(frozen=True)
class Decision:
    """On the units from `unit` to `end`.

    With an end, an AO is a stretch of any shape, and an LS reaches its new level by any path.
    """

    status: str
    unit: int
    end: int | None = None
    type: EventType | None = None
    comment: str = ""
    kind: str | None = None  # only of an episode that removes nothing, such as a change of slope
    variable: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "status", str(parse_choice(Status, self.status, "status")))
        if self.type is not None:
            object.__setattr__(self, "type", EventType.parse(self.type))
        if not all(isinstance(each, Integral) for each in (self.unit, self.last, self.variable)):
            raise InputError("A decision's units and variable are whole numbers.")
        if self.last < self.unit:
            raise InputError("A decision ends before it starts.")
        if self.type is EventType.IO or self.kind not in (None, *KEPT_KINDS):
            raise InputError(
                "A decision's type is AO, LS, TC, SLS or TLS. Its kind is slope, spread or season."
            )
        if self.end == self.unit or self.type in (EventType.TC, EventType.SLS):
            object.__setattr__(self, "end", None)

    @classmethod
    def on(cls, episode: Episode, status: str) -> "Decision":
        """The decision that takes an episode as it is."""
        events, variable = episode.events, episode.variable
        if not events:
            kind = episode.kind if episode.kind in KEPT_KINDS else None
            return cls(status, episode.unit, episode.end, kind=kind, variable=variable)
        if not events[1:]:
            return cls(status, episode.unit, events[0].end, events[0].type, variable=variable)
        lasts = any(each.type is EventType.LS for each in events)
        kind_of_event = EventType.LS if lasts else EventType.AO
        return cls(status, episode.unit, episode.end, kind_of_event, variable=variable)

    @property
    def last(self) -> int:
        return self.unit if self.end is None else self.end

    def events(self, present: Bools) -> list[Event]:
        """Its terms, where the series has values."""
        units = [unit for unit in range(self.unit, self.last + 1) if present[unit - 1]]
        outliers = [Event(EventType.AO, unit) for unit in units]
        if self.type in (None, EventType.AO) or not units:
            return outliers
        if self.type is EventType.TLS:
            return [Event(self.type, units[0], units[-1])] if units[1:] else outliers
        return [*outliers[:-1], Event(self.type or EventType.AO, units[-1])]

    def is_about(self, episode: Episode) -> bool:
        """An acceptance with a type is about just that event. Anything else goes by its dates."""
        own = Decision.on(episode, self.status)
        if (own.variable, own.kind) != (self.variable, self.kind):
            return False
        if self.type and self.status == Status.ACCEPTED:
            return (own.type, own.unit, own.end) == (self.type, self.unit, self.end)
        if self.kind == "season":  # the spans of all recurring days overlap
            return not {self.unit, self.last}.isdisjoint(episode.units)
        slack = 2 * (self.kind == "slope")
        return own.unit - slack <= self.last and self.unit <= own.last + slack

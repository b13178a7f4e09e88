"""What an explanation of a series must pay for each event that it claims.

An explanation's score is minus twice its log marginal likelihood, with each effect a priori
about EFFECT_SIZE one-step standard deviations, plus the costs here. Lower is better.
"""

from dataclasses import dataclass

import numpy as np

from fsengine.aliases import Floats
from fsengine.events import DEFAULT_DELTA, EventType

EFFECT_SIZE = 5.0
DEFAULT_TYPES = (EventType.AO, EventType.LS, EventType.TC, EventType.SLS, EventType.TLS)

# Small differences break ties, as at the last date, in favour of the simpler story.
_EXTRA = {
    EventType.AO: 0.0,
    EventType.LS: 0.01,
    EventType.TC: 0.02,
    EventType.SLS: 2.0,
    EventType.TLS: 2.0,
}
# A series with many outliers is likely to have one more.
_FAMILIARITY = 1.3


@dataclass(frozen=True)
class Prior:
    types: tuple[EventType, ...]
    delta: float = DEFAULT_DELTA
    base: float = 0.0  # the cost of any event, which sets the false-alarm rate
    adaptive: bool = True

    def cost(self, kind: EventType, length: int = 1) -> float:
        """A TLS shares its probability among its lengths."""
        return self.base + _EXTRA[kind] + 2 * float(np.log(max(length - 1, 1)))

    def discounts(self, most: int) -> Floats:
        """What 0, 1, ... `most` additive outliers save together."""
        each = _FAMILIARITY * self.adaptive * np.log(np.maximum(np.arange(most + 1) - 1, 1))
        return np.cumsum(each.clip(max=max(self.base, 0) / 2))

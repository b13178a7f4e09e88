"""What an explanation of a series must pay for each event that it claims.

An explanation's score is minus twice its log marginal likelihood, with each effect a priori
about EFFECT_SIZE one-step standard deviations, plus the costs here. Lower is better.
"""

import math
from dataclasses import dataclass

import numpy as np

from fsengine.aliases import Bools, Floats
from fsengine.events import Event, EventType

EFFECT_SIZE = 5.0

# Neighbouring level shifts are nearly one test, and the level's variance competes with them, so
# they raise few false alarms and can cost less. At the last date a TC loses the tie to an AO.
EXTRA = {
    EventType.AO: 0.0,
    EventType.LS: -1.0,
    EventType.TC: 0.02,
    EventType.SLS: 4.0,
    EventType.TLS: 3.0,
}
DEFAULT_TYPES = tuple(EXTRA)
# An outlier at either end has neighbours on one side only, and would be missed far more often.
# The ends are few dates, so favouring them costs few false alarms.
FIRST_SEASON_RELIEF = 2.0
LATEST_RELIEF = 3.5
LATEST = 3
# A series with many outliers is likely to have one more.
FAMILIARITY = 1.6


@dataclass(frozen=True, eq=False)
class Prior:
    types: tuple[EventType, ...]
    delta: float
    relief: Floats  # (T,) off the cost of an additive outlier
    familiarity: float
    base: float = 0.0  # the cost of any event, which sets the false-alarm rate

    def shape_cost(self, kind: EventType, length: int) -> float:
        """A TLS shares its probability among its lengths."""
        return self.base + EXTRA[kind] + 2 * math.log(max(length - 1, 1))

    def cost(self, event: Event) -> float:
        relief = self.relief[event.unit - 1] if event.type is EventType.AO else 0.0
        return self.shape_cost(event.type, len(event.units)) - float(relief)

    def discounts(self, most: int) -> Floats:
        """What 0, 1, ... `most` additive outliers save together."""
        each = self.familiarity * np.log(np.maximum(np.arange(most + 1) - 1, 1))
        return np.cumsum(each.clip(max=max(self.base, 0) / 2))


def make_prior(
    types: tuple[EventType, ...], delta: float, present: Bools, period: float, flat: bool
) -> Prior:
    """A `flat` prior treats all dates and counts alike, as a given critical value implies."""
    relief, units = np.zeros(len(present)), np.flatnonzero(present)
    if not flat:
        relief[units[: int(min(period, 12))]] = FIRST_SEASON_RELIEF
        relief[units[-LATEST:]] = LATEST_RELIEF
    return Prior(types, delta, relief, 0.0 if flat else FAMILIARITY)

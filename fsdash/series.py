"""One series as read from a file."""

from dataclasses import dataclass
from enum import StrEnum

from fsengine.aliases import Floats


class Frequency(StrEnum):
    ANNUAL = "annual"
    HALF_YEARLY = "half-yearly"
    QUARTERLY = "quarterly"
    MONTHLY = "monthly"
    WEEKLY = "weekly"
    BUSINESS_DAILY = "business-daily"
    DAILY = "daily"
    HOURLY = "hourly"
    OTHER = "other"


@dataclass(frozen=True, eq=False)
class Series:
    """Equally spaced values, oldest first, with NaN for what is missing."""

    name: str
    values: Floats
    dates: tuple[str, ...] | None = None  # ISO; the first day of each month, quarter or year
    period: float | None = None  # None without dates
    frequency: Frequency | None = None

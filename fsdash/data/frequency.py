"""How often a series is observed: its seasonal period, and how its dates are written."""

from datetime import datetime, timedelta
from enum import StrEnum

MONTH_ABBREVIATIONS = (
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
)  # fmt: skip


class Frequency(StrEnum):
    ANNUAL = "annual"
    HALF_YEARLY = "half-yearly"
    QUARTERLY = "quarterly"
    MONTHLY = "monthly"
    WEEKLY = "weekly"
    BUSINESS_DAILY = "business-daily"
    DAILY = "daily"
    HOURLY = "hourly"
    OTHER = "other"  # any other even step: every five years, fortnightly, every 15 minutes

    @property
    def period(self) -> int:
        return _PERIODS[self]

    @property
    def months(self) -> int:
        """The length of one unit in months, or 0 where it is not a whole number of them."""
        return _MONTHS.get(self, 0)

    @property
    def length(self) -> tuple[int, int]:
        """Of one unit: months and hours."""
        return self.months, _HOURS.get(self, 0)

    def label(self, iso: str) -> str:
        year, month = iso[:4], int(iso[5:7])
        match self:
            case Frequency.ANNUAL:
                return year
            case Frequency.HALF_YEARLY:
                return f"{year} H{(month + 5) // 6}"
            case Frequency.QUARTERLY:
                return f"{year} Q{(month + 2) // 3}"
            case Frequency.MONTHLY:
                return f"{MONTH_ABBREVIATIONS[month - 1]} {year}"
        time = iso[11:16] if iso.endswith(":00") else iso[11:]
        return f"{int(iso[8:10])} {MONTH_ABBREVIATIONS[month - 1]} {year} {time}".rstrip()

    def end_of(self, iso: str) -> datetime:
        """The moment at which the unit that starts at this date is over."""
        start = datetime.fromisoformat(iso)
        if self.months:
            years, month = divmod(start.month - 1 + self.months, 12)
            return datetime(start.year + years, month + 1, 1)
        return start + timedelta(hours=_HOURS.get(self, 0))


_PERIODS = dict(zip(Frequency, (1, 2, 4, 12, 52, 5, 7, 24, 1), strict=True))
_MONTHS = {
    Frequency.ANNUAL: 12,
    Frequency.HALF_YEARLY: 6,
    Frequency.QUARTERLY: 3,
    Frequency.MONTHLY: 1,
}
_HOURS = {
    Frequency.WEEKLY: 168,
    Frequency.BUSINESS_DAILY: 24,
    Frequency.DAILY: 24,
    Frequency.HOURLY: 1,
}

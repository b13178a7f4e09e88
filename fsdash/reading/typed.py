"""A single date as a user types it."""

from datetime import datetime

import pandas as pd


def typed_interval(text: str) -> tuple[datetime, datetime] | None:
    """The start and end of the stretch of time that the text names."""
    try:
        period = pd.Period(text)
        return period.start_time.to_pydatetime(), (period + 1).start_time.to_pydatetime()
    except ValueError:
        return None

"""The real series of ../shared/real, and what is known of them."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from fsengine.aliases import Floats

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "real"


@cache
def real_series() -> dict[str, pd.Series]:
    """The monthly and quarterly ones."""
    table = pd.read_csv(FOLDER / "series.csv", parse_dates=["date"], index_col="date")
    groups = table.groupby("series", sort=False)["value"]
    return {name: y for name, y in groups if not name.startswith(("w_", "d_"))}


def through_2020() -> list[str]:
    """Those that go on into 2022, by when it is known whether they came back."""
    return [name for name, y in real_series().items() if y.index[-1].year >= 2022]


def has_wrong_sign(y: pd.Series, cleaned: Floats) -> bool:
    """Whether a large effect sets in during 2020 against the series' move at that date.

    The move is the change on the period before, both as it is and less the same change a year
    earlier. An effect sets in if what is removed grows, in the data's units and as a ratio alike.
    """
    year = y["2019":"2019"].size
    move, surprise = y.diff(), y.diff().diff(year)
    removed, usual = y - cleaned, surprise[:"2019"].abs().median() / 0.6745
    amount, ratio = (each - each[:"2019"].iloc[-1] for each in (removed, removed / y.abs()))
    sets_in = np.minimum(amount.abs().diff(), ratio.abs().diff() * y.abs()) > 3 * usual
    return bool((sets_in & (amount * move < 0) & (amount * surprise < 0))["2020":"2020"].any())


def lasts_although_back(y: pd.Series, cleaned: Floats) -> bool:
    """Whether a series that was disrupted in 2020 is back, yet its cleaned version has left it.

    Gaps are from the line and the seasons of 2017–2019, as a share of the largest in 2020. Over
    the last year, back is within a fifth, and a lasting shift is more than a fifth.
    """
    removed, time = y - cleaned, pd.Series(np.arange(len(y)), y.index)
    years = y["2017":"2019"].groupby(lambda date: date.year).mean()
    middles = time["2017":"2019"].groupby(lambda date: date.year).mean()
    line = pd.Series(np.polyval(np.polyfit(middles, years, 1), time), y.index)
    season = (y - line)["2017":"2019"].groupby(lambda date: date.month).mean()
    gap = y - line - season[y.index.month].to_numpy()
    depth, last = gap["2020":"2020"].abs().max(), gap.index > gap.index[-1] - pd.DateOffset(years=1)
    is_disrupted = depth > 4 * gap["2017":"2019"].std()
    earlier = (removed / y)[:"2019"].iloc[-1] * y, removed[:"2019"].iloc[-1]
    left = min(abs((removed - each)[last].mean()) for each in earlier)
    return bool(is_disrupted and abs(gap[last].mean()) < depth / 5 < left)

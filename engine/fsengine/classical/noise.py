"""The yardstick of the t-statistics: a robust scale, and what replaces it where it fails."""

from dataclasses import dataclass

import numpy as np

from fsengine.aliases import Bools, Floats
from fsengine.classical.arima.design import ROUNDING
from fsengine.classical.arima.polynomials import apply
from fsengine.differencing import differences

FEWEST_CHANGES = 12  # to estimate a scale from the dates that change alone
LONG_RUN = 12
PATTERNS = [(1, 0), (2, 0), (0, 1), (1, 1)]  # the differences d, D that make a pattern zero
STICKY_NOTE = (
    "Much of the series repeats exactly, so its robust scale is zero or nearly so. "
    "Outliers are measured against the ordinary standard deviation instead."
)


@dataclass(frozen=True, eq=False)
class Noise:
    """Which dates are observed, and which of them tell how noisy the series is."""

    observed: Bools
    counted: Bools
    robust: bool = True

    def scale(self, residuals: Floats, *, factor: float, centred: bool) -> float:
        """`factor` times the median absolute residual, or the root mean square if that fails."""
        known = ~np.isnan(residuals)
        counted = self.counted & known
        sample = residuals[counted if counted.any() else known]
        ordinary = float(np.sqrt(np.mean(sample**2)))
        robust = factor * float(np.median(np.abs(sample - (np.median(sample) if centred else 0))))
        return robust if self.robust and robust > 1e-9 * ordinary else ordinary


def assess_noise(y: Floats, period: float) -> Noise:
    """Where values mostly repeat, a median of residuals would make every change an outlier."""
    observed = ~np.isnan(y)
    still = _still_dates(y, period)
    edges = np.flatnonzero(np.diff(still[observed], prepend=False, append=False))
    longest = int(np.max(edges[1::2] - edges[::2], initial=0))
    count = int(observed.sum())
    values, counts = np.unique(y[observed], return_counts=True)
    if max(still.sum(), counts.max()) <= count / 2 and longest < max(LONG_RUN, count / 8):
        return Noise(observed, observed)
    changing = observed & ~still
    if changing.sum() < FEWEST_CHANGES:
        return Noise(observed, observed, robust=False)
    # Between zeros the changes are the series itself; elsewhere the few largest must stand out.
    return Noise(observed, changing, robust=bool(values[counts.argmax()]))


def _still_dates(y: Floats, period: float) -> Bools:
    """Dates that continue a constant, a line or a seasonal pattern: whichever fits the most."""
    rounding = ROUNDING * np.nanmax(np.abs(y))
    operators = [differences(d, seasonal_d, int(period)) for d, seasonal_d in PATTERNS]
    still = max((np.abs(apply(operator, y)) <= rounding for operator in operators), key=np.sum)
    first = np.full(len(y) - len(still), still.sum() > len(y) / 2)  # they go with the majority
    return np.concatenate([first, still]) & ~np.isnan(y)

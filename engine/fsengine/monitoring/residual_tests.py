"""Tests on the subset's residuals along the search (Harvey 1989, section 5.4.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fsengine.aliases import Floats, Ints
from fsengine.monitoring.step import checked_variable
from fsengine.search.result import SearchResult

FEWEST_RESIDUALS = 8


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """(S,) traces under "normality", "heteroskedasticity" and "ljung_box".

    The p-values are nominal. They hold at the last step; earlier subsets have lost their tails.
    """

    m: Ints
    statistics: dict[str, Floats]
    p_values: dict[str, Floats]
    lags: int  # of the Ljung–Box statistic

    def to_frame(self) -> pd.DataFrame:
        columns = self.statistics | {f"{name} p": trace for name, trace in self.p_values.items()}
        return pd.DataFrame(columns, index=pd.Index(self.m, name="m"))


def diagnostics(search: SearchResult, variable: int = 0) -> Diagnostics:
    """Bowman–Shenton normality, the last third's variance over the first's, and Ljung–Box."""
    from scipy.special import chdtrc, fdtrc  # slow to import, and not needed for a search

    residuals = search.variable_residuals[:, :, checked_variable(search, variable)]
    period = search.model.period
    lags = int(min(max(10, 2 * period), 30, max(2, search.m[-1] // 4)))
    table = np.full((len(search.m), 4), np.nan)
    for step, subset in enumerate(search.subset):
        inside = np.where(subset & ~search.pinned, residuals[step], np.nan)
        packed = inside[~np.isnan(inside)]
        if len(packed) >= FEWEST_RESIDUALS and packed.std() > 1e-6:
            third = round(len(packed) / 3)
            ratio = (packed[-third:] ** 2).sum() / max((packed[:third] ** 2).sum(), 1e-12)
            table[step] = _normality(packed), ratio, _ljung_box(inside, lags), third
    normality, ratio, ljung_box, third = table.T
    # σ² is concentrated out of a structural model's parameters, and is not among an ARIMA's.
    fitted = search._hyperparameters.shape[1] // len(search.variables) - (
        search.model.order is None
    )
    upper = fdtrc(third, third, ratio)
    return Diagnostics(
        m=search.m,
        statistics={"normality": normality, "heteroskedasticity": ratio, "ljung_box": ljung_box},
        p_values={
            "normality": chdtrc(2, normality),
            "heteroskedasticity": 2 * np.minimum(upper, 1 - upper),
            "ljung_box": chdtrc(max(1, lags - fitted), ljung_box),
        },
        lags=lags,
    )


def _normality(residuals: Floats) -> float:
    z = (residuals - residuals.mean()) / residuals.std()
    squares = z * z
    return float(len(z) * ((squares * z).mean() ** 2 / 6 + ((squares**2).mean() - 3) ** 2 / 24))


def _ljung_box(residuals: Floats, lags: int) -> float:
    """Gaps stay gaps: each lag counts the pairs that it really has."""
    there = (~np.isnan(residuals)).astype(float)
    centred = np.nan_to_num(residuals - np.nanmean(residuals))
    total = sum(
        (centred[lag:] @ centred[:-lag]) ** 2 / max(there[lag:] @ there[:-lag], 1)
        for lag in range(1, lags + 1)
    )
    return float(there.sum() * (there.sum() + 2) * total / (centred @ centred) ** 2)

"""Leave-k-out diagnostics for consecutive stretches, from the smoother (Proietti 2003)."""

from dataclasses import dataclass
from numbers import Integral

import numpy as np

from fsengine.aliases import Floats
from fsengine.errors import InputError
from fsengine.monitoring.step import checked_variable, smoother_at
from fsengine.search.result import SearchResult
from fsengine.statespace.smoother import Smoother

LONGEST_STRETCH = 24
LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class LeaveKOut:
    """(T,) arrays for the stretch that starts at each unit; NaN where there is none to test."""

    k: int
    statistic: Floats  # F, for the fall in the sum of squares when the stretch is left out
    p_value: Floats

    @property
    def flagged(self) -> tuple[int, ...]:
        """First units of the stretches significant at 5%, allowing for how many were tested."""
        tested = max(1, int(np.isfinite(self.p_value).sum()))
        return tuple((np.flatnonzero(self.p_value < LEVEL / tested) + 1).tolist())


def leave_k_out(search: SearchResult, k: int, m: int | None = None, variable: int = 0) -> LeaveKOut:
    """Test every stretch of k units at the hyperparameters of step m, by default the last."""
    from scipy.special import fdtrc  # slow to import, and not needed for a search

    length = len(search.observed)
    longest = min(LONGEST_STRETCH, length // 2)
    if not isinstance(k, Integral) or not 1 <= k <= longest:
        raise InputError(f"A stretch to leave out has 1 to {longest} units, not {k!r}.")
    smoother = smoother_at(search, m)
    falls, ranks = _falls(smoother, int(k), checked_variable(search, variable))
    freedom = smoother.schedule.used - ranks
    total = smoother.residuals @ smoother.residuals
    rest = np.maximum(total - falls, 1e-12 * total + 1e-300)
    testable = np.where((ranks > 0) & (freedom > 0), ranks, np.nan)
    statistic = falls / testable / rest * freedom
    padding = np.full(k - 1, np.nan)
    return LeaveKOut(
        int(k),
        np.append(statistic, padding),
        np.append(fdtrc(testable, freedom, statistic), padding),
    )


def _falls(smoother: Smoother, k: int, variable: int) -> tuple[Floats, Floats]:
    """u'W⁻u over each stretch, and the rank of that block of W."""
    white = np.column_stack([smoother.residuals, smoother.regressors])
    errors = smoother.smoothing_errors(white)[:, variable]
    banded = smoother.covariances(variable, band=k).banded
    windows = np.lib.stride_tricks.sliding_window_view(errors, k, axis=0)
    row, column = np.indices((k, k))
    starts = np.arange(len(windows))[:, None, None]
    blocks = banded[starts + np.minimum(row, column), np.abs(row - column)]
    blocks -= np.einsum("tci,tcj->tij", windows[:, 1:], windows[:, 1:])
    values, vectors = np.linalg.eigh(blocks)
    real = values > 1e-9 * banded[:, 0].max()
    along = np.einsum("ti,tij->tj", windows[:, 0], vectors)
    return (along**2 / np.where(real, values, np.inf)).sum(axis=1), real.sum(axis=1).astype(float)

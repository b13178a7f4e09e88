"""The period of a series that has no dates."""

import numpy as np

from fsengine.aliases import Floats

_CANDIDATE_PERIODS = (4, 5, 7, 12, 24, 52)


def suggest_period(values: Floats) -> int:
    """The usual seasonal period that the values show most clearly, or 1 where none stands out.

    Each candidate's seasonal means are fitted to the ranks of the first differences, which
    trends and outliers leave alone. The Bayesian information criterion chooses.
    """
    changes = np.diff(np.asarray(values, dtype=float))
    positions = np.flatnonzero(np.isfinite(changes))
    count = len(positions)
    _, tie_group, ties = np.unique(changes[positions], return_inverse=True, return_counts=True)
    if len(ties) < 2:
        return 1
    ranks = (np.cumsum(ties) - ties / 2)[tie_group]

    def criterion(period: int) -> float:
        season = positions % period
        means = np.bincount(season, ranks) / np.maximum(np.bincount(season), 1)
        unexplained = np.mean((ranks - means[season]) ** 2) / ranks.var()
        return count * np.log(max(unexplained, 1e-6)) + period * np.log(count)

    return min([1, *(p for p in _CANDIDATE_PERIODS if count >= 2 * p + 3)], key=criterion)

"""Maximum likelihood along a search.

A warm start alone follows one peak, and stays on it after another has grown higher. So the
lower peaks are followed too, and fresh starts take turns in looking for new ones.
"""

import numpy as np

from fsengine.aliases import Floats
from fsengine.kernels.forms import Schedule
from fsengine.search.plan import ALWAYS_EXACT
from fsengine.statespace.problem import PRECISE, FilterProblem

MOST_PEAKS = 4
WORTH_FOLLOWING = 15.0  # in deviance below the best peak
EARLY_TOLERANCE = 1e-3
LATE = 0.62  # share of the units from which results are read, with a margin
LAST_STEPS = 15  # here outliers enter, and one unit can reshape the likelihood
EARLY_PAUSE = 2  # steps from one fresh start to the next
LATE_ROUND = 3  # steps in which every fresh start has a turn


class PeakTracker:
    def __init__(self, problem: FilterProblem) -> None:
        self._problem = problem
        self._total = int(problem.present.sum())
        self._peaks = problem.form.starts[:0]
        self._due, self._turn = 0.0, 0
        # In a long series a step changes the likelihood little, and a new peak rises slowly.
        self._thinning = max(self._total / ALWAYS_EXACT, 1) ** 1.5

    def estimate(self, schedule: Schedule, m: int) -> Floats:
        late = m >= LATE * self._total
        starts = np.concatenate([self._peaks, self._fresh_starts(m, late)])
        peaks, deviances = self._problem.peaks(
            schedule, starts, PRECISE if late else EARLY_TOLERANCE
        )
        self._peaks = peaks[deviances <= deviances[0] + WORTH_FOLLOWING][:MOST_PEAKS]
        return np.asarray(peaks[0])

    def _fresh_starts(self, m: int, late: bool) -> Floats:
        starts = self._problem.form.starts
        if not len(self._peaks) or m > self._total - LAST_STEPS / self._thinning:
            return starts
        self._due += (-(-len(starts) // LATE_ROUND) if late else 1 / EARLY_PAUSE) / self._thinning
        first, self._turn = self._turn, int(self._due)
        return starts.take(range(first, self._turn), axis=0, mode="wrap")

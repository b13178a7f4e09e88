"""GLS tests of one more event, of every template at every date, in time linear in T."""

from collections.abc import Iterator

import numpy as np

from fsengine.aliases import Floats
from fsengine.findings.prior import Prior
from fsengine.kernels.sums import template_sums
from fsengine.statespace.smoother import Smoother


class EventScan:
    """For patterns x as pushed, before their peak is scaled to one. W allows for the regressors."""

    def __init__(self, smoother: Smoother, prior: Prior) -> None:
        self._smoother, self._prior = smoother, prior
        self._echoes = np.array(prior.echoes, float)
        banded, summed, _ = smoother.covariances(0, prior.table[:, 1].max(), prior.echoes)
        rows: list[Floats] = []
        for echo, (_, rate, _) in enumerate(prior.echoes):
            lengths = prior.table[prior.table[:, 0] == echo, 1].tolist()
            rows += _variances_of_pushes(banded.T, summed[echo], rate, lengths)
        self._whole = np.array(rows)
        self._least = 1e-6 * np.abs(self._whole) + 1e-7 * banded[:, 0].max()
        if smoother.schedule.pivots:
            regressors = np.hstack([0 * smoother.regressors[:, :1], smoother.regressors])
            self._whole -= self._sums(regressors, 0, len(banded))[1]

    def tests(self, white: Floats, first: int, last: int) -> tuple[Floats, Floats]:
        """x'Wy and x'Wx, as (templates, dates). The latter is infinite where x adds nothing.

        The first column of `white` is y, whitened and orthogonal to the others, which are
        orthonormal and are allowed for.
        """
        products, taken = self._sums(white, first, last)
        information = self._whole[:, first:last] - taken
        information[information <= self._least[:, first:last]] = np.inf
        return products, information

    def _sums(self, white: Floats, first: int, last: int) -> tuple[Floats, Floats]:
        errors = self._smoother.smoothing_errors(white)[:, 0]
        return template_sums(errors, self._echoes, self._prior.table, first, last)


def _variances_of_pushes(
    banded: Floats, summed: Floats, rate: float, lengths: list[int]
) -> Iterator[Floats]:
    """Of s[t] + … + s[t + length − 1], where s[t] = u[t] + rate · s[t + 1]."""
    own = np.append(summed, 0.0)
    pushed, along, beyond = own.copy(), own.copy(), np.zeros(len(summed))
    ahead = (summed + banded[0] - rate**2 * own[1:]) / 2  # cov(u[t], s[t + lag])
    for lag in range(lengths[-1]):
        if lag:
            ahead = (ahead - banded[lag - 1]) / rate if rate else banded[lag]
            along[:-1] = ahead + rate * along[1:]  # cov(s[t], s[t + lag])
            beyond += along[:-1]
            pushed[:-1] = pushed[1:] + summed + 2 * beyond
        if lag + 1 in lengths:
            yield pushed[:-1].copy()

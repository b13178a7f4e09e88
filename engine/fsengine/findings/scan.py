"""GLS tests of one more event, of every template at every date, in time linear in T."""

import numpy as np

from fsengine.aliases import Floats
from fsengine.findings.prior import Prior
from fsengine.kernels.sums import template_sums, template_variances
from fsengine.statespace.smoother import Smoother


class EventScan:
    """For patterns x as pushed, before their peak is scaled to one. W allows for the regressors."""

    def __init__(self, smoother: Smoother, prior: Prior) -> None:
        self._smoother, self._prior = smoother, prior
        self._echoes = np.array(prior.echoes, float)
        banded, summed, _ = smoother.covariances(0, prior.table[:, 1].max(), prior.echoes)
        self._whole = template_variances(banded.T.copy(), summed, self._echoes, prior.table)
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

"""Regression with seasonal ARIMA errors, by exact maximum likelihood. Values may be missing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from fsengine.aliases import Floats
from fsengine.classical.arima.design import Design, build_design
from fsengine.classical.arima.likelihood import Gls, Likelihood
from fsengine.classical.arima.polynomials import apply, expand
from fsengine.model import Model


@dataclass(frozen=True, eq=False)
class ArimaFit:
    """A fit to T units with k regressors, of which n values are left after differencing."""

    length: int
    regressor_count: int
    free: Floats  # the optimiser's parameters: a start for a similar fit
    likelihood: Likelihood
    gls: Gls

    @property
    def design(self) -> Design:
        return self.likelihood.design

    @property
    def exact(self) -> bool:
        """Whether differencing and the regressors leave nothing to explain."""
        return not self.design.scale

    @property
    def sigma(self) -> float:
        """Maximum-likelihood standard deviation of the innovations."""
        spread = np.linalg.norm(self.gls.residuals) / np.sqrt(self.design.observations)
        return self.design.scale * float(spread)

    @property
    def deviance(self) -> float:
        """−2 ln L up to a constant, comparable between fits with the same differencing."""
        if self.exact:
            return -np.inf
        units = 2 * self.design.observations * float(np.log(self.design.scale))
        return self.likelihood.deviance(self.gls) + units

    @property
    def coefficients(self) -> Floats:
        """(k,) zero for a regressor that the earlier ones explain."""
        return self._of_regressors(self._all_coefficients)

    @cached_property
    def standard_errors(self) -> Floats:
        """(k,) given the ARMA parameters; infinite for a regressor that earlier ones explain."""
        design = self.design
        factor = np.triu(self.gls.factor) @ np.triu(design.triangle)
        inverse = solve_triangular(factor, np.eye(len(factor)), check_finite=False)
        errors = np.full(len(design.kept), np.inf)
        errors[design.kept] = self.sigma * np.linalg.norm(inverse, axis=1)
        return self._of_regressors(errors)

    def full_standard_errors(self) -> Floats:
        """(k,) allowing for the estimation of the ARMA parameters, as R's `arima` does."""
        if self.exact:
            return self.standard_errors
        try:
            added = self.likelihood.parameter_variances(self.free)
        except np.linalg.LinAlgError:  # a neighbouring point lies on a unit root of the AR part
            return self.standard_errors
        return np.sqrt(self.standard_errors**2 + self._of_regressors(added))

    @property
    def residuals(self) -> Floats:
        """(T,) one-step errors at the innovations' variance, with gaps interpolated.

        NaN for the values that differencing uses up, and beyond the first and last observed.
        """
        return self.on_dates(self.design.scale * self.gls.residuals)

    @property
    def errors(self) -> Floats:
        """The ARIMA part over `design.span`: values less regression, with gaps interpolated."""
        return self.design.filled - self.design.columns @ self._all_coefficients

    def whiten(self, columns: Floats) -> Floats:
        """(n, c) from (T, c): differenced and filtered, so that GLS becomes least squares."""
        return self.gls.whitener(apply(self.design.differences, columns[self.design.span]))

    def pi_weights(self, length: int) -> Floats:
        """The residuals' response to a unit impulse in the series, far from its start."""
        whitener = self.gls.whitener
        return expand(np.convolve(whitener.ar, self.design.differences), whitener.ma, length)

    def on_dates(self, differenced: Floats) -> Floats:
        """(T,) from (n,)."""
        dated = np.full(self.length, np.nan)
        dated[self.design.span][-len(differenced) :] = differenced
        return dated

    @cached_property
    def _all_coefficients(self) -> Floats:
        return self.design.coefficients(self.gls.correction)

    def _of_regressors(self, of_columns: Floats) -> Floats:
        return of_columns[len(of_columns) - self.regressor_count :]


def fit_regarima(
    y: Floats, model: Model, regressors: Floats | None = None, start: Floats | None = None
) -> ArimaFit:
    """Fit `model`, with a mean if it has no differences. The caller checks that y is long enough.

    Each gap gets a dummy, with the correction to the determinant that makes the likelihood exact.
    """
    regressors = np.zeros((len(y), 0)) if regressors is None else regressors
    likelihood = Likelihood(build_design(y, model, regressors), model)
    free = likelihood.maximise(start)
    return ArimaFit(len(y), regressors.shape[1], free, likelihood, likelihood.solve(free))

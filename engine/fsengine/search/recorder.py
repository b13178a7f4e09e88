"""Turns the fitted subsets into a result in the data's units."""

import numpy as np

from fsengine.aliases import Bools, Floats, Ints
from fsengine.search.growth import FittedSubset
from fsengine.search.plan import Plan
from fsengine.search.result import Scaling, SearchResult
from fsengine.statespace.arima import arima_estimates
from fsengine.statespace.problem import FilterProblem
from fsengine.statespace.regression import named_coefficients
from fsengine.statespace.structural import structural_estimates

# A prediction this much less sure than usual is an extrapolation that would only ruin a plot.
WILD = 50


class Recorder:
    def __init__(self, problem: FilterProblem, pinned: Bools, sizes: Ints) -> None:
        steps, (length, variables) = len(sizes), problem.observed.shape
        self._problem, self._pinned, self._sizes = problem, pinned, sizes
        self._subset = np.empty((steps, length), bool)
        self._residuals = np.empty((steps, length))
        self._errors = np.empty((steps, length, variables))
        self._variances = np.empty((steps, length, variables))
        self._parameters = np.empty((steps, len(problem.form.space.lower)))
        self._sigma2, self._loglike = np.empty(steps), np.empty(steps)
        self._regression = np.empty((steps, 2, len(problem.regressor_scale), variables))

    def add(self, step: int, fitted: FittedSubset) -> None:
        found = fitted.prediction
        self._subset[step], self._residuals[step] = fitted.subset, fitted.residuals
        self._errors[step] = found.errors
        self._variances[step] = found.covariances.diagonal(axis1=1, axis2=2)
        self._parameters[step], self._sigma2[step] = fitted.parameters, found.sigma2
        self._loglike[step] = self._problem.loglike(fitted.schedule, found.deviance)
        if self._regression.size:
            self._regression[step] = named_coefficients(
                self._problem, fitted.schedule, found.factor, found.sigma2
            )

    def finish(self, plan: Plan, notes: list[str]) -> SearchResult:
        """The large arrays are converted in place, so call this once."""
        problem, sample = self._problem, self._problem.sample
        sd = np.sqrt(self._variances, out=self._variances)
        sd[np.isnan(self._errors)] = np.nan
        signed = self._residuals[:, :, None]
        if len(sample.variables) > 1:
            signed = np.where(problem.observed, self._errors / sd, np.nan)
        usual_sd = self._usual_sd(sd)
        predictions = np.subtract(problem.columns[:, :, -1], self._errors, out=self._errors)
        predictions[sd > WILD * usual_sd.max(axis=0)] = np.nan
        predictions *= problem.scale
        predictions += problem.centre + sample.offset
        sd *= problem.scale
        variances, parameters = self._estimates()
        coefficients, errors = self._regression.transpose(1, 2, 0, 3)
        return SearchResult(
            model=problem.model,
            variables=sample.variables,
            observed=sample.values,
            index=sample.index,
            m=self._sizes,
            subset=self._subset,
            pinned=self._pinned,
            residuals=self._residuals,
            variable_residuals=signed,
            predictions=predictions,
            prediction_sd=sd,
            loglike=self._loglike,
            variances=variances,
            parameters=parameters,
            coefficients=dict(zip(sample.regressor_names, coefficients, strict=True)),
            t_values=dict(zip(sample.regressor_names, coefficients / errors, strict=True)),
            notes=tuple(notes),
            _scale_factors=self._scale_factors(usual_sd),
            _sample=sample,
            _plan=plan,
            _hyperparameters=self._parameters,
            _sigma2=self._sigma2,
        )

    def _usual_sd(self, sd: Floats) -> Floats:
        """(S, N) the median over the subset. Unlike the irregular's σ it cannot vanish."""
        inside = (self._subset & ~self._pinned)[:, :, None]
        ordered = np.where(inside, sd, np.nan)
        ordered.sort(axis=1)
        middle = np.count_nonzero(~np.isnan(ordered), axis=1, keepdims=True) // 2
        return np.take_along_axis(ordered, middle, axis=1)[:, 0]

    def _scale_factors(self, usual_sd: Floats) -> dict[Scaling, Floats]:
        squares = self._residuals[:, ~self._pinned]
        np.nan_to_num(np.square(squares, out=squares), copy=False)
        mean_square = squares.sum(axis=1) / self._problem.observed[~self._pinned].sum()
        return {
            Scaling.SUBSET: np.ones(len(self._sizes)),
            Scaling.ALL: 1 / np.sqrt(np.maximum(mean_square, 1e-6)),
            Scaling.FINAL: np.exp(np.nan_to_num(np.log(usual_sd / usual_sd[-1])).mean(axis=1)),
        }

    def _estimates(self) -> tuple[dict[str, Floats], dict[str, Floats]]:
        problem = self._problem
        unit = self._sigma2[:, None] * problem.scale**2
        if problem.model.order is not None:
            return {"innovation": unit}, arima_estimates(problem.model, self._parameters)
        elements = np.array([problem.form.elements(row) for row in self._parameters])
        relative, others = structural_estimates(
            problem.model, elements, self._parameters, problem.sample.variables
        )
        return {name: trace * unit for name, trace in relative.items()}, others

"""Turns the trace of a search into a result in the data's units."""

import numpy as np

from fsengine.aliases import Bools, Floats, Ints
from fsengine.kernels.steps import Trace
from fsengine.search.plan import Plan
from fsengine.search.result import Scaling, SearchResult
from fsengine.statespace.arima import arima_estimates
from fsengine.statespace.problem import FilterProblem
from fsengine.statespace.structural import structural_estimates

# A prediction this much less sure than usual is an extrapolation that would only ruin a plot.
WILD = 50


def record(
    problem: FilterProblem, trace: Trace, pinned: Bools, sizes: Ints, plan: Plan, notes: list[str]
) -> SearchResult:
    """The trace's large arrays are converted in place."""
    sample = problem.sample
    sd = np.sqrt(trace.variances, out=trace.variances)
    sd[np.isnan(trace.errors)] = np.nan
    signed = trace.residuals[:, :, None]
    if len(sample.variables) > 1:
        signed = np.where(problem.observed, trace.errors / sd, np.nan)
    usual_sd = _usual_sd(sd, trace.subset & ~pinned)
    predictions = np.subtract(problem.columns[:, :, -1], trace.errors, out=trace.errors)
    predictions[sd > WILD * usual_sd.max(axis=0)] = np.nan
    predictions *= problem.scale
    predictions += problem.centre + sample.offset
    sd *= problem.scale
    variances, parameters = _estimates(problem, trace)
    coefficients, errors = problem.named_coefficients(trace.regression, trace.sigma2)
    return SearchResult(
        model=problem.model,
        variables=sample.variables,
        observed=sample.values,
        index=sample.index,
        m=sizes,
        subset=trace.subset,
        pinned=pinned,
        residuals=trace.residuals,
        variable_residuals=signed,
        predictions=predictions,
        prediction_sd=sd,
        loglike=problem.loglike(trace.used, trace.deviance),
        variances=variances,
        parameters=parameters,
        coefficients=dict(zip(sample.regressor_names, coefficients, strict=True)),
        t_values=dict(zip(sample.regressor_names, coefficients / errors, strict=True)),
        notes=tuple(notes),
        _scale_factors=_scale_factors(
            trace.residuals[:, ~pinned], problem.observed[~pinned].sum(), usual_sd
        ),
        _sample=sample,
        _plan=plan,
        _hyperparameters=trace.parameters,
        _sigma2=trace.sigma2,
    )


def _usual_sd(sd: Floats, inside: Bools) -> Floats:
    """(S, N) the median over the subset. Unlike the irregular's σ it cannot vanish."""
    ordered = np.where(inside[:, :, None], sd, np.nan)
    ordered.sort(axis=1)
    middle = np.count_nonzero(~np.isnan(ordered), axis=1, keepdims=True) // 2
    return np.take_along_axis(ordered, middle, axis=1)[:, 0]


def _scale_factors(residuals: Floats, values: int, usual_sd: Floats) -> dict[Scaling, Floats]:
    """From the residuals of the free units, which are overwritten, and their number of values."""
    squares = np.nan_to_num(np.square(residuals, out=residuals), copy=False)
    return {
        Scaling.SUBSET: np.ones(len(squares)),
        Scaling.ALL: 1 / np.sqrt(np.maximum(squares.sum(axis=1) / values, 1e-6)),
        Scaling.FINAL: np.exp(np.nan_to_num(np.log(usual_sd / usual_sd[-1])).mean(axis=1)),
    }


def _estimates(problem: FilterProblem, trace: Trace) -> tuple[dict[str, Floats], dict[str, Floats]]:
    unit = trace.sigma2[:, None] * problem.scale**2
    if problem.model.order is not None:
        return {"innovation": unit}, arima_estimates(problem.model, trace.parameters)
    elements = np.array([problem.form.elements(row) for row in trace.parameters])
    relative, others = structural_estimates(
        problem.model, elements, trace.parameters, problem.sample.variables
    )
    return {name: each * unit for name, each in relative.items()}, others

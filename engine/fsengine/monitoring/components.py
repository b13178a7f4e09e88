"""Smoothed components and auxiliary residuals (Harvey and Koopman 1992) at any step."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fsengine.aliases import Floats
from fsengine.kernels.forms import SKIPPED
from fsengine.monitoring.step import checked_variable, smoother_at
from fsengine.search.result import SearchResult
from fsengine.statespace.smoother import Smoother


@dataclass(frozen=True, eq=False)
class Smoothed:
    """(T,) arrays on the model's scale. All components but the slope add up to the series."""

    m: int
    components: dict[str, Floats]
    auxiliary: dict[str, Floats]  # t-values of an outlier, or of a break that starts, at each unit

    def to_frame(self) -> pd.DataFrame:
        residuals = {f"{name} residual": values for name, values in self.auxiliary.items()}
        frame = pd.DataFrame(self.components | residuals)
        return frame.set_axis(pd.RangeIndex(1, len(frame) + 1, name="unit"))


def smooth(search: SearchResult, m: int | None = None, variable: int = 0) -> Smoothed:
    """Estimate one variable's components from the subset of step m, by default the last."""
    variable = checked_variable(search, variable)
    smoother = smoother_at(search, m)
    white = np.column_stack([smoother.residuals, smoother.regressors])
    errors, scores = smoother.errors_and_scores(white)
    return Smoothed(
        m=int(search.m[search.position(m)]),
        components=_components(smoother, _states(smoother, errors, scores), variable),
        auxiliary=_auxiliary(smoother, errors, scores, variable),
    )


def _states(smoother: Smoother, errors: Floats, scores: Floats) -> Floats:
    """(T, n) the smoothed disturbances run forwards, from the first state that fits the data."""
    problem, form = smoother.problem, smoother.problem.form
    system = form.system
    shocks = scores[:, :, 0] @ form.disturbance(smoother.elements)
    shocks[0] = form.initial(smoother.elements) @ scores[0, :, 0]

    def run(first: Floats) -> Floats:
        states = shocks.copy()
        states[0] += first
        for t in range(1, len(states)):
            states[t] += smoother.transition @ states[t - 1]
        return states

    directions = system.diffuse.T
    loadings = np.empty((*problem.observed.shape, directions.shape[1]))
    for t, design in enumerate(system.design):
        loadings[t], directions = design @ directions, smoother.transition @ directions
    rest = problem.columns @ np.append(-smoother.regression[0], 1)
    rest -= smoother.elements[system.measurement] * errors[:, :, 0]
    rest -= np.einsum("tij,tj->ti", system.design, run(np.zeros(len(directions))))
    used = smoother.schedule.role != SKIPPED
    return run(np.linalg.lstsq(loadings[used], rest[used], rcond=1e-10)[0] @ system.diffuse)


def _components(smoother: Smoother, states: Floats, variable: int) -> dict[str, Floats]:
    problem, form = smoother.problem, smoother.problem.form
    scale, regressors = problem.scale[variable], problem.sample.regressors
    parts: dict[str, Floats] = {}
    for name in ("level", "arima", "seasonal", "cycle"):
        if name in form.states:
            own = form.states[name][variable]
            parts[name] = scale * (form.system.design[:, variable, own] * states[:, own]).sum(
                axis=1
            )
    base = next(iter(parts))
    parts[base] += problem.centre[variable]

    coefficients = scale * smoother.regression[0].reshape(len(problem.scale), -1)[variable]
    named, fixed = np.split(coefficients, [regressors.shape[1]])
    parts["seasonal" if "seasonal" in parts else base] += form.fixed @ fixed
    if named.size:
        named = named / problem.regressor_scale
        parts["regression"] = regressors @ named
        parts[base] -= np.median(regressors, axis=0) @ named
    parts |= {name: part[:, variable] for name, part in problem.sample.held.items()}
    parts["irregular"] = problem.sample.values[:, variable] - sum(parts.values())
    if "slope" in form.states:
        slope = scale * states[:, form.states["slope"][variable, 0]]
        parts = {"level": parts.pop("level"), "slope": slope} | parts
    return parts


def _auxiliary(
    smoother: Smoother, errors: Floats, scores: Floats, variable: int
) -> dict[str, Floats]:
    """The first column of errors and scores is the series', the others the regressors'."""
    covariances = smoother.covariances(variable)
    sources = {"irregular": (errors[:, variable], covariances.banded[:, 0])}
    for name in ("level", "slope"):
        if name in smoother.problem.form.states:
            state = smoother.problem.form.states[name][variable, 0]
            sources[name] = (scores[:, state], covariances.of_states[:, state])
    result = {}
    for name, (columns, known) in sources.items():
        variance = known - (columns[:, 1:] ** 2).sum(axis=1)
        variance[variance <= 1e-9 * known.max()] = np.nan
        result[name] = columns[:, 0] / np.sqrt(variance * smoother.sigma2)
    return result

"""Clean series from a fitted model."""

import numpy as np

from fsengine.aliases import Floats
from fsengine.statespace.problem import FilterProblem


def simulate(problem: FilterProblem, parameters: Floats, random: np.random.Generator) -> Floats:
    """(T, N) values with σ² = 1 and the problem's gaps.

    The diffuse states start at zero and the regressors have no effect, since no residual
    depends on either.
    """
    form, system = problem.form, problem.form.system
    length, variables, n = system.design.shape
    elements = form.elements(parameters)

    def draw(covariance: Floats, count: int) -> Floats:
        values, vectors = np.linalg.eigh(covariance)
        root = vectors * np.sqrt(values.clip(0)) @ vectors.T
        return np.asarray(random.standard_normal((count, n)) @ root)

    states = np.vstack(
        [draw(form.initial(elements), 1), draw(form.disturbance(elements), length - 1)]
    )
    transition = form.transition(elements)
    for t in range(1, length):
        states[t] += transition @ states[t - 1]
    noise = random.standard_normal((length, variables)) * np.sqrt(elements[system.measurement])
    return np.where(
        problem.observed, np.einsum("tij,tj->ti", system.design, states) + noise, np.nan
    )

"""A structural model fitted to a whole series, in the form that the Chen–Liu loops take."""

from dataclasses import dataclass, replace

import numpy as np

from fsengine.aliases import Floats
from fsengine.kernels.forms import USED
from fsengine.model import Model
from fsengine.sample import Sample
from fsengine.statespace.prediction import predict
from fsengine.statespace.problem import make_problem
from fsengine.statespace.smoother import Smoother


@dataclass(frozen=True, eq=False)
class StructuralFit:
    model: Model
    parameters: Floats
    residuals: Floats  # (T,) one-step errors, evened out to the settled variance; NaN if none
    coefficients: Floats  # (k,) zero for a regressor that the others explain
    standard_errors: Floats  # (k,) infinite for such a one, and zero in an exact fit

    def impulse_response(self, n_start: int, length: int) -> Floats:
        """The one-step errors that an impulse causes, from its date on, after n_start zeros."""
        impulse = np.zeros((n_start + length, 1))
        impulse[n_start] = 1
        problem = make_problem(self.model, Sample(impulse, ("y",), impulse[:, :0], ()))
        smoother = Smoother(problem, problem.present, self.parameters)
        return smoother.innovations(impulse[:, :, None])[n_start:, 0, 0]


def fit_structural(y: Floats, model: Model, regressors: Floats | None = None) -> StructuralFit:
    """Maximum likelihood, for y on the model's scale and (T, k) regressors."""
    columns = np.empty((len(y), 0)) if regressors is None else regressors
    names = tuple(map(str, range(columns.shape[1])))
    problem = make_problem(model, Sample(y[:, None], ("y",), columns, names))
    parameters = problem.peaks(problem.whole)[0][0]
    fit = Smoother(problem, problem.present, parameters)
    named = problem.named_coefficients(fit.regression[None], np.array([fit.sigma2]))
    coefficients, errors = (each[:, 0, 0] for each in named)
    exact = np.sqrt(fit.sigma2) < problem.precision[0]
    errors = np.where(errors > 0, 0.0 if exact else errors, np.inf)

    # Residuals about the final coefficients, so that a regressor does not cost its first unit.
    rest = replace(
        problem.sample,
        values=(y - columns @ coefficients)[:, None],
        regressors=columns[:, :0],
        regressor_names=(),
    )
    bare = make_problem(model, rest)
    schedule = bare.schedule(bare.present)
    found = predict(bare, schedule, parameters)
    variances = np.where(schedule.role[:, 0] == USED, found.covariances[:, 0, 0], np.nan)
    residuals = bare.scale * found.errors[:, 0] * np.sqrt(np.nanmedian(variances) / variances)
    return StructuralFit(model, parameters, residuals, coefficients, errors)

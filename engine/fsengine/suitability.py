"""Whether a Gaussian model has anything to say about a series, and plain words where not."""

from dataclasses import replace

import numpy as np

from fsengine.aliases import Floats
from fsengine.errors import InputError
from fsengine.kernels.filter import filter_once
from fsengine.model import Model
from fsengine.sample import Sample
from fsengine.statespace.problem import FilterProblem, make_problem

FEWEST_FREE_UNITS = 8
LEADING_RUN = 6  # from this many equal values on, the series had not begun
FLAT_RUN = 12
FLAT_SHARE = 0.75  # of the values, at one level
WIDEST_RANGE = 1e12  # in typical moves; past it, double precision loses the other values


class ExactFitError(InputError):
    """The model fits every value exactly."""


def checked_problem(model: Model, sample: Sample) -> tuple[FilterProblem, list[str]]:
    """The problem that a search can run on, and notes on anything set aside."""
    values, notes = sample.values.copy(), []
    for name, column in zip(sample.variables, values.T, strict=True):
        what = f"“{name}”" if len(sample.variables) > 1 else "The series"
        notes += _set_aside_flat_runs(column, what, model.log)
        _check_variation(column[~np.isnan(column)], what, model.log)
    problem = make_problem(model, replace(sample, values=values))
    _check_length(problem, notes)
    _check_range(problem)
    _check_regressors(problem)
    _check_noise(problem)
    return problem, notes


def _few_changes(values: Floats) -> bool:
    """So few that each can be an event. Between zeros, though, they are the series itself."""
    distinct, counts = np.unique(values, return_counts=True)
    is_flat = counts.max() >= FLAT_SHARE * len(values) and distinct[counts.argmax()] != 0
    return bool(is_flat or np.count_nonzero(np.diff(values)) <= max(6, len(values) / 20))


def _set_aside_flat_runs(column: Floats, what: str, log: bool) -> list[str]:
    """A long stretch with no noise, in a series that otherwise moves, was not measured."""
    units = np.flatnonzero(~np.isnan(column))
    values = column[units]
    starts = np.flatnonzero(np.diff(values, prepend=np.nan))
    lengths = np.diff(starts, append=len(values))
    flat = lengths >= max(FLAT_RUN, len(values) // 6)
    flat[0] = lengths[0] >= LEADING_RUN
    if _few_changes(values) or np.median(lengths) > 1 or lengths[~flat].mean() > 1.4:
        return []
    notes = []
    for start, length in zip(starts[flat], lengths[flat], strict=True):
        run, value = units[start : start + length], values[start]
        column[run] = np.nan
        notes.append(
            f"{what} stays at {np.exp(value) if log else value:g} from unit {run[0] + 1} to "
            f"{run[-1] + 1}. These {length} values are treated as missing."
        )
    return notes


def _check_variation(values: Floats, what: str, log: bool) -> None:
    distinct, counts = np.unique(values, return_counts=True)
    common = np.exp(distinct[counts.argmax()]) if log else distinct[counts.argmax()]
    if len(distinct) == 1 and len(values) > 1:
        raise ExactFitError(f"{what} is constant at {common:g}, so there is nothing to model.")
    if _few_changes(values):
        return
    reason = "Every other value would look like an outlier. Try sums over longer periods."
    if counts.max() > len(values) / 2:
        mostly = "zeros" if common == 0 else f"one value, {common:g}"
        raise InputError(f"{what} is mostly {mostly} ({counts.max()} of {len(values)}). {reason}")
    if (repeats := np.gcd.reduce(np.diff(np.flatnonzero(np.diff(values))))) > 1:
        raise InputError(
            f"{what} gives each value {repeats} times in a row, as data of a lower frequency do "
            "when they are spread out. Use one value a period."
        )
    if (share := np.mean(np.diff(values) == 0)) > 0.8:
        raise InputError(
            f"{what} repeats its previous value {share:.0%} of the time, "
            "so every change would look like an outlier."
        )


def _check_length(problem: FilterProblem, notes: list[str]) -> None:
    form, variables = problem.form, len(problem.sample.variables)
    spent = (len(form.system.diffuse) + problem.columns.shape[2] - 1) // variables
    needed = spent + max(FEWEST_FREE_UNITS, 2 * len(form.space.lower) // variables)
    counts = problem.observed.sum(axis=0)
    if counts.min() < needed:
        name = problem.sample.variables[counts.argmin()]
        what = f"“{name}”" if variables > 1 else "The series"
        raise InputError(
            f"{what} has {counts.min()} value{'s' * int(counts.min() != 1)}, and this model "
            f"({problem.model}) needs at least {needed}: {spent} to start the filter and "
            f"{needed - spent} to estimate it. Supply more, or choose a simpler model."
            + "".join(f" {note}" for note in notes)
        )


def _check_range(problem: FilterProblem) -> None:
    sizes = np.abs(problem.columns[:, :, -1])
    if sizes.max() > WIDEST_RANGE:
        unit, variable = np.unravel_index(sizes.argmax(), sizes.shape)
        raise InputError(
            f"The value {problem.sample.values[unit, variable]:g} at unit {unit + 1} dwarfs the "
            "others too far to compute with. If it stands for a missing value, leave it empty; "
            "if the series grows that fast, take its log."
        )


def _check_regressors(problem: FilterProblem) -> None:
    names = problem.sample.regressor_names
    if not names:
        return
    schedule = problem.whole
    width = (problem.columns.shape[2] - 1) // len(problem.sample.variables)
    is_own = np.append(np.arange(problem.columns.shape[2] - 1) % width >= len(names), True)
    own = replace(problem, columns=problem.columns.compress(is_own, axis=2)).whole.pivots
    if schedule.pivots - own == len(names) * len(problem.sample.variables):
        return
    lost = [column % width for column in schedule.order[schedule.pivots : -1]]
    culprit = next((f"“{names[k]}”" for k in lost if k < len(names)), "a regressor")
    raise InputError(
        f"The effect of {culprit} cannot be estimated: where the series has values it is "
        "constant, or repeats the trend, the seasonal or other regressors. Remove it."
    )


def _check_noise(problem: FilterProblem) -> None:
    schedule = problem.whole
    form = problem.form
    record = filter_once(form.system, schedule, form.starts[0], problem.present, False)[2]
    errors = np.where(problem.observed, record.errors, np.nan)
    errors /= np.sqrt(np.diagonal(record.covariances, axis1=1, axis2=2))
    sizes = np.fmax.reduce(np.abs(errors), axis=0)
    names = problem.sample.variables
    if (exact := np.flatnonzero(~(sizes > problem.precision))).size:
        what = f"“{names[exact[0]]}”" if len(names) > 1 else "The series"
        raise ExactFitError(
            f"{what} follows the model exactly, as a straight line or a repeated pattern does. "
            "There is no noise to judge residuals by, and nothing disagrees."
        )
    complete = errors[~np.isnan(errors).any(axis=1)] / sizes
    if len(complete) > len(names) > 1 and np.linalg.matrix_rank(complete, 1e-6) < len(names):
        raise InputError("One variable is a copy, a multiple or a sum of the others. Leave it out.")

"""A model together with data, scaled so that no result depends on the units of measurement."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fsengine.aliases import Bools, Floats, Ints
from fsengine.errors import InputError
from fsengine.kernels.diffuse import schedule_filter
from fsengine.kernels.forms import DIFFUSE, Schedule
from fsengine.kernels.optimiser import maximise
from fsengine.model import Model
from fsengine.sample import Sample
from fsengine.statespace import arima, structural
from fsengine.statespace.form import Form

MOST_UNITS = 50_000
MOST_STATES = 120
MOST_VARIABLES = 6
MOST_COEFFICIENTS = 150
FEW_BREAKS = 12
LONG, FEW_STARTS = 4000, 3  # so many units leave a likelihood few peaks, and make each start dear
FEWEST_CYCLES = 2  # of a fixed season
PRECISE = 1e-6  # in deviance


@dataclass(frozen=True, eq=False)
class FilterProblem:
    model: Model
    sample: Sample
    form: Form
    columns: Floats  # (T, N, K + 1) each variable's regressors in a block of its own, then y
    centre: Floats  # (N,) taken from y, besides what the sample holds
    scale: Floats  # (N,) by which y is then divided
    regressor_scale: Floats  # (k,)

    @cached_property
    def observed(self) -> Bools:
        return self.sample.observed

    @cached_property
    def present(self) -> Bools:
        """(T,) units with any value."""
        return np.asarray(self.observed.any(axis=1))

    @cached_property
    def unsettled(self) -> Bools:
        """(T,) the first period of a few slow harmonics, whose shape the past cannot yet tell.

        Forwards these units all share one extrapolation error, and would pass for a patch.
        """
        if not self.model.harmonics or self.model.has_full_seasonal:
            return np.zeros_like(self.present)
        return np.arange(len(self.present)) < self.present.argmax() + 1.25 * self.model.period

    @cached_property
    def precision(self) -> Floats:
        """(N,) scaled errors below this are the arithmetic's, not the data's."""
        spread = np.abs(self.columns[:, :, -1]).max(axis=0)
        return 1e-7 + 1e-14 * (spread + np.abs(self.centre) / self.scale)

    @cached_property
    def rounding_variance(self) -> Floats:
        """(N,) scaled. No prediction can be surer than the last digit of the data allows."""
        spacings = []
        for i, precision in enumerate(self.precision):
            column = np.where(self.observed[:, i], self.columns[:, i, -1], np.nan)
            gaps = np.diff(np.unique(column[self.observed[:, i]]))
            spacing = gaps[gaps > precision].min(initial=1.0)
            # Where a line or a repeated pattern breaks only a few times, those are events.
            moves = np.diff(column)
            lags = {1, max(1, int(self.model.period))}
            breaks = min(np.count_nonzero(np.abs(moves[k:] - moves[:-k]) > precision) for k in lags)
            # A series that mostly stands still is no finer than its typical move.
            is_still = np.mean(np.abs(moves) <= precision) > 0.5
            spacings.append((1.0 if is_still else spacing) if breaks > FEW_BREAKS else spacing / 10)
        return np.square(spacings) / 12

    @cached_property
    def reversed_columns(self) -> Floats:
        return self.columns[::-1].copy()

    @cached_property
    def whole(self) -> Schedule:
        """That of all units."""
        return self.schedule(self.present)

    def schedule(self, subset: Bools, backwards: bool = False) -> Schedule:
        """Every model here reads the same backwards in time, so only the data are reversed."""
        inside = self.observed & subset[:, None]
        columns = self.reversed_columns if backwards else self.columns
        inside = inside[::-1].copy() if backwards else inside
        return schedule_filter(self.form.system, self.form.any_elements, columns, inside)

    def starting_units(self, subset: Bools) -> Bools:
        """(T,) the units of a subset that the diffuse start spends."""
        return np.asarray((self.schedule(subset).role >= DIFFUSE).any(axis=1))

    def peaks(
        self, schedule: Schedule, starts: Floats | None = None, tolerance: float = PRECISE
    ) -> tuple[Floats, Floats]:
        """Where the starts lead, best first, and the deviances: infinite for a peak found twice."""
        starts = self.form.starts if starts is None else starts
        ends, deviances = maximise(self.form.system, schedule, self.form.space, starts, tolerance)
        order = deviances.argsort()
        return ends.take(order, axis=0), deviances[order]

    def loglike(self, used: Ints, deviance: Floats) -> Floats:
        """In data units, of (..., N) used observations given the diffuse ones."""
        constant = (1 + math.log(2 * math.pi)) / 2
        return np.asarray(-deviance / 2 - used @ (constant + np.log(self.scale)))

    def named_coefficients(self, regression: Floats, sigma2: Floats) -> tuple[Floats, Floats]:
        """(k, S, N) the sample's coefficients and their standard errors, in data units.

        `regression` is (S, 2, K), each row as `solve_factor` fills it.
        """
        both = np.array([regression[:, 0], np.sqrt(sigma2[:, None] * regression[:, 1])])
        own = both.reshape(2, len(sigma2), len(self.scale), -1)[..., : len(self.regressor_scale)]
        estimates, errors = (own * self.scale[:, None] / self.regressor_scale).transpose(0, 3, 1, 2)
        return estimates, errors


def make_problem(model: Model, sample: Sample) -> FilterProblem:
    length, variables = sample.values.shape
    _check_size(model, sample)
    if model.order is None:
        form = structural.structural_form(model, length, variables)
    else:
        form = arima.arima_form(model, length)
    if length > LONG and not model.cycle:
        form = replace(form, starts=form.starts[:FEW_STARTS])
    values = sample.values - sample.offset
    centre = np.array([np.median(column[~np.isnan(column)]) for column in values.T])
    scale = np.array([_typical_move(column) for column in values.T])
    regressors = sample.regressors - np.median(sample.regressors, axis=0)
    regressor_scale = np.abs(regressors).max(axis=0)
    regressor_scale[regressor_scale == 0] = 1
    own = np.hstack([regressors / regressor_scale, form.fixed])

    width = own.shape[1]
    columns = np.zeros((length, variables, variables * width + 1))
    for i in range(variables):
        columns[:, i, i * width : (i + 1) * width] = own
    columns[:, :, -1] = np.nan_to_num((values - centre) / scale)
    return FilterProblem(model, sample, form, columns, centre, scale, regressor_scale)


def _typical_move(values: Floats) -> float:
    moves = np.abs(np.diff(values[~np.isnan(values)]))
    return float(np.median(moves[moves > 0])) if moves.any() else 1.0


def _check_size(model: Model, sample: Sample) -> None:
    length, variables = sample.values.shape
    if length > MOST_UNITS:
        raise InputError(f"The series has {length:,} units, and the limit is {MOST_UNITS:,}.")
    if variables > MOST_VARIABLES:
        raise InputError(f"There are {variables} variables, and the limit is {MOST_VARIABLES}.")
    if model.order is not None and variables > 1:
        raise InputError("An ARIMA model takes one variable. Use a structural model for several.")
    if model.period > length and (model.harmonics or any(model.seasonal_order)):
        raise InputError(
            f"The series has {length} units, fewer than one period of {model.period:g}. "
            "Choose a shorter period, or no seasonal."
        )
    for season in model.seasons:
        if length < FEWEST_CYCLES * int(season.period):
            raise InputError(
                f"The series has {length:,} units, fewer than two turns of the {season.name}. "
                "Leave that season out."
            )
    is_arima = model.order is not None
    states = arima.state_count(model) if is_arima else structural.state_count(model, variables)
    if states > MOST_STATES:
        raise InputError(
            f"This model has {states} states, and the limit is {MOST_STATES}. "
            "Use a trigonometric seasonal with fewer harmonics, or fewer variables."
        )
    coefficients = variables * len(sample.regressor_names)
    if coefficients > MOST_COEFFICIENTS:
        raise InputError(
            f"There are {coefficients} coefficients, and the limit is {MOST_COEFFICIENTS}."
        )

"""The caller's data, checked and put on the model's scale."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fsengine.aliases import Bools, Floats
from fsengine.calendar import calendar_regressors, check_days
from fsengine.errors import InputError
from fsengine.events import Event, pattern
from fsengine.model import Model
from fsengine.phrasing import days_between

LARGEST_VALUE = 1e100  # its variance must not overflow
# The usual number of days from one date to the next, and the period that goes with it.
_PERIODS = {365.25: 1, 182.6: 2, 91.3: 4, 30.4: 12, 7: 52, 1: 7, 1 / 24: 24}


@dataclass(frozen=True, eq=False)
class Sample:
    values: Floats  # (T, N), NaN where missing
    variables: tuple[str, ...]
    regressors: Floats  # (T, k), interventions included
    regressor_names: tuple[str, ...]
    index: pd.Index | None = None
    # (T, N) by name: components that were estimated beforehand, and that the filter does not see.
    held: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def observed(self) -> Bools:
        return ~np.isnan(self.values)

    @property
    def offset(self) -> Floats:
        """(T, N) all that is held."""
        return sum(self.held.values(), np.zeros_like(self.values))

    def with_regressors(self, named: Mapping[str, Floats]) -> "Sample":
        columns = np.column_stack([self.regressors, *named.values()])
        return replace(self, regressors=columns, regressor_names=(*self.regressor_names, *named))

    def has_data_of(self, other: "Sample") -> bool:
        same_values = np.array_equal(self.values, other.values, equal_nan=True)
        return same_values and np.array_equal(self.regressors, other.regressors)

    def variable(self, i: int) -> "Sample":
        held = {name: part[:, [i]] for name, part in self.held.items()}
        return replace(self, values=self.values[:, [i]], variables=(self.variables[i],), held=held)


def period_of(y: Any) -> float:
    """The seasonal period that a pandas date index implies; 1 for anything else."""
    dates = _dates(getattr(y, "index", None))
    if dates is None:
        return 1
    usual = np.median(days_between(dates))
    for days, period in _PERIODS.items():
        if abs(usual / days - 1) < 0.1:
            return 5 if period == 7 and dates.day_of_week.max() < 5 else period
    raise InputError("The period cannot be told from these dates. Pass `period`.")


def _dates(index: Any) -> pd.DatetimeIndex | None:
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or len(index) < 3:
        return None
    if not (index.is_monotonic_increasing and index.is_unique):
        raise InputError("The dates must rise from oldest to newest, without repeats.")
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index


def make_sample(
    y: Any, model: Model, regressors: Any = None, interventions: Iterable[Event] = ()
) -> Sample:
    values = as_numbers(y, "The series")
    if values.ndim not in (1, 2) or not values.size:
        raise InputError("The series must be a list of numbers, or a table with one row a unit.")
    values = values.reshape(len(values), -1)
    variables = _names(y, values.shape[1], "y")
    index = y.index if isinstance(y, pd.Series | pd.DataFrame) else None
    index = None if isinstance(index, pd.RangeIndex) and index.start == 0 else index
    _check_spacing(index)
    for name, column in zip(variables, values.T, strict=True):
        _check_values(column, f"“{name}”" if len(variables) > 1 else "The series", model.log)
    sample = Sample(np.log(values) if model.log else values, variables, values[:, :0], (), index)
    named = _named_regressors(regressors, np.asarray(sample.observed.any(axis=1)))
    check_days(index, model.period, model.calendar, model.holidays)
    calendar = calendar_regressors(index, model.period, model.calendar, model.holidays)
    if clash := named.keys() & calendar.keys():
        raise InputError(f"“{min(clash)}” is both a regressor and a calendar effect.")
    named |= calendar
    for event in interventions:
        if not isinstance(event, Event):
            raise InputError("An intervention must be an Event, such as Event('LS', 29).")
        named[event.name] = pattern(event, len(values), model.period)
    return sample.with_regressors(named)


def as_numbers(data: Any, what: str) -> Floats:
    try:
        if isinstance(data, pd.Series | pd.DataFrame):
            return data.to_numpy(dtype=float, na_value=np.nan, copy=True)
        if isinstance(data, np.ma.MaskedArray):
            return np.ma.filled(data.astype(float), np.nan)
        return np.array(data, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers only: {error}.") from None


def _names(data: Any, count: int, stem: str) -> tuple[str, ...]:
    if isinstance(data, pd.DataFrame):
        return tuple(map(str, data.columns))
    if isinstance(data, pd.Series) and data.name is not None:
        return (str(data.name),)
    return (stem,) if count == 1 else tuple(f"{stem}{i + 1}" for i in range(count))


def _check_spacing(index: pd.Index | None) -> None:
    """Refuse dates that would be misread as consecutive periods."""
    if (dates := _dates(index)) is None:
        return
    days = days_between(dates)
    usual = np.median(days)
    if usual == 1 and dates.day_of_week.max() < 5:
        days = days - 2 * (dates.day_of_week[:-1] == 4)
    if (skips := np.flatnonzero(days > 1.5 * usual)).size:
        raise InputError(
            f"The dates skip a period after {dates[skips[0]].date()}. "
            "Put NaN there, for example with `asfreq`."
        )


def _check_values(values: Floats, what: str, log: bool) -> None:
    if np.isnan(values).all():
        raise InputError(f"{what} has no values: all are missing.")
    if (huge := np.flatnonzero(np.abs(values) > LARGEST_VALUE)).size:
        raise InputError(f"{what} has an infinite or huge value at unit {huge[0] + 1}.")
    if log and (bad := np.flatnonzero(values <= 0)).size:
        more = f", the first of {bad.size} such units" if bad.size > 1 else ""
        raise InputError(
            f"{what} is {values[bad[0]]:g} at unit {bad[0] + 1}{more}. "
            "A log needs positive values, not zeros or negatives."
        )


def _named_regressors(regressors: Any, needed: Bools) -> dict[str, Floats]:
    if regressors is None:
        return {}
    if isinstance(regressors, Mapping):
        named = {str(name): as_numbers(x, f"Regressor “{name}”") for name, x in regressors.items()}
    else:
        table = np.atleast_1d(as_numbers(regressors, "The regressors"))
        columns = np.atleast_2d(table.T)
        named = dict(zip(_names(regressors, len(columns), "x"), columns, strict=True))
        if len(named) < len(columns):
            raise InputError("Two regressors have the same name.")
    for name, column in named.items():
        if column.shape != needed.shape:
            raise InputError(
                f"Regressor “{name}” has {column.size} values, and the series {needed.size}."
            )
        known = np.abs(column) <= LARGEST_VALUE
        if (absent := np.flatnonzero(needed & ~known)).size:
            raise InputError(
                f"Regressor “{name}” has no value at unit {absent[0] + 1}, "
                "where the series has one."
            )
        column[~known] = np.median(column[known])
    return named

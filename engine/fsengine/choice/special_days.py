"""The days that may behave alike every time, as candidate regressors of a frequent series."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from dateutil.easter import easter
from scipy import sparse

from fsengine.aliases import Floats
from fsengine.calendar import lunar_new_years, wall_clock
from fsengine.phrasing import MONTHS, WEEKDAYS, step_of
from fsengine.public_holidays import OBSERVED, Days, Named, together

REACH = 3  # days around a holiday that may differ too
RUNS = [sign * np.arange(1, 1 + days) for days in (2, 4, 7) for sign in (-1, 1)]  # or together
MARGIN = 14  # days beyond the series, whose holidays may reach into it
# A week may be dated by its first day or by its last. These move a day into it, or next to it.
WEEKLY_LAGS = (0, 6, -7, -1, 7, 13)
# In t². A country's holiday is expected to matter, and the others are a few among very many.
HOLIDAY_COST, NEARBY_COST, UNKNOWN_COST = 6.6, 8.0, 22.0
_ORDINALS = ("first", "second", "third", "fourth", "fifth")
_FROM_EASTER = {
    **{"Carnival Monday": -48, "Good Friday": -2, "Easter Monday": 1},
    **{"Ascension Day": 39, "Whit Monday": 50, "Corpus Christi": 60},
}


class Candidate(NamedTuple):
    name: str  # of the day that it belongs to; empty for all of them together
    days: Days
    cost: float
    may_be_alone: bool = False  # even if the series has it only once


class SpecialDays:
    """Of one variable, with NaN where it is missing."""

    def __init__(self, index: pd.Index, values: Floats) -> None:
        self._dates, self._values = wall_clock(index), values
        self.days: Days = self._dates.to_numpy().astype("datetime64[D]")  # of each unit
        self.is_weekly = step_of(index) == "week"
        self._span = np.arange(self.days[0] - MARGIN, self.days[-1] + MARGIN)

    @cached_property
    def recurring(self) -> dict[str, Days]:
        """Every rule that a holiday, a pay day or a festival might follow, by its words."""
        rules, dates = defaultdict(list), pd.DatetimeIndex(self._span)
        parts = dates.day, dates.month - 1, dates.day_of_week, dates.days_in_month - dates.day
        for at, (day, month, weekday, left) in enumerate(zip(*parts, strict=True)):
            rules[f"{day} {MONTHS[month]}, every year"].append(at)
            rules[f"Day {day} of every month"].append(at)
            which = _ORDINALS[(day - 1) // 7 :][: day <= 28] + ("last",) * (left < 7)
            for each in which:
                rules[f"The {each} {WEEKDAYS[weekday]} of {MONTHS[month]}, every year"].append(at)
        found = {name: self._span[each] for name, each in rules.items()}
        months = np.unique(self._span.astype("datetime64[M]")).astype("datetime64[D]")
        found["The first working day of every month"] = np.busday_offset(months, 0, "forward")
        found["The last working day of every month"] = np.busday_offset(months - 1, 0, "backward")
        years = np.unique(dates.year)
        sundays = np.array([easter(year) for year in years.tolist()], "datetime64[D]")
        found |= {f"{name}, every year": sundays + lag for name, lag in _FROM_EASTER.items()}
        return found | {"The lunar New Year, every year": lunar_new_years(years)}

    def candidates(
        self, holidays: Named, found: Named, is_open: bool
    ) -> tuple[list[Candidate], sparse.csr_array]:
        """With their (any, T) regressors. `found` are the recurring days known to matter."""
        wanted = [*self._around(holidays, HOLIDAY_COST, True), *self._around(found, NEARBY_COST)]
        if is_open:
            wanted += [Candidate(n, days, UNKNOWN_COST) for n, days in self.recurring.items()]
        on_days = self._on_days([each.days for each in wanted])
        kept, rows = [], []
        for weights in self._weights:
            strengths = weights.power(2).sum(axis=1)
            times = on_days @ strengths / max(strengths.max(), 1e-300)
            recurs = times > np.array([0 if each.may_be_alone else 1.5 for each in wanted])
            kept += [wanted[k] for k in np.flatnonzero(recurs)]
            rows.append(on_days[recurs] @ weights)
        if holidays and (hours := np.unique(self._dates.hour)).size > 1:
            off = np.isin(self.days, together(holidays)) & np.is_busday(self.days)
            rows.append(
                sparse.csr_array(1.0 * off * (self._dates.hour.to_numpy() == hours[:, None]))
            )
            kept += [Candidate("", self.days[off], HOLIDAY_COST)] * len(hours)
        return kept, sparse.vstack(rows, format="csr")

    def _around(self, named: Named, cost: float, is_known: bool = False) -> Iterator[Candidate]:
        """Each of these days and all together, the days around, and those that may be taken off."""
        lags = WEEKLY_LAGS if self.is_weekly else range(-REACH, REACH + 1)
        for name, days in {**named, **({"": together(named)} if named else {})}.items():
            yield Candidate(name, days, cost, is_known and not self.is_weekly)
            if name.endswith(OBSERVED):
                continue
            yield from (Candidate(name, days + lag, NEARBY_COST) for lag in lags if lag)
            for run in RUNS if not self.is_weekly else ():
                yield Candidate(name, np.unique(days[:, None] + run), NEARBY_COST)
            weekday = (days.astype(int) + 3) % 7
            in_place = [days[weekday == 6] + 1, days[weekday == 5] - 1, days[weekday == 5] + 2]
            bridges = [days[weekday == 1] - 1, days[weekday == 3] + 1]
            for each in [*in_place, np.concatenate(in_place[:2]), np.concatenate(bridges)]:
                yield Candidate(name, np.setdiff1d(each, days), NEARBY_COST, each is in_place[0])

    def _on_days(self, sets: list[Days]) -> sparse.csr_array:
        """(sets, days of the span)"""
        rows = np.repeat(np.arange(len(sets)), [len(each) for each in sets])
        at = (np.concatenate([self._span[:0], *sets]) - self._span[0]).astype(int)
        inside = (at >= 0) & (at < len(self._span))
        shape = len(sets), len(self._span)
        return sparse.csr_array((np.ones(inside.sum()), (rows[inside], at[inside])), shape)

    @cached_property
    def _weights(self) -> list[sparse.csr_array]:
        """(days of the span, T) how a day may act: alike whenever it falls, or as a day off."""
        units = np.flatnonzero(np.isfinite(self._values))
        at = (self.days[units] - self._span[0]).astype(int)
        if self.is_weekly:
            at, units = (at[:, None] + np.arange(7)).ravel(), units.repeat(7)
        off = np.is_busday(self._span[at]) if self.is_weekly else self._to_day_of_rest()[units]
        shape = len(self._span), len(self.days)
        return [sparse.csr_array((w, (at, units)), shape) for w in (np.ones(len(at)), 1.0 * off)]

    def _to_day_of_rest(self) -> Floats:
        """(T,) how far each unit lies from the same hour of the week's most unusual day."""
        keys = [self._dates.day_of_week, self._dates.hour]
        weeks = (self.days.astype(int) + 3) // 7
        values = pd.Series(self._values)
        usual = (values - values.groupby(weeks).transform("median")).groupby(keys).median()
        table = usual.unstack().reindex(range(7))
        rest = table.iloc[int((table - table.median()).abs().sum(axis=1).argmax())]
        gaps = np.nan_to_num(
            rest[keys[1]].to_numpy() - usual[[*zip(*keys, strict=True)]].to_numpy()
        )
        return np.asarray(gaps / (np.abs(gaps).max() or math.inf))

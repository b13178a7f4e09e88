"""Long seasons and special days. They are estimated once, robustly, and then held.

As states or regressors they would multiply the cost of every step of a search by a hundred, and
its first subsets could not tell them at all.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from fsengine.aliases import Bools, Floats, Progress
from fsengine.calendar import RECURRING
from fsengine.choice.special_days import REACH, Candidate, SpecialDays
from fsengine.choice.stepwise import Stepwise
from fsengine.episodes import Recurrence
from fsengine.model import Model, Season, Seasonal
from fsengine.public_holidays import Days, Named, holidays_around, together
from fsengine.statespace.problem import FilterProblem
from fsengine.statespace.smoother import Smoother

ROUNDS = 3
ROUGHLY = 0.1  # in deviance
FINEST = 84  # harmonics, which give each hour of the week its own level
YEARLY = 10  # harmonics of a year of days; what is sharper belongs to a date
SEASON_COST = 10.0  # in AIC, of having the season at all
FEW_CYCLES = 10
WEEK = 7
NOTABLE = 4.0  # one-step standard deviations, from which a recurring day is reported
DAYS = "special days"


@dataclass(frozen=True, eq=False)
class Held:
    """Of one variable, on the model's scale."""

    parts: dict[str, Floats] = field(default_factory=dict)  # (T,) by the component's name
    seasons: tuple[Season, ...] = ()  # with their harmonics, which may be none
    recurrences: tuple[Recurrence, ...] = ()
    has_recurring_days: bool = False


def estimate_held(problem: FilterProblem, has_days: bool, progress: Progress) -> Held:
    """Those of the problem's model. Seasons without a number of harmonics get the best by AIC."""
    model, sample = problem.model, problem.sample
    waves = {season: _Waves(season, model, problem) for season in model.seasons}
    given = np.hstack([problem.columns[:, 0, :0], *(each.columns for each in waves.values())])
    special = SpecialDays(sample.index, sample.values[:, 0]) if has_days else None
    holidays = holidays_around(model.holidays, special.days) if special and model.holidays else {}
    found: dict[str, Days] = {}
    candidates, rows = list[Candidate](), sparse.csr_array((0, len(given)))
    parameters, fitted = problem.form.starts[0], None
    for _ in range(ROUNDS):
        progress(0)
        if fitted is not None:
            parameters = _refitted(problem, parameters, fitted, waves)
        smoother = Smoother(problem, problem.present, parameters)
        if special:
            candidates, rows = special.candidates(holidays, found, RECURRING in model.calendar)
        costs = np.array([each.cost for each in candidates])
        chosen, columns = Stepwise(smoother, given, rows).select(costs)
        if special:
            names = {candidates[each].name for each in chosen}
            found = {name: days for name, days in special.recurring.items() if name in names}
        everything = np.hstack([given, columns])
        fitted = everything @ _fit(smoother, everything)[0]

    for each in waves.values():
        others = [other.columns for other in waves.values() if other is not each]
        each.choose_harmonics(smoother, np.hstack([columns, *others]))
    blocks = {season.name: each.columns for season, each in waves.items()}
    blocks[DAYS] = columns[:, : len(chosen)]
    effects, sd = _fit(smoother, np.hstack([*blocks.values(), columns[:, len(chosen) :]]))
    edges = np.cumsum([each.shape[1] for each in blocks.values()])
    parts = {
        name: block @ own * problem.scale[0]
        for (name, block), own in zip(blocks.items(), np.split(effects, edges), strict=False)
        if own.size
    }
    is_told = found and special and not special.is_weekly  # in weeks they are part of the season
    told = [*_recurrences(special, holidays, parts[DAYS], sd)] if special and is_told else []
    seasons = tuple(Season(season.period, each.count) for season, each in waves.items())
    return Held(parts, seasons, tuple(told), bool(found))


class _Waves:
    """A season's harmonics, without those that the moving seasonal has already."""

    def __init__(self, season: Season, model: Model, problem: FilterProblem) -> None:
        self._is_given, period = season.harmonics is not None, season.period
        length, count = len(problem.present), int(problem.present.sum())
        most = min(int(period // 2), FINEST if period <= 2 * FINEST else YEARLY, count // 6)
        self.count = season.harmonics or most
        numbers = np.arange(1, self.count + 1)
        moving = model.harmonics if model.seasonal is Seasonal.TRIG else 0
        moving = int(model.period // 2) if model.has_any_seasonal_shape else moving
        apart = numbers[:, None] / period - np.arange(moving + 1) / model.period
        self._numbers = numbers[(length * np.abs(apart) >= 0.5).all(axis=1)].repeat(2)
        angles = 2 * np.pi * (np.outer(np.arange(length), self._numbers) % period) / period
        self.columns = np.where(np.arange(len(self._numbers)) % 2, np.sin(angles), np.cos(angles))
        self.columns = self.columns.round(12)  # the fastest sine of an even period is nothing
        self.slow = self.columns[:, : 2 * YEARLY * (length < FEW_CYCLES * period)]

    def choose_harmonics(self, smoother: Smoother, others: Floats) -> None:
        if self._is_given:
            return
        white = smoother.whiten(np.hstack([others, self.columns])[:, None])
        is_real = np.abs(white).max(axis=0) > 1e-9
        factor = np.linalg.qr(np.column_stack([white[:, is_real], smoother.residuals]), mode="r")
        left = (np.asarray(factor)[::-1, -1] ** 2).cumsum()[::-1]
        sizes = np.append(0, is_real.cumsum())[others.shape[1] :: 2]
        used, added = smoother.schedule.used - sizes[0], sizes - sizes[0]
        least = smoother.problem.rounding_variance[0] * used / smoother.usual_variance
        criteria = used * np.log(np.maximum(left[sizes], least)) + SEASON_COST * (added > 0)
        kept = 2 * int((criteria + 2 * added * used / np.maximum(used - added - 1, 1)).argmin())
        self.columns, self.count = (
            self.columns[:, :kept],
            int(self._numbers[kept - 1]) if kept else 0,
        )


def _fit(smoother: Smoother, columns: Floats) -> tuple[Floats, float]:
    """Scaled coefficients, and the one-step standard deviation on the model's scale."""
    white = smoother.whiten(columns[:, None])
    effects = np.linalg.lstsq(white.T @ white, smoother.residuals @ white, rcond=1e-12)[0]
    left = smoother.residuals - white @ effects
    variance = left @ left / max(smoother.schedule.used - len(effects), 1) * smoother.usual_variance
    return np.asarray(effects, float), float(np.sqrt(variance) * smoother.problem.scale[0])


def _refitted(
    problem: FilterProblem, last: Floats, fitted: Floats, waves: Mapping[Season, _Waves]
) -> Floats:
    """The hyperparameters. Slow waves stay regressors, as they take from the trend's variance."""
    columns = np.dstack([*(each.slow[:, None] for each in waves.values()), problem.columns])
    columns[:, 0, -1] -= fitted
    rest = replace(problem, columns=columns)
    starts = np.vstack([last, problem.form.starts[2:3]])
    return np.asarray(rest.peaks(rest.schedule(rest.present), starts, ROUGHLY)[0][0])


def _recurrences(
    special: SpecialDays, holidays: Named, effect: Floats, sd: float
) -> Iterator[Recurrence]:
    """The rules that tell the effects which would otherwise be findings, holidays aside."""
    days, firsts = np.unique(special.days, return_index=True)
    peaks = np.lexsort([-np.abs(effect), special.days])[firsts]  # each day's most affected unit
    sizes, is_free = effect[peaks], ~_is_near(days, together(holidays), WEEK)
    rules = {name: np.flatnonzero(np.isin(days, each)) for name, each in special.recurring.items()}
    strengths = {name: sizes[at].sum() ** 2 / len(at) for name, at in rules.items() if len(at) > 1}
    for name in sorted(strengths, key=strengths.__getitem__, reverse=True):
        own = rules[name][np.argsort(np.abs(sizes[rules[name]]))]
        size = float(sizes[typical := own[(len(own) - 1) // 2]])
        if abs(size) >= NOTABLE * sd and is_free[own].all():
            is_lesser = _is_near(days, days[own], WEEK - 1) & (np.abs(sizes) < abs(size) / 2)
            taken = is_free & (is_lesser | _is_near(days, days[own], REACH))
            is_free &= ~taken
            told = np.union1d(own, np.flatnonzero(taken & (np.abs(sizes) >= NOTABLE * sd)))
            units = np.flatnonzero(np.isin(special.days, days[told]) & (effect != 0)) + 1
            has_more = len(told) > 1.3 * len(own)
            yield Recurrence(name, tuple(units.tolist()), int(peaks[typical]) + 1, size, has_more)


def _is_near(days: Days, others: Days, reach: int) -> Bools:
    return np.isin(days, others[:, None] + np.arange(-reach, reach + 1))

"""A caller's data and model, and the answer put back into the caller's units."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from inspect import signature
from typing import Any

import numpy as np

from fsengine.aliases import Floats, Progress
from fsengine.calendar import has_days, wall_clock
from fsengine.choice.automatic import Chosen, choose
from fsengine.detection import Detection, Finding
from fsengine.episodes import Narrator, Remark
from fsengine.events import EventType
from fsengine.model import Model, choose_model
from fsengine.phrasing import Dates
from fsengine.public_holidays import holidays_around
from fsengine.sample import Sample, as_numbers, make_sample, period_of

STRUCTURE = ("trend", "seasonal", "harmonics", "cycle", "order", "seasonal_order")


class Request:
    def __init__(self, arguments: dict[str, Any]) -> None:
        """From the arguments of a public function."""
        self._y, self._regressors = arguments["y"], arguments["regressors"]
        self.interventions = tuple(dict.fromkeys(arguments["interventions"]))
        options = {name: arguments[name] for name in signature(choose_model).parameters}
        if options["period"] is None:
            options["period"] = period_of(self._y)
        self.model = choose_model(**options)  # the paper's, where the caller is silent
        self._samples: dict[tuple[bool, tuple[str, ...]], Sample] = {}
        self.sample(self.model)

        given = {name for name, value in options.items() if value is not None} - {"cycle"}
        self.has_structure = self.model.cycle or not given.isdisjoint(STRUCTURE)
        is_open = {
            "log": "log" not in given,
            "calendar": "calendar" not in given,
            "trend": "trend" not in given and not self.model.order,
            "seasonal": given.isdisjoint(["seasonal", "harmonics"]) and not self.model.order,
            "seasons": "seasons" not in given,
            "family": not self.has_structure,
        }
        self._open = frozenset(part for part in is_open if is_open[part])

    def sample(self, model: Model) -> Sample:
        key = model.log, model.calendar
        if key not in self._samples:
            self._samples[key] = make_sample(self._y, model, self._regressors, self.interventions)
        return self._samples[key]

    def asked(self, is_automatic: bool) -> tuple[Model, frozenset[str]]:
        """The usual model and its open parts. With a country, the calendar is always open."""
        by_country = {"calendar"} if self.model.holidays else set()
        return self.model, self._open if is_automatic else self._open & by_country

    def choose(self, is_automatic: bool, progress: Progress) -> Chosen:
        return choose(*self.asked(is_automatic), self.sample, progress)

    def narrators(self, chosen: Chosen, delta: float) -> list[Narrator]:
        """One a variable."""
        model, sample = chosen.model, self.sample(chosen.model)
        values = as_numbers(self._y, "The series").reshape(sample.values.shape)
        dates = Dates(sample.index, _holiday_names(sample, model))
        return [Narrator(column, model.log, model.period, delta, dates) for column in values.T]

    def answer(
        self,
        found: Detection,
        chosen: Chosen,
        delta: float,
        remarks: Sequence[Remark] = (),
        untold: Sequence[Finding] | None = None,
    ) -> Detection:
        """From a detection on that model's scale. Logs that we chose do not show in its units.

        `untold` are the findings that still need episodes, by default all.
        """
        model = chosen.model
        sample, count = self.sample(model), len(self.interventions)
        given = as_numbers(self._y, "The series")
        values, cleaned = (each.reshape(sample.values.shape) for each in (given, found.cleaned))
        coefficients, known = found.coefficients, found.interventions
        if coefficients.size:
            by_variable = coefficients.reshape(len(sample.regressor_names), -1)
            if count:
                cleaned = cleaned - sample.regressors[:, -count:] @ by_variable[-count:]
                known = known or tuple(
                    Finding(each.type, each.unit, each.end, effect=float(effect), se=0.0)
                    for each, effect in zip(
                        self.interventions, by_variable[-count:, 0], strict=True
                    )
                )
            own = self.sample(self.model).regressor_names
            coefficients = coefficients[np.isin(sample.regressor_names, own)]
        # Values that no effect touches come back exactly as they were given.
        removed = np.nan_to_num(sample.values - cleaned)
        cleaned = values * np.exp(-removed) if model.log else values - removed

        episodes = []
        untold = found.outliers if untold is None else untold
        for i, narrator in enumerate(self.narrators(chosen, delta)):
            terms = [_as_told(each, found.method) for each in untold if each.variable == i]
            episodes += narrator.episodes(terms, [each for each in remarks if each.variable == i])
            terms = sorted((each for each in known if each.variable == i), key=lambda f: f.unit)
            episodes += [replace(each, status="accepted") for each in narrator.episodes(terms, [])]
            recurrences = chosen.held[i].recurrences if chosen.held else ()
            episodes += [narrator.recurring(each, i) for each in recurrences]
        outliers, interventions = found.outliers, found.interventions
        if model.log and not self.model.log:
            outliers = tuple(_out_of_logs(each, values) for each in outliers)
            interventions = tuple(_out_of_logs(each, values) for each in interventions)
            coefficients = coefficients * np.nanmedian(cleaned, axis=0)
        return replace(
            found,
            outliers=outliers,
            interventions=interventions,
            _ahead=None if found._ahead is None else _checks(values, found._ahead, model.log),
            episodes=tuple(sorted(episodes, key=lambda episode: episode.unit)),
            cleaned=cleaned.reshape(given.shape),
            coefficients=coefficients,
            log=self.model.log,
            index=sample.index,
        )


def _holiday_names(sample: Sample, model: Model) -> dict[date, str]:
    if not model.holidays or not has_days(sample.index):
        return {}
    named = holidays_around(model.holidays, wall_clock(sample.index).to_numpy())
    return {day: name for name, days in named.items() for day in days.tolist()}


def _checks(values: Floats, ahead: Floats, log: bool) -> Floats:
    expected, sd = ahead.transpose(2, 0, 1)
    scores = ((np.log(values) if log else values) - expected) / sd
    bounds = np.array([expected, expected - 1.96 * sd, expected + 1.96 * sd])
    with np.errstate(over="ignore"):
        return np.dstack([values, *(np.exp(bounds) if log else bounds), scores])


def _as_told(finding: Finding, method: str) -> Finding:
    """X-13 measures a seasonal shift as how much higher the season used to be."""
    looks_back = method == "x13" and finding.type is EventType.SLS
    return replace(finding, effect=-finding.effect) if looks_back else finding


def _out_of_logs(finding: Finding, values: Floats) -> Finding:
    later = values[finding.unit - 1 :, finding.variable]  # a given event may start in a gap
    return finding._in_data_units(float(later[np.isfinite(later).argmax()]))

"""From a detector's terms to what happened: one episode for each thing that a person would name."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from fsengine.aliases import Floats
from fsengine.detection import Episode, Finding
from fsengine.events import EventType, pattern
from fsengine.phrasing import Dates, size_text

REACH = 2  # values between two terms of one episode; one fewer if neither is a shift
FADED = 0.15  # of a transitory change
LASTING = 1 / 3  # of the peak: an episode that leaves less than this behind has come back
DWARFS = 3
ALL_BUT_BACK = 0.05  # of the peak
RECENT = 6  # values, after which a shift may yet be undone
TOO_EARLY = "; too early to say whether it will last"


class Remark(NamedTuple):
    """A change of slope or of spread, with its size on the model's scale."""

    kind: str
    variable: int
    unit: int
    end: int | None
    size: float
    seasons: tuple[int, ...] = ()  # a unit of each


class Recurrence(NamedTuple):
    """A day that is unusual every time, with its typical unit and size on the model's scale."""

    words: str
    units: tuple[int, ...]
    typical: int
    size: float
    has_neighbours: bool


@dataclass(frozen=True)
class Narrator:
    """Of one variable."""

    values: Floats  # in the data's units
    log: bool  # whether the terms are in logs
    period: float
    delta: float
    dates: Dates

    def episodes(self, terms: Sequence[Finding], remarks: Sequence[Remark]) -> list[Episode]:
        found = [self.episode(group) for group in self._groups(terms)]
        return found + [self._remark(each) for each in remarks]

    def recurring(self, day: Recurrence, variable: int) -> Episode:
        size = ("+" if day.size > 0 else "−") + self._words(day.typical, day.size)
        text = f"{day.words}, about {size}" + ", with days around it" * day.has_neighbours
        first, last = day.units[0], day.units[-1]
        found = self._record("season", variable, first, last, day.typical, day.size, text, [])
        return replace(found, units=day.units)

    def _groups(self, terms: Sequence[Finding]) -> Iterator[list[Finding]]:
        """Terms that run into each other, unless they only pass and go opposite ways."""
        group: list[Finding] = []
        reached = 0
        for term in terms:
            if term.type in (EventType.SLS, EventType.IO):
                yield [term]
                continue
            passes = all(each.type is not EventType.LS for each in (*group, term))
            turns = passes and group and term.unit > reached and term.effect * group[-1].effect < 0
            # What dwarfs a long, slight stretch is something else.
            dwarfs = group and reached > group[0].unit + RECENT and term.unit > reached
            dwarfs = dwarfs and all(abs(term.effect) > DWARFS * abs(each.effect) for each in group)
            if group and (
                turns or dwarfs or self._values_between(reached, term.unit) > REACH - passes
            ):
                yield group
                group = []
            group.append(term)
            reached = max(reached, self._last_unit(term))
        if group:
            yield group

    def _values_between(self, after: int, before: int) -> int:
        return int(np.isfinite(self.values[after : before - 1]).sum())

    def _last_unit(self, term: Finding) -> int:
        tail = int(math.log(FADED) / math.log(self.delta)) if term.type is EventType.TC else 0
        return min(term.units[-1] + tail, len(self.values))

    def _size(self, unit: int, effect: float) -> tuple[float, float | None]:
        """In the data's units at that date, and as a percentage of its path if that is positive."""
        value = float(self.values[unit - 1])
        amount = -value * math.expm1(-effect) if self.log else effect
        is_ratio = np.nanmin(self.values) > 0 and value > amount
        return amount, 100 * amount / (value - amount) if is_ratio else None

    def _words(self, unit: int, effect: float) -> str:
        amount, percent = self._size(unit, effect)
        is_telling = percent is not None and abs(percent) >= 0.1
        return f"{size_text(percent or 0)}%" if is_telling else size_text(amount)

    def bare(self, first: int, last: int, variable: int) -> Episode:
        """A stretch with no effect."""
        at, kind = self.dates.label, "outlier" if first == last else "disruption"
        when = self.dates.when(first) if first == last else f"from {at(first)} to {at(last)}"
        found = self._record(kind, variable, first, last, first, 0.0, f"Nothing removed {when}", [])
        return replace(found, effect=0.0, percent=None)

    def episode(self, group: list[Finding]) -> Episode:
        first, last = group[0].unit, max(map(self._last_unit, group))
        path = np.zeros(len(self.values))
        for term in group:
            shape = replace(term, type=EventType.AO) if term.type is EventType.IO else term
            path += term.effect * pattern(shape, len(path), self.period, self.delta)
        seen = np.abs(path[first - 1 : last]) * np.isfinite(self.values[first - 1 : last])
        peak = first + int(seen.argmax())
        final = sum(term.effect for term in group if term.type is EventType.LS)
        kind, text = self._told(group, path, first, peak, last, final)
        return self._record(kind, group[0].variable, first, last, peak, path[peak - 1], text, group)

    def _told(
        self, group: list[Finding], path: Floats, first: int, peak: int, last: int, final: float
    ) -> tuple[str, str]:
        at, when, height = self.dates.label, self.dates.when, path[peak - 1]
        size, left = self._words(peak, height), self._values_between(last, len(path) + 1)
        moved, side = ("Rose", "above") if height > 0 else ("Fell", "below")
        if group[0].type is EventType.SLS:
            season = self.dates.seasons([first], self.period)
            return "season", f"From {at(first)}, {season} is {size} {side} its earlier pattern"
        if first == last and not final:
            early = TOO_EARLY if not left else ""
            return "outlier", f"Lay {size} {side} its path {when(first)}{early}"
        since = when(first) if peak == first else f"from {at(first)} to {at(peak)}"
        is_recent = left < {"day": 28, "hour": 168}.get(self.dates.step, RECENT)
        is_unsure = is_recent or (len(group) == 1 and group[0].note)
        doubt = TOO_EARLY if is_recent else "; it is unclear whether this lasts"
        if abs(final) > 0.9 * abs(height):
            sequel = doubt if is_unsure else self._after_shift(first, last, final)
            return "shift", f"{moved} {size} {since}{sequel}"
        opening = (
            f"{moved} {size} {side} its path {when(peak) if peak == first else f'by {at(peak)}'}"
        )
        if peak > first + RECENT:
            opening = f"From {at(first)}, {opening[0].lower()}{opening[1:]}"
        if final:
            settled = f"{self._words(last, final)} {'above' if final > 0 else 'below'} it"
            kind = "shift" if abs(final) > LASTING * abs(height) else "disruption"
            return (
                kind,
                f"{opening}; {settled} from {at(last + (path[last - 1] != final and left > 0))}"
                + doubt * bool(is_unsure),
            )
        if not left:
            rest, now = (
                self._words(last, path[last - 1]),
                "above" if path[last - 1] > 0 else "below",
            )
            still = f"; still {rest} {now} {when(last)}"
            if abs(path[last - 1]) < ALL_BUT_BACK * abs(height):
                still = f"; back to within {rest} by {at(last)}"
            return "disruption", opening + (still if last > peak else TOO_EARLY)
        if group[0].type is EventType.TLS and len(group) == 1:
            return "disruption", f"Lay {size} {side} its path from {at(first)} to {at(last)}"
        return "disruption", f"{opening}; back by {at(last + 1)}"

    def _after_shift(self, first: int, last: int, shift: float) -> str:
        """The model keeps a shift for good, yet the trend may take the series back."""
        year = max(round(self.period), 1) * math.ceil(RECENT / max(round(self.period), 1))
        means = pd.Series(self.values).rolling(year, min_periods=year * 3 // 4).mean().to_numpy()
        gaps = (means[last - 1 + year :] - means[max(first - 2, 0)]) * shift
        if not (gaps <= 0).any():
            return ", and stayed there"
        if gaps[0] <= 0:
            return f", and stayed {'above' if shift > 0 else 'below'} its path"
        back = last + year // 2 + int((gaps <= 0).argmax())
        return f", and was not at its old level again until {self.dates.label(back)}"

    def _remark(self, remark: Remark) -> Episode:
        kind, variable, unit, end, size, seasons = remark
        at, words = self.dates.label, self._words(unit, size)
        if kind == "slope":
            turned = "rose" if size > 0 else "fell"
            text = f"From {at(unit)}, its growth {turned} by {words} {self.dates.each}"
        else:
            stretch = f"from {at(unit)} to {at(end or unit)}"
            word = "on" if self.dates.step == "day" else "in"
            when = f"{word} {self.dates.seasons(seasons, self.period)}" if seasons else stretch
            text = f"Noisier {when}, by about ±{words}"
        found = self._record(kind, variable, unit, end or unit, unit, size, text, [])
        own = [each for each in found.units if (each - 1) % int(self.period) + 1 in seasons]
        return replace(found, units=tuple(own)) if seasons else found

    def _record(
        self,
        kind: str,
        variable: int,
        first: int,
        last: int,
        peak: int,
        height: float,
        text: str,
        terms: list[Finding],
    ) -> Episode:
        effect, percent = self._size(peak, float(height))
        end = last if last > first else None
        return Episode(
            kind=kind,
            unit=first,
            end=end,
            date=self.dates.iso(first),
            end_date=self.dates.iso(end),
            effect=effect,
            percent=percent,
            text=text,
            variable=variable,
            units=tuple(range(first, last + 1)),
            events=tuple(term.event for term in terms),
        )

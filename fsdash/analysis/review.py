"""An analyst's models and decisions, by names and dates. It is a stored format: see docs/review.md.

Add optional keys freely. Never change what an existing one means without a new format.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from fsdash.analysis.option_types import shown
from fsdash.analysis.options import Options
from fsdash.analysis.seen import Seen
from fsdash.data.series import Series
from fsengine import Decision, Event, InputError

FORMAT = 1
MOST_BYTES = 50_000_000
MOST_DECISIONS = 1000  # of one series
LONGEST_COMMENT = 10_000

Json = dict[str, Any]
_KEYS = {"date": str, "end_date": str, "unit": int, "end": int, "variable": int}
_KEYS |= dict.fromkeys(["status", "type", "kind", "comment"], str)


def dated(series: Series, first: int, last: int | None) -> Json:
    """The keys that say where something is."""
    if series.dates is None:
        return {"unit": first} | ({"end": last} if last else {})
    end = {"end_date": series.dates[last - 1]} if last else {}
    return {"date": series.dates[first - 1], **end}


def stored_decision(decision: Decision, series: Series) -> Json:
    optional = {"type": decision.type, "kind": decision.kind, "comment": decision.comment}
    return {
        "status": decision.status,
        **dated(series, decision.unit, decision.end),
        **{key: str(value) for key, value in optional.items() if value},
        **({"variable": decision.variable} if decision.variable else {}),
    }


def stored_options(options: Options, series: Series) -> Json:
    events = [{"type": str(e.type), **dated(series, e.unit, e.end)} for e in options.interventions]
    rest = replace(options, columns=(), interventions=()).to_json()
    return rest | ({"interventions": events} if events else {})


def where(stored: Json) -> str:
    ends = [stored.get("date") or f"unit {stored.get('unit')}"]
    return " to ".join(map(str, filter(None, [*ends, stored.get("end_date") or stored.get("end")])))


def _units(stored: Json, series: Series) -> tuple[int, int | None] | None:
    """None if the series does not reach there."""
    if not stored.get("date"):
        first, last = stored["unit"], stored.get("end")
        return (first, last) if (last or first) <= len(series.values) else None
    spans = [series.units_at(stored[key]) for key in ("date", "end_date") if stored.get(key)]
    if not all(spans) or spans[0][0] > spans[-1][-1]:
        return None
    return spans[0][0], spans[1][-1] if spans[1:] else None


def _checked_place(stored: Any, what: str) -> Json:
    if not isinstance(stored, dict):
        raise InputError(f"{what} must be an object, not {shown(stored)}.")
    stored = {key: value for key, value in stored.items() if value is not None}
    for key, kind in _KEYS.items():
        if key in stored and type(stored[key]) is not kind:
            wanted = "text" if kind is str else "a whole number"
            raise InputError(f"{what} has {shown(stored[key])} for “{key}”, which takes {wanted}.")
    for key in ("date", "end_date"):
        if key in stored and not Series.is_date(stored[key]):
            raise InputError(f"{what} has {shown(stored[key])} for “{key}”, which is no date.")
    if "date" not in stored and not 1 <= stored.get("unit", 0) <= stored.get("end", 10**9):
        raise InputError(f"{what} needs a “date”, or a “unit” from 1 up that is not past its end.")
    if (
        "end_date" in stored
        and stored["end_date"] < stored.get("date", "")[: len(stored["end_date"])]
    ):
        raise InputError(f"{what} ends before it starts.")
    if len(stored.get("comment", "")) > LONGEST_COMMENT:
        raise InputError(f"{what} has a comment of over {LONGEST_COMMENT:,} characters.")
    return stored


def _decision(stored: Json, first: int, last: int | None) -> Decision:
    given = {key: stored[key] for key in ("type", "kind", "comment", "variable") if key in stored}
    return Decision(stored.get("status", ""), first, last, **given)


@dataclass(frozen=True, eq=False)
class SeriesReview:
    decisions: tuple[Json, ...] = ()  # as they are stored
    options: Options | None = None  # without the interventions, whose units depend on the file
    interventions: tuple[Json, ...] = ()
    seen: Seen | None = None
    is_finished: bool = False

    @classmethod
    def from_json(cls, data: Any) -> Self:
        if not isinstance(data, dict):
            raise InputError(f"A series' review must be an object, not {shown(data)}.")
        options, events = data.get("options"), []
        if isinstance(options, dict):
            options = dict(options)
            events = _listed(options.pop("interventions", []), "Intervention")
        for each in events:
            Event(each.get("type", ""), 1, 1 if {"end", "end_date"} & each.keys() else None)
        decisions = _listed(data.get("decisions", []), "Decision")
        for each in decisions:
            _decision(each, 1, None)
        return cls(
            tuple(decisions),
            None if options is None else Options.from_json(options),
            tuple(events),
            None if data.get("seen") is None else Seen.from_json(data["seen"]),
            data.get("reviewed") is True,
        )

    def placed(self, variables: tuple[Series, ...]) -> list[tuple[Json, Decision | None]]:
        """Each decision as it is stored, and in these units unless it lies outside them."""
        spans = [
            _units(each, variables[0]) if 0 <= each.get("variable", 0) < len(variables) else None
            for each in self.decisions
        ]
        return [
            (each, span and _decision(each, *span))
            for each, span in zip(self.decisions, spans, strict=True)
        ]

    def model(self, series: Series, columns: list[str]) -> tuple[Options | None, list[str]]:
        """The options as far as a file with these columns allows them, and what it does not."""
        if self.options is None:
            return None, []
        events, absent = [], [name for name in self.options.regressors if name not in columns]
        lost = [f"The file has no column “{name}”, which was a regressor." for name in absent]
        for each in self.interventions:
            if span := _units(each, series):
                events.append(Event(each["type"], *span))
            else:
                lost.append(
                    f"The intervention {each['type']} at {where(each)} is outside the data."
                )
        regressors = tuple(name for name in self.options.regressors if name not in absent)
        return replace(self.options, interventions=tuple(events), regressors=regressors), lost

    def is_current(self, series: Series) -> bool:
        """Whether it was finished, and on just these values."""
        return self.is_finished and (self.seen is None or not self.seen.changes(series))


def _listed(items: Any, what: str) -> list[Json]:
    if not isinstance(items, list) or len(items) > MOST_DECISIONS:
        raise InputError(f"{what}s must be a list of at most {MOST_DECISIONS:,}.")
    return [_checked_place(each, f"{what} {k}") for k, each in enumerate(items, 1)]


@dataclass(frozen=True, eq=False)
class Review:
    series: Mapping[str, SeriesReview] = field(default_factory=dict)
    stored: Json = field(default_factory=dict)  # each series as it was, with keys unknown to us

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            with path.open("rb") as file:
                return cls.parse(file.read(MOST_BYTES + 1), path.name)
        except OSError as error:
            raise InputError(f"Cannot read the review {path}: {error.strerror}.") from None

    @classmethod
    def parse(cls, content: bytes, name: str) -> Self:
        if len(content) > MOST_BYTES:
            raise InputError(f"{name} is too large for a review: over {MOST_BYTES // 10**6} MB.")
        try:
            data = json.loads(content, parse_constant=lambda _: None)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{name} is damaged, or is no review: its JSON breaks off at line {error.lineno}, "
                f"column {error.colno}."
            ) from None
        except (ValueError, RecursionError):
            raise InputError(f"{name} is no review: it is not JSON text.") from None
        version = data.get("format") if isinstance(data, dict) else None
        if type(version) is int and version > FORMAT:
            raise InputError(
                f"{name} has format {version}, from a later version of fsdash than this one, "
                f"which reads format {FORMAT}. Upgrade fsdash to open it."
            )
        if type(version) is not int or version < 1 or not isinstance(data.get("series"), dict):
            raise InputError(f"{name} is no review: it needs a “format” of 1, and its “series”.")
        series = {}
        for key, each in data["series"].items():
            try:
                series[key] = SeriesReview.from_json(each)
            except InputError as error:
                raise InputError(f"{name} is damaged at the series {shown(key)}. {error}") from None
        return cls(series, data["series"])


def review_file(stored: Json) -> bytes:
    """One line a decision, and one for all the values seen."""

    def lines(value: Any, depth: int) -> str:
        if depth == 4 or not isinstance(value, dict | list) or not value:
            return json.dumps(value, ensure_ascii=False)
        if isinstance(value, dict):
            parts = [f"{lines(key, 4)}: {lines(each, depth + 1)}" for key, each in value.items()]
        else:
            parts = [lines(each, depth + 1) for each in value]
        opening, closing = "{}" if isinstance(value, dict) else "[]"
        indent = "\n" + "  " * depth
        return f"{opening}{indent}  " + f",{indent}  ".join(parts) + indent + closing

    return (lines({"format": FORMAT, "series": stored}, 0) + "\n").encode(errors="replace")

"""From drafts to a reading: unique names, the default series, and the account of gaps."""

from collections import Counter
from dataclasses import replace

import numpy as np

from fsdash.data.frequency import Frequency
from fsdash.data.series import Series
from fsdash.data.words import names_values
from fsdash.reading.errors import AmbiguousFile, ReadError
from fsdash.reading.notes import Notes, listed, quoted
from fsdash.reading.options import ReadOptions
from fsdash.reading.result import Fact, Problem, Reading
from fsdash.reading.tables.assembly import SeriesDraft

USABLE_LENGTH = 8

_FINENESS = [None, Frequency.OTHER, *(f for f in Frequency if f != Frequency.OTHER)]
_SERIES_DESCRIBED = 3


def sum_up(name: str, drafts: list[SeriesDraft], options: ReadOptions, notes: Notes) -> Reading:
    series, problems, names = [], [], _unique_names(drafts)
    released = _unique_names([replace(d, name=d.former[0], caption=d.former[1]) for d in drafts])
    former = dict(zip(names, released, strict=True)) if released != names else {}
    for unique, draft in zip(names, drafts, strict=True):
        if isinstance(draft.outcome, Series):
            series.append(replace(draft.outcome, name=unique))
        else:
            problems.append(Problem(unique, str(draft.outcome), draft.outcome))
    questions = [problem for problem in problems if isinstance(problem.error, AmbiguousFile)]
    if not series:
        raise (questions or problems)[0].error if problems else ReadError("The file has no values.")
    default = max(series, key=_suitability)
    if default.dates is None and len(default.values) < 2:
        raise ReadError("The file has no series: it has no dates, and no column with two numbers.")
    if options.frequency or default.dates:
        regular = default.frequency not in (None, Frequency.OTHER)
        notes.setting("frequency", options.frequency or (str(default.frequency) if regular else ""))
    if problems:
        _note_problems(problems, (questions or problems)[0], notes)
    if (missing := np.isnan(default.values)).mean() > 0.5:
        notes.warn(f"{quoted(default.name)} lacks {missing.sum():,} of {missing.size:,} values.")
    if len(series) > 1 and series[-1].name.casefold() in ("total", "grand total", "sum"):
        notes.warn(f"{quoted(series[-1].name)} was read as a series of its own.")
    facts = describe(series, default) + notes.all_facts()
    settings, warnings = notes.all_settings(), tuple(notes.warnings)
    return Reading(name, tuple(series), default, tuple(problems), settings, facts, warnings, former)


def _note_problems(problems: list[Problem], example: Problem, notes: Notes) -> None:
    names = listed([quoted(problem.name) for problem in problems[:3]], len(problems))
    which = f"{quoted(example.name)}: " if len(problems) > 1 else ""
    notes.warn(f"Could not read {names}. {which}{example.reason}")
    for option in {p.error.option for p in problems if isinstance(p.error, AmbiguousFile)}:
        notes.setting(option, "")


def _unique_names(drafts: list[SeriesDraft]) -> list[str]:
    """Where names clash, add the frequency, then the table's caption, then a number."""
    frequencies = [getattr(draft.outcome, "frequency", None) or "" for draft in drafts]
    names = _qualified([draft.name for draft in drafts], frequencies, "{name} ({detail})")
    names = _qualified(names, [draft.caption for draft in drafts], "{detail} · {name}")
    taken, seen, unique = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        candidate = name
        while seen[name] > 1 and candidate in taken:
            candidate = f"{name} ({seen[name]})"
            seen[name] += candidate in taken
        taken.add(candidate)
        unique.append(candidate)
    return unique


def _qualified(names: list[str], details: list[str], form: str) -> list[str]:
    """Add the detail to those names that it tells from a namesake."""
    pairs = list(zip(names, details, strict=True))
    by_name, by_pair = Counter(name for name, detail in pairs if detail), Counter(pairs)
    return [
        form.format(name=name, detail=detail)
        if detail and by_pair[name, detail] < by_name[name]
        else name
        for name, detail in pairs
    ]


def _suitability(series: Series) -> tuple[bool, int, bool]:
    values = series.values[~np.isnan(series.values)]
    is_usable = len(values) >= USABLE_LENGTH and bool(values.min() < values.max())
    return is_usable, _FINENESS.index(series.frequency), names_values(series.name)


def describe(series: list[Series], default: Series) -> tuple[Fact, ...]:
    shown = series if len(series) <= _SERIES_DESCRIBED else [default]
    facts = [Fact("Series", f"{one.name}: {one.summary()}") for one in shown]
    if len(shown) < len(series):
        facts.append(Fact("Series", f"… and {len(series) - 1:,} more"))
    for one in shown:
        changes = np.diff(np.isnan(one.values), prepend=False, append=False)
        if len(runs := np.flatnonzero(changes).reshape(-1, 2)):
            spans = [one.span_label(start + 1, end) for start, end in runs[:6].tolist()]
            gaps = listed(spans, len(runs))
            facts.append(Fact("Gaps", f"{one.name}: {gaps}" if len(series) > 1 else gaps))
    return tuple(facts)

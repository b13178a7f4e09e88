"""From drafts to a reading: unique names, the default series, and the account of gaps."""

from collections import Counter
from dataclasses import replace

import numpy as np

from fsdash.frequency import Frequency
from fsdash.reading.assembly import Draft
from fsdash.reading.errors import AmbiguousFile, ReadError
from fsdash.reading.notes import Notes, listed, quoted
from fsdash.reading.options import ReadOptions
from fsdash.reading.result import Fact, Problem, Reading
from fsdash.reading.roles import names_values
from fsdash.series import Series

_FINENESS = [None, Frequency.OTHER, *(f for f in Frequency if f != Frequency.OTHER)]
_USABLE_LENGTH = 8
_SERIES_DESCRIBED = 3


def sum_up(name: str, drafts: list[Draft], options: ReadOptions, notes: Notes) -> Reading:
    series, problems = [], []
    for unique, draft in zip(_unique_names(drafts), drafts, strict=True):
        if isinstance(draft.outcome, Series):
            series.append(replace(draft.outcome, name=unique))
        else:
            problems.append(Problem(unique, str(draft.outcome), draft.outcome))
    questions = [problem for problem in problems if isinstance(problem.error, AmbiguousFile)]
    if not series:
        raise (questions or problems)[0].error if problems else ReadError("The file has no values.")
    default = max(series, key=_suitability)
    if problems:
        first = (questions or problems)[0]
        names = listed([quoted(problem.name) for problem in problems[:3]], len(problems))
        notes.warn(
            f"Could not read {names}. {quoted(first.name) + ': ' if problems[1:] else ''}{first.reason}"
        )
    for problem in questions:
        if isinstance(problem.error, AmbiguousFile) and problem.error.option != "frequency":
            notes.setting(problem.error.option, "")
    if default.dates or options.frequency:
        regular = default.frequency not in (None, Frequency.OTHER)
        notes.setting("frequency", options.frequency or (str(default.frequency) if regular else ""))
    facts = _describe(series, default, notes) + notes.all_facts()
    return Reading(
        name,
        tuple(series),
        default,
        tuple(problems),
        notes.all_settings(),
        facts,
        tuple(notes.warnings),
    )


def _unique_names(drafts: list[Draft]) -> list[str]:
    """Where names clash, add the frequency, then the table's caption, then a number."""
    counts = Counter(draft.name for draft in drafts)
    names = [f"{d.name} ({d.grain})" if d.grain and counts[d.name] > 1 else d.name for d in drafts]
    counts = Counter(names)
    captions = Counter((name, draft.caption) for name, draft in zip(names, drafts, strict=True))
    names = [
        f"{draft.caption} · {name}"
        if draft.caption and captions[name, draft.caption] < counts[name]
        else name
        for name, draft in zip(names, drafts, strict=True)
    ]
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


def _suitability(series: Series) -> tuple[bool, int, bool]:
    is_usable = np.isfinite(series.values).sum() >= _USABLE_LENGTH
    return bool(is_usable), _FINENESS.index(series.frequency), names_values(series.name)


def _describe(series: list[Series], default: Series, notes: Notes) -> tuple[Fact, ...]:
    shown = series if len(series) <= _SERIES_DESCRIBED else [default]
    facts = [Fact("Series", f"{one.name}: {one.summary()}") for one in shown]
    if len(shown) < len(series):
        facts.append(Fact("Series", f"… and {len(series) - 1:,} more"))
    for one in shown:
        missing = np.isnan(one.values)
        edges = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
        if len(edges):
            gaps = listed(
                [one.span_label(start + 1, end) for start, end in edges[:6].tolist()], len(edges)
            )
            facts.append(Fact("Gaps", f"{one.name}: {gaps}" if len(series) > 1 else gaps))
    if (missing := np.isnan(default.values)).mean() > 0.5:
        notes.warn(
            f"{quoted(default.name)} is mostly gaps: {missing.sum():,} of its {len(missing):,} values are missing."
        )
    return tuple(facts)

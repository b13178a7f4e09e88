"""The results of an analysis as tables."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from fsdash.analysis import news, wording
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.review import dated
from fsdash.data.series import Series
from fsengine import Detection, Episode, Finding, InputError, SearchResult
from fsengine.readiness import VERSION

TABLES: tuple[str, ...] = ("findings", "cleaned", "steps", "residuals", "hyperparameters")
TABLES += ("episodes", "decisions", "latest")
EPISODE_COLUMNS = (
    *("series", "kind", "unit", "end", "date", "end_date"),
    *("effect", "percent", "text", "status", "comment"),
)
FINDING_COLUMNS = (
    *("series", "type", "unit", "date", "end", "end_date"),
    *("effect", "low", "high", "t", "entry_step", "note"),
)
CLEANED_COLUMNS = ("series", "date", "value", "cleaned")
DECISION_KEYS = ("status", "type", "kind", "date", "end_date", "unit", "end", "comment")
# Of the tables that come from a detection.
COLUMNS = {
    "findings": FINDING_COLUMNS,
    "cleaned": CLEANED_COLUMNS,
    "episodes": EPISODE_COLUMNS,
    "decisions": ("series", *DECISION_KEYS, "doubt"),
    "latest": ("series", "date", "value", "expected", "low", "high", "score"),
}
LATEST = 3  # values that the page checks


def tables(
    analysis: Analysis,
    search: SearchResult | None,
    detection: Detection | None,
    names: Sequence[str] = TABLES,
) -> dict[str, pd.DataFrame]:
    return {name: _table(name, analysis, search, detection) for name in names}


def file_stem(name: str) -> str:
    """A name for downloads that is safe in a header and on any file system."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9]+", "-", plain)[:60].strip("-") or "series"


def finding_rows(
    variables: Sequence[Series], findings: Iterable[Finding]
) -> Iterator[tuple[Any, ...]]:
    for finding in findings:
        series = variables[finding.variable]
        yield (
            *(series.name, str(finding.type)),
            *(finding.unit, _date(series, finding.unit), finding.end, _date(series, finding.end)),
            *(finding.effect, *finding.interval, finding.t, finding.entry_step),
            finding.note or None,
        )


def episode_rows(
    variables: Sequence[Series], episodes: Iterable[Episode]
) -> Iterator[tuple[Any, ...]]:
    for each in episodes:
        yield variables[each.variable].name, *(getattr(each, name) for name in EPISODE_COLUMNS[1:])


def cleaned_rows(variables: Sequence[Series], detection: Detection) -> Iterator[tuple[Any, ...]]:
    """Without dates, the unit stands in their place."""
    columns = detection.cleaned.reshape(-1, len(variables)).T
    for series, cleaned in zip(variables, columns, strict=True):
        dates = series.dates or range(1, len(cleaned) + 1)
        for row in zip(dates, series.values.tolist(), cleaned.tolist(), strict=True):
            yield series.name, *row


def latest_rows(
    variables: Sequence[Series], detection: Detection, count: int
) -> Iterator[tuple[Any, ...]]:
    for variable, unit, *check in detection.latest(count).itertuples(index=False):
        series = variables[variable]
        yield series.name, _date(series, unit) or unit, *check


def rows(name: str, analysis: Analysis, detection: Detection) -> Iterable[tuple[Any, ...]]:
    """Of one of `COLUMNS`."""
    match name:
        case "findings":
            return finding_rows(analysis.series, wording.all_terms(detection))
        case "episodes":
            return episode_rows(analysis.series, detection.episodes)
        case "cleaned":
            return cleaned_rows(analysis.series, detection)
        case "latest":
            return latest_rows(analysis.series, detection, LATEST)
    series = analysis.series[0]
    in_the_model = [
        ({"status": "intervention", "type": str(e.type), **dated(series, e.unit, e.end)}, "")
        for e in analysis.options.interventions
    ]
    return [
        (analysis.name, *map(stored.get, DECISION_KEYS), doubt)
        for stored, doubt in (*in_the_model, *news.doubts(analysis, detection))
    ]


def about(analysis: Analysis, detection: Detection, origin: str) -> pd.DataFrame:
    facts = {
        "series": analysis.name,
        "source": origin,
        "values": analysis.series[0].summary(),
        "model": detection.model,
        "regressors": ", ".join(each.name for each in analysis.regressors),
        "effects": "in logs" if detection.log else "in the data's units",
        "notes": " ".join([*detection.notes, *news.told(analysis, detection)]),
        "made by": f"fsdash {VERSION}",
    }
    return pd.DataFrame(facts.items(), columns=["fact", "value"])


def _date(series: Series, unit: int | None) -> str | None:
    return series.dates[unit - 1] if series.dates and unit else None


def _table(
    name: str, analysis: Analysis, search: SearchResult | None, detection: Detection | None
) -> pd.DataFrame:
    if name in COLUMNS and detection:
        table = pd.DataFrame(
            [*rows(name, analysis, detection)], columns=COLUMNS[name], dtype=object
        )
        return table.infer_objects() if name in ("cleaned", "latest") else table
    if name == "steps" and search:
        steps = search.steps_frame().reset_index()
        for column in ("entered", "left"):
            steps[column] = [" ".join(map(str, units)) for units in steps[column]]
        return steps
    if name == "residuals" and search:
        units = pd.DataFrame({"unit": range(1, len(search.observed) + 1), "date": analysis.dates})
        return units.join(search.residuals_frame().reset_index(drop=True).add_prefix("m="))
    if name == "hyperparameters" and search:
        return search.hyperparameters_frame().reset_index()
    if name in TABLES:
        raise InputError(f"The table of {name} is not ready yet.")
    raise InputError(f"There is no such table. Choose from {', '.join(TABLES)}.")

"""The results of an analysis as tables."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import pandas as pd

from fsdash.analysis.analysis import Analysis
from fsdash.data.series import Series
from fsengine import Detection, Episode, Finding, InputError, SearchResult

TABLES = ("findings", "cleaned", "steps", "residuals", "hyperparameters", "episodes")
EPISODE_COLUMNS = (
    *("series", "kind", "unit", "end", "date", "end_date"),
    *("effect", "percent", "text", "status", "comment"),
)
FINDING_COLUMNS = (
    *("series", "type", "unit", "date", "end", "end_date"),
    *("effect", "low", "high", "t", "entry_step", "note"),
)
CLEANED_COLUMNS = ("series", "date", "value", "cleaned")


def tables(
    analysis: Analysis,
    search: SearchResult | None,
    detection: Detection | None,
    names: Sequence[str] = TABLES,
) -> dict[str, pd.DataFrame]:
    return {name: _table(name, analysis, search, detection) for name in names}


def file_stem(analysis: Analysis) -> str:
    """A name for downloads that is safe in a header and on any file system."""
    plain = unicodedata.normalize("NFKD", analysis.name).encode("ascii", "ignore").decode()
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


def _date(series: Series, unit: int | None) -> str | None:
    return series.dates[unit - 1] if series.dates and unit else None


def _table(
    name: str, analysis: Analysis, search: SearchResult | None, detection: Detection | None
) -> pd.DataFrame:
    if name == "findings" and detection:
        rows = finding_rows(analysis.series, detection.outliers)
        return pd.DataFrame(list(rows), columns=FINDING_COLUMNS, dtype=object)
    if name == "episodes" and detection:
        rows = episode_rows(analysis.series, detection.episodes)
        return pd.DataFrame(list(rows), columns=EPISODE_COLUMNS, dtype=object)
    if name == "cleaned" and detection:
        return pd.DataFrame(list(cleaned_rows(analysis.series, detection)), columns=CLEANED_COLUMNS)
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

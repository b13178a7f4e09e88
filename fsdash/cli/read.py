"""`fsdash read`, and the reading that the other commands begin with."""

from collections.abc import Collection
from pathlib import Path

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import Options
from fsdash.cli.flags import Choices, Columns, File, Json, Period
from fsdash.cli.terminal import explain, print_json, print_table, say, tell
from fsdash.data.series import Series
from fsdash.reading import Reading, ReadOptions, read_path
from fsdash.reading.result import Fact, Setting
from fsengine.choice.period import suggest_period

MOST_LISTED = 20


def read(
    file: File,
    *,
    as_json: Json = False,
    columns: Columns = None,
    period: Period = None,
    how: ReadOptions,
) -> None:
    period = Options(period=period).period
    reading = open_file(file, how)
    chosen = [reading.get(name) for name in columns] if columns else reading.series
    for problem in reading.problems[:MOST_LISTED]:
        tell(f"“{problem.name}” is left out. {explain(problem.error)}")
    if len(reading.problems) > MOST_LISTED:
        tell(f"{len(reading.problems) - MOST_LISTED:,} more series are left out.")
    if period is None:
        _suggest_period(chosen[0])
    if as_json:
        print_json({"series": [_document(series, period) for series in chosen]})
        return
    account: list[Fact | Setting] = [*reading.facts, *reading.settings]
    for each in account:
        if each.text and each.label != "Series":  # the table below has those
            say(f"{each.label + ':':<13} {each.text}")
    say("")
    rows = [(each.name, period or each.period, each.summary()) for each in chosen[:MOST_LISTED]]
    print_table(["Series", "Period", "Values"], rows)
    if len(chosen) > MOST_LISTED:
        say(f"… and {len(chosen) - MOST_LISTED:,} more. --json gives them all.")


def open_file(file: Path, how: ReadOptions) -> Reading:
    reading = read_path(file, how)
    for warning in reading.warnings:
        tell(warning)
    return reading


def open_analysis(file: Path, how: ReadOptions, choices: Choices) -> Analysis:
    """Says which choices were made for the user."""
    reading = open_file(file, how)
    analysis = choices.settle(reading, Analysis.of(reading, choices.options))
    if choices.review and analysis.name not in choices.review.series:
        tell(
            f"The review has nothing on “{analysis.name}”. {reviewed_names(choices.review.series)}"
        )
    others = len(reading.series) + len(reading.problems) - len(analysis.regressors) - 1
    if others and not choices.options.columns:
        tell(f"Using “{analysis.name}”. The file has {others:,} more series: see --column.")
    if analysis.options.period is None:
        _suggest_period(analysis.series[0])
    return analysis


def reviewed_names(names: Collection[str]) -> str:
    more = f" and {len(names) - MOST_LISTED:,} more" * (len(names) > MOST_LISTED)
    quoted = ", ".join(f"“{name}”" for name in [*names][:MOST_LISTED])
    return f"Not applied: {quoted}{more}." if names else ""


def _suggest_period(series: Series) -> None:
    if series.period is not None:
        return
    period = suggest_period(series.values)
    hint = (
        f"suggest a period of {period}: try --period {period}" if period > 1 else "show none either"
    )
    tell(f"No dates give a period, so no seasons are assumed. The data {hint}.")


def _document(series: Series, period: float | None) -> dict[str, object]:
    return {
        "name": series.name,
        "period": period or series.period,
        "dates": series.dates,
        "values": series.values.tolist(),
    }

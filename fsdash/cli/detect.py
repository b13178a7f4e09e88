"""`fsdash detect`."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TextIO

from fsdash.analysis import news, wording
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import DETECTION, Detector
from fsdash.cli.flags import Choices, File, Json, flag
from fsdash.cli.read import open_analysis
from fsdash.cli.terminal import compile_if_needed, print_json, print_table, progress_bar, say, tell
from fsdash.output.exports import EPISODE_COLUMNS, FINDING_COLUMNS, episode_rows, finding_rows
from fsdash.reading import ReadOptions
from fsdash.storage.writing import check_not_input, check_writable, open_directly, writing_to
from fsengine import Detection, InputError

LogFile = Annotated[Path | None, flag(DETECTION, "FILE", "Trace chen-liu or x13 to a file.")]


def detect(
    file: File,
    *,
    as_json: Json = False,
    choices: Choices,
    detector: Detector,
    log_file: LogFile = None,
    how: ReadOptions,
) -> None:
    if log_file and detector.method == "forward":
        raise InputError("--log-file goes with --method chen-liu or x13.")
    choices.check(detector)
    analysis = open_analysis(file, how, choices.automatic())
    if detector.needs_kernels(analysis.options):
        compile_if_needed()
    with _opened(log_file, file) as log, progress_bar("Detecting") as progress:
        detection = analysis.detect(detector, progress=progress, logfile=log)
    for note in (*detection.notes, *news.told(analysis, detection)):
        tell(note)
    if as_json:
        print_json(_document(analysis, detection))
    else:
        _print_findings(analysis, detection)


@contextmanager
def _opened(path: Path | None, source: Path) -> Iterator[TextIO | None]:
    if path is None:
        yield None
        return
    check_not_input(path, source)
    check_writable(path)
    # Not held back until the end: a trace is most wanted when the run fails.
    with writing_to(path), io.TextIOWrapper(open_directly(path), encoding="utf-8") as log:
        yield log


def _document(analysis: Analysis, detection: Detection) -> dict[str, Any]:
    rows = finding_rows(analysis.series, detection.outliers)
    episodes = episode_rows(analysis.series, detection.episodes)
    return {
        "method": detection.method,
        "model": detection.model,
        "log": detection.log,
        "critical_value": detection.critical_value,
        "episodes": [dict(zip(EPISODE_COLUMNS, row, strict=True)) for row in episodes],
        "outliers": [dict(zip(FINDING_COLUMNS, row, strict=True)) for row in rows],
        "cleaned": detection.cleaned.tolist(),
    }


def _print_findings(analysis: Analysis, detection: Detection) -> None:
    series = analysis.series[0]
    say(f"{analysis.name}: {series.summary()}\nMethod: {detection.method}")
    say(f"Model: {detection.model}\n")
    for statement in wording.statements(detection, series, [each.name for each in analysis.series]):
        say(statement.with_decision)
    if not (terms := wording.all_terms(detection)):
        if all(each.status == "found" for each in detection.episodes):
            say(wording.NOTHING_FOUND)
        return
    say("")
    several = len(analysis.series) > 1
    rows = [
        (
            *[analysis.series[finding.variable].name] * several,
            finding.type.words,
            series.span_label(finding.unit, finding.units[-1]),
            wording.units_text(finding.units),
            *wording.estimate_texts(finding, detection.log),
        )
        for finding in terms
    ]
    print_table([*["Series"] * several, "Type", "When", "Unit", "Effect", "95%", "t"], rows)
    for note in dict.fromkeys(finding.note for finding in detection.outliers if finding.note):
        say(f"{', '.join(f.name for f in detection.outliers if f.note == note)}: {note}")

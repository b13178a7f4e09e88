"""The findings as a table, and the series with and without them."""

from fsdash.analysis import wording
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import Json, Panel, line, linked, shorten, stack
from fsengine import Detection, Finding

COLUMNS = ["What happened", "When", "Units", "Effect", "95% interval", "t", "Entry step"]


def cleaned_figure(plotted: PlottedSearch, detection: Detection) -> Json:
    cleaned = detection.cleaned.reshape(plotted.length, -1)
    panels = []
    for j in plotted.positions:
        observed = linked("Observed", plotted.values(j), variable=j)
        without = line("Cleaned", cleaned[:, j], colour="accent") | {"meta": {"name": "Cleaned"}}
        panels.append(Panel(shorten(plotted.name(j)), [observed, without]))
    caption = "Blue: the series without the findings. Grey shows where the data differ from it."
    return stack(panels, "unit", caption, max(260, 120 * len(panels)))


def finding_rows(plotted: PlottedSearch, statement: wording.Statement, log: bool) -> list[Json]:
    """A row for the episode and, if it has several findings, one for each beneath it."""
    episode, findings = statement.episode, statement.findings
    if len(findings) == 1:
        kind = f"{findings[0].type.words}. {findings[0].note}".strip()
        row = _row(plotted, findings[0], statement.text, log)
        return [row | {"units": list(statement.units), "note": kind}]
    entry = max((f.entry_step or 0 for f in findings), default=0)
    is_percent = log and episode.percent is not None
    effect = wording.effect_text(episode.percent if is_percent else episode.effect)  # type: ignore[arg-type]
    cells = [statement.text, statement.when, wording.units_text(statement.units)]
    cells += [effect + "%" * is_percent if findings else "", "", "", str(entry or "")]
    note = f"{len(findings)} terms: click to see them." if findings else "Allowed for, not removed."
    members = [_row(plotted, f, f.type.words, log) | {"minor": True} for f in findings]
    return [{"cells": cells, "units": list(statement.units), "note": note}, *members]


def model_notes(detection: Detection) -> list[str]:
    return [f"Model: {detection.model}.", *detection.notes]


def _row(plotted: PlottedSearch, finding: Finding, words: str, log: bool) -> Json:
    cells = [
        words,
        plotted.series.span_label(finding.unit, finding.units[-1]),
        wording.units_text(finding.units),
        *wording.estimate_texts(finding, log),
        str(finding.entry_step or ""),
    ]
    return {"cells": cells, "units": list(finding.units), "note": finding.note}

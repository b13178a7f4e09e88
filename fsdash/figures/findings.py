"""The findings as a table, and the series with and without them."""

from fsdash.analysis import wording
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import Json, Panel, line, linked, shorten, stack
from fsengine import Detection, Finding

COLUMNS = ["Finding", "When", "Units", "Effect", "95% interval", "t", "Entry step"]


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
    """A row for the statement, and under a run one for each of its outliers."""
    kind = statement.kind + (f" in {statement.variable}" if statement.variable else "")
    if len(statement.findings) == 1:
        return [_row(plotted, statement.findings[0], kind, log)]
    entries = [f.entry_step for f in statement.findings if f.entry_step is not None]
    last_entry = str(max(entries, default=""))
    units = wording.units_text(statement.units)
    cells = [kind, statement.when, units, statement.effect, "", "", last_entry]
    members = [_row(plotted, f, f.type.words, log) | {"minor": True} for f in statement.findings]
    return [{"cells": cells, "units": list(statement.units)}, *members]


def model_notes(detection: Detection) -> list[str]:
    """The detection's notes, with its model named once."""
    is_named = any(detection.model.removesuffix(", in logs") in note for note in detection.notes)
    return [*[f"Model: {detection.model}."] * (not is_named), *detection.notes]


def tag(statement: wording.Statement) -> str:
    """Short enough to stand in a plot."""
    count = len(statement.findings)
    return f"{count} AOs" if count > 1 else str(statement.findings[0].type)


def _row(plotted: PlottedSearch, finding: Finding, kind: str, log: bool) -> Json:
    cells = [
        kind,
        plotted.series.span_label(finding.unit, finding.units[-1]),
        wording.units_text(finding.units),
        *wording.estimate_texts(finding, log),
        str(finding.entry_step or ""),
    ]
    return {"cells": cells, "units": list(finding.units), "note": finding.note}

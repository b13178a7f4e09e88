"""The findings as a table, and the series with and without them."""

from fsdash.analysis import wording
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import Json, Panel, line, linked, shorten, stack
from fsengine import Detection, Finding

COLUMNS = ["What happened", "When", "Units", "Effect", "95% interval", "t", "Entry step", "Status"]
NOT_REMOVED = "Allowed for, not removed."


def cleaned_figure(plotted: PlottedSearch, detection: Detection) -> Json:
    cleaned = detection.cleaned.reshape(plotted.length, -1)
    panels = []
    for j in plotted.positions:
        observed = linked("Observed", plotted.values(j), variable=j)
        without = line("Cleaned", cleaned[:, j], colour="group-2") | {"meta": {"name": "Cleaned"}}
        panels.append(Panel(shorten(plotted.name(j)), [observed, without]))
    caption = "Green: the series without the findings. The data show where they differ from it."
    return stack(panels, "unit", caption, max(260, 120 * len(panels)))


def finding_rows(plotted: PlottedSearch, statement: wording.Statement, log: bool) -> list[Json]:
    """A row for the episode and, if it has several findings, one for each beneath it."""
    episode, findings = statement.episode, statement.findings
    members: list[Json] = [_row(plotted, f, f.type.words, log) | {"minor": True} for f in findings]
    if len(findings) == 1:
        cells, note = [statement.text, *members.pop()["cells"][1:-1]], findings[0].type.words + "."
        note = f"{note} {findings[0].note}"
    else:
        entry = max((f.entry_step or 0 for f in findings), default=0)
        is_percent = log and episode.percent is not None
        effect = wording.effect_text(episode.percent if is_percent else episode.effect)  # type: ignore[arg-type]
        cells = [statement.text, statement.when, wording.units_text(statement.units)]
        cells += [(effect + "%" * is_percent) * bool(episode.events), "", "", str(entry or "")]
        note = f"{len(findings)} terms: click to see them." if findings else NOT_REMOVED
    doubt, comment = (
        episode.doubt and f"{episode.doubt}.",
        episode.comment and f"“{episode.comment}”",
    )
    note = " ".join(filter(None, [note.strip(), doubt, comment]))
    cells.append(episode.status.title())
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
        "",
    ]
    return {"cells": cells, "units": list(finding.units), "note": finding.note}

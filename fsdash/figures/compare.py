"""The methods side by side: their findings, their t-statistics, and where they disagree."""

from collections.abc import Mapping

import numpy as np

from fsdash.analysis import wording
from fsdash.figures.findings import tag
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import Json, Panel, dots, linked, shorten, stack
from fsengine import Detection, Finding, LeaveKOut

METHODS = {"forward": "Forward search", "chen-liu": "Chen–Liu", "x13": "X-13"}
AGREED = "All agree"

Detections = Mapping[str, Detection]
Episode = list[tuple[str, Finding]]  # by method


def methods_figure(plotted: PlottedSearch, detections: Detections) -> Json:
    """The series, and under it a row of findings for each method."""
    marks = []
    for row, (method, detection) in enumerate(detections.items()):
        worded = wording.statements(detection, plotted.series, plotted.search.variables)
        owners = [statement for statement in worded for _ in statement.units]
        units = np.array([unit for statement in worded for unit in statement.units], np.int64)
        facts = {
            "linked": True,
            "name": METHODS[method],
            "text": [statement.text for statement in owners],
            "stretches": [[statement.units[0], statement.units[-1]] for statement in owners],
        }
        trace = dots(METHODS[method], units, np.full(len(units), -1.0 * row), "accent", 8)
        marks += [trace | {"meta": facts}, _tags(worded, -row, plotted.length)]
    rows = {
        "tickvals": [-row for row in range(len(detections))],
        "ticktext": [METHODS[method].split()[0] for method in detections],
        "range": [0.5 - len(detections), 0.5],
    }
    series = Panel(
        shorten(plotted.name(0)), [linked(plotted.name(0), plotted.values(0), variable=0)]
    )
    caption = "A dot is a unit that the method reports. Click it to select the finding."
    return stack([series, Panel("Findings", marks, axis=rows)], "unit", caption, 280)


def profile_figures(detections: Detections) -> dict[str, Json]:
    """By type of event: each method's t-statistic at every date, before it removes anything."""
    types = dict.fromkeys(kind for found in detections.values() for kind in found.profiles)
    caption = "The t-value of this event at each date, in a first scan. Dashed: critical values."
    figures = {}
    for kind in types:
        panels = [
            Panel(
                f"{METHODS[method]}: t of {kind}",
                [linked(f"{METHODS[method]}, t", found.profiles[kind].astype(np.float32))],
                (-found.critical_value, found.critical_value),
            )
            for method, found in detections.items()
            if kind in found.profiles and found.critical_value
        ]
        figures[str(kind)] = stack(panels, "unit", caption, 340)
    return figures


def leave_out_figure(result: LeaveKOut) -> Json:
    statistic = result.statistic.astype(np.float32)
    starts = np.array(result.flagged, np.int64)
    trace = linked(f"F of the {result.k} from here", statistic, span=result.k)
    flagged = dots("Significant", starts, statistic[starts - 1], "accent", 7)
    panel = Panel("F statistic", [trace, flagged], axis={"rangemode": "tozero"})
    caption = "How badly the k units from each date on fit the rest. Blue: significant at 5%."
    return stack([panel], "unit", caption, 340)


def comparison_table(plotted: PlottedSearch, detections: Detections) -> Json:
    """A row for each episode, with what each method makes of it."""
    rows = []
    for episode in _episodes(detections):
        units = sorted({unit for _, finding in episode for unit in finding.units})
        cells = [
            "\n".join(_words(plotted, f, found.log) for by, f in episode if by == method) or "–"
            for method, found in detections.items()
        ]
        verdict = _verdict(episode, list(detections))
        when = plotted.series.span_label(units[0], units[-1])
        rows.append({"cells": [when, *cells, verdict], "units": units, "odd": verdict != AGREED})
    columns = ["When", *(METHODS[method] for method in detections), "Agreement"]
    return {"columns": columns, "rows": rows, "summary": _summary(rows, len(detections))}


def _tags(worded: list[wording.Statement], row: int, length: int) -> Json:
    """Each finding's type, to the left of its marks, where the one before leaves room."""
    ends = [-length, *(statement.units[-1] for statement in worded)]
    clear = [s for s, end in zip(worded, ends, strict=False) if s.units[0] - end > length / 30]
    trace = dots("Type", [s.units[0] for s in clear], [row] * len(clear), "accent", 8)
    text = {"text": [tag(s) for s in clear], "textposition": "middle left"}
    return trace | text | {"mode": "markers+text"}


def _episodes(detections: Detections) -> list[Episode]:
    """Findings that overlap or touch belong together: a patch may be told as two shifts."""
    found = [(method, f) for method, detection in detections.items() for f in detection.outliers]
    episodes: list[Episode] = []
    reach = -1
    for method, finding in sorted(found, key=lambda pair: pair[1].unit):
        if finding.unit > reach:
            episodes.append([])
        episodes[-1].append((method, finding))
        reach = max(reach, finding.units.stop)
    return episodes


def _verdict(episode: Episode, methods: list[str]) -> str:
    events = {method: {f.event for by, f in episode if by == method} for method in methods}
    reporting = [method for method in methods if events[method]]
    alike = len({frozenset(events[method]) for method in reporting}) == 1
    if len(methods) == 1:
        return ""
    if len(reporting) == len(methods):
        return AGREED if alike else "All see it, but tell it differently"
    if len(reporting) == 1:
        return f"{METHODS[reporting[0]]} only"
    silent = " and ".join(METHODS[method] for method in methods if method not in reporting)
    return f"Not found by {silent}" + ("" if alike else "; the others tell it differently")


def _words(plotted: PlottedSearch, finding: Finding, log: bool) -> str:
    when = plotted.series.span_label(finding.unit, finding.units[-1])
    effect, _, t = wording.estimate_texts(finding, log)
    return f"{finding.type} {when}, {effect} (t {t})"


def _summary(rows: list[Json], methods: int) -> str:
    if methods < 2:
        return "Only one method could run, so there is nothing to compare."
    if not rows:
        return "The methods agree: none of them finds anything."
    disputed = [row["cells"][0] for row in rows if row["odd"]]
    if not disputed:
        return "The methods agree on every finding."
    named = "; ".join(disputed[:4]) + (f"; and {len(disputed) - 4} more" * (len(disputed) > 4))
    share = f" on {len(disputed)} of {len(rows)} episodes" if len(rows) > 1 else ""
    return f"The methods disagree{share}: {named}."

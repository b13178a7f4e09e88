"""The methods side by side: their findings, their t-statistics, and where they disagree."""

from collections.abc import Mapping

import numpy as np

from fsdash.analysis import wording
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import Json, Panel, dots, linked, shorten, stack
from fsengine import Detection, LeaveKOut

METHODS = {"forward": "Forward search", "chen-liu": "Chen–Liu", "x13": "X-13"}
AGREED = "All agree"
ALIKE = 0.4  # of the largest effect: how far apart the methods may be at any date
AFTERMATH = 3  # units

Detections = Mapping[str, Detection]
Stretch = list[tuple[str, wording.Statement]]  # by method


def methods_figure(plotted: PlottedSearch, detections: Detections) -> Json:
    """The series, and under it a row of findings for each method."""
    marks = []
    for row, (method, detection) in enumerate(detections.items()):
        worded = _removals(plotted, detection)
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
    """A row for each stretch where something was found, with what each method makes of it."""
    rows = []
    for stretch in _stretches(plotted, detections):
        units = sorted({unit for _, statement in stretch for unit in statement.units})
        cells = [
            "\n".join(statement.text for by, statement in stretch if by == method) or "–"
            for method in detections
        ]
        reporting = [method for method in detections if any(by == method for by, _ in stretch)]
        alike = _remove_the_same(plotted, [detections[method] for method in reporting], units)
        verdict = _verdict(reporting, list(detections), alike)
        when = plotted.series.span_label(units[0], units[-1])
        rows.append({"cells": [when, *cells, verdict], "units": units, "odd": verdict != AGREED})
    columns = ["When", *(METHODS[method] for method in detections), "Agreement"]
    return {"columns": columns, "rows": rows, "summary": _summary(rows, len(detections))}


def _removals(plotted: PlottedSearch, detection: Detection) -> list[wording.Statement]:
    worded = wording.statements(detection, plotted.series, plotted.search.variables)
    return [statement for statement in worded if statement.findings]


def _tags(worded: list[wording.Statement], row: int, length: int) -> Json:
    """Each finding's type, to the left of its marks, where the one before leaves room."""
    ends = [-length, *(statement.units[-1] for statement in worded)]
    clear = [s for s, end in zip(worded, ends, strict=False) if s.units[0] - end > length / 30]
    trace = dots("Type", [s.units[0] for s in clear], [row] * len(clear), "accent", 8)
    text = {"text": [s.tag for s in clear], "textposition": "middle left"}
    return trace | text | {"mode": "markers+text"}


def _stretches(plotted: PlottedSearch, detections: Detections) -> list[Stretch]:
    """Episodes that overlap or touch belong together: a patch may be told as two shifts."""
    found = [(method, s) for method, each in detections.items() for s in _removals(plotted, each)]
    stretches: list[Stretch] = []
    reach = -1
    for method, statement in sorted(found, key=lambda pair: pair[1].units[0]):
        if statement.units[0] > reach:
            stretches.append([])
        stretches[-1].append((method, statement))
        reach = max(reach, statement.units[-1] + 1)
    return stretches


def _remove_the_same(plotted: PlottedSearch, detections: list[Detection], units: list[int]) -> bool:
    """Over the stretch and just after it, whatever the types by which they do so."""
    values, before = plotted.search.observed, units[0] - 2
    cleaned = np.array([each.cleaned.reshape(values.shape) for each in detections])
    with np.errstate(invalid="ignore", divide="ignore"):
        removed = values - (np.log(cleaned) if plotted.search.model.log else cleaned)
    known = np.flatnonzero(~np.isnan(removed[:, : before + 1]).any(axis=(0, 2)))
    earlier = removed[:, known[-1:]] if known.size else 0
    removed = np.nan_to_num(removed[:, before + 1 : units[-1] + AFTERMATH] - earlier)
    return bool(np.ptp(removed, axis=0).max() <= ALIKE * np.abs(removed).max())


def _verdict(reporting: list[str], methods: list[str], alike: bool) -> str:
    if len(methods) == 1:
        return ""
    if len(reporting) == len(methods):
        return AGREED if alike else "All see it, but remove different effects"
    if len(reporting) == 1:
        return f"{METHODS[reporting[0]]} only"
    silent = " and ".join(METHODS[method] for method in methods if method not in reporting)
    return f"Not found by {silent}" + ("" if alike else "; the others remove different effects")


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

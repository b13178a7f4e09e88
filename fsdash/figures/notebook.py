"""The board's views as plotly figures. What the page's scripts draw becomes traces here."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import fsengine
from fsdash.data.frequency import Frequency
from fsdash.data.series import Series
from fsdash.figures import extremes, fit, units
from fsdash.figures.hyperparameters import hyperparameter_figures
from fsdash.figures.plotted import PlottedSearch, Variable
from fsdash.figures.style import Json, dots, gap_separated, line, palette
from fsengine import InputError, SearchResult
from fsengine.aliases import Floats, Ints

VIEWS = (
    "series", "trajectories", "entry", "extremes", "hyperparameters", "residuals", "components",
    "diagnostics",
)  # fmt: skip
_MOST_TICKS = 10
_MOST_FAINT_LINES = 500


def plot(
    search: SearchResult,
    view: str = "trajectories",
    *,
    select: Iterable[int] = (),
    m: int | None = None,
    scaling: str = "subset",
    variable: int | None = None,
) -> go.Figure:
    """One view of a forward search, with the units in `select` (counted from 1) highlighted.

    `view` is "series", "trajectories", "entry", "extremes", "hyperparameters", "residuals",
    "components" or "diagnostics". `m` is the step, by default the last. `scaling` says whose σ
    standardises the residuals: "subset", "all" or "final". With several variables, `variable` is
    the position of one, from 0; by default residuals are distances.
    """
    plotted = PlottedSearch(search, series_of(search))
    chosen = np.unique(np.fromiter(select, np.int64))
    if view not in VIEWS:
        raise InputError(f"Unknown view {view!r}: choose from {', '.join(VIEWS)}.")
    if chosen.size and not 1 <= chosen[0] <= chosen[-1] <= plotted.length:
        raise InputError(f"Units run from 1 to {plotted.length}.")
    if variable is not None and variable not in plotted.positions:
        raise InputError(f"Variables run from 0 to {plotted.positions[-1]}, not {variable!r}.")
    variable = plotted.variables[0] if variable is None else variable
    figure = _figure(plotted, view, chosen, search.position(m), scaling, variable)
    for trace in list(figure["data"]):
        if trace.pop("meta", {}).get("linked"):
            figure["data"] += _highlight(plotted, trace, chosen, figure["layout"]["meta"]["x"])
    return _finish(plotted, figure)


def _figure(
    plotted: PlottedSearch, view: str, chosen: Ints, at: int, scaling: str, variable: Variable
) -> Json:
    search, position = plotted.search, variable or 0
    match view:
        case "series":
            return _series(plotted, variable, at)
        case "trajectories":
            return _trajectories(plotted, chosen, variable, scaling)
        case "entry":
            return _entry(plotted, chosen)
        case "extremes":
            return extremes.extremes_figure(plotted, "absolute")
        case "hyperparameters":
            return next(iter(hyperparameter_figures(plotted, [position]).values()))
        case "residuals":
            values = plotted.residuals(variable)[at] * search.scale_factors(scaling)[at]
            stems = dots("Residual", np.arange(plotted.length) + 1, values, "plot-ink", 4)
            figure = units.residuals_figure(plotted, variable)
            figure["data"].append(stems | {"meta": {"linked": True}})
            return figure
        case "components":
            smoothed = fsengine.smooth(search, int(search.m[at]), position)
            return fit.component_figures(plotted, smoothed)["components"]
    return fit.diagnostic_figures(fsengine.diagnostics(search, position))["diagnostics"]


def _series(plotted: PlottedSearch, variable: Variable, at: int) -> Json:
    figure = units.series_figure(plotted, variable)
    for trace in list(figure["data"]):
        values = plotted.search.predictions[at, :, trace["meta"]["variable"]]
        name = f"Prediction at m = {plotted.search.m[at]}"
        prediction = line(name, plotted.in_data_units(values), colour="accent")
        figure["data"].insert(0, prediction | {"yaxis": trace["yaxis"]})
    return figure


def _trajectories(plotted: PlottedSearch, chosen: Ints, variable: Variable, scaling: str) -> Json:
    figure = units.trajectories_figure(plotted, variable, scaling)
    m, paths = plotted.search.m[plotted.drawn], units.scaled_residuals(plotted, variable, scaling)
    x, y = gap_separated(m, paths.T[:: -(-plotted.length // _MOST_FAINT_LINES)])
    faint = line("All units", y, x, "plot-faint", width=0.6) | {"opacity": 0.5, "hoverinfo": "skip"}
    dark = np.setdiff1d(figure["data"][0]["meta"]["units"], chosen)
    figure["data"] = [
        faint,
        *(line(_name(plotted, unit), paths[:, unit - 1], m, "plot-band") for unit in dark),
        *(line(_name(plotted, unit), paths[:, unit - 1], m, "selection") for unit in chosen),
    ]
    return figure


def _entry(plotted: PlottedSearch, chosen: Ints) -> Json:
    figure, m = units.entry_figure(plotted), plotted.search.m
    outside = np.pad(~plotted.search.subset & plotted.search.subset[-1], ((1, 0), (0, 0)))
    rows, starts = np.nonzero((outside[1:] & ~outside[:-1]).T)
    _, ends = np.nonzero((outside[:-1] & ~outside[1:]).T)
    spans, heights = np.column_stack([m[starts], m[ends]]), np.column_stack([rows, rows]) + 1.0
    bars = []
    for name, colour, kept in (
        ("Outside the subset", "plot-faint", np.ones(len(rows), bool)),
        ("Selected", "selection", np.isin(rows + 1, chosen)),
    ):
        x, y = gap_separated(spans[kept], heights[kept])
        bars.append(line(name, y, x, colour) | {"hoverinfo": "skip"})
    entries = figure["data"][0]
    figure["data"] = [*bars, entries | {"text": [_name(plotted, unit) for unit in entries["y"]]}]
    return figure


def _highlight(plotted: PlottedSearch, trace: Json, chosen: Ints, over: str) -> list[Json]:
    """Dots on a line, at the chosen units or at their entry steps."""
    x = _x_of(trace)
    if over == "unit":
        trace["text"] = [_name(plotted, unit) for unit in x]
    marked = np.isin(x, chosen if over == "unit" else plotted.search.entry_steps[chosen - 1])
    marks = dots("Selected", x[marked], trace["y"][marked], "selection", 7)
    return [marks | {"yaxis": trace.get("yaxis", "y")}] if marked.any() else []


def _finish(plotted: PlottedSearch, figure: Json) -> go.Figure:
    """Set the ranges and the dates that the page would."""
    layout, m = figure["layout"], plotted.search.m
    meta = layout.pop("meta")
    layout["margin"]["t"] += 24  # for plotly's buttons
    if meta["x"] == "step":
        layout["xaxis"]["range"] = [m[plotted.opening] - 0.5, m[-1] + 0.5]
    for name in [key for key in layout if key.startswith("yaxis")]:
        layout[name] |= {"automargin": True, "exponentformat": "e"}
        if meta["x"] == "step" and "y" not in meta:
            axis = name.replace("axis", "")
            traces = [trace for trace in figure["data"] if trace.get("yaxis", "y") == axis]
            late = [trace["y"][_x_of(trace) >= m[plotted.opening]] for trace in traces]
            limits = layout[name]["autorangeoptions"]["include"]
            layout[name]["range"] = _range_of(np.concatenate([*late, limits]))
    ticks = [level for level in plotted.ticks if 2 <= len(level["units"]) <= _MOST_TICKS]
    if ticks and "unit" in (meta["x"], meta.get("y")):
        axis = "xaxis" if meta["x"] == "unit" else "yaxis"
        layout[axis] |= {"tickvals": ticks[-1]["units"], "ticktext": ticks[-1]["text"]}
    white = {"paper_bgcolor": palette()["surface"], "plot_bgcolor": palette()["surface"]}
    size = {"height": max(420, layout["height"]), "hoverlabel": {"namelength": -1}}
    return go.Figure(figure["data"], layout | white | size | {"template": "none"})


def _range_of(values: Floats) -> list[float] | None:
    known = values[np.isfinite(values)]
    margin = 0.08 * np.ptp(known) if known.size else 0
    return [known.min() - margin, known.max() + margin] if margin else None


def _x_of(trace: Json) -> Ints:
    return trace["x"] if "x" in trace else np.arange(len(trace["y"])) + 1


def _name(plotted: PlottedSearch, unit: int) -> str:
    label = plotted.series.label(unit)
    return f"{unit} · {label}" if plotted.series.dates else label


def series_of(search: SearchResult) -> Series:
    """With dates, if the search ran on a pandas object that had them."""
    name, values, index = search.variables[0], search.observed[:, 0], search.index
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex) or index.hasnans:
        return Series(name, values)
    months = set(np.diff(12 * index.year + index.month).tolist())
    monthly = (frequency for frequency in Frequency if frequency.months)
    frequency = next((f for f in monthly if months == {f.months}), Frequency.OTHER)
    form = "%Y-%m-%d" if (index == index.normalize()).all() else "%Y-%m-%dT%H:%M:%S"
    return Series(name, values, tuple(index.strftime(form)), frequency=frequency)

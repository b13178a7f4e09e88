"""The views in which every unit appears: series, trajectories, entry plot and residuals at m."""

import numpy as np

from fsdash.figures.plotted import CEILING, PlottedSearch, Variable
from fsdash.figures.style import Json, Panel, dots, gap_separated, line, linked, shorten, stack
from fsengine.aliases import Floats, Ints

MOST_DARK_LINES = 16
MOST_ENTRY_DOTS = 400


def series_figure(plotted: PlottedSearch, variable: Variable) -> Json:
    """The data: one variable, or all of them under the distance."""
    panels = [
        Panel(shorten(plotted.name(j)), [linked(plotted.name(j), plotted.values(j), variable=j)])
        for j in (plotted.positions if variable is None else [variable])
    ]
    caption = (
        "Green: cleaned. Blue: the prediction at m, with its 99% band. Rings: outside the subset."
    )
    figure = stack(panels, "unit", caption)
    figure["layout"]["margin"]["t"] += 10 if len(panels) == 1 else 0  # for the findings' flags
    return figure


def trajectories_figure(plotted: PlottedSearch, variable: Variable, scaling: str) -> Json:
    """The paper's Figure 9, with the lines that leave the bands furthest."""
    paths = scaled_residuals(plotted, variable, scaling)
    bands = plotted.bands(variable)
    extreme = _extreme_units(paths[plotted.drawn >= plotted.opening], bands[-1])
    x, y = gap_separated(plotted.search.m[plotted.drawn], paths[:, extreme - 1].T)
    dark = line("Beyond the bands", y, x, "plot-band", width=1) | {"meta": {"units": extreme}}
    band = "chi-square limit" if variable is None else "bands"
    caption = f"One line a unit. Outliers stay beyond the 99% {band} until they enter."
    panel = Panel(_residual_title(variable), [dark], bands)
    return stack([panel], "step", caption, ceiling=CEILING)


def entry_figure(plotted: PlottedSearch) -> Json:
    """The paper's Figure 12, inked the other way round: a bar where the paper has a white strip."""
    steps = plotted.search.entry_steps
    latest = np.argsort(steps)[-MOST_ENTRY_DOTS:]
    units = np.sort(latest[steps[latest] > plotted.search.m[0]]) + 1
    entries = dots("Entry step", steps[units - 1], units, "plot-ink", 3.5)
    caption = "A bar runs while a unit is outside the subset. A block of long bars is a patch."
    title = "" if plotted.series.dates else "Unit"
    figure = stack([Panel(title, [entries])], "step", caption)
    figure["layout"]["meta"]["y"] = "unit"
    return figure


def residuals_figure(plotted: PlottedSearch, variable: Variable) -> Json:
    """The axes and bands of the paper's Figure 8."""
    zero = line("Zero", np.zeros(2), np.array([1, plotted.length]), "border-strong")
    panel = Panel(_residual_title(variable), [zero], plotted.bands(variable))
    caption = "Each unit's residual at step m. Rings: units outside the subset. Dashed: 99%."
    return stack([panel], "unit", caption, 340, CEILING)


def scaled_residuals(plotted: PlottedSearch, variable: Variable, scaling: str) -> Floats:
    """(drawn steps, T)."""
    factors = plotted.search.scale_factors(scaling)[plotted.drawn, None]
    return plotted.residuals(variable)[plotted.drawn] * factors


def _extreme_units(paths: Floats, limit: float) -> Ints:
    """The units furthest beyond the limit over these steps, the furthest first."""
    excess = np.nan_to_num(np.abs(paths)).max(axis=0) - limit
    furthest = np.argsort(-excess, kind="stable")[:MOST_DARK_LINES]
    return furthest[excess[furthest] > 0] + 1


def _residual_title(variable: Variable) -> str:
    return "Distance" if variable is None else "Standardised residual"

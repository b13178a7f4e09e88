"""The largest residual inside the subset and the smallest outside it: the paper's Figure 10."""

import numpy as np

from fsdash.figures.plotted import CEILING, PlottedSearch
from fsdash.figures.style import Json, Panel, dots, line, linked, palette, stack
from fsengine import Envelopes
from fsengine.aliases import Ints

POWERS = {"absolute": 1, "squared": 2}


def extremes_figure(plotted: PlottedSearch, scale: str) -> Json:
    search = plotted.search
    squared = ", squared" if scale == "squared" else ""
    panels = [
        _panel(plotted, f"Largest residual inside{squared}", search.max_in_units, scale),
        _panel(plotted, f"Smallest residual outside{squared}", search.min_out_units, scale),
    ]
    caption = f"A jump marks the first outlier.{_key_to_signs(plotted)}"
    return stack(panels, "step", caption, ceiling=CEILING ** POWERS[scale])


def envelope_words(plotted: PlottedSearch, envelopes: Envelopes) -> Json:
    """The caption once the envelopes are there, and what hovering over it tells."""
    return {
        "caption": f"Outliers jump above the 1–99% envelope.{_key_to_signs(plotted)}",
        "detail": f"The 1%, 50% (dotted) and 99% points of {envelopes.simulations} clean series, "
        "simulated from the robust fit and searched in the same way.",
    }


def envelope_traces(envelopes: Envelopes, scale: str) -> list[Json]:
    """The 1% to 99% range on clean series, and its median, to lie under the two panels."""
    traces: list[Json] = []
    for quantiles, axis in (envelopes.max_in, "y"), (envelopes.min_out, "y2"):
        (low, median, high), m = quantiles ** POWERS[scale], envelopes.m
        fill = {"fill": "tonexty", "fillcolor": palette()["accent-soft"]}
        lines = [
            line("1%", low, m, width=0),
            line("99%", high, m, width=0) | fill,
            line("50%", median, m, "accent", width=1, dash="2px,2px"),
        ]
        traces += [trace | {"yaxis": axis, "meta": {"envelope": True}} for trace in lines]
    return traces


def _key_to_signs(plotted: PlottedSearch) -> str:
    return " ▲▼: sign." if len(plotted.positions) == 1 else ""


def _panel(plotted: PlottedSearch, title: str, owners: Ints, scale: str) -> Panel:
    m = plotted.search.m
    signed = np.where(owners > 0, plotted.search.residuals[np.arange(len(m)), owners - 1], np.nan)
    sizes = np.abs(signed) ** POWERS[scale]
    traces = [linked(title, sizes, m, owners=owners, signed=signed)]
    if len(plotted.positions) == 1:
        up, down = signed >= 0, signed < 0
        traces.append(dots("Positive", m[up], sizes[up], "plot-ink", 6, "triangle-up"))
        traces.append(dots("Negative", m[down], sizes[down], "group-3", 6, "triangle-down"))
    return Panel(title, traces)

"""The look that all figures share: colours, axes, and panels stacked over one x axis."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fsdash.paths import ASSETS

Json = dict[str, Any]
Numbers = NDArray[np.number]

TOKENS = ASSETS / "00-tokens.css"
_PLOT_TOKENS = (
    "surface", "border-strong", "text", "text-muted", "accent", "accent-soft", "plot-grid",
    "plot-ink", "plot-faint", "plot-band", "selection", *(f"group-{n}" for n in range(1, 7)),
)  # fmt: skip
_FONT = "Inter, system-ui, Helvetica, Arial, sans-serif"
_LONGEST_NAME = 36
_DENSE = 600  # units, past which a line must be thin to stay a line
_PANEL_HEADING = 24  # pixels


@cache
def palette() -> dict[str, str]:
    """The light theme's colours by token. The browser swaps them for those of its theme."""
    declared = re.findall(r"--([\w-]+): (#\w+);", TOKENS.read_text(encoding="utf-8"))
    light = dict(reversed(declared))
    return {token: light[token] for token in _PLOT_TOKENS}


def plain(text: str) -> str:
    """Text that plotly shows as it is: no tags, templates or formulas are read in it."""
    return re.sub(r"[&<>%$]", lambda found: f"&#{ord(found[0])};", text)


def shorten(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"


@dataclass(frozen=True)
class Panel:
    """One y axis. `limits` are dashed lines that stay in view."""

    title: str
    traces: list[Json]
    limits: Sequence[float] = ()
    axis: Json = field(default_factory=dict)


def line(
    name: str, y: Numbers, x: Numbers | None = None, colour: str = "plot-ink", **style: Any
) -> Json:
    """A line over `x`, or over the units."""
    place = {"x0": 1, "dx": 1} if x is None else {"x": x}
    width = 0.7 if x is None and len(y) > _DENSE else 1.3
    style = {"color": palette()[colour], "width": width, **style}
    return {"type": "scatter", "mode": "lines", "name": plain(name), "y": y, "line": style, **place}


def linked(name: str, y: Numbers, x: Numbers | None = None, **facts: Any) -> Json:
    """A line that can be brushed. `facts` go to the scripts, in the trace's meta."""
    trace = line(name, y, x) | {"meta": {"linked": True, "name": name, **facts}}
    known = np.pad(np.isfinite(y), 1)
    lone = known[1:-1] & ~known[:-2] & ~known[2:]
    if lone.any():  # a value between two gaps has no line to show it
        size = (4 * lone).astype(np.float32)
        marker = {"size": size, "color": palette()["plot-ink"], "opacity": 1, "line": {"width": 0}}
        trace |= {"mode": "lines+markers", "marker": marker}
    return trace


def dots(name: str, x: Any, y: Any, colour: str, size: float, symbol: str = "circle") -> Json:
    marker = {"color": palette()[colour], "size": size, "symbol": symbol}
    trace = {"type": "scatter", "mode": "markers", "name": plain(name), "marker": marker}
    return trace | {"x": x, "y": y}


def gap_separated(x: Numbers, y: Numbers) -> tuple[Numbers, Numbers]:
    """The rows of y, against x, as the x and y of one trace."""
    gap = np.full((len(y), 1), np.nan)
    xs, ys = (np.hstack([np.broadcast_to(values, y.shape), gap]) for values in (x, y))
    return xs.astype(np.float32).ravel(), ys.astype(np.float32).ravel()


def stack(
    panels: Sequence[Panel],
    over: Literal["unit", "step"],
    caption: str,
    height: int = 250,
    ceiling: float | None = None,
) -> Json:
    """Panels from top to bottom. `height` is the usual one in pixels; `caption` says how to read.

    Ranges are left open: they depend on the zoom, and are set where the figure is shown. They do
    not stretch to values whose size is beyond `ceiling`.
    """
    colours, several = palette(), len(panels) > 1
    gap = min(_PANEL_HEADING / height, 0.5 / len(panels))
    share = (1 + gap) / len(panels)
    axis = {"tickcolor": colours["border-strong"], "automargin": False, "zeroline": False}
    data: list[Json] = []
    layout: Json = {"annotations": [], "shapes": []}
    for i, panel in enumerate(panels):
        number = str(i + 1) if i else ""
        y, top = f"y{number}", 1 - i * share
        data += [trace | {"yaxis": y} for trace in panel.traces]
        layout[f"yaxis{number}"] = axis | {
            "domain": [max(top - share + gap, 0), top],
            "gridcolor": colours["plot-grid"],
            "ticks": "",
            "ticklabelstandoff": 5,
            "title": {"text": "" if several else plain(panel.title), "font": {"size": 11}},
            "autorangeoptions": {"include": list(panel.limits)},
            **panel.axis,
        }
        layout["shapes"] += [_limit(level, y) for level in panel.limits]
        if several:
            layout["annotations"].append(_heading(panel.title, top))
    title = {"text": "Subset size m" if over == "step" else "", "font": {"size": 11}, "standoff": 4}
    layout |= {
        "xaxis": axis | {
            "anchor": y, "showgrid": False, "showline": True, "ticks": "outside", "ticklen": 3,
            "linecolor": colours["border-strong"], "tickangle": 0, "title": title,
        },
        "margin": {"l": 52, "r": 16, "t": 18 if several else 6, "b": 38 if over == "step" else 24},
        "font": {"family": _FONT, "size": 11, "color": colours["text-muted"]},
        "height": height,
        "showlegend": False,
        "meta": {"x": over, "caption": caption, "ceiling": ceiling},
    }  # fmt: skip
    return {"data": data, "layout": layout}


def _limit(level: float, y: str) -> Json:
    style = {"color": palette()["text-muted"], "width": 1, "dash": "4px,3px"}
    place = {"xref": "x domain", "x0": 0, "x1": 1, "yref": y, "y0": level, "y1": level}
    return {"type": "line", "line": style, **place}


def _heading(text: str, top: float) -> Json:
    place = {"xref": "paper", "x": 0, "xanchor": "left", "yref": "paper", "y": top}
    font = {"size": 11, "color": palette()["text"]}
    return {"text": plain(text), "font": font, "showarrow": False, "yanchor": "bottom", **place}

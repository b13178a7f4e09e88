"""The estimates along the search, a few panels at a time: the paper's Figure 11."""

from collections.abc import Iterator, Sequence

import numpy as np

from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import Json, Panel, linked, shorten, stack
from fsengine.aliases import Floats

MOST_PANELS = 5
NEGLIGIBLE = 1e-4  # of the largest variance: a ratio to so small an irregular means nothing
_JUMPS = "A jump shows who moves the fit."
_FROM_ZERO = {"rangemode": "tozero"}

Group = tuple[str, str, list[Panel]]  # title, caption, panels


def hyperparameter_figures(plotted: PlottedSearch, positions: Sequence[int]) -> dict[str, Json]:
    """Figures by title, the most useful first, for the variables at these positions."""
    groups = [group for j in positions for group in _variance_groups(plotted, j)]
    groups += _parameter_groups(plotted)
    groups += [group for j in positions for group in _regression_groups(plotted, j)]
    if "innovation" in plotted.search.variances:
        groups.sort(key=lambda group: group[0] != "ARMA")
    figures = {}
    for title, caption, panels in groups:
        pages = -(-len(panels) // MOST_PANELS)
        for page in range(pages):
            shown = panels[page * len(panels) // pages : (page + 1) * len(panels) // pages]
            name = f"{title} ({page + 1} of {pages})" if pages > 1 else title
            figures[name] = stack(shown, "step", caption)
    return figures


def _variance_groups(plotted: PlottedSearch, position: int) -> list[Group]:
    variances = {name: trace[:, position] for name, trace in plotted.search.variances.items()}
    of = _of(plotted, position)
    absolute = [_panel(plotted, f"σ² {name}", v, _FROM_ZERO) for name, v in variances.items()]
    groups = [(f"Variances{of}", _JUMPS, absolute)]
    if "irregular" not in variances:
        return groups
    irregular = variances["irregular"]
    usable = irregular > NEGLIGIBLE * np.max(list(variances.values()), axis=0)
    ratios = [
        _panel(plotted, f"q {name}", v / np.where(usable, irregular, np.nan), _FROM_ZERO)
        for name, v in variances.items()
        if name != "irregular"
    ]
    ratios.append(_panel(plotted, "σ² irregular", irregular, _FROM_ZERO))
    late = usable[plotted.opening :]
    caption = "q is a variance ÷ σ² irregular. " + (
        "Who moves the fit?" if late.all() else "Gaps: σ² is zero."
    )
    groups.insert(0 if late.mean() >= 0.75 else 1, (f"q ratios{of}", caption, ratios))
    return groups


def _parameter_groups(plotted: PlottedSearch) -> Iterator[Group]:
    by_title: dict[str, list[Panel]] = {}
    for name, trace in plotted.search.parameters.items():
        words = name.replace("_", " ")
        is_arma = name.rstrip("0123456789") in ("ar", "ma", "sar", "sma")
        title = "ARMA" if is_arma else "Correlations" if "correlation" in name else "Cycle"
        by_title.setdefault(title, []).append(_panel(plotted, words, trace))
    if "ARMA" in by_title:
        variance = plotted.search.variances["innovation"][:, 0]
        by_title["ARMA"].append(_panel(plotted, "σ² innovation", variance, _FROM_ZERO))
    return ((title, _JUMPS, panels) for title, panels in by_title.items())


def _regression_groups(plotted: PlottedSearch, position: int) -> list[Group]:
    search, of = plotted.search, _of(plotted, position)
    sizes = [_panel(plotted, name, b[:, position]) for name, b in search.coefficients.items()]
    t_values = [
        Panel(f"t of {shorten(name)}", [linked(f"t of {name}", t[:, position], search.m)], (-2, 2))
        for name, t in search.t_values.items()
    ]
    return [
        (f"Coefficients{of}", _JUMPS, sizes),
        (f"t-values{of}", "Beyond the dashed ±2 an effect is significant.", t_values),
    ]


def _panel(plotted: PlottedSearch, name: str, trace: Floats, axis: Json | None = None) -> Panel:
    return Panel(shorten(name), [linked(name, trace, plotted.search.m)], axis=axis or {})


def _of(plotted: PlottedSearch, position: int) -> str:
    return f" of {position + 1}: {shorten(plotted.name(position))}" * (len(plotted.positions) > 1)

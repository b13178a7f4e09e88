"""The smoother's components at one step, and the residual tests along the search."""

import numpy as np

from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import Json, Panel, linked, stack
from fsengine import Diagnostics, Smoothed

_PANEL_HEIGHT = 115
_TESTS = {
    "normality": "Normality",
    "heteroskedasticity": "Heteroskedasticity",
    "ljung_box": "Ljung–Box",
}
_AUXILIARY = {
    "irregular": "Irregular: a spike is an outlier",
    "level": "Level: a spike is a level shift",
    "slope": "Slope: a peak is a change of growth",
}


def component_figures(plotted: PlottedSearch, smoothed: Smoothed) -> dict[str, Json]:
    """The components, and Harvey and Koopman's auxiliary residuals where the model has them."""
    titles = {name: name.capitalize() for name in smoothed.components} | {"arima": "ARIMA"}
    components = [
        Panel(titles[name], [linked(titles[name], values)])
        for name, values in smoothed.components.items()
    ]
    auxiliary = [
        Panel(
            _AUXILIARY[name],
            [linked(f"Auxiliary residual, {name}", values.astype(np.float32))],
            plotted.bands(0),
        )
        for name, values in smoothed.auxiliary.items()
        if np.isfinite(values).any()
    ]
    height = max(_PANEL_HEIGHT * len(components), 340)
    fitted = f"the subset at m = {smoothed.m}"
    scale = ", in logs" if plotted.search.model.log else ""
    figures = {"components": stack(components, "unit", f"Smoothed from {fitted}{scale}.", height)}
    if auxiliary:
        caption = f"Standardised disturbances, from {fitted}. Dashed: 99% bands."
        figures["auxiliary"] = stack(auxiliary, "unit", caption, height)
    return figures


def diagnostic_figures(tests: Diagnostics) -> dict[str, Json]:
    statistics = [
        Panel(title, [linked(title, tests.statistics[name], tests.m)])
        for name, title in _TESTS.items()
    ]
    p_values = [
        Panel(title, [linked(f"{title} p", tests.p_values[name], tests.m)], [0.05])
        for name, title in _TESTS.items()
    ]
    height = _PANEL_HEIGHT * len(_TESTS) + 40
    on_subset = "Tests on the subset's residuals. A jump shows whose entry breaks an assumption."
    rejects = "Below the dashed line a test rejects the model at 5%."
    return {
        "diagnostics": stack(statistics, "step", on_subset, height),
        "p-values": stack(p_values, "step", rejects, height),
    }

"""Every view and tab, declared once for the page, the report and the board's scripts.

The scripts learn of them from the layout that `fsdash.web.board` makes of this.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Protocol

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.comparison import Comparison
from fsdash.figures import payload
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import Json
from fsengine import Detection


class Computed(Protocol):
    """What a tab may draw on besides the search. On the page, asking starts the job."""

    @property
    def analysis(self) -> Analysis: ...
    @property
    def step(self) -> int | None: ...
    @property
    def detection(self) -> Detection | None: ...
    @property
    def comparison(self) -> Comparison | None: ...


@dataclass(frozen=True)
class Tab:
    title: str
    lead: str = ""  # its first line, unless its data bring one
    views: dict[str, str] = field(default_factory=dict)  # graph id -> title
    has_table: bool = True
    # Its data, or None to leave it out. Without this it is drawn from the search's own.
    fill: Callable[[PlottedSearch, Computed], Json | None] | None = None
    follows_step: bool = False


CORE_VIEWS = {
    "series": "Series",
    "entry": "Entry plot",
    "trajectories": "Residual trajectories",
    "extremes": "Max in, min out",
    "hyperparameters": "Hyperparameters",
}
TABS = {
    "findings": Tab(
        "Findings",
        views={"cleaned": "Cleaned series"},
        fill=lambda plotted, has: payload.findings_data(plotted, has.analysis, has.detection),
    ),
    "steps": Tab(
        "Steps",
        "Who entered and who left at each step, from the last. Click a row to go to that step.",
    ),
    "residuals": Tab("Residuals at m", views={"residuals": "Residuals"}),
    "components": Tab(
        "Components",
        "The fit, taken apart. Units outside the subset have no say in it.",
        {"components": "Components", "auxiliary": "Auxiliary residuals"},
        has_table=False,
        fill=lambda plotted, has: payload.components_data(plotted, has.step),
        follows_step=True,
    ),
    "diagnostics": Tab(
        "Diagnostics",
        "Whether the residuals look normal, steady and uncorrelated as the subset grows.",
        {"diagnostics": "Test statistics", "p-values": "p-values"},
        has_table=False,
        fill=lambda plotted, _: payload.diagnostics_data(plotted),
    ),
    "compare": Tab(
        "Compare",
        views={
            "methods": "Findings by method",
            "profiles": "t-statistics",
            "leave-out": "Leave-k-out",
        },
        fill=lambda plotted, has: payload.compare_data(plotted, has.comparison, has.detection),
    ),
}

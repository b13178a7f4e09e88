"""The report in a notebook's cell. A frame keeps its scripts and styles apart from all others."""

from dataclasses import dataclass, replace
from html import escape
from inspect import signature
from typing import Any

import fsengine
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import Options
from fsdash.analysis.review import SeriesReview, stored_decision
from fsdash.figures.notebook import series_of
from fsdash.figures.plotted import PlottedSearch
from fsdash.output.report import build_report
from fsengine import Detection, InputError, SearchResult
from fsengine.request import STRUCTURE


@dataclass(frozen=True, eq=False, repr=False)
class Exploration:
    search: SearchResult
    detection: Detection
    _frame: str

    def _repr_html_(self) -> str:
        return self._frame

    def __repr__(self) -> str:
        return repr(self.detection)


def explore(
    y: Any, period: float | None = None, *, height: int = 800, **options: Any
) -> Exploration:
    """The linked, brushable views with the findings, as the last line of a notebook's cell.

    The options are those of `fsengine.forward_search` and of the forward method of
    `fsengine.detect`. The model is automatic unless components or orders are given. `height` is in
    pixels. The result also holds the `search` and the `detection`.
    """
    of_search, of_detect = (
        signature(f).parameters for f in (fsengine.forward_search, fsengine.detect)
    )
    if unknown := [
        n for n in options if n in ("method", "search") or n not in {*of_search, *of_detect}
    ]:
        raise InputError(f"`explore` has no option `{unknown[0]}`.")
    options.setdefault("auto", not any(map(options.get, STRUCTURE)))
    options |= {name: tuple(options.get(name, ())) for name in ("interventions", "decisions")}
    search = fsengine.forward_search(
        y, period, **{k: v for k, v in options.items() if k in of_search}
    )
    asked = {k: v for k, v in options.items() if k in of_detect}
    detection = fsengine.detect(y, period, search=search, **asked)

    plotted = PlottedSearch(search, series_of(search))
    series = tuple(
        replace(plotted.series, name=plotted.name(j), values=plotted.values(j))
        for j in plotted.positions
    )
    review = SeriesReview(tuple(stored_decision(each, series[0]) for each in options["decisions"]))
    analysis = Analysis(
        series, options=Options(interventions=options["interventions"]), review=review
    )
    frame = (
        f'<iframe title="{escape(analysis.name)} in fsdash" '
        'sandbox="allow-scripts allow-downloads" '
        f'style="width: 100%; height: {int(height)}px; border: 0" '
        f'srcdoc="{escape(build_report(analysis, search, detection))}"></iframe>'
    )
    return Exploration(search, detection, frame)

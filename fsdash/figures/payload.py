"""What the browser is sent: one dictionary of strict JSON for each of the board's stores.

Each may hold `views` (by id: figures keyed by the values of the choices in `by`) and `choices`
(by name: values with their labels, the default first).
"""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

import fsengine
from fsdash.analysis import wording
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.comparison import Comparison
from fsdash.data.frequency import Frequency
from fsdash.data.series import Series
from fsdash.data.words import MONTHS
from fsdash.figures import compare, episodes, extremes, findings, fit, units
from fsdash.figures.hyperparameters import hyperparameter_figures
from fsdash.figures.packing import compand, pack
from fsdash.figures.plotted import PlottedSearch, Variable
from fsdash.figures.style import Json, palette, shorten
from fsengine import Detection, Envelopes, EventType
from fsengine.aliases import Bools
from fsengine.search.result import Scaling

_SCALINGS = {
    Scaling.SUBSET: "σ of the subset",
    Scaling.ALL: "σ of all units",
    Scaling.FINAL: "σ of the last step",
}


def search_data(plotted: PlottedSearch) -> Json:
    search, drawn = plotted.search, plotted.drawn
    before = np.vstack([np.zeros_like(search.subset[0]), search.subset[:-1]])
    return _answer(
        plotted,
        dataKey=_data_key(plotted.series),
        names=[plotted.name(j) for j in plotted.positions],
        length=plotted.length,
        period=search.model.period,
        log=search.model.log,
        dates=plotted.series.dates,
        labels=plotted.series.labels() if plotted.series.dates else None,
        unitLength=(plotted.series.frequency or Frequency.OTHER).length,
        monthWords=MONTHS if plotted.series.dates else None,
        ticks=plotted.ticks,
        palette=palette(),
        notes=[*search.notes, *_thinning_notes(plotted)],
        values=[plotted.values(j) for j in plotted.positions],
        pinned=np.flatnonzero(search.pinned) + 1,
        entrySteps=search.entry_steps,
        m=search.m,
        opening=plotted.opening,
        drawn=drawn,
        entered=_units_by_step(search.subset & ~before),
        left=_units_by_step(before & ~search.subset),
        loglike=search.loglike,
        maxIn=search.max_in,
        minOut=search.min_out,
        factors={str(scaling): search.scale_factors(scaling)[drawn] for scaling in Scaling},
        residuals={_key(v): compand(plotted.residuals(v)[drawn]) for v in plotted.variables},
        predictionSd=[compand(search.prediction_sd[drawn, :, j]) for j in plotted.positions],
        **_search_views(plotted),
    )


def findings_data(plotted: PlottedSearch, analysis: Analysis, detection: Detection | None) -> Json:
    if detection is None:
        return failure(plotted, "This report was made without findings.")
    worded = wording.statements(detection, plotted.series, plotted.search.variables)
    rows = [row for s in worded for row in findings.finding_rows(plotted, s, detection.log)]
    return _answer(
        plotted,
        **episodes.episode_list(plotted, analysis, detection, worded),
        lead="Click an episode to select its units in every view."
        if worded
        else wording.NOTHING_FOUND,
        table={"columns": findings.COLUMNS, "numeric": [3, 4, 5, 6], "rows": rows},
        notes=findings.model_notes(detection),
        views={"cleaned": _view({"": findings.cleaned_figure(plotted, detection)})},
    )


def envelopes_data(plotted: PlottedSearch, envelopes: Envelopes) -> Json:
    traces = {scale: extremes.envelope_traces(envelopes, scale) for scale in extremes.POWERS}
    return _answer(plotted, traces=traces, words=extremes.envelope_words(plotted, envelopes))


def components_data(plotted: PlottedSearch, m: int | None = None) -> Json:
    figures = [
        fit.component_figures(plotted, fsengine.smooth(plotted.search, m, j))
        for j in plotted.positions
    ]
    return _answer(plotted, views=_by_position(figures))


def diagnostics_data(plotted: PlottedSearch) -> Json:
    figures = [
        fit.diagnostic_figures(fsengine.diagnostics(plotted.search, j)) for j in plotted.positions
    ]
    return _answer(plotted, views=_by_position(figures))


def compare_data(
    plotted: PlottedSearch, comparison: Comparison | None, detection: Detection | None
) -> Json | None:
    if comparison is None:
        return None
    detections = ({"forward": detection} if detection else {}) | dict(comparison.detections)
    table = compare.comparison_table(plotted, detections)
    profiles = compare.profile_figures(detections)
    leave_outs = {str(k): compare.leave_out_figure(r) for k, r in comparison.leave_k_out.items()}
    methods = {"": compare.methods_figure(plotted, detections)} if detections else {}
    titles = compare.METHODS | {"leave-k-out": "Leave-k-out"}
    notes = [
        " ".join([f"{titles[method]}.", *findings.model_notes(found)])
        for method, found in detections.items()
    ]
    notes += [
        f"{titles[method]} could not run. {why}" for method, why in comparison.refusals.items()
    ]
    return _answer(
        plotted,
        lead=table["summary"],
        table=table,
        notes=notes,
        views={
            "methods": _view(methods),
            "profiles": _view(profiles, "type"),
            "leave-out": _view(leave_outs, "k"),
        },
        choices={
            "type": [(kind, EventType(kind).words) for kind in profiles],
            "k": [(k, f"k = {k}") for k in leave_outs],
        },
    )


def failure(plotted: PlottedSearch, message: str) -> Json:
    """In place of any data but the search's: a sentence that says why there are none."""
    return _answer(plotted, error=message)


def _search_views(plotted: PlottedSearch) -> Json:
    variables = {_key(variable): variable for variable in plotted.variables}
    series = {key: units.series_figure(plotted, v) for key, v in variables.items()}
    residuals = {key: units.residuals_figure(plotted, v) for key, v in variables.items()}
    trajectories = {
        f"{key}|{scaling}": units.trajectories_figure(plotted, v, scaling)
        for key, v in variables.items()
        for scaling in Scaling
    }
    scales = {scale: extremes.extremes_figure(plotted, scale) for scale in extremes.POWERS}
    estimates = hyperparameter_figures(plotted, plotted.positions)
    names = [(str(j), shorten(plotted.name(j))) for j in plotted.positions]
    return {
        "views": {
            "series": _view(series, "variable"),
            "trajectories": _view(trajectories, "variable", "scaling"),
            "entry": _view({"": units.entry_figure(plotted)}),
            "extremes": _view(scales, "scale"),
            "hyperparameters": _view(estimates, "estimates"),
            "residuals": _view(residuals, "variable"),
        },
        "choices": {
            "variable": [("distance", "All variables")] * (len(names) > 1) + names,
            "position": names,
            "scaling": [(str(scaling), label) for scaling, label in _SCALINGS.items()],
            "scale": [(scale, scale.capitalize()) for scale in scales],
            "estimates": [(title, title) for title in estimates],
        },
    }


def _answer(plotted: PlottedSearch, **fields: Any) -> Json:
    return pack({"key": plotted.key, **fields})


def _view(figures: Mapping[str, Json], *by: str) -> Json:
    return {"by": by, "figures": figures}


def _by_position(figures: list[dict[str, Json]]) -> Json:
    names = dict.fromkeys(name for of_variable in figures for name in of_variable)
    return {
        name: _view({str(j): f[name] for j, f in enumerate(figures) if name in f}, "position")
        for name in names
    }


def _data_key(series: Series) -> str:
    """The same for every model of one series, so that the selection outlives a change of model."""
    described = repr((series.name, series.dates)).encode()
    return hashlib.sha256(described + series.values.tobytes()).hexdigest()[:16]


def _key(variable: Variable) -> str:
    return "distance" if variable is None else str(variable)


def _units_by_step(chosen: Bools) -> Json:
    """The units of step i are units[starts[i]:starts[i + 1]]."""
    starts = np.concatenate([[0], np.cumsum(chosen.sum(axis=1))])
    return {"units": np.nonzero(chosen)[1] + 1, "starts": starts}


def _thinning_notes(plotted: PlottedSearch) -> list[str]:
    drawn, steps = len(plotted.drawn), len(plotted.search.m)
    if drawn == steps:
        return []
    return [f"To keep the page light, trajectories and the cursor use {drawn} of {steps} steps."]

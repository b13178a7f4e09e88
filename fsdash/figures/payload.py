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
from fsdash.analysis.comparison import Comparison
from fsdash.data.series import Series
from fsdash.figures import compare, extremes, findings, fit, units
from fsdash.figures.hyperparameters import hyperparameter_figures
from fsdash.figures.packing import compand, pack
from fsdash.figures.source import Source, Variable
from fsdash.figures.style import Json, palette, shorten
from fsengine import Detection, Envelopes, EventType
from fsengine.aliases import Bools
from fsengine.search.result import Scaling

__all__ = [
    "Source", "compare_data", "components_data", "diagnostics_data", "envelopes_data", "failure",
    "findings_data", "search_data",
]  # fmt: skip

_SCALINGS = {
    Scaling.SUBSET: "σ of the subset",
    Scaling.ALL: "σ of all units",
    Scaling.FINAL: "σ of the last step",
}


def search_data(source: Source) -> Json:
    search, drawn = source.search, source.drawn
    before = np.vstack([np.zeros_like(search.subset[0]), search.subset[:-1]])
    return _answer(
        source,
        dataKey=_data_key(source.series),
        names=[source.name(j) for j in source.positions],
        length=source.length,
        period=search.model.period,
        log=search.model.log,
        dates=source.series.dates,
        labels=source.series.labels() if source.series.dates else None,
        ticks=source.ticks,
        palette=palette(),
        notes=[*search.notes, *_thinning_notes(source)],
        values=[source.values(j) for j in source.positions],
        pinned=np.flatnonzero(search.pinned) + 1,
        entrySteps=search.entry_steps,
        m=search.m,
        opening=source.opening,
        drawn=drawn,
        entered=_units_by_step(search.subset & ~before),
        left=_units_by_step(before & ~search.subset),
        loglike=search.loglike,
        maxIn=search.max_in,
        minOut=search.min_out,
        factors={str(scaling): search.scale_factors(scaling)[drawn] for scaling in Scaling},
        residuals={_key(v): compand(source.residuals(v)[drawn]) for v in source.variables},
        predictionSd=[compand(search.prediction_sd[drawn, :, j]) for j in source.positions],
        **_search_views(source),
    )


def findings_data(source: Source, detection: Detection) -> Json:
    worded = wording.statements(detection, source.series, source.search.variables)
    ranked = sorted(worded, key=lambda statement: -statement.strength)
    rows = [row for s in worded for row in findings.finding_rows(source, s, detection.log)]
    return _answer(
        source,
        statements=[
            {"text": s.text, "tag": findings.tag(s), "units": list(s.units)} for s in ranked
        ],
        summary=wording.summary(worded),
        table={"columns": findings.COLUMNS, "rows": rows},
        notes=findings.model_notes(detection),
        views={"cleaned": _view({"": findings.cleaned_figure(source, detection)})},
    )


def envelopes_data(source: Source, envelopes: Envelopes) -> Json:
    traces = {scale: extremes.envelope_traces(envelopes, scale) for scale in extremes.POWERS}
    return _answer(source, traces=traces, words=extremes.envelope_words(source, envelopes))


def components_data(source: Source, m: int | None = None) -> Json:
    figures = [
        fit.component_figures(source, fsengine.smooth(source.search, m, j))
        for j in source.positions
    ]
    return _answer(source, views=_by_position(figures))


def diagnostics_data(source: Source) -> Json:
    figures = [
        fit.diagnostic_figures(fsengine.diagnostics(source.search, j)) for j in source.positions
    ]
    return _answer(source, views=_by_position(figures))


def compare_data(source: Source, detection: Detection | None, comparison: Comparison) -> Json:
    detections = ({"forward": detection} if detection else {}) | dict(comparison.detections)
    profiles = compare.profile_figures(detections)
    leave_outs = {str(k): compare.leave_out_figure(r) for k, r in comparison.leave_k_out.items()}
    methods = {"": compare.methods_figure(source, detections)} if detections else {}
    titles = compare.METHODS | {"leave-k-out": "Leave-k-out"}
    notes = [
        " ".join([f"{titles[method]}.", *findings.model_notes(found)])
        for method, found in detections.items()
    ]
    notes += [
        f"{titles[method]} could not run. {why}" for method, why in comparison.refusals.items()
    ]
    return _answer(
        source,
        table=compare.comparison_table(source, detections),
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


def failure(source: Source, message: str) -> Json:
    """In place of any data but the search's: a sentence that says why there are none."""
    return _answer(source, error=message)


def _search_views(source: Source) -> Json:
    variables = {_key(variable): variable for variable in source.variables}
    series = {key: units.series_figure(source, v) for key, v in variables.items()}
    residuals = {key: units.residuals_figure(source, v) for key, v in variables.items()}
    trajectories = {
        f"{key}|{scaling}": units.trajectories_figure(source, v, scaling)
        for key, v in variables.items()
        for scaling in Scaling
    }
    scales = {scale: extremes.extremes_figure(source, scale) for scale in extremes.POWERS}
    estimates = hyperparameter_figures(source, source.positions)
    names = [(str(j), shorten(source.name(j))) for j in source.positions]
    return {
        "views": {
            "series": _view(series, "variable"),
            "trajectories": _view(trajectories, "variable", "scaling"),
            "entry": _view({"": units.entry_figure(source)}),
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


def _answer(source: Source, **fields: Any) -> Json:
    return pack({"key": source.key, **fields})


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


def _thinning_notes(source: Source) -> list[str]:
    drawn, steps = len(source.drawn), len(source.search.m)
    if drawn == steps:
        return []
    return [f"To keep the page light, trajectories and the cursor use {drawn} of {steps} steps."]

"""The forward method for a whole sample. Each variable's events are found in its own equation."""

from dataclasses import replace

import numpy as np

from fsengine.aliases import Progress
from fsengine.detection import Detection
from fsengine.errors import InputError
from fsengine.findings.forward import FindingOptions, detect_forward
from fsengine.model import Model
from fsengine.sample import Sample
from fsengine.search.forward import run_search
from fsengine.search.plan import Plan
from fsengine.search.result import SearchResult
from fsengine.suitability import ExactFitError, checked_problem

SEARCH_SHARE = 0.6  # of the progress reported


def detect_in_sample(
    model: Model,
    sample: Sample,
    settings: FindingOptions,
    search: SearchResult | None,
    progress: Progress,
) -> Detection:
    count = len(sample.variables)
    try:
        problem, notes = checked_problem(model, sample)
    except ExactFitError as exact:
        if count > 1:
            raise
        return Detection(
            method="forward",
            outliers=(),
            cleaned=sample.values,
            model=str(model),
            critical_value=settings.critical_value,
            notes=(str(exact),),
        )
    if search is None:
        search = run_search(problem, Plan(), progress=lambda done: progress(SEARCH_SHARE * done))
    elif search.model != model or not search._sample.has_data_of(problem.sample):
        raise InputError("`search` was run on other data or another model.")

    parts = []
    for i in range(count):

        def report(done: float, before: int = i) -> None:
            progress(SEARCH_SHARE + (1 - SEARCH_SHARE) * (before + done) / count)

        own = search
        if count > 1:
            alone = checked_problem(model, problem.sample.variable(i))[0]
            own = run_search(alone, Plan(), progress=lambda done: report(0))
        shared = replace(settings, false_alarm=settings.false_alarm / count)
        parts.append(detect_forward(own, shared, report))
    return _joined(parts, search, notes)


def _joined(parts: list[Detection], search: SearchResult, notes: list[str]) -> Detection:
    findings = [
        replace(f, variable=i, entry_step=int(search.entry_steps[f.unit - 1 : f.units[-1]].max()))
        for i, part in enumerate(parts)
        for f in part.outliers
    ]
    several = len(parts) > 1
    names = [f"{name}: " * several for name in search.variables]
    named = list(zip(names, parts, strict=True))
    return replace(
        parts[0],
        outliers=tuple(sorted(findings, key=lambda finding: finding.unit)),
        cleaned=np.column_stack([part.cleaned for part in parts]),
        model="; ".join(name + part.model for name, part in named),
        coefficients=np.column_stack([p.coefficients for p in parts])
        if several
        else parts[0].coefficients,
        notes=(*notes, *(name + note for name, part in named for note in part.notes)),
    )

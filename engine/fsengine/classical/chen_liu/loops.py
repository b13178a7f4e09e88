"""The loops that locate candidates: at fixed parameters, and around that with refits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import TextIO

import numpy as np

from fsengine.aliases import Floats, Progress
from fsengine.classical.chen_liu.fitting import Fit, fitted
from fsengine.classical.chen_liu.statistics import Residuals, placed, scan, shape, signature
from fsengine.classical.report import strength
from fsengine.classical.settings import Trace, Types, checked_count, checked_cval, checked_delta
from fsengine.detection import Finding
from fsengine.events import DEFAULT_DELTA

DEFAULT_ITERATIONS = 4
INNER_CVAL = 3.5


@dataclass(frozen=True, eq=False)
class Located:
    """Candidates, each with the estimate of the scan that found it."""

    outliers: tuple[Finding, ...]
    iterations: int  # that found something
    capped: bool  # whether a loop was still finding outliers in its last allowed iteration
    residuals: Residuals  # with the candidates removed


def critical_value(n: int) -> float:
    """3 up to 50 values and 4 from 450, rising evenly in between."""
    return round(min(max(3 + 0.0025 * (n - 50), 3.0), 4.0), 2)


def inner_loop(
    residuals: Residuals,
    *,
    types: Types = None,
    cval: float | None = None,
    delta: float | None = None,
    max_inner: int = DEFAULT_ITERATIONS,
    logfile: TextIO | None = None,
) -> Located:
    """Scan, take what is found out of the residuals, and scan again. `cval` defaults to 3.5."""
    limit, rate = checked_cval(cval, INNER_CVAL), checked_delta(delta, DEFAULT_DELTA)
    rounding = 1e-12 * np.nanmax(np.abs(residuals.values))
    found: list[Finding] = []
    for iteration in range(checked_count(max_inner, "max_inner")):
        statistics = scan(residuals, types=types, delta=rate)
        significant = statistics.outliers(limit) if statistics.sigma > rounding else ()
        new = _at_new_dates(peaks(significant), found)
        heading = f"  Inner iteration {iteration + 1}: sigma {statistics.sigma:.6g}, {len(new)} new"
        Trace(logfile).log(heading, new)
        if not new:
            return Located(tuple(found), iteration, False, residuals)
        found += new
        traces = {kind: signature(residuals, kind, rate) for kind in {f.type for f in new}}
        removed = placed(new, traces, len(residuals.values)) @ [f.effect for f in new]
        residuals = replace(residuals, values=residuals.values - removed)
    return Located(tuple(found), max_inner, True, residuals)


def outer_loop(
    fit: Fit,
    *,
    types: Types = None,
    cval: float | None = None,
    delta: float | None = None,
    max_inner: int = DEFAULT_ITERATIONS,
    max_outer: int = DEFAULT_ITERATIONS,
    logfile: TextIO | None = None,
    progress: Progress | None = None,
) -> Located:
    """Run the inner loop, take what it finds out of the series, refit, and repeat.

    `cval` defaults to a value between 3 and 4 that grows with the length of the series.
    """
    problem, trace = fit._problem, Trace(logfile, progress)
    limit = checked_cval(cval, critical_value(problem.length))
    rate = checked_delta(delta, DEFAULT_DELTA)
    y, capped = problem.y, False
    found: list[Finding] = []
    for iteration in range(checked_count(max_outer, "max_outer")):
        trace.advance(iteration / max_outer)
        trace.log(f"Outer iteration {iteration + 1}")
        inner = inner_loop(
            fit.residuals, types=types, cval=limit, delta=rate, max_inner=max_inner, logfile=logfile
        )
        new, capped = _at_new_dates(peaks(inner.outliers), found), inner.capped
        if not new:
            return Located(tuple(found), iteration, capped, fit.residuals)
        found += new
        y = y - patterns(new, fit.residuals, rate) @ [f.effect for f in new]
        fit = fitted(problem, y, fit._n_start)
    return Located(tuple(found), max_outer, True, fit.residuals)


def patterns(outliers: Sequence[Finding], residuals: Residuals, delta: float) -> Floats:
    """(T, len(outliers)): what each adds to the series at an effect of one."""
    shapes = {kind: shape(residuals, kind, delta) for kind in {f.type for f in outliers}}
    return placed(outliers, shapes, len(residuals.values))


def peaks(outliers: Sequence[Finding]) -> list[Finding]:
    """Of each run of one type at consecutive dates, the strongest."""
    dated = sorted(outliers, key=lambda found: found.unit)
    runs = groupby(enumerate(dated), lambda pair: (pair[1].type, pair[1].unit - pair[0]))
    return [max((found for _, found in run), key=strength) for _, run in runs]


def _at_new_dates(outliers: Sequence[Finding], earlier: Sequence[Finding]) -> list[Finding]:
    taken = {found.unit for found in earlier}
    return [found for found in outliers if found.unit not in taken]

"""The Python interface: its names and signatures, its conventions, and exported snippets."""

import inspect
import runpy
import shutil
from enum import Enum

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest
from pytest import approx

import fsdash
import fsdash.reading
import fsengine
from fsdash.examples import EXAMPLES
from tests.release.support import EFFECTS, HERE, TABLE, TOKEN, UPLOAD_NAME, among, total


@pytest.fixture(scope="module")
def search():
    return fsengine.forward_search(TABLE["sales"].to_numpy(), 12)


def describe(search):
    """The live interface, in the lines of interface.txt."""
    yield "fsdash.plot" + signature(fsdash.plot)
    modules = {"fsengine": fsengine, "chen_liu": fsengine.chen_liu, "reading": fsdash.reading}
    for prefix, module in modules.items():
        for name in module.__all__:
            path, thing = f"{prefix}.{name}", getattr(module, name)
            is_enum = isinstance(thing, type) and issubclass(thing, Enum)
            yield path + (signature(thing) if callable(thing) and not is_enum else "")
            if isinstance(thing, type):
                yield from members(path, thing)
    yield from (f"reading.AmbiguousFile.{name}" for name in vars(fsdash.reading.AmbiguousFile("")))
    if fsengine.__version__:
        yield "fsengine.__version__"
    series = EXAMPLES["nile"].series()
    handed_out = {
        "Step": search.steps[0],
        "Model": search.model,
        "Trend": search.model.trend,
        "Seasonal": search.model.seasonal,
        "Example": EXAMPLES["nile"],
        "Series": series,
        "Frequency": series.frequency,
    }
    for name, instance in handed_out.items():
        yield from members(name, type(instance))
    detection = fsengine.detect(pd.Series(series.values, pd.to_datetime(series.dates)))
    dates = pd.to_datetime(TABLE.index)
    keyed = {
        "SearchResult.variances": search.variances,
        "SearchResult.steps_frame": search.steps_frame(),
        "SearchResult.hyperparameters_frame": search.hyperparameters_frame(),
        "Detection.to_frame": detection.to_frame(),
        "Detection.profiles": detection.profiles,
        "Smoothed.to_frame": fsengine.smooth(search).to_frame(),
        "Diagnostics.to_frame": fsengine.diagnostics(search).to_frame(),
        "calendar_regressors": fsengine.calendar_regressors(
            dates, 12, ["working-days", "leap-year", "easter"]
        ),
        "SUFFIXES": sorted(fsdash.reading.SUFFIXES),
        "OPTION_SPECS": fsdash.reading.OPTION_SPECS,
    }
    for name, spec in fsdash.reading.OPTION_SPECS.items():
        keyed[f"OPTION_SPECS[{name!r}]"] = [choice.value for choice in spec.choices]
    for name, keys in keyed.items():
        yield from (f"{name} has {key!r}" for key in keys)
    for name, example in EXAMPLES.items():
        series = example.series()
        size = f"{len(series.values)} values from {series.dates and series.dates[0]}"
        yield f"EXAMPLES[{name!r}] has {size} that sum to {np.nansum(series.values):.2f}"


def members(path, cls):
    own = [base for base in cls.__mro__ if base.__module__ not in ("builtins", "enum")]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    is_enum = issubclass(cls, Enum)
    for name in sorted(names.union(cls.__members__ if is_enum else ())):
        member = getattr(cls, name, None)
        if is_enum and isinstance(member, cls):
            yield f"{path}.{name} = {member.value!r}"
        elif not name.startswith("_"):
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield f"{path}.{name}" + (signature(member) if is_method else "")
    for base in cls.__mro__[1:]:
        if base in (str, ValueError, fsengine.Event, fsengine.InputError, fsdash.reading.ReadError):
            yield f"{path} extends {base.__name__}"


def signature(function):
    """Without annotations and private parameters. "" if users cannot call it."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # a plain exception
        return ""
    public = []
    for each in parameters:
        default = each.default.value if isinstance(each.default, Enum) else each.default
        if each.name.startswith("_") and default is each.empty:
            return ""
        if not isinstance(default, str | int | float | tuple | None) and default is not each.empty:
            default = ...
        if each.name != "self" and not each.name.startswith("_"):
            public.append(each.replace(annotation=each.empty, default=default))
    return str(inspect.Signature(public)).replace("Ellipsis", "...")


def keeps(live, released):
    """Whether all that a released line allows is still allowed, and means the same."""
    if "(" not in released or "(" not in live:
        return "(" not in released
    new, old = (
        inspect.signature(eval(f"lambda {line.partition('(')[2][:-1]}: 0")).parameters
        for line in (live, released)
    )
    for position, was in enumerate(old.values()):
        now = new.get(was.name)
        if now is None or now.kind not in (was.kind, was.POSITIONAL_OR_KEYWORD):
            return False
        if was.kind is not was.KEYWORD_ONLY and list(new).index(was.name) != position:
            return False
        is_free = was.default is ... and now.default is not now.empty
        if not is_free and was.default not in (was.empty, now.default):
            return False
    return all(each.default is not each.empty for name, each in new.items() if name not in old)


def test_names_and_signatures_are_kept(search):
    live = {line.partition("(")[0]: line for line in describe(search)}
    broken = []
    for line in (HERE / "interface.txt").read_text("utf-8").splitlines():
        now = live.get(line.partition("(")[0])
        if line and not line.startswith("#") and not (now and keeps(now, line)):
            broken.append(f"{line}\n    is now {now or 'gone'}")
    assert not broken, "\n".join(broken)


def test_only_additions_pass_for_a_released_signature():
    released = "f(a, b=1, *, c=2, d=...)"
    assert keeps("f(a=0, b=1, e=3, *, d=None, g=4, c=2)", released)
    for changed in ["x, b=1, *", "a, b=0, *", "a, *, b=1", "a, e=3, b=1, *", "a, b=1, *, e"]:
        assert not keeps(f"f({changed}, c=2, d=0)", released)
    assert not keeps("f(a, b=1, *, c=2, d)", released)
    assert not keeps("f", released)


@pytest.mark.parametrize("options", [{}, {"log": False}, {"trend": "linear"}])
def test_effects_are_in_logs_only_if_asked(options):
    found = fsengine.detect(TABLE["growing"].to_numpy(), 12, **options)
    [spike] = [each for each in found.outliers if each.event == fsengine.Event("AO", 60)]
    assert found.log is False
    assert spike.effect == approx(200, rel=0.1)
    assert spike.interval[0] < spike.effect < spike.interval[1]
    assert spike.t == approx(spike.effect / spike.se, rel=0.5)


def test_a_search_is_laid_out_by_step_unit_and_variable(search):
    steps = len(search.m)
    assert search.subset.shape == search.residuals.shape == (steps, 120)
    assert search.predictions.shape == search.variable_residuals.shape == (steps, 120, 1)
    assert search.variances["irregular"].shape == (steps, 1)
    assert search.residuals_frame().shape == (120, steps)
    assert search.steps[-2].outside == tuple(np.flatnonzero(~search.subset[-2]) + 1)
    assert search.entry_steps[search.steps[-2].outside[0] - 1] == 120
    for view in [
        *("series", "trajectories", "entry", "extremes"),
        *("hyperparameters", "residuals", "components", "diagnostics"),
    ]:
        assert isinstance(fsdash.plot(search, view, select=[1, 120], m=110), go.Figure)


def test_a_finished_search_serves_detect_without_a_model():
    y = TABLE["growing"].to_numpy()
    found = fsengine.detect(y, 12, search=fsengine.forward_search(y, 12))
    assert y[59] - found.cleaned[59] == approx(200, rel=0.1)


def run_snippet(name):
    names = runpy.run_path(str(HERE / name))
    found = names["detection"]
    return names, {(each.type, each.unit, each.end): each.effect for each in found.outliers}


def test_the_snippet_of_an_example_runs():
    names, effects = run_snippet("snippet_example.txt")
    assert names["search"].steps[-11].outside == tuple(range(100, 110))
    assert effects["TLS", 100, 109] > 0


def test_the_snippet_of_a_file_runs(tmp_path, monkeypatch):
    shutil.copy(HERE / "uploads" / TOKEN / "content", tmp_path / UPLOAD_NAME)
    monkeypatch.chdir(tmp_path)
    names, effects = run_snippet("snippet_file.txt")
    unknown = {event: size for event, size in EFFECTS.items() if event[0] in ("AO", "TC")}
    assert among(effects, EFFECTS) == approx(unknown, abs=4)
    assert names["search"].coefficients["Prix"][-1, 0] == approx(5, abs=3)
    removed = np.delete(names["y"].to_numpy() - names["detection"].cleaned - total(EFFECTS), 19)
    assert removed == approx(0, abs=6)

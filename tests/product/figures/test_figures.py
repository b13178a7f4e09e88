"""The figures, the data sent to the browser, and `fsdash.plot`."""

import base64
import json
from dataclasses import replace
from html.parser import HTMLParser
from inspect import signature

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import pytest

import fsdash
import fsengine
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import Options
from fsdash.data.frequency import Frequency
from fsdash.data.series import Series
from fsdash.figures import compare, payload
from fsdash.figures.hyperparameters import hyperparameter_figures
from fsdash.figures.notebook import VIEWS
from fsdash.figures.packing import compand
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.ticks import tick_levels
from fsdash.output.report import build_report
from fsengine import Detection, Event, Finding, InputError
from fsengine.choice.automatic import Chosen
from fsengine.events import patterns
from fsengine.model import choose_model
from fsengine.request import Request


def quarterly(name="y", seed=0):
    random = np.random.default_rng(seed)
    values = 50 + random.normal(size=60).cumsum() + np.tile([3, 0, -1, -2], 15)
    values += random.normal(size=60) + 15 * (np.arange(60) == 39)
    dates = pd.date_range("2000-01-01", periods=60, freq="QS").strftime("%Y-%m-%d")
    return Series(name, values, tuple(dates), 4, Frequency.QUARTERLY)


def source_of(*series, **options):
    analysis = Analysis(series or (quarterly(),), options=Options(**options))
    return PlottedSearch(analysis.search(), analysis.series[0], "key")


@pytest.fixture(scope="module")
def plotted():
    return source_of()


def unpack(packed):
    return np.frombuffer(base64.b64decode(packed["bdata"]), "<" + packed["dtype"])


def expand(codes, scale, step):
    return np.where(codes == -32768, np.nan, scale * np.sinh(codes * step))


@pytest.mark.parametrize("seed", range(5))
def test_two_bytes_keep_ordinary_values_beside_wild_ones(seed):
    random = np.random.default_rng(seed)
    size = 10.0 ** random.integers(-12, 12)
    values = random.normal(size=500) * size
    values[:3] = np.nan, 0, 1e9 * size
    np.testing.assert_allclose(expand(**compand(values)), values, rtol=5e-4, atol=5e-4 * size)


@pytest.mark.parametrize("log", [False, True])
def test_the_browser_can_rebuild_the_predictions(log):
    plotted = source_of(log=log)
    data = payload.search_data(plotted)
    residuals, sd = (
        expand(unpack(matrix["codes"]), matrix["scale"], matrix["step"]).reshape(-1, 60)
        for matrix in (data["residuals"]["0"], data["predictionSd"][0])
    )
    rebuilt = plotted.search.observed.T - residuals * sd
    np.testing.assert_allclose(rebuilt[-20:], plotted.search.predictions[-20:, :, 0], rtol=2e-4)


@pytest.mark.parametrize(
    ("options", "titles"),
    [
        ({"trend": "level"}, {"q level", "q seasonal", "σ² irregular", "σ² level"}),
        ({"cycle": True}, {"q cycle", "frequency", "period", "damping"}),
        ({"order": (1, 1, 1), "seasonal_order": (0, 1, 1)}, {"ar1", "sma1", "σ² innovation"}),
        ({"interventions": (Event("AO", 40),)}, {"AO 40", "t of AO 40"}),
    ],
)
def test_every_model_has_its_traces_in_valid_figures_and_strict_json(options, titles):
    plotted = source_of(**options)
    figures = hyperparameter_figures(plotted, [0]).values()
    assert titles <= {trace["meta"]["name"] for figure in figures for trace in figure["data"]}
    for build in payload.search_data, payload.components_data, payload.diagnostics_data:
        data = json.loads(json.dumps(build(plotted), allow_nan=False))
        for view in data["views"].values():
            assert go.Figure(next(iter(view["figures"].values()))).data


def test_ratios_give_way_to_variances_where_the_irregular_is_zero(plotted):
    def figures(irregular):
        variances = plotted.search.variances | {"irregular": irregular[:, None]}
        return hyperparameter_figures(
            replace(plotted, search=replace(plotted.search, variances=variances)), [0]
        )

    irregular = np.full(len(plotted.search.m), 2.0)
    irregular[-1] = 0
    title, figure = next(iter(figures(irregular).items()))
    expected = [*plotted.search.variances["level"][:-1, 0] / 2, np.nan]
    np.testing.assert_allclose(figure["data"][0]["y"], expected)
    assert title == "q ratios" and "zero" in figure["layout"]["meta"]["caption"]
    assert next(iter(figures(0 * irregular))) == "Variances"


def test_a_long_search_is_thinned_but_keeps_its_end(plotted, monkeypatch):
    monkeypatch.setattr("fsdash.figures.plotted.CELL_BUDGET", 2 * 60 * 16)
    monkeypatch.setattr("fsdash.figures.plotted.FEWEST_DRAWN_STEPS", 8)
    data = payload.search_data(replace(plotted))
    drawn, steps = unpack(data["drawn"]).tolist(), len(plotted.search.m)
    assert len(drawn) == 16 and drawn[0] == 0 and data["opening"] in drawn
    assert drawn[-8:] == list(range(steps - 8, steps))
    assert f"16 of {steps} steps" in data["notes"][-1]


def test_ticks_fall_on_round_dates():
    levels = {tuple(level["text"]): level["units"] for level in tick_levels(quarterly())}
    assert levels["2000", "2005", "2010"] == [1, 21, 41]
    hours = pd.date_range("2024-02-28 20:00", periods=60, freq="h").strftime("%Y-%m-%dT%H:%M:%S")
    days = tick_levels(Series("y", np.zeros(60), tuple(hours), 24, Frequency.HOURLY))[-1]
    assert days == {"units": [5, 29, 53], "text": ["29 Feb 2024", "1 Mar 2024", "2 Mar 2024"]}


def test_the_comparison_says_where_the_methods_disagree(plotted):
    y = plotted.search.observed[:, 0]
    request = Request(
        dict.fromkeys(signature(choose_model).parameters)
        | {"y": y, "regressors": None, "interventions": ()}
    )

    def detection(*terms):
        found = tuple(Finding(*event, effect=size, se=1.0) for *event, size in terms)
        removed = patterns(found, 60, 4) @ [each.effect for each in found]
        bare = Detection(method="", outliers=found, cleaned=y - removed, model="", critical_value=3)
        return request.answer(bare, Chosen(request.model), 0.7)

    spike, late = ("AO", 5, 5.0), ("AO", 55, 5.0)
    detections = {
        "forward": detection(spike, ("TLS", 20, 25, 5.0), ("LS", 35, 5.0), ("AO", 48, 5.0), late),
        "chen-liu": detection(spike, ("LS", 20, 5.3), ("LS", 26, -4.6), ("LS", 35, 5.0), late),
        "x13": detection(spike, *(("AO", unit, 5.0) for unit in range(20, 26)), ("TC", 35, 5.0)),
    }
    table = compare.comparison_table(plotted, detections)
    assert [(row["units"][0], row["cells"][-1]) for row in table["rows"]] == [
        (5, "All agree"),
        (20, "All agree"),
        (35, "All see it, but remove different effects"),
        (48, "Forward search only"),
        (55, "Not found by X-13"),
    ]
    assert table["summary"].startswith("The methods disagree on 3 of 5 episodes: 2008 Q3 – 2009 Q4")


def test_users_text_adds_no_element_to_the_report():
    class Tags(HTMLParser):
        def __init__(self, name):
            super().__init__()
            self.tags = []
            analysis = Analysis((quarterly(name),))
            self.feed(build_report(analysis, analysis.search(), None, origin=name))

        def handle_starttag(self, tag, attributes):
            self.tags.append((tag, attributes))

    assert Tags('"></title></script><img src=x>').tags == Tags("plain").tags


@pytest.fixture(scope="module")
def dated_search():
    index = pd.period_range("2000Q1", periods=60, freq="Q")
    return fsengine.forward_search(pd.Series(quarterly().values, index, name="<b>gdp</b>"))


@pytest.mark.parametrize("view", VIEWS)
def test_each_view_for_a_notebook_marks_the_selection(dated_search, view):
    figure = fsdash.plot(dated_search, view, select=[40])
    assert any(trace.name in ("Selected", "40 · 2009 Q4") and len(trace.y) for trace in figure.data)
    assert "<b>" not in figure.to_json().replace("\\u003c", "<").replace("\\u003e", ">")


def test_notebook_figures_hold_the_numbers_of_the_search(dated_search):
    marked = fsdash.plot(dated_search, select=[40], scaling="final").data[-1]
    np.testing.assert_allclose(marked.y, dated_search.residuals_frame("final").iloc[39])
    series = fsdash.plot(dated_search, "series", m=55)
    predictions = dated_search.predictions[dated_search.position(55), :, 0]
    np.testing.assert_allclose(series.data[0].y, predictions)
    assert "2010" in series.layout.xaxis.ticktext
    bars = fsdash.plot(dated_search, "entry", select=[40]).data[1]
    assert bars.x[-2] == dated_search.entry_steps[39]


@pytest.mark.parametrize(
    "wrong", [{"view": "pie"}, {"select": [0]}, {"m": 61}, {"variable": 1}, {"scaling": "x"}]
)
def test_plot_refuses_in_words(dated_search, wrong):
    with pytest.raises(InputError):
        fsdash.plot(dated_search, **wrong)

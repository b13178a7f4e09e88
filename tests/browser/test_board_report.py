"""The report with no server, awkward data and names, pictures, the dark theme and a phone."""

import struct
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.stats import chi2
from selenium.webdriver import Keys

import fsengine
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import Options
from fsdash.data.series import Series
from fsdash.figures.payload import search_data
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import palette
from fsdash.output.report import build_report
from tests import typed_dates
from tests.browser import views
from tests.browser.views import CORE_VIEWS, PATCH, Board, example
from tests.product.support import analysis_of

board = views.board
NAMES = ("<b>x</b> %{y}", "</script><!-- $a$")


@pytest.fixture
def open_report(chrome, tmp_path):
    def show(*arguments, **options):
        path = tmp_path / "report.html"
        path.write_text(build_report(*arguments, **options), encoding="utf-8")
        chrome.driver.get(path.as_uri())
        return Board(chrome, "").drawn()

    return show


def save(board, view, kind):
    board.click(f"#{view}-card summary")
    board.click(f"#{view}-card [data-format={kind}]")
    folder = Path(board.chrome.download_path)
    path = board.until(lambda: next(folder.glob(f"*-{view}.{kind}"), None))
    content = board.until(path.read_bytes)
    path.unlink()
    return content


def test_each_view_is_saved_with_its_highlights(board):
    board.select(PATCH)
    for view in CORE_VIEWS:
        picture = ElementTree.fromstring(save(board, view, "svg"))
        paths = [path.attrib for path in picture.findall(".//{*}path")]
        assert sum(palette()["selection"] in path.values() for path in paths) > 5
        assert picture.findall(".//{*}g[@class='xtick']")
        assert f"{PATCH[0]}–{PATCH[-1]}" in "".join(picture.itertext())
    png = save(board, "trajectories", "png")
    assert png.startswith(b"\x89PNG") and struct.unpack(">I", png[16:20]) == (2250,)


def test_the_plots_follow_the_theme(board):
    line = "document.querySelector('#series .js-line').style.stroke"
    light = board.js(f"return {line}")
    board.select(PATCH)
    board.js("document.documentElement.dataset.theme = 'dark'")
    try:
        board.until(f"{line} !== '{light}'")
        assert all(board.drawn().ink(view) for view in CORE_VIEWS)
    finally:
        board.js("document.documentElement.dataset.theme = 'light'")


def test_on_a_phone_the_views_stack_and_a_tap_selects(board):
    board.chrome.resize(390, 844)
    board.drawn()
    assert board.js("return document.documentElement.scrollWidth <= innerWidth")
    assert len({board.find(f"#{view}").location["x"] for view in CORE_VIEWS}) == 1
    y = example()[1].observed[:, 0]
    [(x, top)] = board.pixels("series", [(y.argmax() + 1, y.max())])
    for kind, points in ("touchStart", [{"x": x, "y": top}]), ("touchEnd", []):
        event = {"type": kind, "touchPoints": points}
        board.driver.execute_cdp_cmd("Input.dispatchTouchEvent", event)
    board.selects([y.argmax() + 1])


def test_every_control_has_a_name_and_can_be_reached(board):
    board.select(PATCH)
    script = """const controls = '.fs-board :is(button, input, select, summary)';
        return [...document.querySelectorAll(controls)]
        .filter((control) => control.checkVisibility()).map((control) => [control.tabIndex,
            control.ariaLabel || control.innerText || control.labels[0]?.innerText])"""
    controls = board.js(script)
    assert len(controls) > 25 and all(index == 0 and name for index, name in controls)


def test_the_report_brushes_with_no_server(open_report):
    analysis, search = example()
    detection = analysis.detect(search=search)
    group = {"name": "early", "colour": 1, "units": [20, 21]}
    saved = {"selection": [30], "step": 134, "groups": [group]}
    report = open_report(analysis, search, detection, origin="sales.csv", **saved)
    assert {name: report.state[name] for name in saved} == saved
    heading = report.text(".fs-heading")
    assert all(x in heading for x in ("sales.csv", str(search.model), fsengine.__version__))
    low = search.observed.min() + 1
    report.drag("series", (PATCH[0] - 0.5, low), (PATCH[-1] + 0.5, low))
    report.selects(PATCH)
    assert all(report.ink(view) for view in CORE_VIEWS)
    report.until(lambda: report.ink("components") and report.ink("diagnostics"))
    report.press(Keys.ESCAPE)
    report.selects([])
    assert save(report, "entry", "png").startswith(b"\x89PNG")
    assert report.js("return performance.getEntriesByType('resource').length") == 0


def test_a_thinned_search_says_so_and_keeps_its_numbers(open_report, monkeypatch):
    monkeypatch.setattr("fsdash.figures.plotted.CELL_BUDGET", 0)
    analysis, search = example()
    report = open_report(analysis, search, None)
    assert f" of {len(search.m)} steps" in report.text("#fs-note")
    report.press(*[Keys.ARROW_LEFT] * 43)
    m = report.state["step"]
    assert m < search.m[-50]
    unit = PATCH[0]
    told = report.drawn().hover("series", (unit, search.observed[unit - 1, 0]))
    assert f"Residual at m = {m}\n{search.residuals[search.position(m), unit - 1]:.2f}" in told


def test_several_variables_with_gaps_and_markup_in_their_names(open_report):
    values = np.random.default_rng(3).normal(size=(2, 60)).cumsum(axis=1) * [[1e9], [1e-5]]
    values[0, 40] += 2e10
    values[1, 10:13] = values[:, 20] = np.nan
    series = tuple(Series(name, row) for name, row in zip(NAMES, values, strict=True))
    analysis = Analysis(series, options=Options(trend="level"))
    search = analysis.search()
    report = open_report(analysis, search, None, origin=NAMES[1])
    assert report.text("h1") == ", ".join(NAMES)
    assert all(name in report.find("#series").text for name in NAMES)
    shapes = "document.getElementById('trajectories').layout.shapes.map((shape) => shape.y0)"
    assert report.js(f"return {shapes}") == pytest.approx([chi2.ppf(0.99, 2) ** 0.5])
    told = report.hover("trajectories", (55, search.residuals[search.position(55), 40]))
    assert told.startswith("Unit 41\n") and NAMES[0] in told and "Distance at m = 55" in told
    report.choose("#series-card select", "1")
    assert report.js(f"return {shapes}") == pytest.approx([-2.576, 2.576], abs=1e-3)
    report.drag("series", (8.5, values[1, 0]), (22.5, values[1, 0]))
    report.selects([9, 10, *range(14, 21), 22])
    picture = ElementTree.fromstring(save(report, "series", "svg"))
    assert NAMES[1] in "".join(picture.itertext())
    assert not report.js("return document.querySelector('b')")


def test_an_enormous_outlier_leaves_the_others_readable(open_report):
    values = 100 + np.random.default_rng(1).normal(size=80)
    values[[39, 59]] += 1e5, 9
    analysis = Analysis((Series("y", values),), options=Options(trend="level"))
    search = analysis.search()
    report = open_report(analysis, search, None)
    at = search.position(70)
    low, high = report.axis_range("trajectories", "yaxis")
    assert low > -15 and search.residuals[at, 59] < high < 30
    assert report.axis_range("extremes", "yaxis2")[1] < 30
    assert all("beyond 40" in report.find(f"#{v}").text for v in ("trajectories", "extremes"))
    edge = (70, high - 0.02 * (high - low))
    told = report.hover("trajectories", edge)
    size = float(told.partition("Residual at m = 70\n")[2].split()[0])
    assert size == pytest.approx(search.residuals[at, 39], rel=1e-3)
    report.point("trajectories", edge)
    report.selects([40])
    assert report.ink("trajectories", edge)


def test_vague_predictions_of_a_first_year_are_not_drawn(open_report):
    weeks = np.arange(160)
    values = 50 + 8 * np.sin(2 * np.pi * weeks / 52) + np.random.default_rng(1).normal(size=160)
    analysis = Analysis((Series("y", values, period=52),))
    search = analysis.search()
    report = open_report(analysis, search, None)
    script = """const strokes = [];
        const path = {moveTo: (x) => strokes.push(x), lineTo: (x) => strokes.push(x)};
        const pen = {clip: (_, draw) => draw(), fill() {}, rects() {},
            stroke: ({alpha}, trace) => alpha && trace(path)};
        const {frame, kind} = fsboardParts.plots.series;
        kind.under(pen, frame);
        return strokes.map((x) => Math.round(frame.x.invert(x)))"""
    drawn = np.array(report.js(script)) - 1
    assert set(weeks[60:]) <= set(drawn)
    assert np.abs(search.predictions[-1, drawn, 0] - values[drawn]).max() < 20


def test_typed_dates_mean_what_they_mean_in_python(open_report):
    analysis = analysis_of(length=192, trend="level")
    search = analysis.search()
    report = open_report(analysis, search, None)
    script = """dash_clientside.fsboard.search(arguments[0]);
        return arguments[1].map((text) => {
            try { return fsboardParts.parseUnits(text); }
            catch (error) { return error.name === "Error" ? null : error.stack; } })"""
    for name, series in typed_dates.SERIES.items():
        data, table = search_data(PlottedSearch(search, series, name)), typed_dates.table(name)
        if "Apr" in table:  # a selection may be a whole season, and an intervention may not
            table["Apr"] = list(range(4, 193, 12))
        assert dict(zip(table, report.js(script, data, list(table)), strict=True)) == table

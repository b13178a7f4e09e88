"""Uses the linked views with real mouse events. Positions come from plotly's own axes."""

from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from selenium.common import TimeoutException

from fsdash.analysis.analysis import Analysis
from fsdash.examples import EXAMPLES, MASKED_PATCH_UNITS
from fsdash.jobs import job
from tests.browser.page import Page

PATCH = list(MASKED_PATCH_UNITS)
CORE_VIEWS = ("series", "entry", "trajectories", "extremes", "hyperparameters")

# Whether plotly shows what the scripts last gave it.
DRAWN = """Object.values(window.fsboardParts?.plots ?? {}).filter((plot) => plot.card.offsetWidth)
    .map(({frame, area, graph, stale}) => frame && graph && !stale.size
        && frame.width === area.clientWidth
        && graph._fullData.length === frame.data.length
        && ["width", "height", "dragmode", "xaxis", "yaxis"].every((key) => String(
            graph.layout[key]?.range ?? graph.layout[key]) === String(
            frame.layout[key].range ?? frame.layout[key])))
    .reduce((all, one) => all !== false && Boolean(one), null)"""
PIXELS = """const [view, axis, points] = arguments;
    const graph = document.querySelector(`#${view}-card .js-plotly-plot`);
    graph.scrollIntoView({block: "nearest"});
    const [{left, top}, x, y] = [graph.getBoundingClientRect(), graph._fullLayout.xaxis,
        graph._fullLayout[axis]];
    return points.map(([a, b]) => [left + x._offset + x.l2p(a), top + y._offset + y.l2p(b)]);"""
INK = """const [view, layer, token, point] = arguments;
    const canvas = document.querySelector(`#${view}-card .fs-${layer}`);
    const {left, top} = canvas.getBoundingClientRect();
    const area = point ? [point[0] - left - 2, point[1] - top - 2, 5, 5]
        : [0, 0, canvas.width, canvas.height];
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const {data} = copy.getImageData(...area);
    const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${token}`).trim();
    const colour = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    let count = 0;
    for (let i = 0; i < data.length; i += 4) {
        count += data[i + 3] > 120 && colour.every((part, k) => Math.abs(data[i + k] - part) < 12);
    }
    return count;"""
# Quicker than loading the page for every test.
RESET = """const fs = fsboardParts;
    fs.pause(); fs.shrink(); fs.forget();
    document.activeElement.blur();
    document.getElementById("tab-findings").click();
    if (fs.state.onlySelected) document.getElementById("fs-only").click();
    Object.values(fs.plots).forEach((plot) => (plot.zoom = {}));
    Object.assign(fs.state, {options: {}, ranges: {step: null, unit: null}, tool: "select"});
    fs.set("span", "third"); fs.emit("tool"); fs.emit("options");
    fs.moveCursor(Infinity); scrollTo(0, 0);"""


@cache
def example():
    """The analysis of the masked-patch example and its search, to check the page against."""
    analysis = Analysis((EXAMPLES["masked-patch"].series(),))
    return analysis, analysis.search()


@pytest.fixture
def board(chrome, site):
    """The page on the masked-patch example, with its findings and its envelopes."""
    board = Board(chrome, site)
    if not board.js("return window.keyUnderTest && keyUnderTest === fsboard.state().key"):
        board.load_example()
        board.js("window.keyUnderTest = fsboard.state().key")
    board.js(RESET)
    board.selects([])
    return board.drawn()


class Board(Page):
    def drawn(self):
        """Wait until every view that shows is drawn, and painted."""
        self.paint()
        self.until(DRAWN)
        self.paint()
        return self

    def load_example(self):
        """With the last of the envelopes, so that nothing redraws by itself afterwards."""
        self.load("?data=masked-patch")
        told = "fsboardParts.data('envelopes')?.words.detail"
        self.until(f"fsboard.state().findings && {told}.includes(' {job.SIMULATIONS} ')", 900)
        return self

    def paint(self):
        script = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        self.driver.execute_async_script(script)

    def pixels(self, view, points, axis="yaxis"):
        return self.js(PIXELS, view, axis, np.asarray(points, float).tolist())

    def axis_range(self, view, axis="xaxis"):
        graph = f"document.querySelector('#{view}-card .js-plotly-plot')"
        return self.js(f"return {graph}._fullLayout.{axis}.range")

    def ink(self, view, point=None, token="selection", layer="marks", axis="yaxis"):
        """How many pixels have a colour: near a point in data coordinates, or in the whole view."""
        pixel = None if point is None else self.pixels(view, [point], axis)[0]
        self.until(f"!fsboardParts.plots['{view}'].stale.size")
        return self.js(INK, view, layer, token, pixel)

    def mouse(self, kind, pixel, shift=False, **details):
        event = {"type": kind, "x": pixel[0], "y": pixel[1], "modifiers": 8 * shift, **details}
        self.driver.execute_cdp_cmd("Input.dispatchMouseEvent", event)

    def hover(self, view, point, axis="yaxis"):
        self.mouse("mouseMoved", self.pixels(view, [point], axis)[0])
        return self.until(lambda: self.text("#fs-tooltip"))

    def stroke(self, pixels, shift=False, release=True):
        """Press at the first pixel, move through the others, and let go."""
        self.mouse("mouseMoved", pixels[0])
        self.mouse("mousePressed", pixels[0], shift, button="left", clickCount=1)
        for pixel in pixels[1:]:
            self.mouse("mouseMoved", pixel, shift, button="left", buttons=1)
        if release:
            self.mouse("mouseReleased", pixels[-1], shift, button="left", clickCount=1)

    def drag(self, view, *points, axis="yaxis", **how):
        self.stroke(self.pixels(view, points, axis), **how)

    def point(self, view, point, **how):
        """Click in a plot."""
        self.drag(view, point, **how)

    def choose(self, selector, value):
        super().choose(selector, value)
        self.drawn()

    def use(self, tool):
        self.click(f"#fs-tool-{tool}")
        self.drawn()

    def open_tab(self, name):
        self.click(f"#tab-{name}")
        self.until(f"!document.querySelector('#fs-{name}-lead.fs-working')")
        self.drawn()

    def text(self, selector):
        script = "const e = document.querySelector(arguments[0]); return e?.checkVisibility()"
        return self.js(f"{script} ? e.innerText : ''", selector)

    def rows(self, tab):
        script = """return [...document.querySelectorAll(`#fs-${arguments[0]}-table tbody tr`)]
            .map((row) => [...row.cells].map((cell) => cell.innerText))"""
        return self.until(lambda: self.js(script, tab))

    def selects(self, units):
        """Wait until exactly these units are selected, and painted."""
        expected = sorted({int(unit) for unit in units})
        with suppress(TimeoutException):
            self.until(lambda: self.state["selection"] == expected)
        assert self.state["selection"] == expected, f"{self.state['selection']} is not {expected}"
        self.paint()

    def select(self, units):
        self.js("fsboard.select(arguments[0])", [int(unit) for unit in units])
        self.selects(units)

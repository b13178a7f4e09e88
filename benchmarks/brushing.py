"""Milliseconds from a click to the painted selection, and the size of the page, in Chromium.

python -m benchmarks.brushing [--lengths 192 2000 20000] [--clicks 15]

The time runs from the browser's stamp on the mouse release to the end of the frame that paints all
five views. The peer is plotly's restyle of a highlight trace, in one figure of the same
trajectories held as one gap-separated trace. The server is stopped before anything is timed.
"""

import argparse
import statistics
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.commands import environment, serving
from tests.browser.conftest import Chrome
from tests.browser.views import CORE_VIEWS, Board

AFTER_PAINT = """window.afterPaint = (then) => requestAnimationFrame(() => {
    const {port1, port2} = new MessageChannel();
    port1.onmessage = then;
    port2.postMessage(0);
});"""
STOPWATCH = """addEventListener("pointerup", (event) => (window.released = event.timeStamp), true);
    document.addEventListener("fsboard:change", ({detail}) => {
        if (detail.what !== "selection" || !detail.selection.length) return;
        afterPaint(() => window.report(performance.now() - released));
    });"""
ARM = "window.lap = new Promise((resolve) => (window.report = resolve))"
BYTES = """const entries = performance.getEntries().filter((entry) => "decodedBodySize" in entry);
    return ["decodedBodySize", "encodedBodySize"].map(
        (size) => entries.reduce((sum, entry) => sum + entry[size], 0))"""
PEER = """const [clicks, done] = arguments;
    const {drawnM, length} = fsboardParts.state.search;
    const [residual, steps] = [fsboardParts.residuals(), [...drawnM]];
    const x = [...steps, null];
    const path = (unit) => [...steps.map((_, i) => residual(i, unit)), null];
    const units = Array.from({length}, (_, i) => i + 1);
    const all = {x: units.flatMap(() => x), y: units.flatMap(path), mode: "lines"};
    const layout = {width: 700, height: 300, xaxis: {range: fsboardParts.range("step")}};
    document.body.replaceChildren(document.createElement("div"));
    const graph = await Plotly.newPlot(document.body.firstChild, [all, {x, y: path(1)}], layout);
    const laps = [];
    for (let unit = 1; unit <= clicks; unit++) {
        const began = performance.now();
        await Plotly.restyle(graph, {y: [path(length - unit)]}, [1]);
        await new Promise(afterPaint);
        laps.push(performance.now() - began);
    }
    done(laps);"""
LONGEST_FOR_PEER = 2000


def monthly_series(length: int) -> np.ndarray:
    random = np.random.default_rng(length)
    season = 8 * np.sin(np.arange(length) * np.pi / 6)
    values = 100 + random.normal(0, 0.3, length).cumsum() + season + random.normal(size=length)
    values[length * 3 // 4 :][:10] += 8
    return values


def load(chrome: Chrome, values: np.ndarray, scratch: str) -> tuple[Board, list[int]]:
    """The page on these values, with its bytes unpacked and as sent, on an empty browser cache."""
    path = Path(scratch, "series.csv")
    np.savetxt(path, values, header="value", comments="")
    with serving(environment(f"{scratch}/cache")) as (url, _):
        board = Board(chrome, url.rstrip("/") + "/").load()
        board.upload(path)
        board.until(lambda: "masked" not in board.query.get("data", ["masked"])[0], timeout=900)
        address = f"?data={board.query['data'][0]}&period=12"
        chrome.driver.get("about:blank")
        chrome.driver.execute_cdp_cmd("Network.clearBrowserCache", {})
        chrome.driver.get(board.site + address)
        board.until("Boolean(window.fsboard?.state().findings)", timeout=900)
        return board.drawn(), board.js(BYTES)


def lap(board: Board, view: str, *points: tuple[float, float]) -> float:
    board.select([])
    pixels = board.pixels(view, points)
    board.js(ARM)
    board.stroke(pixels, release=False)
    board.paint()
    board.mouse("mouseReleased", pixels[-1], button="left", clickCount=1)
    return board.driver.execute_async_script("lap.then(arguments[0])")


def measure(board: Board, values: np.ndarray, clicks: int) -> dict[str, list[float]]:
    board.js(AFTER_PAINT + STOPWATCH)
    length = len(values)
    units = np.linspace(length // 5, length - 1, clicks).astype(int)
    early, late = np.quantile(board.axis_range("trajectories"), [0.2, 0.6])
    places = {
        "series": [(unit, values[unit - 1]) for unit in units],
        "entry": [(early, unit) for unit in units],
        "trajectories": [(early, y) for y in np.linspace(-1, 1, clicks)],
    }
    laps = {}
    for view in CORE_VIEWS:
        middle = np.mean(board.axis_range(view, "yaxis"))
        points = places.get(view, [(length - 2 * k, middle) for k in range(clicks)])
        laps[f"click in {view}"] = [lap(board, view, point) for point in points]
    box = (early, -1), (late, 1)
    laps["box round most lines"] = [lap(board, "trajectories", *box) for _ in range(clicks)]
    if length <= LONGEST_FOR_PEER:
        laps["peer: plotly restyle"] = board.driver.execute_async_script(PEER, min(clicks, 5))
    return laps


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lengths", type=int, nargs="+", default=[192, 2000])
    parser.add_argument("--clicks", type=int, default=15)
    arguments = parser.parse_args()
    for length in arguments.lengths:
        values = monthly_series(length)
        with tempfile.TemporaryDirectory() as scratch, Chrome() as chrome:
            chrome.driver.set_script_timeout(100)
            board, (unpacked, sent) = load(chrome, values, scratch)
            laps = measure(board, values, arguments.clicks)
        print(f"T = {length}: page {unpacked / 1e6:.1f} MB, {sent / 1e6:.1f} MB as sent")
        peer = statistics.median(laps.get("peer: plotly restyle", [np.nan]))
        for name, times in laps.items():
            median = statistics.median(times)
            ratio = f"  {peer / median:5.1f} times the peer's speed" * bool(peer > 0)
            print(f"  {name:26} median {median:6.1f} ms  slowest {max(times):6.1f} ms{ratio}")


if __name__ == "__main__":
    main()

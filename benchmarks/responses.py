"""How long the page takes from an upload to its views, and from a decision to new findings.

python -m benchmarks.responses

The series are simulated, of 192 months. The peer is the analysis alone, in this process.
"""

import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import fsengine
from benchmarks.commands import environment, monthly_table, serving
from tests.browser.conftest import Chrome
from tests.browser.page import SETTLED, Page

REJECTED = "fsboard.state().findings.some((each) => each.decision.status === 'rejected')"
# From the choice of the file to the frame after plotly has drawn the last view.
STOPWATCH = """
window.seconds = null;
const views = ["series", "trajectories", "entry", "hyperparameters", "extremes"];
const drawn = views.map((id) => new Promise((done) =>
  document.querySelector(`#${id} .js-plotly-plot`).once("plotly_afterplot", done)));
addEventListener("change", async ({ timeStamp }) => {
  await Promise.all(drawn);
  requestAnimationFrame(() => (window.seconds = (performance.now() - timeStamp) / 1000));
}, { capture: true, once: true });
"""


def main() -> None:
    table, seconds = monthly_table(20), defaultdict(list)
    fsengine.warm_up()
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(environment(scratch)) as (url, _),
        Chrome() as chrome,
    ):
        page = Page(chrome, url).load()
        for name in table.columns[1::4]:
            page.until("fspage.isResting()")
            table[name].to_csv(path := Path(scratch, f"{name}.csv"))
            page.js(STOPWATCH)
            page.upload(path)
            seconds["Upload to all five views"].append(page.until("window.seconds"))
            page.until(f"{SETTLED} && fspage.shown.name === '{name}'")
            page.find(".fs-episode[aria-current=true]")
            started = time.perf_counter()
            page.press("r")
            page.until(REJECTED)
            seconds["Decision to new findings"].append(time.perf_counter() - started)
    for name in table.columns[1::4]:
        started = time.perf_counter()
        fsengine.forward_search(table[name], auto=True)
        seconds["The automatic search alone"].append(time.perf_counter() - started)
    for words, each in seconds.items():
        print(f"| {words} | {statistics.median(each):.2f} s |")


if __name__ == "__main__":
    main()

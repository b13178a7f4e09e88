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
            table[name].to_csv(path := Path(scratch, f"{name}.csv"))
            started = time.perf_counter()
            page.upload(path)
            page.until(f"{SETTLED} && fspage.shown.name === '{name}'")
            seconds["Upload to first view"].append(time.perf_counter() - started)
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

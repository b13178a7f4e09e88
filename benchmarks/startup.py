"""Seconds from `fsdash serve` to a page that can be brushed, in headless Chromium.

python -m benchmarks.startup [--repeats 3]
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time

from benchmarks.commands import environment, serving
from tests.browser.conftest import Chrome
from tests.browser.page import SETTLED

DRAWN = f"{SETTLED} && document.querySelector('#trajectories .main-svg') !== null"


def seconds_to_page(chrome: Chrome, variables: dict[str, str]) -> float:
    began = time.perf_counter()
    with serving(variables) as (url, _):
        chrome.driver.get(url)
        chrome.until(DRAWN, timeout=300)
        seconds = time.perf_counter() - began
        chrome.driver.get("about:blank")
    return seconds


def seconds_to_import() -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import dash, numba, pandas, scipy.stats"], check=True)
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = range(parser.parse_args().repeats)
    with tempfile.TemporaryDirectory() as scratch, Chrome() as chrome:

        def start(cache: object) -> float:
            variables = environment(f"{scratch}/{cache}", NUMBA_CACHE_DIR=f"{scratch}/kernels")
            return seconds_to_page(chrome, variables)

        cases = {
            "The very first start, which compiles": [start("first")],
            "Kernels compiled, no result cached": [start(number) for number in repeats],
            "The example's result cached": [start(0) for _ in repeats],
        }
    floor = statistics.median(seconds_to_import() for _ in repeats)
    print(f"Importing the libraries alone: {floor:.1f} s\n| Start | Seconds | Ratio to that |")
    for case, times in cases.items():
        seconds = statistics.median(times)
        print(f"| {case} | {seconds:.1f} | {seconds / floor:.1f} |")


if __name__ == "__main__":
    main()

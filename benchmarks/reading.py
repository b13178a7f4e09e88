"""How the reader's time and memory grow, beside pandas.read_csv on the same file.

Each reading runs in a fresh process. Memory is the rise of its peak resident size, on Unix.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from fsdash.reading import read_path

LENGTH = 192
LAYOUTS = ("wide", "across", "long", "hourly")


def write(layout: str, count: int, path: Path) -> None:
    """`count` monthly series, or one hourly series with as many values."""
    values = np.random.default_rng(0).normal(1000, 200, (LENGTH, count)).round(2)
    months = pd.period_range("2008-01", periods=LENGTH, freq="M").astype(str).rename("date")
    table = pd.DataFrame(values, months, pd.Index([f"S{n}" for n in range(count)], name="series"))
    if layout == "hourly":
        hours = pd.date_range("1800", periods=values.size, freq="h", name="time")
        pd.Series(values.ravel(), hours, name="value").to_csv(path)
    elif layout == "long":
        table.unstack().rename("value").to_csv(path)
    else:
        (table if layout == "wide" else table.T).to_csv(path)


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def measure(path: Path, with_pandas: bool) -> tuple[float, float, int]:
    """Processor seconds, megabytes, and the number of values read."""
    memory, start = peak_megabytes(), time.process_time()
    if with_pandas:
        count = pd.read_csv(path).select_dtypes("number").size
    else:
        count = sum(len(series.values) for series in read_path(path).series)
    return time.process_time() - start, peak_megabytes() - memory, count


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--layouts", nargs="+", choices=LAYOUTS, default=LAYOUTS)
    arguments = parser.parse_args()
    print(
        "| Layout | Values | File, MB | Time, s | µs a value | × pandas | Memory, MB | × pandas |"
    )
    print("|---|---:|---:|---:|---:|---:|---:|---:|")
    pool = ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1)
    with pool, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for layout in arguments.layouts:
            for count in arguments.series:
                pool.submit(write, layout, count, path).result()
                seconds, memory, values = pool.submit(measure, path, False).result()
                peer_seconds, peer_memory, peer_values = pool.submit(measure, path, True).result()
                assert values == peer_values == count * LENGTH
                print(
                    f"| {layout} | {values:,} | {path.stat().st_size / 1e6:.0f} | {seconds:.1f} "
                    f"| {1e6 * seconds / values:.1f} | {seconds / peer_seconds:.1f} "
                    f"| {memory:.0f} | {memory / max(peer_memory, 1):.1f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()

"""Time and memory of `fsdash batch` on monthly series of 192 points, beside the Census program.

python -m benchmarks.batch [--series 1000 10000] [--method forward]
"""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd

import fsengine
from benchmarks.census import run_census
from benchmarks.commands import FSDASH, PeakMemory, environment, monthly_table
from fsdash.settings import usable_cores

CENSUS_SAMPLE = 20


def run_batch(folder: Path, method: str) -> tuple[float, float]:
    """Seconds and peak MB."""
    command = [*FSDASH, "batch", "in.csv", "--out", "out", "--method", method]
    began = time.perf_counter()
    with (
        subprocess.Popen(command, cwd=folder, env=environment(folder)) as batch,
        PeakMemory(batch.pid) as peak,
    ):
        if batch.wait():
            raise SystemExit("The batch failed.")
    return time.perf_counter() - began, peak.megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, nargs="+", default=[1000, 10_000])
    parser.add_argument("--method", default="forward")
    arguments = parser.parse_args()
    fsengine.warm_up()
    sample = monthly_table(CENSUS_SAMPLE).to_numpy().T
    census = sum(run_census(y).seconds for y in sample) / CENSUS_SAMPLE / usable_cores()
    print(f"{usable_cores()} cores. Census X-13, airline model: {1000 * census:.0f} s for 1,000")
    print("| Series | Seconds | Ratio to Census | Peak MB | Failed | Seconds from the cache |")
    for count in arguments.series:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            monthly_table(count).to_csv(folder / "in.csv")
            seconds, megabytes = run_batch(folder, arguments.method)
            summary = pd.read_csv(folder / "out" / "summary.csv")
            assert len(summary) == count
            again, _ = run_batch(folder, arguments.method)
        print(
            f"| {count:,} | {seconds:.0f} | {seconds / count / census:.1f} | {megabytes:.0f} "
            f"| {summary['error'].count()} | {again:.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()

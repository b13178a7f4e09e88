"""The time of the findings with no options, beside fully automatic X-13, on real monthly series.

python -m benchmarks.automatic [--every 1]

Each has one core. The program is timed from start to exit, and where it gives up the series is left
out. It reads ../shared/real.
"""

import argparse
import time
from contextlib import suppress

import numpy as np

import fsengine
from benchmarks.census import CensusError, run_automatic
from benchmarks.real import real_series
from fsengine.phrasing import step_of


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, help="take every so many series")
    monthly = [y for y in real_series().values() if step_of(y.index) == "month"]
    fsengine.warm_up()
    times = []
    for y in monthly[:: parser.parse_args().every]:
        started = time.perf_counter()
        fsengine.detect(y)
        own = time.perf_counter() - started
        with suppress(CensusError):
            times.append((own, run_automatic(y)[1]))
    own, peer = np.transpose(times)
    print(
        f"{len(times)} series. Medians: ours {np.median(own):.2f} s, X-13 {np.median(peer):.2f} s, "
        f"its time over ours {np.median(peer / own):.1f}. In total {peer.sum() / own.sum():.1f}."
    )


if __name__ == "__main__":
    main()

"""How the time and memory of a search, and of its findings, grow with the length of the series.

python -m benchmarks.growth

The peer is one maximum likelihood fit of the same model by statsmodels. Each length runs in a
process of its own, so that peak memory is its own.
"""

import multiprocessing
import resource
import time
import warnings

import numpy as np

import fsengine
from benchmarks.scenarios import clean_series
from fsengine.aliases import Floats

LENGTHS = (200, 500, 2_000, 5_000, 20_000)


def series(length: int) -> Floats:
    random = np.random.default_rng(length)
    y = clean_series(random, length, 12, structural=True)
    y[random.choice(length, 5, replace=False)] += 8
    return y


def ours(length: int) -> tuple[int, float, float, float]:
    fsengine.detect(series(60), 12)
    y, started = series(length), time.perf_counter()
    search = fsengine.forward_search(y, 12)
    searched = time.perf_counter()
    fsengine.detect(y, 12, search=search)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return len(search.m), searched - started, time.perf_counter() - searched, megabytes


def one_statsmodels_fit(length: int) -> float:
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    warnings.simplefilter("ignore")
    model = UnobservedComponents(series(length), "lltrend", freq_seasonal=[{"period": 12}])
    started = time.perf_counter()
    model.fit(disp=False, return_params=True)
    return time.perf_counter() - started


def main() -> None:
    print("| Units | Steps | Search | In statsmodels fits | Findings | Peak memory |")
    for length in LENGTHS:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            steps, search, findings, megabytes = pool.apply(ours, [length])
            peer = pool.apply(one_statsmodels_fit, [length])
        print(
            f"| {length:,} | {steps} | {search:.2f} s | {search / peer:.1f} | {findings:.2f} s "
            f"| {megabytes:.0f} MB |",
            flush=True,
        )


if __name__ == "__main__":
    main()

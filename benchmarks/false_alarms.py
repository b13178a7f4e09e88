"""The share of clean series that get any finding, beside the rate that was asked for.

python -m benchmarks.false_alarms [--count 400] [--seed 2026]
"""

import argparse

import numpy as np

import fsengine
from benchmarks.parallel import on_all_cores
from benchmarks.scenarios import clean_series

SETTINGS = [(168, 12), (60, 12), (36, 12), (80, 4), (32, 4), (100, 1), (30, 1)]
RATES = (0.01, 0.05, 0.2)


def alarms(case: tuple[int, int, int, int]) -> list[bool]:
    _, length, period, number = case
    y = clean_series(np.random.default_rng(case), length, period, number % 2 == 0 or period == 1)
    search = fsengine.forward_search(y, period)
    return [bool(fsengine.detect(y, period, search=search, false_alarm=r).outliers) for r in RATES]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=400)
    parser.add_argument("--seed", type=int, default=2026)
    options = parser.parse_args()
    print("| Units | Period | " + " | ".join(f"{rate:.0%} asked" for rate in RATES) + " |")
    for length, period in SETTINGS:
        cases = [(options.seed, length, period, number) for number in range(options.count)]
        shares = np.mean(on_all_cores(alarms, cases), axis=0)
        print(
            f"| {length} | {period} | " + " | ".join(f"{s:.1%}" for s in shares) + " |", flush=True
        )


if __name__ == "__main__":
    main()

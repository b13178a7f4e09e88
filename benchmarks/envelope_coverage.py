"""How often the extreme residuals of a clean series stay inside its own envelopes.

python -m benchmarks.envelope_coverage [--count 60] [--length 96]
"""

import argparse

import numpy as np

import fsengine
from benchmarks.parallel import on_all_cores
from benchmarks.scenarios import clean_series
from fsengine.aliases import Floats

SIMULATIONS = 100


def shares_below(case: tuple[int, int]) -> Floats:
    """(max in, min out) by (1%, 50%, 99%), over the last third of the steps."""
    length, _ = case
    y = clean_series(np.random.default_rng(case), length, 12, structural=True)
    search = fsengine.forward_search(y, 12)
    *_, bands = fsengine.envelopes(search, SIMULATIONS, seed=case[1])
    late = (search.m >= 2 * length / 3) & (search.m < length)
    pairs = ((search.max_in, bands.max_in), (search.min_out, bands.min_out))
    return np.array([(curve < band)[:, late].mean(axis=1) for curve, band in pairs])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=60)
    parser.add_argument("--length", type=int, default=96)
    options = parser.parse_args()
    cases = [(options.length, number) for number in range(options.count)]
    print("| Curve | Below 1% | Below 50% | Below 99% |")
    rows = np.mean(on_all_cores(shares_below, cases), axis=0)
    for name, row in zip(("Largest inside", "Smallest outside"), rows, strict=True):
        print(f"| {name} | " + " | ".join(f"{share:.1%}" for share in row) + " |")


if __name__ == "__main__":
    main()

"""The search beside the same loop on statsmodels, and every model's time.

python -m benchmarks.search [FILE]

FILE is a monthly series; by default the shifted Italian one in ../shared, or else an example.
"""

import argparse
import math
import timeit
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.structural import UnobservedComponents

import fsengine
from fsdash.examples import DEFAULT_EXAMPLE, EXAMPLES
from fsdash.reading import read_path
from fsengine.aliases import Bools, Floats

ITALIAN = Path(__file__).resolve().parents[2] / "shared/data/italy_ipi_shifted.csv"
DIFFUSE = 13
ROUNDS = 7


def statsmodels_search(y: Floats) -> None:
    """The paper's loop with one warm start a step, which is less than our search does."""

    def fit(subset: Bools, start: Floats | None) -> tuple[Floats, Floats]:
        model = UnobservedComponents(
            np.where(subset, y, np.nan), "local linear trend", freq_seasonal=[{"period": 12}]
        )
        parameters = model.fit(start, disp=False, return_params=True)
        filtered = model.filter(parameters, return_ssm=True)
        squares = (y - filtered.forecasts[0]) ** 2 / filtered.forecasts_error_cov[0, 0]
        squares[:DIFFUSE] = -1
        return parameters, squares

    units, size = np.arange(len(y)), round(math.sqrt(len(y)))
    blocks = [
        fit((units < DIFFUSE) | ((units >= first) & (units < first + size)), None)
        for first in range(DIFFUSE, len(y), size)
    ]
    parameters, squares = min(blocks, key=lambda block: np.median(block[1][DIFFUSE:]))
    for m in range(DIFFUSE + size + 1, len(y) + 1):
        parameters, squares = fit(np.isin(units, squares.argsort()[:m]), parameters)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=ITALIAN if ITALIAN.exists() else None)
    file = parser.parse_args().file
    y = (read_path(file).default if file else EXAMPLES[DEFAULT_EXAMPLE].series()).values
    fsengine.warm_up()

    warnings.simplefilter("ignore")
    random = np.random.default_rng(0)
    dated = pd.Series(y, pd.date_range("1981-01", periods=len(y), freq="MS"))
    search = partial(fsengine.forward_search, y, 12)
    runs = {
        "The paper's model": search,
        "Dummy seasonal": partial(search, seasonal="dummy"),
        "Three regressors": partial(search, regressors=random.normal(size=(len(y), 3))),
        "Airline ARIMA": partial(search, order=(0, 1, 1), seasonal_order=(0, 1, 1)),
        "With a cycle": partial(search, cycle=True),
        "Two variables": partial(
            fsengine.forward_search, np.c_[y, y + random.normal(0, y.std() / 4, len(y))], 12
        ),
        "Days of the week, leap year and Easter": partial(
            fsengine.forward_search, dated, calendar=["day-of-week", "leap-year", "easter"]
        ),
    }
    # In turns, and the best of each, since a shared machine's speed drifts.
    runs = {"The statsmodels loop": partial(statsmodels_search, y), **runs}
    rounds = [[timeit.timeit(run, number=1) for run in runs.values()] for _ in range(ROUNDS)]
    best = np.min(rounds, axis=0)
    for name, own in zip(runs, best, strict=True):
        print(f"| {name} | {own * 1000:.0f} ms | {best[0] / own:.0f}× |")


if __name__ == "__main__":
    main()

"""How often the newest value of a real series lies within its 95% interval.

python -m benchmarks.latest [--origins 12]

Each monthly or quarterly series of ../shared/real is cut at dates spread over its second half, and
analysed afresh with no options.
"""

import argparse

import numpy as np

import fsengine
from benchmarks.parallel import on_all_cores
from benchmarks.real import real_series


def newest(case: tuple[str, float]) -> tuple[float, int]:
    y = real_series()[case[0]]
    y = y[: round(case[1] * len(y))]
    return fsengine.detect(y).latest()["score"].iloc[-1], y.index[-1].year


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--origins", type=int, default=12)
    shares = np.linspace(0.5, 1, parser.parse_args().origins)
    cases = [(name, share) for name in real_series() for share in shares]
    scores, years = np.array(on_all_cores(newest, cases)).T
    print("| Newest values | Count | Within the interval | Score beyond 4 |")
    for words, among in {"All": years > 0, "Not in 2020–21": ~np.isin(years, [2020, 2021])}.items():
        sizes = np.abs(scores[among])
        print(
            f"| {words} | {len(sizes)} | {np.mean(sizes < 1.96):.1%} | {np.mean(sizes > 4):.1%} |"
        )


if __name__ == "__main__":
    main()

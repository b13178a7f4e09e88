"""How often one more value changes the findings that are more than a year old.

python -m benchmarks.revisions [--updates 3]

Each real monthly series is analysed at its last few lengths. It reads ../shared/real.
"""

import argparse
import itertools

import numpy as np

import fsengine
from benchmarks.parallel import on_all_cores
from benchmarks.real import real_series


def changes(case: tuple[str, int]) -> list[tuple[bool, bool, bool]]:
    """For each update: whether old terms changed, whether old episodes did, and the model."""
    y = real_series()[case[0]]
    runs = [fsengine.detect(y.iloc[: len(y) - back]) for back in range(case[1], -1, -1)]
    rows = []
    for before, after in itertools.pairwise(runs):
        old = len(before.cleaned) - 12
        terms = [{f.name for f in run.outliers if f.unit <= old} for run in (before, after)]
        episodes = [
            {(e.kind, e.unit) for e in run.episodes if e.unit <= old and e.events}
            for run in (before, after)
        ]
        rows.append((terms[0] != terms[1], episodes[0] != episodes[1], before.model != after.model))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--updates", type=int, default=3, help="of each series")
    updates = parser.parse_args().updates
    names = [name for name, y in real_series().items() if (y.index[1] - y.index[0]).days < 32]
    rows = np.concatenate(on_all_cores(changes, [(name, updates) for name in names]))
    terms, episodes, model = rows.mean(axis=0)
    print(f"{len(rows)} updates of {len(names)} series change old terms in {terms:.1%},")
    print(f"old episodes in {episodes:.1%}, and the model in {model:.1%}.")


if __name__ == "__main__":
    main()

"""What each part of the forward method is worth: the same series, with one part taken away.

python -m benchmarks.ablation [--count 20] [--seed 2026] [--parts search,probes]
"""

import argparse
from unittest.mock import patch

import numpy as np

import fsengine
from benchmarks.parallel import on_all_cores
from benchmarks.realistic import EVENTS, HABITS, LENGTH, in_simulated, is_untouched, noise, ours
from benchmarks.repair import SCENARIOS
from benchmarks.scenarios import GROUPS, effect, is_repaired
from fsengine.findings.constants import CONSTANTS

WITHOUT = {
    "nothing": {},
    "search": {"clean_share": 0},
    "trimming": {"trimmed_share": 0},
    "probes": {"probes": 0},
    "ends": {"first_year_relief": 0, "latest_relief": 0},
    "familiarity": {"familiarity": 0},
    "runs": {"aftershock": 99, "prolonging": 99},
    "spreads": {"spread_cost": 1e6},
}
COLUMNS = {**GROUPS, "Long": ["long"] * 3, "Multiplicative": EVENTS, "Habits": HABITS}
COLUMNS["Clean"] = ["clean"] * 3


def long_disruption(random: np.random.Generator) -> np.ndarray:
    """Of 12 to 30 months, whose depth wanders between 5 and 15."""
    length = random.integers(12, 31)
    first, added = random.integers(24, LENGTH - 12 - length), np.zeros(LENGTH)
    added[first : first + length] = -(10 + random.normal(0, 2.5, length).cumsum()).clip(5, 15)
    return added


def passes(case: tuple[str, int, str, str, int]) -> bool:
    part, seed, column, name, number = case
    with patch.dict(vars(CONSTANTS), WITHOUT[part]):  # type: ignore[arg-type]
        if column in ("Multiplicative", "Habits"):
            test = is_untouched if column == "Habits" else in_simulated
            return test((ours, seed, name, number))
        random = np.random.default_rng([seed, [*SCENARIOS, "long"].index(name), number])
        y = noise(random, number) + 500
        added = long_disruption(random) if column == "Long" else effect(name, random, LENGTH, 12)
        removed = y + added - fsengine.detect(y + added, 12).cleaned
        # The path under a long disruption is itself only known to within a few deviations.
        return (
            is_repaired(removed / 2, added / 2) if column == "Long" else is_repaired(removed, added)
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20, help="series of each kind")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--parts", default=",".join(WITHOUT))
    options = parser.parse_args()
    print("| Without | " + " | ".join(COLUMNS) + " |")
    for part in options.parts.split(","):
        cases = [
            (part, options.seed, column, name, number + options.count * names[:k].count(name))
            for column, names in COLUMNS.items()
            for k, name in enumerate(names)
            for number in range(options.count)
        ]
        passed, columns = np.array(on_all_cores(passes, cases)), np.array([c[2] for c in cases])
        shares = " | ".join(f"{passed[columns == each].mean():.0%}" for each in COLUMNS)
        print(f"| {part} | {shares} |", flush=True)


if __name__ == "__main__":
    main()

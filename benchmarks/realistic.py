"""Series as analysts have them, with no options, beside fully automatic X-13.

python -m benchmarks.realistic [--count 40] [--seed 2026] [--no-census]

Sizes are in one-step standard deviations of the logs. Seeds below 100 were used to set the
forward method's constants. It reads ../shared/real.
"""

import argparse
from collections.abc import Callable
from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd

import fsengine
from benchmarks.census import CensusError, run_automatic
from benchmarks.parallel import on_all_cores
from benchmarks.real import has_wrong_sign, lasts_although_back, real_series, through_2020
from benchmarks.scenarios import Random, clean_series
from fsengine.aliases import Floats
from fsengine.classical.arima.regarima import fit_regarima
from fsengine.model import choose_model

LENGTH = 168
DATES = pd.date_range("2006-01", periods=LENGTH, freq="MS")
EVENTS = ("AO", "LS", "patch", "dip", "ramp")
HABITS = ("growing swings", "calendar", "noisy third", "noisy months", "change of slope")
FLOW = ["day-of-week", "leap-year", "easter"]

Cleaner = Callable[[pd.Series], Floats]


def ours(y: pd.Series) -> Floats:
    return fsengine.detect(y).cleaned


def census(y: pd.Series) -> Floats:
    """A program that gives up removes nothing."""
    with suppress(CensusError):
        return run_automatic(y)[0]
    return y.to_numpy()


def planted(name: str, random: Random, length: int) -> tuple[Floats, float]:
    """The effect, and the error that a repair may leave."""
    since = np.arange(length) - random.integers(24, length - 24)
    sign, is_after = random.choice([-1, 1]), since >= 0
    if name == "dip":
        size, rate = random.uniform(15, 30), random.uniform(0.6, 0.92)
        return -size * is_after * np.where(since, rate ** (since - 1).clip(0), 0.5), size / 5
    if name == "ramp":
        months = random.integers(4, 9)
        return 2.0 * sign * (since + 1).clip(0, months), 2 * months / 3
    last = {"AO": 1, "LS": length, "patch": random.integers(4, 13)}[name]
    return 5.0 * sign * (is_after & (since < last)), 2.5


def is_within(error: Floats, tolerance: float) -> bool:
    """At every date, a constant aside."""
    return bool(np.abs(error - np.median(error)).max() <= tolerance)


def calendar_effects(random: Random) -> Floats:
    columns = np.column_stack([*fsengine.calendar_regressors(DATES, 12, FLOW).values()])
    return np.asarray(columns @ [*random.normal(0, 0.6, 6), 1.8, random.choice([-2.5, 2.5])])


def noise(random: Random, number: int) -> Floats:
    """With a seasonal, about zero; structural and airline in turn."""
    return clean_series(random, LENGTH, 12, number % 2 == 0, published=True) - 500


def in_simulated(case: tuple[Cleaner, int, str, int]) -> bool:
    clean, seed, event, number = case
    random = np.random.default_rng([seed, 1, EVENTS.index(event), number])
    logs = 0.02 * (noise(random, number) + calendar_effects(random)) + np.linspace(5, 6, LENGTH)
    added, tolerance = planted(event, random, LENGTH)
    cleaned = clean(pd.Series(np.exp(logs + 0.02 * added), DATES))
    return bool(cleaned.min() > 0) and is_within((np.log(cleaned) - logs) / 0.02, tolerance)


@cache
def retail(name: str, clean: Cleaner) -> tuple[pd.Series, float, Floats]:
    """Up to 2019, with its one-step standard deviation and its own cleaned version."""
    y = real_series()[name][:"2019"]
    columns = np.column_stack([*fsengine.calendar_regressors(y.index, 12, FLOW).values()])
    airline = choose_model(12, order=(0, 1, 1), seasonal_order=(0, 1, 1))
    return y, fit_regarima(np.log(y.to_numpy()), airline, columns).sigma, clean(y)


def in_retail(case: tuple[Cleaner, int, str, int]) -> bool:
    clean, seed, event, number = case
    random = np.random.default_rng([seed, 2, EVENTS.index(event), number])
    names = [name for name in real_series() if name.startswith("us_retail")]
    y, sd, own = retail(names[number % len(names)], clean)
    added, tolerance = planted(event, random, len(y))
    cleaned = clean(y * np.exp(sd * added))
    return bool(min(cleaned.min(), own.min()) > 0) and is_within(
        np.log(cleaned / own) / sd, tolerance
    )


def with_habit(habit: str, random: Random, number: int) -> pd.Series:
    y, time = noise(random, number), np.arange(LENGTH)
    extra = random.normal(size=LENGTH)
    match habit:
        case "growing swings":
            return pd.Series(np.exp(5 + 0.02 * y + np.log(4) * time / LENGTH), DATES)
        case "calendar":
            y += calendar_effects(random)
        case "noisy third":
            y += 1.5 * extra * (time // (LENGTH // 3) == random.choice([0, 2]))
        case "noisy months":
            y += 2 * extra * np.isin(time % 12, random.choice(12, 3, replace=False))
        case "change of slope":
            y += 1.5 * random.choice([-1, 1]) * (time - random.integers(24, LENGTH - 24)).clip(0)
    return pd.Series(500 + y, DATES)


def is_untouched(case: tuple[Cleaner, int, str, int]) -> bool:
    clean, seed, habit, number = case
    y = with_habit(habit, np.random.default_rng([seed, 3, HABITS.index(habit), number]), number)
    return bool(np.allclose(clean(y), y, rtol=1e-9))


def faults_in_2020(case: tuple[Cleaner, str]) -> tuple[bool, bool]:
    y = real_series()[case[1]]
    cleaned = case[0](y)
    return has_wrong_sign(y, cleaned), lasts_although_back(y, cleaned)


TESTS = {
    "Planted in real retail series, repaired": (in_retail, EVENTS),
    "Planted in multiplicative series with calendar effects, repaired": (in_simulated, EVENTS),
    "A habit and no event, untouched": (is_untouched, HABITS),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=54, help="series of each kind")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--no-census", action="store_true")
    options = parser.parse_args()
    for clean in [ours] if options.no_census else [ours, census]:
        print(f"\n{clean.__name__}")
        names = through_2020()
        faults = np.array(on_all_cores(faults_in_2020, [(clean, name) for name in names]))
        for title, found in zip(
            ["a wrong sign", "a lasting shift, though back"], faults.T, strict=True
        ):
            print(f"{found.sum()} of {len(names)} with {title}:", *np.array(names)[found])
        for title, (passes, kinds) in TESTS.items():
            cases = [(clean, options.seed, k, n) for k in kinds for n in range(options.count)]
            shares = np.reshape(on_all_cores(passes, cases), (len(kinds), -1)).mean(axis=1)
            each = ", ".join(
                f"{kind} {share:.0%}" for kind, share in zip(kinds, shares, strict=True)
            )
            print(f"{title}: {shares.mean():.1%} ({each})", flush=True)


if __name__ == "__main__":
    main()

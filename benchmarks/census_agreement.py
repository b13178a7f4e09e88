"""How often the X-13 method finds the Census program's outliers, and how fast it is beside it.

python -m benchmarks.census_agreement [--seed N] [--simulated N] [--real N]
"""

import argparse
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from benchmarks.census import CensusError, run_census
from benchmarks.census_cases import AIRLINE, Case, real_cases, simulated_cases
from fsengine import Finding
from fsengine.classical.x13.procedure import detect_x13


@dataclass(frozen=True)
class Outcome:
    case: Case
    same: bool
    close: bool  # the same outliers, and every effect within 1%
    equivalent: bool  # the same removed effect, within 1% of its largest value
    any_found: bool
    seconds: float
    census_seconds: float


def compare(case: Case, repeats: int) -> Outcome:
    options = {"order": case.order, "seasonal_order": case.seasonal_order}
    options["regressors"] = case.regressors
    runs = [run_census(case.y, case.period, **options) for _ in range(repeats)]
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        detection = detect_x13(case.y, case.period, **options)
        seconds.append(time.perf_counter() - began)
    ours, theirs, removed = detection.outliers, runs[0].outliers, runs[0].removed
    equivalent = np.abs(case.y - detection.cleaned - removed).max() <= 0.01 * np.abs(removed).max()
    same = _names(ours) == _names(theirs)
    close = same and np.allclose([f.effect for f in ours], [f.effect for f in theirs], 0.01, 0)
    if not same:
        remark = ", with the same cleaned series" if equivalent else ""
        only = sorted(_names(ours) - _names(theirs)), sorted(_names(theirs) - _names(ours))
        print(f"  {case}: only ours {only[0]}, only Census {only[1]}{remark}")
    elif not close:
        print(f"  {case}: an effect differs by more than 1%")
    times = min(seconds), min(run.seconds for run in runs)
    return Outcome(case, same, close, equivalent, bool(ours or theirs), *times)


def _names(outliers: Sequence[Finding]) -> set[str]:
    return {found.name for found in outliers}


def summarise(title: str, outcomes: Sequence[Outcome]) -> None:
    ratios = np.array([o.census_seconds / o.seconds for o in outcomes])
    eventful = [o for o in outcomes if o.any_found]
    print(
        f"{title}: {len(outcomes)} series, same outliers {np.mean([o.same for o in outcomes]):.1%},"
        f" with effects within 1% {np.mean([o.close for o in outcomes]):.1%}"
        f" ({np.mean([o.close for o in eventful]):.1%} of the {len(eventful)} with any outlier),"
        f" same cleaned series {np.mean([o.equivalent for o in outcomes]):.1%}\n"
        f"  median {np.median([o.seconds for o in outcomes]) * 1e3:.0f} ms against"
        f" {np.median([o.census_seconds for o in outcomes]) * 1e3:.0f} ms; Census time over ours:"
        f" median {np.median(ratios):.1f}, least {ratios.min():.2f}, under 1 on {sum(ratios < 1)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--simulated", type=int, default=200)
    parser.add_argument("--real", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=2, help="timings, of which the best counts")
    args = parser.parse_args()
    groups = {
        "Simulated": simulated_cases(args.simulated, args.seed),
        "Real": real_cases(args.real, args.seed),
    }
    everything: list[Outcome] = []
    for title, cases in groups.items():
        outcomes = []
        for case in cases:
            try:
                outcomes.append(compare(case, args.repeats))
            except CensusError as error:
                print(f"  {case}: left out, as the Census program failed: {error}")
        if outcomes:
            summarise(title, outcomes)
        everything += outcomes
    summarise("All", everything)
    for outcome in everything:
        if outcome.seconds > outcome.census_seconds:
            times = f"{outcome.seconds * 1e3:.0f} ms against {outcome.census_seconds * 1e3:.0f} ms"
            print(f"  slower on {outcome.case}: {times}")
    airline = [o for o in everything if (o.case.order, o.case.seasonal_order) == AIRLINE]
    if typical := [o for o in airline if len(o.case.y) == 168]:
        summarise("Airline model at T=168", typical)


if __name__ == "__main__":
    main()

"""Every constant that decides what the forward method finds.

Costs are in units of the score, minus twice a log probability, and add to the cost of an ordinary
outlier. `python -m benchmarks.ablation` shows what each part is worth.
"""

from dataclasses import dataclass, field

from fsengine.events import DIP, RAMP, SLOPE, EventType


@dataclass(frozen=True)
class Constants:
    effect_size: float = 5.0  # a priori, in one-step standard deviations
    # Of a shape, which shares its probability among its lengths and rates. Neighbouring shifts are
    # nearly one test, so they can cost less.
    shape_costs: dict[str, float] = field(
        default_factory=lambda: {
            EventType.AO: 0.0,
            EventType.LS: -0.5,
            SLOPE: 3.0,
            EventType.TC: 0.7,
            EventType.SLS: 5.0,
            EventType.TLS: 2.0,
            RAMP: 4.5,
            DIP: 6.0,
        }
    )
    # A shape of several units is measured so well that a slight one would pass. It pays this, times
    # the log of how far it falls short of a notable size in one-step standard deviations. A level
    # shift does not: a slight one adds up.
    slightness: float = 6.0
    notable_size: float = 4.0
    # An outlier at either end has neighbours on one side only, and would be missed far more often.
    first_year_relief: float = 2.0
    latest_relief: float = 3.5
    familiarity: float = 5.0  # times the log of the number of outliers of its sign so far
    most_familiar: float = 5.0
    familiar_size: float = 2.6  # one-step standard deviations, from which that relief sets in
    # In place of the ordinary cost, for an outlier just after an event of its sign or in a run.
    aftershock: float = 7.5
    prolonging: float = -1.8
    lengthening: float = 0.15  # for each unit of the run so far
    # Times the log of its excess, for a large outlier just after an opposite event, or one that
    # leaps in mid-run. Without it, wild noise is cheaper as outliers than as a spread.
    zigzag: float = 10.0
    least_t: float = 2.0  # even in a run, a finding with a smaller |t| is negligible
    # A shift has worn off if the trend then strays this many times as far as it did before.
    recovery: float = 3.0
    spread_cost: float = 8.0  # besides that of saying where
    # A real explanation also chooses its hyperparameters, which matters more in a short series.
    allowance: float = 0.0
    allowance_per_unit: float = 35.0
    # The start that the forward search gives: the units far outside a subset of this share.
    clean_share: float = 0.75
    suspect: float = 2.5  # robust standard deviations
    trimmed_share: float = 0.16
    probes: int = 3  # changes that are tried with the hyperparameters refitted


CONSTANTS = Constants()

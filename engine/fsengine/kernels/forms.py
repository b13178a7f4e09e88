"""The records that kernels take.

For T units of N variables, n states and K regression columns (Riani 2004, 2.1 and 2.2):

    y[t, i]      = design[t, i] · state[t] + regressors[t, i] · β + measurement noise
    state[t + 1] = transition · state[t] + disturbance

Each matrix entry that depends on hyperparameters is an *element* of one short vector, which
`fill_elements` computes. Matrices are lists of positions and the elements that stand there.
"""

from typing import NamedTuple

from fsengine.aliases import Bools, Floats, Ints

ZERO, ONE, MINUS_ONE, NUGGET, SPREAD = range(5)
FIRST_FREE_ELEMENT = 5

# What the filter does with an observation.
SKIPPED = 0  # missing, or outside the subset
USED = 1
DIFFUSE = 2  # spent on a diffuse state
PIVOT = 3  # spent on a regression coefficient


class Recipe(NamedTuple):
    """How hyperparameters become elements. A model without components is an ARIMA model."""

    elements: int
    variables: int
    components: int
    has_cycle: bool
    orders: Ints  # p, q, P, Q, period
    differencing: Floats  # the polynomial with the unit roots, lowest power first
    has_spread: bool = False  # then the first parameter is the variance of the extra noise


class System(NamedTuple):
    """The first states move by a sparse transition. The rest stay, but for levels with slopes."""

    recipe: Recipe
    design: Floats  # (T, N, n)
    loaded: Ints  # (T, N, any) how many states the design is not zero on, and then which
    triangle: Ints  # (n, n) where each entry of a covariance stands, in its lower triangle
    measurement: int  # the element of the measurement variance
    spread: Floats  # (T, 2) shares of an extra variance: in the measurement, and in the last state
    row_starts: Ints  # (moving + 1,) where each row of `transition` starts
    transition: Ints  # (any, 2) column, element
    slopes: Ints  # states that are added to the next state at each step
    disturbance: Ints  # (any, 2) flat position in the lower triangle, element
    # The rest of the disturbance, Q, falls on states that stand still. The filter leaves its sum
    # out of the covariance, and adds that to each product with the design.
    standing: Floats  # (T, N, n) Q times the design, in multiples of the following
    standing_elements: Ints  # (N, n)
    initial: Ints  # (any, 2) likewise: the covariance of the stationary part of the first state
    diffuse: Floats  # (d, n) directions in which the first state is unknown


class Space(NamedTuple):
    """Where the p hyperparameters live. Variances count only relative to each other."""

    lower: Floats
    upper: Floats
    small: Floats  # a change that hardly matters
    is_variance: Bools


class Schedule(NamedTuple):
    """What the filter does on one subset, as far as it does not depend on hyperparameters."""

    columns: Floats  # (T, N, K + 1) regressors, then y with 0 for what is missing
    order: Ints  # (K + 1,) the columns in the order in which they become estimable; y last
    role: Ints  # (T, N)
    predictable: Bools  # (T, N) the past of the subset gives a finite prediction variance
    gains: Floats  # (d, n) for each DIFFUSE observation
    first: int  # the first unit that the filter uses
    last: int
    used: int  # how many observations are USED
    pivots: int
    log_pivots: float  # the constant that makes the likelihood conditional on the pivots

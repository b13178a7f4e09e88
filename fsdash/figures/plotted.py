"""A search with the series that it ran on, and the facts that every view needs."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from fsdash.data.series import Series
from fsdash.figures.ticks import TickLevel, tick_levels
from fsengine import SearchResult
from fsengine.aliases import Floats, Ints

BAND_PROBABILITY = 0.01
# Standardised residuals past this would flatten all others, so the board holds them at the edge.
CEILING = 40
# The browser gets matrices of units by steps. Past this many cells in all, it gets fewer steps.
CELL_BUDGET = 720_000
FEWEST_DRAWN_STEPS = 48
FEWEST_OPENING_STEPS = 10

Variable = int | None
"""A position among the variables, or None for the distance over all of them."""


@dataclass(frozen=True, eq=False)
class PlottedSearch:
    """`series` gives the dates. `key` tells the browser which search an answer belongs to."""

    search: SearchResult
    series: Series
    key: str = ""

    @property
    def length(self) -> int:
        return len(self.search.observed)

    @property
    def positions(self) -> range:
        return range(len(self.search.variables))

    @property
    def variables(self) -> list[Variable]:
        """What the residuals can be of, the default first."""
        return [None, *self.positions] if len(self.positions) > 1 else [0]

    def name(self, position: int) -> str:
        return self.search.variables[position] if len(self.positions) > 1 else self.series.name

    def values(self, position: int) -> Floats:
        return self.in_data_units(self.search.observed[:, position])

    def in_data_units(self, values: Floats) -> Floats:
        return np.exp(values) if self.search.model.log else values

    def residuals(self, variable: Variable) -> Floats:
        """(S, T) by the subset's σ."""
        if variable is None:
            return self.search.residuals
        return self.search.variable_residuals[:, :, variable]

    def bands(self, variable: Variable) -> list[float]:
        """Where 1% of sound residuals lie beyond: ±2.58, or a chi-square limit for a distance."""
        if variable is None:
            return [float(np.sqrt(chdtri(len(self.positions), BAND_PROBABILITY)))]
        limit = float(np.sqrt(chdtri(1, BAND_PROBABILITY)))
        return [-limit, limit]

    @cached_property
    def ticks(self) -> list[TickLevel]:
        return tick_levels(self.series)

    @cached_property
    def opening(self) -> int:
        """The position on the S axis where the last third of the steps begins."""
        last = len(self.search.m) - 1
        return max(min(2 * last // 3, last - FEWEST_OPENING_STEPS), 0)

    @cached_property
    def drawn(self) -> Ints:
        """Positions of the steps at which every unit is drawn: all, unless the series is long."""
        count = len(self.search.m)
        matrices = len(self.variables) + len(self.positions)
        most = max(CELL_BUDGET // (matrices * self.length), FEWEST_DRAWN_STEPS)
        if count <= most:
            return np.arange(count)
        # Outliers enter at the end, so half of the room goes to the very last steps.
        tail = count - most // 2
        opening = min(self.opening, tail - 1)
        early = np.linspace(0, opening, most // 8, endpoint=False)
        middle = np.linspace(opening, tail, most - most // 2 - most // 8, endpoint=False)
        return np.unique(np.concatenate([early, middle, np.arange(tail, count)]).astype(np.int64))

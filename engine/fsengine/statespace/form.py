"""A model in state space form, with what is needed to estimate it and to read the estimates."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fsengine.aliases import Floats, Ints
from fsengine.kernels.forms import Recipe, Space, System
from fsengine.kernels.matrix_elements import fill_elements

Entries = list[tuple[int, int, int]]
"""Row, column and element of each entry of a sparse matrix."""


class Standing(NamedTuple):
    """The disturbance of states that stand still: (n, n) multiples of elements."""

    multiples: Floats
    elements: Ints


@dataclass(frozen=True, eq=False)
class Form:
    system: System
    space: Space
    starts: Floats  # (any, p) spread over the peaks that such a likelihood can have
    states: dict[str, Ints]  # component -> (N, any) its states
    fixed: Floats  # (T, any) regressors that belong to the model itself
    standing: Standing

    def elements(self, parameters: Floats) -> Floats:
        elements = np.empty(self.system.recipe.elements)
        fill_elements(self.system.recipe, parameters, elements)
        return elements

    @cached_property
    def any_elements(self) -> Floats:
        return self.elements(self.starts[0])

    def with_spread(self, shares: Floats) -> "Form":
        """With extra noise, as `System.spread` shares it out. Its variance comes first."""
        recipe = self.system.recipe._replace(has_spread=True)
        own = (0.0, np.inf, 1e-2, self.space.is_variance.any())
        return replace(
            self,
            system=self.system._replace(recipe=recipe, spread=shares),
            space=Space(*(np.insert(row, 0, own[k]) for k, row in enumerate(self.space))),
            starts=np.insert(self.starts, 0, 2.0, axis=1),
        )

    def transition(self, elements: Floats) -> Floats:
        system = self.system
        moving = len(system.row_starts) - 1
        matrix = np.eye(system.design.shape[2])
        matrix[:moving] = 0
        rows = np.repeat(np.arange(moving), np.diff(system.row_starts))
        matrix[rows, system.transition[:, 0]] = elements[system.transition[:, 1]]
        matrix[system.slopes + 1, system.slopes] = 1
        return matrix

    def disturbance(self, elements: Floats) -> Floats:
        standing = self.standing.multiples * elements[self.standing.elements]
        return self._covariance(self.system.disturbance, elements) + standing

    def initial(self, elements: Floats) -> Floats:
        return self._covariance(self.system.initial, elements)

    def _covariance(self, entries: Ints, elements: Floats) -> Floats:
        n = self.system.design.shape[2]
        lower = np.zeros((n, n))
        lower.flat[entries[:, 0]] = elements[entries[:, 1]]
        return lower + np.tril(lower, -1).T


@dataclass
class SystemBuilder:
    """A system being written down, component by component."""

    design: Floats
    moving: int
    transition: Entries
    slopes: list[int]
    disturbance: Entries
    initial: Entries
    diffuse: list[Floats]

    @cached_property
    def standing(self) -> Standing:
        shape = self.design.shape[2:] * 2
        return Standing(np.zeros(shape), np.zeros(shape, np.int64))

    def finish(self, recipe: Recipe, measurement: int) -> System:
        n = self.design.shape[2]
        transition = _table(sorted(self.transition))
        positions, loads = np.arange(n * n).reshape(n, n), self.design != 0
        # With room for two, which the filter reads together.
        states = np.argsort(~loads, axis=2, kind="stable").take(range(max(n, 2)), 2, mode="wrap")
        return System(
            recipe=recipe,
            design=self.design,
            loaded=np.dstack([loads.sum(axis=2), states]),
            triangle=np.maximum(positions, positions.T),
            measurement=measurement,
            spread=np.zeros((len(self.design), 2)),
            row_starts=np.searchsorted(transition[:, 0], np.arange(self.moving + 1)),
            transition=transition[:, 1:].copy(),
            slopes=np.array(self.slopes, np.int64),
            disturbance=_lower_triangle(self.disturbance, n),
            standing=self.design @ self.standing.multiples,
            standing_elements=(self.standing.elements * loads.any(axis=0)[:, None]).max(axis=2),
            initial=_lower_triangle(self.initial, n),
            diffuse=np.array(self.diffuse, float).reshape(-1, n),
        )


def _table(entries: Entries) -> Ints:
    return np.array(entries, np.int64).reshape(-1, 3)


def _lower_triangle(entries: Entries, n: int) -> Ints:
    row, column, element = _table([entry for entry in entries if entry[0] >= entry[1]]).T
    return np.column_stack([row * n + column, element])

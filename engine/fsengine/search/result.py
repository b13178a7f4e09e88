"""The record of a forward search."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from fsengine.aliases import Bools, Floats, Ints
from fsengine.errors import InputError
from fsengine.model import Model, parse_choice

if TYPE_CHECKING:
    from fsengine.choice.automatic import Chosen
    from fsengine.findings.forward import Found
    from fsengine.sample import Sample
    from fsengine.search.plan import Plan


class Scaling(StrEnum):
    """Where the σ that standardises a step's residuals comes from."""

    SUBSET = "subset"
    ALL = "all"  # the step's hyperparameters, but all units: the paper's Figure 2
    FINAL = "final"


@dataclass(frozen=True)
class Step:
    """One step, with units counted from 1. At the first step the whole start has `entered`."""

    m: int
    entered: tuple[int, ...]
    left: tuple[int, ...]
    outside: tuple[int, ...]
    loglike: float
    variances: dict[str, float]
    max_in: float | None
    min_out: float | None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SearchResult:
    """S steps on T units of N variables. Position i of an array's T axis is unit i + 1.

    Values are on the model's scale, so in logs if `model.log`. NaN marks what is undefined.
    """

    model: Model
    variables: tuple[str, ...]  # (N,) names
    observed: Floats  # (T, N)
    index: pd.Index | None  # of a pandas input
    m: Ints  # (S,) rising subset sizes; long series skip some early ones
    subset: Bools  # (S, T)
    pinned: Bools  # (T,) units that start the filter, and are in every subset
    residuals: Floats  # (S, T) by the subset's σ; for N > 1 the distance √(v'F⁻¹v)
    variable_residuals: Floats  # (S, T, N) signed
    predictions: Floats  # (S, T, N) one step ahead; one step back for units that start the filter
    prediction_sd: Floats  # (S, T, N)
    loglike: Floats  # (S,)
    variances: dict[str, Floats]  # component -> (S, N); ARIMA has "innovation" alone
    parameters: dict[str, Floats]  # (S,) cycle frequency, period, damping; ar1...; correlations
    coefficients: dict[str, Floats]  # regressor or intervention -> (S, N)
    t_values: dict[str, Floats]  # likewise
    notes: tuple[str, ...]  # sentences for the user, such as that early steps were large
    _scale_factors: dict[Scaling, Floats]
    _sample: "Sample"
    _plan: "Plan"
    _hyperparameters: Floats  # (S, p) as the filter takes them
    _sigma2: Floats  # (S,) the concentrated scale that goes with them
    _chosen: "Chosen | None" = None
    _findings: "dict[str, Found]" = field(default_factory=dict)  # of `detect` on this search

    @property
    def choice(self) -> str:
        """What the automatic model chose, and why; empty for a model that was given."""
        return self._chosen.reason if self._chosen else ""

    def position(self, m: int | None = None) -> int:
        """Where step m, by default the last, is on the S axis."""
        found = np.flatnonzero(self.m == (self.m[-1] if m is None else m))
        if not found.size:
            raise InputError(f"There is no step {m}: steps run from {self.m[0]} to {self.m[-1]}.")
        return int(found[0])

    def scale_factors(self, scaling: str) -> Floats:
        """(S,) multipliers that turn each step's residuals into those of another scaling."""
        return self._scale_factors[parse_choice(Scaling, scaling, "scaling")]

    @cached_property
    def entry_steps(self) -> Ints:
        """(T,) the m at which each unit last entered; 0 for a missing value."""
        steps_inside = np.logical_and.accumulate(self.subset[::-1]).sum(axis=0)
        return np.append(self.m, 0)[len(self.m) - steps_inside]

    @cached_property
    def max_in_units(self) -> Ints:
        """(S,) the unit, not pinned, with the largest absolute residual inside; 0 if none."""
        return self._extreme_units(self.subset & ~self.pinned, 1)

    @cached_property
    def min_out_units(self) -> Ints:
        """(S,) the unit with the smallest absolute residual outside; 0 if none."""
        return self._extreme_units(~self.subset, -1)

    @cached_property
    def max_in(self) -> Floats:
        """(S,) absolute residual of `max_in_units`."""
        return self._sizes(self.max_in_units)

    @cached_property
    def min_out(self) -> Floats:
        """(S,) absolute residual of `min_out_units`."""
        return self._sizes(self.min_out_units)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The paper's Table 1, for all steps. Variances are those of the first variable."""
        before = np.vstack([np.zeros_like(self.subset[0]), self.subset[:-1]])
        return tuple(
            Step(
                m=int(self.m[i]),
                entered=_units(inside & ~before[i]),
                left=_units(before[i] & ~inside),
                outside=_units(self.subset[-1] & ~inside),
                loglike=float(self.loglike[i]),
                variances={name: float(trace[i, 0]) for name, trace in self.variances.items()},
                max_in=float(self.max_in[i]) if self.max_in_units[i] else None,
                min_out=float(self.min_out[i]) if self.min_out_units[i] else None,
            )
            for i, inside in enumerate(self.subset)
        )

    def steps_frame(self) -> pd.DataFrame:
        """One row a step: who entered and left, the likelihood and the extreme residuals."""
        columns = ["entered", "left", "loglike", "max_in", "min_out"]
        rows = [[getattr(step, name) for name in columns] for step in self.steps]
        return pd.DataFrame(rows, columns=columns, index=pd.Index(self.m, name="m"))

    def residuals_frame(self, scaling: str = Scaling.SUBSET) -> pd.DataFrame:
        """One row a unit, one column a step."""
        scaled = self.residuals * self.scale_factors(scaling)[:, None]
        units = pd.RangeIndex(1, len(self.observed) + 1, name="unit")
        index = units if self.index is None else self.index
        return pd.DataFrame(scaled.T, index=index, columns=pd.Index(self.m, name="m"))

    def hyperparameters_frame(self) -> pd.DataFrame:
        """One row a step: variances, other parameters, coefficients and their t-values."""
        columns = dict(self.parameters)
        groups = {"variance": self.variances, "coefficient": self.coefficients, "t": self.t_values}
        for kind, traces in groups.items():
            for name, trace in traces.items():
                for j, variable in enumerate(self.variables):
                    suffix = f" ({variable})" if len(self.variables) > 1 else ""
                    columns[f"{name} {kind}{suffix}"] = trace[:, j]
        return pd.DataFrame(columns, index=pd.Index(self.m, name="m"))

    def __repr__(self) -> str:
        last = self.steps_frame().tail(8).to_string(float_format="{:.3f}".format)
        heading = f"Forward search on {self.m[-1]} units, {self.model}"
        return "\n".join(
            [heading, f"Steps {self.m[0]} to {self.m[-1]} end with:", last, *self.notes]
        )

    def _extreme_units(self, among: Bools, sign: int) -> Ints:
        among = among & ~np.isnan(self.residuals)
        best = np.where(among, sign * np.abs(self.residuals), -np.inf).argmax(axis=1)
        return np.where(among.any(axis=1), best + 1, 0)

    def _sizes(self, units: Ints) -> Floats:
        return np.where(units > 0, np.abs(self.residuals[np.arange(len(units)), units - 1]), np.nan)


def _units(chosen: Bools) -> tuple[int, ...]:
    return tuple((np.flatnonzero(chosen) + 1).tolist())

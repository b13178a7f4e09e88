"""The part of a regARIMA fit that does not depend on the ARMA parameters."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from fsengine.aliases import Bools, Floats
from fsengine.classical.arima.polynomials import apply
from fsengine.differencing import differences
from fsengine.model import Model

COLLINEAR = 1e-8  # share of a column's length below which the earlier columns explain it
ROUNDING = 1e-13  # share of the largest value below which a difference is rounding error


@dataclass(frozen=True, eq=False)
class Design:
    """The differenced regression on an orthonormal basis, less its least-squares fit.

    Columns come in this order: a dummy for each gap, the mean of an undifferenced model, the
    regressors. Solving for the small correction to least squares keeps every digit, whatever the
    level of the series and the size of its outliers.
    """

    span: slice  # from the first observed value to the last
    differences: Floats
    filled: Floats  # the span's values, with gaps filled roughly
    columns: Floats  # (span, all columns), undifferenced
    kept: Bools  # (all columns,) those that the earlier ones do not explain
    gaps: int  # kept dummies
    basis: Floats  # (n, kept)
    triangle: Floats  # differenced kept columns = basis @ triangle
    projection: Floats  # (kept,) of the differenced values on the basis
    remainder: Floats  # (n,) in units of `scale`
    scale: float  # zero where the columns explain the values exactly
    rounding: float

    @property
    def observations(self) -> int:
        """Differenced values, less those spent on gaps."""
        return len(self.remainder) - self.gaps

    def coefficients(self, correction: Floats) -> Floats:
        """Of all columns, given the GLS coefficients of the remainder on the basis."""
        coefficients = np.zeros(len(self.kept))
        on_basis = self.projection + self.scale * correction
        coefficients[self.kept] = solve_triangular(self.triangle, on_basis, check_finite=False)
        if not self.scale:
            sizes = np.abs(coefficients) * np.abs(self.columns).max(axis=0)
            coefficients[sizes < 100 * self.rounding] = 0.0
        return coefficients


def build_design(y: Floats, model: Model, regressors: Floats) -> Design:
    assert model.order is not None
    seen = np.flatnonzero(~np.isnan(y))
    span = slice(seen[0], seen[-1] + 1)
    filled = np.interp(np.arange(span.start, span.stop), seen, y[seen])
    missing = np.flatnonzero(np.isnan(y[span]))
    operator = differences(model.order[1], model.seasonal_order[1], int(model.period))
    dummies = np.arange(len(filled))[:, None] == missing
    mean = np.ones((len(filled), int(len(operator) == 1)))
    columns = np.hstack([dummies, mean, regressors[span]])
    differenced = apply(operator, columns)
    basis, kept = _orthonormal(differenced, np.abs(columns).max(axis=0))
    values = apply(operator, filled)
    projection = basis.T @ values
    remainder = values - basis @ projection
    rounding = ROUNDING * float(np.abs(filled).max())
    scale = float(np.abs(remainder).max())
    scale = scale if scale > rounding else 0.0
    return Design(
        span=span,
        differences=operator,
        filled=filled,
        columns=columns,
        kept=kept,
        gaps=int(kept[: len(missing)].sum()),
        basis=basis,
        triangle=basis.T @ differenced[:, kept],
        projection=projection,
        remainder=remainder / scale if scale else np.zeros_like(remainder),
        scale=scale,
        rounding=rounding,
    )


def _orthonormal(columns: Floats, sizes: Floats) -> tuple[Floats, Bools]:
    """Gram–Schmidt in the given order, so that of two collinear columns the later is left out."""
    basis = np.zeros(columns.shape, order="F")
    kept = np.zeros(columns.shape[1], dtype=bool)
    floors = np.maximum(COLLINEAR * np.linalg.norm(columns, axis=0), 100 * ROUNDING * sizes)
    count = 0
    for j, column in enumerate(columns.T):
        for _ in range(2):  # the second pass restores what cancellation lost
            column = column - basis[:, :count] @ (column @ basis[:, :count])
        length = np.sqrt(column @ column)
        if length > floors[j]:
            basis[:, count] = column / length
            kept[j] = True
            count += 1
    return basis[:, :count], kept

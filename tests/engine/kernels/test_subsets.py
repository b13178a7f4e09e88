import numpy as np
import pytest

from fsengine.kernels.subsets import fit_subset


@pytest.mark.parametrize("chosen", [[], [3], [5, 1, 2], [1, 2, 3, 4, 5]])
def test_a_subset_is_fitted_as_by_dense_least_squares(chosen):
    columns, products = np.random.default_rng(1).normal(size=(6, 40)), np.zeros((6, 6))
    x, y = columns[chosen].T, columns[0]
    for _ in range(2):  # the second time from the stored products
        implied, factor, effects, left, occam = fit_subset(
            columns, products, np.array(chosen, np.int64), 2.0, 0.0
        )
        assert implied == -1
        np.testing.assert_allclose(factor @ factor.T, x.T @ x)
        np.testing.assert_allclose(effects, np.linalg.lstsq(x, y)[0])
        assert left == pytest.approx(np.sum((y - x @ effects) ** 2))
        assert occam == pytest.approx(np.linalg.slogdet(np.eye(len(chosen)) + 2 * x.T @ x)[1])


def test_a_column_that_the_earlier_ones_imply_is_named():
    columns = np.random.default_rng(2).normal(size=(5, 40))
    columns[3] = columns[1] - 2 * columns[2]
    assert fit_subset(columns, np.zeros((5, 5)), np.arange(1, 5), 1.0, 0.0)[0] == 2

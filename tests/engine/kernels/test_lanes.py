"""The SIMD type computes what NumPy does, and the hot loop really is vector code."""

import re

import numba
import numpy as np
import pytest

from fsengine.kernels.lanes import WIDTH, allocate, lane_array
from fsengine.kernels.recursions import condition


def test_the_update_is_right_in_every_lane_and_vectorised():
    @numba.njit
    def updated(values, n):
        storage = allocate(len(values))
        for row in range(len(values)):
            for k in range(WIDTH):
                storage[row, k] = values[row, k]
        rest = n * n + 2 * n
        condition(
            lane_array(storage, 0),
            lane_array(storage, n * n),
            2,
            lane_array(storage, rest),
            lane_array(storage, rest + n),
            lane_array(storage, 0)[rest + n + 2],
            n,
        )
        return storage

    for n in (4, 5):
        values = np.random.default_rng(n).normal(size=(n * n + 3 * n + 3, WIDTH))
        edges = np.cumsum([n * n, 2 * n, n, 2])
        covariance, means, projected, errors, weight = np.split(values, edges)
        new_covariance, new_means, *_ = np.split(updated(values, n), edges)
        expected = covariance.reshape(n, n, -1) - projected[:, None] * projected * weight
        lower = np.tril_indices(n)
        assert new_covariance.reshape(n, n, -1)[lower] == pytest.approx(expected[lower])
        moves = errors[:, None] * projected * weight
        assert new_means == pytest.approx(means + moves.reshape(2 * n, -1))
    arithmetic = re.findall(r"= f(?:mul|sub) [^\n]*", next(iter(updated.inspect_llvm().values())))
    assert arithmetic
    assert all(f"<{WIDTH} x double>" in line for line in arithmetic)

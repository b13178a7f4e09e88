"""The SIMD type computes what NumPy does, and the hot loop really is vector code."""

import re

import numba
import numpy as np
import pytest

from fsengine.kernels.lanes import WIDTH, allocate, lane_array
from fsengine.kernels.recursions import condition


def test_the_covariance_update_is_right_in_every_lane_and_vectorised():
    @numba.njit
    def updated(values, n):
        storage = allocate(len(values))
        for row in range(len(values)):
            for k in range(WIDTH):
                storage[row, k] = values[row, k]
        start = lane_array(storage, 0)
        condition(start, lane_array(storage, n * n), start[n * n + n], n)
        return storage

    for n in (4, 5):
        values = np.random.default_rng(n).normal(size=(n * n + n + 1, WIDTH))
        covariance, projected, weight = (
            values[: n * n].reshape(n, n, -1),
            values[-n - 1 : -1],
            values[-1],
        )
        expected = covariance - projected[:, None] * projected * weight
        lower = np.tril_indices(n)
        assert updated(values, n)[: n * n].reshape(n, n, -1)[lower] == pytest.approx(
            expected[lower]
        )
    arithmetic = re.findall(r"= f(?:mul|sub) [^\n]*", next(iter(updated.inspect_llvm().values())))
    assert arithmetic
    assert all(f"<{WIDTH} x double>" in line for line in arithmetic)

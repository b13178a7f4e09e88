import numpy as np
import pytest

from fsengine.choice.period import suggest_period


@pytest.mark.parametrize("period", [1, 4, 5, 7, 12, 24, 52])
@pytest.mark.parametrize("seed", range(3))
def test_the_period_is_suggested_despite_trend_gaps_and_an_outlier(period, seed):
    rng = np.random.default_rng(seed)
    values = np.resize(rng.normal(0, 3, period), 260) + np.cumsum(rng.normal(0.3, 1, 260))
    values[50], values[100:104] = 1e4, np.nan
    assert suggest_period(values) == period


@pytest.mark.parametrize("values", [[], [1.0], [2.0] * 40, range(40), [np.nan] * 40])
def test_no_period_is_suggested_without_evidence(values):
    assert suggest_period(np.array(values, dtype=float)) == 1

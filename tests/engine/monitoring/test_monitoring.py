"""The smoother, leave-k-out, residual tests and envelopes."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.statespace.structural import UnobservedComponents

from fsengine import InputError, diagnostics, envelopes, forward_search, leave_k_out, smooth
from tests.engine import dense, simulated


@pytest.fixture(scope="module")
def weekly():
    y = simulated.structural(8, 98, 7, level=0.5, slope=0.1, seasonal=0.15)
    return y, forward_search(y, 7)


def peer_at(search, y, step):
    subset = np.where(search.subset[step], y, np.nan)
    peer = UnobservedComponents(
        subset, "local linear trend", freq_seasonal=[{"period": 7}], use_exact_diffuse=True
    )
    return peer.smooth([trace[step, 0] for trace in search.variances.values()])


@pytest.mark.parametrize("step", [-15, -1])
def test_components_equal_statsmodels(weekly, step):
    y, search = weekly
    ours, peer = smooth(search, search.m[step]).components, peer_at(search, y, step)
    assert ours["level"] == pytest.approx(peer.level.smoothed, abs=1e-6)
    assert ours["slope"] == pytest.approx(peer.trend.smoothed, abs=1e-6)
    assert ours["seasonal"] == pytest.approx(peer.freq_seasonal[0].smoothed, abs=1e-6)


CASES = [
    {"cycle": True},
    {"harmonics": 1},
    {"order": (1, 1, 1), "seasonal_order": (0, 1, 1)},
    {"order": (1, 0, 0)},
]


@pytest.mark.parametrize("options", CASES)
def test_smoother_and_leave_k_out_equal_dense_algebra(options):
    length = 64
    y = simulated.structural(2, length, 4)
    x = np.random.default_rng(0).normal(7, 1, length)
    y += 2 * x
    y[[0, 20]] = np.nan
    search = forward_search(y, 4, regressors={"x": x}, **options)
    m, inside = search.m[-6], search.subset[-6]
    covariance, design = dense.of_search(search, -6, x)
    weights = np.zeros((length, length))
    weights[np.ix_(inside, inside)] = dense.precision(
        covariance[np.ix_(inside, inside)], design[inside]
    )
    values = np.nan_to_num(y)
    smoothed = smooth(search, m)

    for t in np.flatnonzero(~inside & ~np.isnan(y)):
        error, _ = dense.prediction_errors(y, covariance, design, np.flatnonzero(inside), [t])
        assert smoothed.components["irregular"][t] == pytest.approx(error[0], abs=1e-5)
    assert smoothed.components["regression"] == pytest.approx(x * search.coefficients["x"][-6, 0])

    time, unit = np.arange(length), np.flatnonzero(inside)[30]
    shapes = {"irregular": time == unit, "level": time >= unit, "slope": (time - unit).clip(0)}
    for name, residuals in smoothed.auxiliary.items():
        shape = shapes[name].astype(float)
        expected = shape @ weights @ values / np.sqrt(shape @ weights @ shape)
        assert residuals[unit] == pytest.approx(expected, abs=1e-5)

    # The slow way: drop the stretch and compute the sum of squares again.
    ours = leave_k_out(search, 3, m)
    for first in (2, 19, 40, length - 3):
        rest = inside & ~np.isin(time, range(first, first + 3))
        without = y[rest] @ dense.precision(covariance[np.ix_(rest, rest)], design[rest]) @ y[rest]
        k, freedom = inside.sum() - rest.sum(), rest.sum() - design.shape[1]
        expected = (values @ weights @ values - without) / k / (without / freedom)
        assert ours.statistic[first] == pytest.approx(expected, rel=1e-4)
        assert ours.p_value[first] == pytest.approx(stats.f.sf(expected, k, freedom), rel=1e-3)


def test_leave_k_out_flags_a_planted_stretch():
    y = simulated.with_added(simulated.structural(1), {(60, 62): 8})
    found = leave_k_out(forward_search(y, 12), 3)
    assert np.nanargmax(found.statistic) + 1 == 60
    assert 60 in found.flagged


def test_each_variable_has_its_own_components():
    first = simulated.structural(1, 60, 4)
    y = np.column_stack([first, 1000 + first + simulated.structural(2, 60, 4)])
    y[30, 1] += 15
    search = forward_search(y, 4, trend="level")
    second = smooth(search, variable=1)
    assert np.nanargmax(second.auxiliary["irregular"]) == 30
    assert second.components["level"].mean() == pytest.approx(y[:, 1].mean(), abs=1)
    with pytest.raises(InputError, match="0 to 1"):
        smooth(search, variable=2)


def test_residual_tests_equal_statsmodels_at_the_last_step(weekly):
    y, search = weekly
    ours, peer = diagnostics(search), peer_at(search, y, -1)
    expected = {
        "normality": peer.test_normality("jarquebera")[0, :2],
        "heteroskedasticity": peer.test_heteroskedasticity("breakvar")[0],
        "ljung_box": peer.test_serial_correlation("ljungbox", True, ours.lags)[0, :, -1],
    }
    for name, (statistic, p_value) in expected.items():
        assert ours.statistics[name][-1] == pytest.approx(statistic, rel=1e-5)
        assert ours.p_values[name][-1] == pytest.approx(p_value, rel=1e-5)


def test_normality_fails_when_the_outlier_enters():
    search = forward_search(simulated.with_added(simulated.structural(1), {70: 12}), 12)
    before, after = diagnostics(search).p_values["normality"][-2:]
    assert after < 1e-6 < 0.01 < before


def test_envelopes_are_seeded_arrive_in_batches_and_cover_clean_series():
    def search(seed, additions):
        y = simulated.with_added(simulated.structural(seed, 60, 1, slope=0), additions)
        return forward_search(y, trend="level")

    contaminated = search(0, {20: 9, 41: -9})
    batches = list(envelopes(contaminated, simulations=100))
    assert [batch.simulations for batch in batches] == [20, 40, 60, 80, 100]
    assert np.array_equal(next(envelopes(contaminated)).max_in, batches[0].max_in)
    low, _, high = batches[-1].min_out[:, -20:-1]
    assert contaminated.min_out[-3] > high[-2]
    clean = np.array([search(seed, {}).min_out[-20:-1] for seed in range(1, 41)])
    assert np.mean((low <= clean) & (clean <= high)) > 0.94

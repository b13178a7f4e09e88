import numpy as np
import pytest

from fsengine.choice.hints import significant_regressors, spread_grows_with_level

TIME = np.arange(180)
SEASON = np.sin(2 * np.pi * TIME / 12)


def share(test, runs=200):
    return np.mean([test(np.random.default_rng(seed)) for seed in range(runs)])


def multiplicative(rng):
    return 100 * np.exp(0.008 * TIME + 0.1 * SEASON + rng.normal(0, 0.03, TIME.size))


def additive(rng):
    return 100 + 2 * TIME + 10 * SEASON + rng.normal(0, 3, TIME.size)


def test_a_log_is_suggested_for_multiplicative_series_only():
    assert share(lambda rng: spread_grows_with_level(multiplicative(rng), 12)) > 0.95
    assert share(lambda rng: spread_grows_with_level(additive(rng), 12)) < 0.03


def test_late_outliers_do_not_pass_for_a_growing_spread():
    spikes = 80.0 * np.isin(TIME, [130, 145, 158, 170])
    assert share(lambda rng: spread_grows_with_level(additive(rng) + spikes, 12)) < 0.05


def test_gaps_and_units_of_measurement_leave_the_suggestion_alone():
    values = multiplicative(np.random.default_rng(0))
    values[[0, 50, *range(80, 100)]] = np.nan
    assert all(spread_grows_with_level(values * scale, 12) for scale in (1e-6, 1, 1e12))


@pytest.mark.parametrize(
    "values",
    [np.ones(60), np.arange(1.0, 61), np.arange(-5.0, 55) ** 3, np.array([1.0, 2, 9]), np.ones(1)],
    ids=["constant", "line", "negative", "short", "single"],
)
def test_no_log_where_it_cannot_help(values):
    assert not spread_grows_with_level(values, 1)


def test_only_the_regressor_with_an_effect_is_named():
    rng = np.random.default_rng(1)
    candidates = {"real": rng.normal(size=180), "idle": rng.normal(size=180), "seasonal": SEASON}
    residuals = 0.5 * candidates["real"] + rng.normal(size=180)
    residuals[:13] = np.nan
    assert significant_regressors(residuals, candidates, 12) == ["real"]


def test_white_noise_rarely_raises_a_calendar_hint():
    def alarm(rng):
        candidates = {name: rng.normal(size=180) for name in "abc"}
        return bool(significant_regressors(rng.normal(size=180), candidates, 12))

    assert share(alarm, runs=1000) < 0.02

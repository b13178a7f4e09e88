"""Likelihoods, residuals and coefficients of every model against dense algebra and statsmodels."""

import numpy as np
import pytest
from statsmodels.tsa.statespace.sarimax import SARIMAX
from statsmodels.tsa.statespace.structural import UnobservedComponents

from fsengine import Event, forward_search
from tests.engine import dense, simulated

MODELS = {
    "paper": {"period": 12},
    "level": {"period": 1, "trend": "level"},
    "smooth dummy": {"period": 4, "trend": "smooth", "seasonal": "dummy"},
    "odd period": {"period": 7, "trend": "level"},
    "cycle": {"period": 4, "cycle": True},
    "cycle and dummy": {"period": 4, "cycle": True, "seasonal": "dummy"},
    "some harmonics": {"period": 12, "harmonics": 2},
    "fractional period": {"period": 10.5, "harmonics": 2},
    "airline": {"period": 12, "order": (0, 1, 1), "seasonal_order": (0, 1, 1)},
    "seasonal ar": {"period": 4, "order": (2, 1, 0), "seasonal_order": (1, 1, 1)},
    "twice differenced": {"period": 1, "order": (0, 2, 2)},
    "stationary": {"period": 1, "order": (1, 0, 1)},
    "random walk": {"period": 1, "order": (0, 1, 0)},
}


def gapped_series(period, length=84):
    y = simulated.structural(3, length, period, slope=0 if period == 1 else 0.02)
    y[[0, 4, 30, 31, 32, length - 1]] = np.nan
    return y - np.arange(length) * 0.1


@pytest.mark.parametrize("with_regressors", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_likelihood_and_residuals_equal_dense_algebra(name, with_regressors):
    options = MODELS[name]
    y = gapped_series(options["period"])
    x = np.column_stack([np.random.default_rng(1).normal(50, 9, len(y)), np.arange(len(y)) >= 59])
    x = x if with_regressors else None
    search = forward_search(y, **options, regressors=x)
    for step in (-20, -1):
        inside = search.subset[step]
        covariance, design = dense.of_search(search, step, x)
        expected = dense.loglike(y, covariance, design, inside)
        assert search.loglike[step] == pytest.approx(expected, abs=1e-5)
        members = np.flatnonzero(inside)
        for t in (1, 27, 33, 62, 80):
            past = members[members < t]
            known = np.linalg.matrix_rank(design[past]) if past.size else 0
            forwards = known == np.linalg.matrix_rank(design[[*past, t]])
            given = past if forwards else members[members > t]
            error, variance = dense.prediction_errors(y, covariance, design, given, [t])
            sd = np.sqrt(variance[0, 0])
            assert search.residuals[step, t] == pytest.approx(error[0] / sd, abs=1e-5)
            assert search.predictions[step, t, 0] == pytest.approx(y[t] - error[0], abs=1e-4)
            assert search.prediction_sd[step, t, 0] == pytest.approx(sd, rel=1e-5)


@pytest.mark.parametrize(("period", "length"), [(52, 200), (365.25, 800)])
def test_long_periods_stay_exact_although_their_first_units_are_nearly_collinear(period, length):
    y = simulated.structural(5, length, period, slope=0.002, seasonal=0.01)
    search = forward_search(y, period, harmonics=5)

    def marginal(step):
        covariance, design = dense.of_search(search, step)
        inside = search.subset[step]
        covariance, design = covariance[np.ix_(inside, inside)], design[inside]
        weights = dense.precision(covariance, design)
        log_det = np.log(np.linalg.eigvalsh(weights)[design.shape[1] :]).sum()
        log_det -= np.linalg.slogdet(design.T @ design)[1]
        return (log_det - y[inside] @ weights @ y[inside] - inside.sum() * np.log(2 * np.pi)) / 2

    # The two conventions differ by a constant.
    gain = search.loglike[-1] - search.loglike[-40]
    assert gain == pytest.approx(marginal(-1) - marginal(-40), abs=1e-3)
    covariance, design = dense.of_search(search, -1)
    error, variance = dense.prediction_errors(
        y, covariance, design, range(length - 1), [length - 1]
    )
    assert search.residuals[-1, -1] == pytest.approx(error[0] / np.sqrt(variance[0, 0]), abs=1e-4)


def test_coefficients_and_t_values_equal_gls():
    y = gapped_series(4)
    price = np.random.default_rng(2).normal(1e6, 1e3, len(y))
    y += 0.002 * price
    search = forward_search(y, 4, regressors={"price": price}, interventions=[Event("TC", 50)])
    x = np.column_stack([price - 1e6, np.r_[np.zeros(49), 0.7 ** np.arange(len(y) - 49)]])
    for step in (-15, -1):
        inside = search.subset[step]
        covariance, design = dense.of_search(search, step)
        weights = dense.precision(covariance[np.ix_(inside, inside)], design[inside])
        variance = np.linalg.inv(x[inside].T @ weights @ x[inside])
        expected = variance @ x[inside].T @ weights @ y[inside]
        for k, name in enumerate(["price", "TC 50"]):
            assert search.coefficients[name][step, 0] == pytest.approx(expected[k], rel=1e-6)
            t = expected[k] / np.sqrt(variance[k, k])
            assert search.t_values[name][step, 0] == pytest.approx(t, rel=1e-6)


def test_a_late_step_pins_one_unit_and_not_all_before_it():
    search = forward_search(simulated.structural(1, 80, 4), 4, interventions=[Event("LS", 70)])
    assert (np.flatnonzero(search.pinned) + 1).tolist() == [1, 2, 3, 4, 5, 70]


def test_several_variables_equal_dense_algebra():
    length, names = 70, ("y1", "y2")
    first = simulated.structural(1, length, 4, level=0.6)
    y = np.column_stack([first, 500 * (0.7 * first + simulated.structural(2, length, 4))])
    y[[10, 40], 0] = y[[1, 25, 40], 1] = np.nan
    search = forward_search(y, 4, trend="level")
    step, variances = -8, {}
    for name, trace in search.variances.items():
        rho = np.nan_to_num(search.parameters[f"{name} correlation ({', '.join(names)})"][step])
        variances[name] = np.sqrt(np.outer(trace[step], trace[step])) * [[1, rho], [rho, 1]]
    covariance = sum(dense.component_covariances(length, 4, variances).values())
    design = np.kron(dense.starting_design(length, 4, slope=False), np.eye(2))
    flat = y.ravel()
    inside = np.repeat(search.subset[step], 2) & ~np.isnan(flat)
    expected = dense.loglike(flat, covariance, design, inside)
    assert search.loglike[step] == pytest.approx(expected, abs=1e-4)
    assert search.entry_steps[40] == 0
    for t in (25, 50, search.steps[step].outside[-1] - 1):
        there = np.flatnonzero(~np.isnan(y[t]))
        given = np.flatnonzero(inside[: 2 * t])
        error, variance = dense.prediction_errors(flat, covariance, design, given, 2 * t + there)
        distance = np.sqrt(error @ np.linalg.solve(variance, error))
        assert search.residuals[step, t] == pytest.approx(distance, abs=1e-4)
        signed = error / np.sqrt(variance.diagonal())
        assert search.variable_residuals[step, t, there] == pytest.approx(signed, abs=1e-4)


@pytest.mark.parametrize("seasonal", ["trig", "dummy"])
def test_statsmodels_agrees_at_fixed_parameters(seasonal):
    y = simulated.structural(8, 98, 7)
    search = forward_search(y, 7, seasonal=seasonal)
    step = -12
    kind = {"seasonal": 7} if seasonal == "dummy" else {"freq_seasonal": [{"period": 7}]}
    subset = np.where(search.subset[step], y, np.nan)
    peer = UnobservedComponents(subset, "local linear trend", use_exact_diffuse=True, **kind)
    filtered = peer.filter([trace[step, 0] for trace in search.variances.values()])
    assert search.loglike[step] == pytest.approx(filtered.llf_obs[8:].sum(), abs=1e-6)
    assert search.predictions[step, 8:, 0] == pytest.approx(filtered.forecasts[0, 8:], abs=1e-6)


def test_arima_estimates_match_or_beat_statsmodels():
    y = simulated.structural(4, 144)
    search = forward_search(y, 12, order=(1, 1, 1), seasonal_order=(0, 1, 1))
    peer = SARIMAX(y, order=(1, 1, 1), seasonal_order=(0, 1, 1, 12), simple_differencing=True)
    ours = [trace[-1] for trace in search.parameters.values()] + [
        search.variances["innovation"][-1, 0]
    ]
    assert search.loglike[-1] == pytest.approx(peer.loglike(np.array(ours)), abs=1e-5)
    assert search.loglike[-1] >= peer.fit(disp=False).llf - 1e-5

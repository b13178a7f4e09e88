import numpy as np
import pytest
from statsmodels.tsa.statespace.sarimax import SARIMAX

from fsengine.classical.arima.ansley import Whitener
from fsengine.classical.arima.polynomials import invertible, multiplicative, stationary
from fsengine.classical.arima.regarima import fit_regarima
from fsengine.model import choose_model
from tests.engine.classical.samples import (
    AIRLINE,
    dense_covariance,
    dense_differences,
    monthly,
    plus,
)

MODEL = choose_model(12, **AIRLINE)


@pytest.mark.parametrize("seed", range(12))
def test_whitening_equals_a_dense_cholesky_factor(seed):
    rng = np.random.default_rng(seed)
    ar, ma = (
        multiplicative(*(stationary(rng.uniform(-0.6, 0.6, rng.integers(3))) for _ in "rs"), 4)
        for _ in "am"
    )
    length = int(rng.choice([12, 40, 260]))
    factor = np.linalg.cholesky(dense_covariance(ar, ma, length))
    columns = rng.normal(size=(length, 3))
    columns[: seed % 4] = 0
    whitener = Whitener(ar, ma, length)
    np.testing.assert_allclose(whitener(columns), np.linalg.solve(factor, columns), atol=1e-8)
    assert whitener.log_determinant == pytest.approx(2 * np.log(factor.diagonal()).sum(), abs=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_polynomials_are_made_stationary_and_invertible(seed):
    free = np.random.default_rng(seed).normal(size=4)
    for coefficients in stationary(free), invertible(free):
        assert np.abs(np.roots([1, *coefficients])).max() < 1
    before, after = (dense_covariance([1], [1, *c], 5)[0] for c in (free, invertible(free)))
    np.testing.assert_allclose(before / before[0], after / after[0], atol=1e-10)


@pytest.mark.parametrize("gaps", [[], [2, 30, 31, 32, 70], slice(3, None, 12)])
def test_gaps_give_the_likelihood_of_the_observed_values(gaps):
    """The oracle projects out the gaps, the regressor and nothing else, by dense algebra."""
    x = np.random.default_rng(1).normal(size=(96, 1))
    y = plus(monthly(1, 96) + 2 * x[:, 0], gaps, np.nan)
    difference = dense_differences(1, 1, 12, 96)
    left, sizes, _ = np.linalg.svd(difference[:, np.isnan(y)])
    contrasts = left[:, np.sum(sizes > 1e-9) :].T @ difference

    def dense(free):
        ma = multiplicative(free[:1], free[1:], 12)
        to_contrasts = contrasts @ np.linalg.pinv(difference)
        factor = np.linalg.cholesky(to_contrasts @ dense_covariance([1], ma, 83) @ to_contrasts.T)
        white = np.linalg.solve(factor, contrasts @ np.column_stack([x, np.nan_to_num(y)]))
        (beta,), (squares,) = np.linalg.lstsq(white[:, :1], white[:, 1])[:2]
        deviance = len(white) * np.log(squares) + 2 * np.log(factor.diagonal()).sum()
        return deviance, beta, np.sqrt(squares / len(white)) / np.linalg.norm(white[:, 0])

    fit = fit_regarima(y, MODEL, x)
    deviance, beta, error = dense(fit.free)
    np.testing.assert_allclose([*fit.coefficients, *fit.standard_errors], [beta, error])
    for step in 0.01 * np.vstack([np.eye(2), -np.eye(2)]):
        other = fit.likelihood.deviance(fit.likelihood.solve(fit.free + step))
        rise = dense(fit.free + step)[0] - deviance
        assert rise > 0
        assert other - fit.likelihood.deviance(fit.gls) == pytest.approx(rise, abs=1e-8)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("order", "seasonal"), [((0, 1, 1), (0, 1, 1)), ((2, 1, 0), (1, 1, 0)), ((1, 1, 1), (0, 1, 1))]
)
def test_the_maximum_matches_or_beats_statsmodels(order, seasonal):
    y = monthly(2)
    peer = SARIMAX(y, order=order, seasonal_order=(*seasonal, 12), simple_differencing=True)
    fit = fit_regarima(y, choose_model(12, order=order, seasonal_order=seasonal))
    loglike = -(fit.deviance + 107 * (1 + np.log(2 * np.pi))) / 2
    assert -1e-5 < loglike - peer.fit(disp=False).llf < 0.01


def test_a_maximum_on_the_unit_root_is_reached_and_can_be_left():
    noise = np.random.default_rng(3).normal(size=150)
    model = choose_model(1, order=(0, 1, 1))
    overdifferenced = fit_regarima(noise, model)
    assert overdifferenced.free[0] == pytest.approx(-1, abs=1e-3)
    assert abs(fit_regarima(noise.cumsum(), model, start=overdifferenced.free).free[0]) < 0.2


def test_a_collinear_regressor_is_left_out():
    x = np.random.default_rng(0).normal(size=120)
    fit = fit_regarima(monthly(), MODEL, np.column_stack([np.ones(120), x, 2 * x]))
    alone = fit_regarima(monthly(), MODEL, x[:, None])
    np.testing.assert_allclose(fit.coefficients, [0, *alone.coefficients, 0], rtol=1e-5)
    np.testing.assert_allclose(fit.standard_errors, [np.inf, *alone.standard_errors, np.inf], 1e-5)

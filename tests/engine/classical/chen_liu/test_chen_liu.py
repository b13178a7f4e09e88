import io
import json

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.signal import lfilter

from fsengine import InputError
from fsengine.classical import chen_liu
from fsengine.classical.arima.regarima import fit_regarima
from fsengine.classical.chen_liu import detect_chen_liu
from fsengine.classical.chen_liu.loops import critical_value
from fsengine.model import choose_model
from tests.engine.classical.samples import AIRLINE, dense_covariance, monthly, names, plus
from tests.shared import shared_path, shared_series

ALL_TYPES = ["IO", "AO", "LS", "TC", "SLS"]
SERIES = [
    "log_hicp_fruit",
    "italy_ipi_shifted",
    "nile",
    "log_uk_driver_deaths_all_types",
    "log_air_passengers_all_types",
]


@pytest.fixture(params=SERIES)
def r(request):
    """What R's tsoutliers gives for one series."""
    return json.loads(shared_path("reference/chen_liu.json").read_text())[request.param]


def assert_same(outliers, expected, tolerance):
    ours = {found.name: (found.effect, found.t) for found in outliers}
    theirs = {f"{row['type']} {row['unit']}": (row["effect"], row["t"]) for row in expected}
    assert ours.keys() == theirs.keys()
    for name in ours:
        assert ours[name] == pytest.approx(theirs[name], rel=tolerance)


def test_the_scan_and_inner_loop_equal_r(r):
    residuals = chen_liu.Residuals.from_arima(r["residuals"], r["ar"], r["ma"], r["period"])
    scan = chen_liu.scan(residuals, types=r["types"])
    for kind, expected in r["scan"].items():
        np.testing.assert_allclose(scan.t[kind], expected["t"], rtol=0, atol=1e-8)
        np.testing.assert_allclose(scan.effects[kind], expected["effect"], rtol=1e-7, atol=1e-9)
    assert_same(scan.outliers(3.5), r["single_pass"], 1e-8)
    assert_same(chen_liu.inner_loop(residuals, types=r["types"]).outliers, r["inner_loop"], 1e-8)


def test_from_raw_values_the_outer_loop_and_the_final_outliers_equal_r(r):
    orders = {"order": r["order"], "seasonal_order": r["seasonal_order"]}
    located = chen_liu.outer_loop(
        chen_liu.fit(r["values"], r["period"], **orders), types=r["types"]
    )
    assert_same(located.outliers, r["outer_loop"], 0.01)
    assert located.iterations == r["outer_iterations"]
    final = detect_chen_liu(r["values"], r["period"], types=r["types"], **orders)
    assert_same(final.outliers, r["final"], 0.002)


def test_the_final_outliers_equal_r_on_the_employment_series():
    reference = json.loads(shared_path("reference/chen_liu_employment.json").read_text())
    # R's optimiser stops short on a flat likelihood there, so its answer turns on its tolerance.
    del reference["CEU6056170001_136_166"]
    assert len(reference) == 58
    for name, r in reference.items():
        ours = {f.name: f.t for f in detect_chen_liu(r["values"], 12, **AIRLINE).outliers}
        theirs = {f"{row['type']} {row['unit']}": row["t"] for row in r["final"]}
        assert ours == pytest.approx(theirs, rel=0.015), name


def test_a_run_found_over_several_outer_iterations_is_thinned_before_the_joint_fit():
    y = plus(plus(monthly(), slice(60, None), 10), slice(61, None), 8)
    located = chen_liu.outer_loop(chen_liu.fit(y, 12, **AIRLINE), types=["LS"], cval=4)
    assert (names(located), located.iterations) == (["LS 61", "LS 62"], 2)
    assert names(detect_chen_liu(y, 12, types=["LS"], cval=4, **AIRLINE)) == ["LS 61"]


@pytest.mark.parametrize("order", [(0, 1, 1), (1, 1, 0)])
def test_residuals_are_those_of_a_filter_with_a_finite_prior(order):
    y, orders = monthly() + 500, {"order": order, "seasonal_order": (0, 1, 1)}
    exact = fit_regarima(y, choose_model(12, **orders))
    # The 13 values before the series, then the ARMA process, summed into the series.
    operator = np.convolve([1, -1], [1, *[0] * 11, -1])
    differencing = lfilter(operator, [1], np.eye(133), axis=0)
    differencing[:13] = np.eye(13, 133)
    summing = np.linalg.inv(differencing)[13:]
    arma = dense_covariance(exact.gls.whitener.ar, exact.gls.whitener.ma, 120)
    root = summing @ block_diag(1000 * np.eye(13), np.linalg.cholesky(arma))
    triangle = np.linalg.qr(root.T, mode="r")
    expected = np.linalg.solve(triangle.T * np.sign(triangle.diagonal()), y)
    assert np.abs(expected - exact.residuals)[13:].max() > 1e-3
    np.testing.assert_allclose(chen_liu.fit(y, 12, **orders).residuals.values, expected, atol=1e-5)


def test_a_level_far_beyond_that_prior_leaves_the_exact_residuals():
    y = monthly() + 1e7
    exact = fit_regarima(y, choose_model(12, **AIRLINE)).residuals
    residuals = chen_liu.fit(y, 12, **AIRLINE).residuals.values
    np.testing.assert_allclose(residuals, np.nan_to_num(exact), atol=1e-9)


def test_the_manual_pages_example():
    y = np.log(shared_series("hicp_fruit"))
    fit = chen_liu.fit(y, 12, order=(1, 1, 0), seasonal_order=(2, 0, 2))
    first = ["AO 79", "TC 163", "AO 210", "AO 224", "LS 225"]
    assert [found.name for found in chen_liu.scan(fit.residuals).outliers(3.5)] == first
    assert names(chen_liu.inner_loop(fit.residuals)) == [*first, "LS 85", "AO 138"]
    assert set(names(chen_liu.outer_loop(fit))) == {*first, "LS 85", "AO 138"}


def test_the_scan_is_a_regression_on_each_filtered_pattern():
    values = np.random.default_rng(0).normal(size=40)
    scan = chen_liu.scan(
        chen_liu.Residuals.from_arima(values, [1.3, -0.3], [-0.6], 4), types=ALL_TYPES, delta=0.5
    )
    sigma = 1.483 * np.median(np.abs(values - np.median(values)))
    decays = {"AO": [1], "LS": [1, -1], "TC": [1, -0.5], "SLS": [1, 0, 0, 0, -1]}
    for date, impulse in enumerate(np.eye(40)):
        assert scan.t["IO"][date] == pytest.approx(values[date] / sigma)
        for kind, decay in decays.items():
            x = lfilter([1, -1.3, 0.3], [1, -0.6], lfilter([1], decay, impulse))
            assert scan.t[kind][date] == pytest.approx(x @ values / np.linalg.norm(x) / sigma)


def test_an_innovational_outlier_is_removed_along_the_models_response():
    shocks = np.random.default_rng(1).normal(size=300)
    clean, y = (lfilter([1], [1, 0.8], e) for e in (shocks, plus(shocks, 99, 15)))
    found = detect_chen_liu(y, 1, order=(1, 0, 0), types=ALL_TYPES[:4])
    assert names(found) == ["IO 100"]
    assert np.abs(found.cleaned - clean).max() < 2


def test_a_seasonal_shift_lasts_from_its_date_on():
    y = plus(monthly(), slice(62, None, 12), 12)
    found = detect_chen_liu(y, 12, types=ALL_TYPES, cval=4, **AIRLINE)
    assert names(found) == ["SLS 63"]
    assert np.flatnonzero(found.cleaned != y).tolist() == list(range(62, 120, 12))


def test_critical_values():
    assert [critical_value(n) for n in (20, 50, 144, 450, 900)] == [3, 3, 3.23, 4, 4]


def test_caps_are_reported_and_iterations_are_logged():
    y, log = plus(monthly(), 60, 12), io.StringIO()
    found = detect_chen_liu(y, 12, max_inner=1, max_outer=1, logfile=log, **AIRLINE)
    assert any("cap" in note for note in found.notes)
    for line in "Outer iteration 1", "Inner iteration 1", "AO 61", "Final":
        assert line in log.getvalue()
    assert not detect_chen_liu(y, 12, cval=5, **AIRLINE).notes


@pytest.mark.parametrize(
    ("values", "weights"), [([1, 2], [1]), ([np.nan], [1]), ([np.inf], [1]), ([1, 2], [0, 1])]
)
def test_unusable_residuals_are_refused(values, weights):
    with pytest.raises(InputError):
        chen_liu.Residuals(values, weights)


def test_a_settled_local_level_filter_is_an_arima_0_1_1_filter():
    rng = np.random.default_rng(2)
    y = plus(0.6 * rng.normal(size=300).cumsum() + rng.normal(size=300), 150, 8)
    structural = chen_liu.fit(y, trend="level").residuals
    arima = chen_liu.fit(y, order=(0, 1, 1)).residuals
    np.testing.assert_allclose(structural.weights, arima.weights, atol=1e-3)
    np.testing.assert_allclose(structural.values[30:], arima.values[30:], atol=1e-2)
    unsettled = chen_liu.fit(y, trend="level", n_start=3).residuals
    assert 1e-3 < np.abs(unsettled.weights - arima.weights).max() < 0.1


@pytest.mark.parametrize("seasonal", ["trig", "dummy"])
@pytest.mark.parametrize("unit", [1e-5, 1e10])
def test_the_procedure_runs_on_a_structural_model(seasonal, unit):
    y = plus(plus(plus(monthly(), 40, 10), slice(80, None), -9), [3, 60, 61], np.nan)
    found = detect_chen_liu(y * unit, 12, model=choose_model(12, seasonal=seasonal), cval=4)
    assert names(found) == ["AO 41", "LS 81"]
    assert [outlier.effect / unit for outlier in found.outliers] == pytest.approx([10, -9], abs=2)
    assert found.model.startswith("local linear trend")


def test_a_structural_model_finds_an_outlier_among_the_dates_that_start_its_filter():
    found = detect_chen_liu(plus(monthly(), 4, 40), 12, model=choose_model(12), cval=4)
    assert names(found) == ["AO 5"]


def test_a_shift_at_the_second_date_has_a_caveat():
    found = detect_chen_liu(plus(monthly(), 0, 1000), 12, cval=4, **AIRLINE)
    assert names(found) == ["LS 2"]
    assert "outlier at the first" in found.outliers[0].note


def test_a_structural_model_finds_an_exact_step():
    found = detect_chen_liu(np.repeat([2.0, 3.0], 24), 12, model=choose_model(12))
    assert (names(found), found.outliers[0].t) == (["LS 25"], None)


def test_orders_and_a_structural_model_exclude_each_other():
    with pytest.raises(InputError, match="either"):
        detect_chen_liu(monthly(), 12, model=choose_model(12), **AIRLINE)

import io

import numpy as np
import pytest

from benchmarks.census_agreement import compare
from benchmarks.census_cases import simulated_cases
from fsengine.classical.arima.regarima import fit_regarima
from fsengine.classical.noise import assess_noise
from fsengine.classical.x13.gls_scan import robust_scale, scan_gls
from fsengine.classical.x13.procedure import TYPES, detect_x13
from fsengine.classical.x13.stepwise import critical_value
from fsengine.model import choose_model
from tests.engine.classical.samples import (
    AIRLINE,
    dense_covariance,
    dense_differences,
    monthly,
    names,
    plus,
)
from tests.shared import shared_series


def written_out(kind, date, length):
    return [
        {
            "AO": t == date,
            "LS": t >= date,
            "TC": 0.7 ** (t - date) if t >= date else 0,
            "SLS": 0 if t >= date else 1 if (date - t) % 12 == 0 else -1 / 11,
        }[kind]
        for t in range(length)
    ]


@pytest.mark.parametrize(
    ("order", "seasonal", "length"),
    [((0, 1, 1), (0, 1, 1), 280), ((2, 1, 0), (1, 1, 1), 72), ((1, 0, 1), (0, 0, 0), 72)],
)
def test_the_scan_equals_brute_force_gls(order, seasonal, length):
    y, x = monthly(4, length), np.random.default_rng(4).normal(size=(length, 2))
    fit = fit_regarima(y, choose_model(12, order=order, seasonal_order=seasonal), x)
    noise = assess_noise(y, 12)
    profiles, scale = scan_gls(fit, noise, TYPES, 0.7), robust_scale(fit, noise)
    difference = dense_differences(order[1], seasonal[1], 12, length)
    covariance = dense_covariance(fit.gls.whitener.ar, fit.gls.whitener.ma, len(difference))
    precision = difference.T @ np.linalg.solve(covariance, difference)
    known = x if order[1] else np.column_stack([np.ones(length), x])
    tested = {"AO": (0, 0), "LS": (1, 1), "TC": (0, 1), "SLS": (24, 24)}
    for kind, (head, tail) in tested.items():
        expected = np.full(length, np.nan)
        for date in range(head, length - tail):
            design = np.column_stack([known, written_out(kind, date, length)])
            inverse = np.linalg.inv(design.T @ precision @ design)
            effect = (inverse @ design.T @ precision @ y)[-1]
            expected[date] = effect / (scale * np.sqrt(inverse[-1, -1]))
        np.testing.assert_allclose(profiles[kind], expected, atol=1e-7)


def test_outliers_and_effects_are_those_of_the_census_program():
    """On nine series in ten: between equivalent sets of outliers its rounding errors decide."""
    assert sum(compare(case, repeats=1).close for case in simulated_cases(40, seed=2)) >= 36


def test_the_shifted_italian_series_has_two_level_shifts():
    found = detect_x13(shared_series("italy_ipi_shifted"), 12, **AIRLINE)
    assert names(found) == ["LS 160", "LS 170"]


def test_critical_values():
    assert [critical_value(100), critical_value(240)] == pytest.approx([3.8101, 3.9915], abs=5e-5)


def test_a_seasonal_outlier_measures_and_corrects_the_past():
    y = monthly() + 12 * np.array(written_out("SLS", 62, 120))
    found = detect_x13(y, 12, types="AO,LS,TC,SLS", **AIRLINE)
    assert names(found) == ["SLS 63"]
    assert found.outliers[0].effect == pytest.approx(12, abs=2)
    assert "before this date" in found.outliers[0].note
    np.testing.assert_array_equal(found.cleaned[62:], y[62:])


def test_gaps_do_not_inflate_the_t_statistics():
    rng = np.random.default_rng(0)
    y = plus(rng.normal(size=600).cumsum(), rng.random(600) < 0.5, np.nan)
    assert np.nanstd(detect_x13(y, 1, order=(0, 1, 0)).profiles["LS"]) == pytest.approx(1, abs=0.15)


def test_the_cap_is_reported_and_the_rounds_are_logged():
    log = io.StringIO()
    y = plus(monthly(), [30, 60, 90], [30, 20, 10])
    found = detect_x13(y, 12, max_rounds=2, logfile=log, **AIRLINE)
    assert names(found) == ["AO 31", "AO 61"]
    assert any("cap of 2" in note for note in found.notes)
    assert "Round 2: add AO 61" in log.getvalue()


def test_types_that_could_not_be_tested_are_explained():
    notes = " ".join(detect_x13(monthly(length=48), 12, types="LS,SLS", **AIRLINE).notes)
    assert "last date was not tested" in notes
    assert "No seasonal outlier was tested" in notes

"""What Chen–Liu and X-13 promise alike, on awkward series above all."""

import pickle
from functools import partial

import numpy as np
import pytest

from fsengine import InputError
from fsengine.classical.chen_liu import detect_chen_liu
from fsengine.classical.x13.procedure import detect_x13
from tests.engine.classical.samples import AIRLINE, monthly, names, plus

pytestmark = pytest.mark.filterwarnings("error")

SPIKED = plus(monthly(), 70, 12)
TIME = np.arange(48)


@pytest.fixture(params=[detect_chen_liu, detect_x13], ids=["chen-liu", "x13"])
def detect(request):
    return request.param


@pytest.fixture(params=[AIRLINE, {}], ids=["airline", "chosen"])
def monthly_detect(detect, request):
    """At one critical value: Chen–Liu's default flags about every other clean series."""
    return partial(detect, period=12, cval=4, **request.param)


def test_planted_events_are_found_and_removed(monthly_detect):
    events = plus(plus(np.zeros(120), 30, 10), slice(60, None), -9)
    events[90:] += 12 * 0.7 ** np.arange(30)
    found = monthly_detect(monthly() + events)
    assert names(found) == ["AO 31", "LS 61", "TC 91"]
    assert np.abs(found.cleaned - monthly()).max() < 2.5
    assert list(found.profiles) == ["AO", "LS", "TC"]
    assert np.nanargmin(found.profiles["LS"]) == 60
    assert pickle.loads(pickle.dumps(found)).outliers == found.outliers


@pytest.mark.parametrize(("factor", "shift"), [(1e-5, 0), (1e10, 0), (1, 1e12)])
def test_results_do_not_depend_on_the_units(monthly_detect, factor, shift):
    plain, scaled = monthly_detect(SPIKED), monthly_detect(SPIKED * factor + shift)
    assert (names(scaled), scaled.model) == (["AO 71"], plain.model)
    assert scaled.outliers[0].effect / factor == pytest.approx(plain.outliers[0].effect, rel=1e-4)
    assert scaled.outliers[0].t == pytest.approx(plain.outliers[0].t, rel=1e-4)


@pytest.mark.parametrize(
    "gaps",
    [slice(7), [2, 5, 6], slice(20, 55), slice(-5, None), slice(3, None, 12), [69, 71]],
    ids=["start", "first year", "long run", "end", "one season", "both neighbours"],
)
def test_gaps_stay_gaps_and_hide_nothing(monthly_detect, gaps):
    y = plus(SPIKED, gaps, np.nan)
    found = monthly_detect(y)
    assert names(found) == ["AO 71"]
    np.testing.assert_array_equal(np.isnan(found.cleaned), np.isnan(y))
    assert np.isnan(found.profiles["AO"][gaps]).all()


def test_a_shift_at_the_last_date_is_an_ao_with_a_caveat(monthly_detect):
    found = monthly_detect(plus(monthly(), -1, 12) * 1e-5)
    assert names(found) == ["AO 120"]
    assert "cannot be told yet" in found.outliers[0].note


@pytest.mark.parametrize(
    ("where", "name"), [(70, "AO 71"), (slice(70, None), "LS 71"), (4, "AO 5")]
)
def test_an_enormous_outlier_comes_alone(monthly_detect, where, name):
    assert names(monthly_detect(plus(monthly(), where, 1e6))) == [name]


@pytest.mark.parametrize(
    "y",
    [0 * TIME, 5 + 0 * TIME, plus(5 + 0 * TIME, 9, np.nan), 3 + 0.1 * TIME, TIME % 12 + TIME],
    ids=["zeros", "constant", "constant with a gap", "line", "line with seasons"],
)
def test_an_exact_pattern_has_no_outliers(monthly_detect, y):
    found = monthly_detect(y)
    assert not found.outliers
    assert "exact" in found.notes[-1]
    np.testing.assert_array_equal(found.cleaned, y)


@pytest.mark.parametrize(
    ("clean", "where", "name"),
    [
        (2 + 0 * TIME, slice(24, None), "LS 25"),
        (2 + 0 * TIME, 30, "AO 31"),
        (TIME / 10, 20, "AO 21"),
    ],
)
def test_an_exact_event_is_found_though_the_robust_scale_is_zero(
    monthly_detect, clean, where, name
):
    found = monthly_detect(plus(clean, where, 1))
    assert names(found) == [name]
    assert (found.outliers[0].effect, found.outliers[0].t) == (pytest.approx(1), None)
    np.testing.assert_allclose(found.cleaned, clean, atol=1e-12)


def test_mostly_zeros_is_not_a_page_of_outliers(monthly_detect):
    rng = np.random.default_rng(0)
    found = monthly_detect((rng.random(120) < 0.2) * rng.poisson(4, 120))
    assert not found.outliers
    assert "repeats exactly" in found.notes[-1]


def test_leading_zeros_end_in_one_shift(monthly_detect):
    y = 100 + np.random.default_rng(0).normal(size=120)
    y[:50] = 0
    assert names(monthly_detect(y)) == ["LS 51"]


def test_more_than_eighty_outliers(detect):
    planted = np.arange(4, 600, 7)
    y = plus(np.random.default_rng(0).normal(size=600).clip(-3, 3), planted, 15)
    found = detect(y, 1, order=(0, 0, 0), types=["AO"])
    assert [outlier.unit - 1 for outlier in found.outliers] == planted.tolist()
    assert "So many" in found.notes[-1]


def test_all_candidates_discarded(detect):
    """Heavy shoulders make the robust scale small, and the ordinary one then clears everything."""
    rng = np.random.default_rng(0)
    y = rng.normal(0, 0.1, 100) + np.tile([0, 0, 0, 1, -1], 20)
    found = detect(y, 1, order=(0, 0, 0), types=["AO"], cval=5)
    assert not found.outliers
    assert any("No candidate stayed" in note for note in found.notes)
    np.testing.assert_array_equal(found.cleaned, y)


def test_regressors_explain_what_would_be_outliers(monthly_detect):
    strikes = plus(np.zeros(120), [20, 45, 100], 1)
    y = SPIKED - 15 * strikes
    found = monthly_detect(y, regressors=np.column_stack([strikes, np.ones(120)]))
    assert names(found) == ["AO 71"]
    assert np.flatnonzero(found.cleaned != y).tolist() == [70]
    assert found.coefficients == pytest.approx([-15, 0], abs=1.5)


def test_progress_rises_to_one_and_can_cancel(monthly_detect):
    seen = []
    monthly_detect(SPIKED, progress=seen.append)
    assert seen == sorted(seen)
    assert (seen[0] >= 0, seen[-1]) == (True, 1)
    with pytest.raises(ZeroDivisionError):
        monthly_detect(SPIKED, progress=lambda _: 1 / 0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"y": np.arange(9.0) ** 2, "period": 4}, "has 9 values.*at least 17"),
        ({"y": monthly(length=24), **AIRLINE}, "has 24 values.*at least 25"),
        ({"y": np.full(50, np.nan)}, "has 0 values"),
        ({"y": []}, "has 0 values"),
        ({"y": ["a"] * 50}, "numbers only"),
        ({"y": np.ones((50, 2))}, "one series"),
        ({"y": plus(SPIKED, 3, np.inf)}, "infinite at unit 4"),
        ({"y": np.ones(5001)}, "at most 5,000"),
        ({"y": plus(np.ones(999), slice(1, 500), np.nan)}, "499 missing"),
        ({"period": 0}, "period"),
        ({"types": ["TLS"]}, "does not look for TLS"),
        ({"types": []}, "needs a type"),
        ({"types": ["SLS"], "period": 1}, "whole period"),
        ({"cval": -1}, "critical value"),
        ({"cval": np.nan}, "critical value"),
        ({"delta": 1}, "delta"),
        ({"regressors": np.ones((7, 1))}, "one row for each"),
        ({"regressors": plus(np.ones(120), 8, np.nan)}, "no value at unit 9"),
    ],
)
def test_refusals_name_the_cause(detect, changes, message):
    with pytest.raises(InputError, match=message):
        detect(**{"y": SPIKED, "period": 12, **changes})

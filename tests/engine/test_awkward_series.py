"""Series that break other detectors get a right result or a refusal in plain words."""

import numpy as np
import pytest

from fsengine import Event, InputError, detect, diagnostics, forward_search, smooth
from tests.engine import simulated

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def found_in(y, period=12, **options):
    """The findings, after checking that the search on the same series is sound."""
    search = forward_search(y, period, **options)
    assert np.isfinite(search.loglike).all()
    assert all(np.isfinite(trace).all() for trace in search.variances.values())
    assert all(np.isfinite(search.scale_factors(name)).all() for name in ("all", "final"))
    assert np.isfinite(search.residuals[-1, search.subset[-1] & ~search.pinned]).all()
    assert np.isfinite(smooth(search).components["level"]).all()
    assert len(diagnostics(search).m) == len(search.m)
    detection = detect(y, period, search=search, **options)
    assert np.array_equal(np.isnan(detection.cleaned), np.isnan(y))
    return [finding.name for finding in detection.outliers]


def test_tiny_values_with_an_outlier_in_the_last():
    y = simulated.with_added(simulated.structural(1), {120: 12})
    assert found_in(y * 1e-5) == ["AO 120"]


@pytest.mark.parametrize("inflate", [lambda y: y * 1e10, lambda y: y + 1e12])
def test_huge_values(inflate):
    assert found_in(inflate(simulated.with_added(simulated.structural(1), {50: 12}))) == ["AO 50"]


def test_a_wild_code_does_not_hide_an_ordinary_outlier():
    y = simulated.with_added(simulated.structural(1), {30: 1e10, 80: 12})
    assert found_in(y) == ["AO 30", "AO 80"]


GAPS = {
    "at the start": slice(0, 15),
    "in the first year": [2, 3, 8],
    "in a long run": slice(20, 62),
    "at the end": slice(-9, None),
    "one season always": slice(7, None, 12),
}


@pytest.mark.parametrize("where", GAPS)
def test_gaps(where):
    y = simulated.with_added(simulated.structural(1, 144), {90: 12})
    y[GAPS[where]] = np.nan
    assert found_in(y) == ["AO 90"]


EXACT = {
    "constant": (np.full(48, 7.0), "constant at 7"),
    "constant with a gap": (np.r_[np.full(20, 7.0), np.nan, np.full(27, 7.0)], "constant at 7"),
    "line": (3 + 0.1 * np.arange(48), "follows the model exactly"),
    "repeated year": (np.tile(np.arange(12.0) ** 2, 4), "follows the model exactly"),
}


@pytest.mark.parametrize("name", EXACT)
def test_exact_series_have_no_search_and_no_findings(name):
    y, words = EXACT[name]
    with pytest.raises(InputError, match=words):
        forward_search(y, 12)
    detection = detect(y, 12)
    assert not detection.outliers
    assert words in detection.notes[0]
    assert np.array_equal(detection.cleaned, y, equal_nan=True)


@pytest.mark.parametrize("period", [1, 4, 12])
def test_an_exact_step(period):
    y = np.repeat([2.0, 3.0], 24)
    assert found_in(y, period) == ["LS 25"]
    detection = detect(y, period)
    assert detection.outliers[0].effect == pytest.approx(1)
    assert detection.outliers[0].t is None
    assert detection.cleaned == pytest.approx(np.full(48, 2.0))


def test_spikes_on_an_exact_series():
    assert found_in(simulated.with_added(np.zeros(60), {20: 5, 41: 2})) == ["AO 20", "AO 41"]
    assert found_in(simulated.with_added(np.arange(60.0), {33: 0.5})) == ["AO 33"]


def test_mostly_zeros():
    y = np.random.default_rng(0).poisson(0.3, 120) * 10.0
    for run in (forward_search, detect):
        with pytest.raises(InputError, match="mostly zeros"):
            run(y, 12)


def test_coarse_rounding_is_not_a_page_of_outliers():
    y = np.round(5 + np.cumsum(np.random.default_rng(3).normal(0, 0.05, 150)), 1)
    assert np.mean(np.diff(y) == 0) > 0.5
    assert found_in(y, 1) == []


def test_leading_zeros_are_set_aside_and_kept_in_the_cleaned_series():
    y = np.r_[np.zeros(40), simulated.with_added(simulated.structural(1), {50: 12})]
    assert found_in(y) == ["AO 90"]
    detection = detect(y, 12)
    assert "stays at 0 from unit 1 to 40" in detection.notes[0]
    assert np.array_equal(detection.cleaned[:89], y[:89])


def test_a_stretch_filled_with_one_value_is_set_aside():
    y = simulated.with_added(simulated.structural(1), {100: 12})
    y[30:75] = y[29]
    assert found_in(y, log=True) == ["AO 100"]


def test_a_spread_that_changes_is_named_and_is_not_a_page_of_outliers():
    y = np.random.default_rng(0).normal(size=120) * np.repeat([1, 30], [80, 40])
    detection = detect(y)
    assert len(detection.outliers) <= 6
    (spread,) = [each for each in detection.episodes if each.kind == "spread"]
    assert (spread.unit, spread.end) == (pytest.approx(81, abs=3), 120)
    assert spread.effect == pytest.approx(30, rel=0.3)


def test_a_century_of_months():
    y = simulated.with_added(simulated.structural(1, 113 * 12, slope=0.001), {(700, 1356): 12})
    assert found_in(y, trend="linear") == ["LS 700"]


CLEAN = simulated.structural(0, 60)
REFUSALS = [
    (np.r_[CLEAN[:9], 0, CLEAN[10:]], {"log": True}, "is 0 at unit 10.*positive"),
    (-CLEAN, {"log": True}, "unit 1, the first of 60"),
    (CLEAN[:9], {"period": 4}, "has 9 values.*needs at least 13"),
    (CLEAN[:9], {}, "9 units, fewer than one period"),
    ([1.0], {"period": 1}, "has 1 value,"),
    ([], {}, "list of numbers"),
    (np.full(60, np.nan), {}, "all are missing"),
    (np.r_[CLEAN, np.inf], {}, "infinite or huge value at unit 61"),
    (np.r_[CLEAN, 1e20], {}, "unit 61 dwarfs"),
    (np.repeat(CLEAN, 3), {}, "each value 3 times"),
    (["a", "b"], {}, "numbers only"),
    (CLEAN, {"period": 0}, "period must be"),
    (CLEAN, {"trend": "cubic"}, "level, linear, smooth"),
    (CLEAN, {"period": 1, "seasonal": "trig"}, "needs a period"),
    (CLEAN, {"harmonics": 7}, "1 to 6 harmonics"),
    (CLEAN, {"order": (0, 1)}, "three whole numbers"),
    (CLEAN, {"order": (0, 1, 1), "cycle": True}, "either ARIMA"),
    (CLEAN, {"regressors": {"time": np.arange(60)}}, "“time” cannot be estimated"),
    (CLEAN, {"regressors": {"x": np.r_[np.nan, CLEAN[1:]]}}, "“x” has no value at unit 1"),
    (CLEAN, {"regressors": {"x": [1, 2]}}, "has 2 values, and the series 60"),
    (CLEAN, {"interventions": [Event("LS", 1)]}, "“LS 1” cannot be estimated"),
    (CLEAN, {"interventions": [Event("AO", 61)]}, "outside the series"),
    (np.column_stack([CLEAN, 2 * CLEAN]), {}, "a copy, a multiple or a sum"),
    (np.resize(CLEAN, 50_001), {}, "limit is 50,000"),
    (np.resize(CLEAN, 900), {"period": 365, "seasonal": "dummy"}, "366 states"),
]


@pytest.mark.parametrize(("y", "options", "words"), REFUSALS, ids=[r[2] for r in REFUSALS])
def test_refusals_name_the_cause(y, options, words):
    for run in (forward_search, detect):
        with pytest.raises(InputError, match=words):
            run(y, **{"period": 12} | options)

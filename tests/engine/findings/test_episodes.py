"""The shapes of real events, their sentences, and what findings may never be."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.real import has_wrong_sign, real_series
from fsengine import detect
from fsengine.findings.explain import Explainer
from fsengine.findings.prior import ALL_SHAPES, FindingOptions
from fsengine.findings.spread import Spread, shares
from fsengine.model import choose_model
from fsengine.sample import make_sample
from fsengine.statespace.problem import make_problem
from tests.engine import simulated
from tests.shared import shared_path

DATES = pd.date_range("2012-01", periods=144, freq="MS")
SINCE = np.arange(144) - 98  # March 2020
CLEAN = simulated.structural(1, 144, level=0.15, slope=0.005)
NOISE = np.random.default_rng(0).normal(size=144)


def found_with(added, **options):
    return detect(pd.Series(CLEAN + added, DATES), **options)


def dip(size, rate):
    return -size * (SINCE >= 0) * np.where(SINCE, rate ** (SINCE - 1).clip(0), 0.5)


@pytest.mark.parametrize("rate", [0.6, 0.8, 0.9])
def test_a_fall_with_a_recovery_is_one_disruption(rate):
    found = found_with(dip(50, rate))
    (episode,) = found.episodes
    assert (episode.kind, episode.date) == ("disruption", "2020-03-01")
    assert episode.effect == pytest.approx(-50, abs=3)
    assert episode.text.startswith(
        f"Fell {-episode.percent:.0f}% below its path by April 2020; back"
    )
    assert found.cleaned == pytest.approx(CLEAN, abs=4)


def test_a_shift_that_wears_off_slowly_does_not_last():
    random = np.random.default_rng(2)
    calm = 100 + random.normal(size=300)
    fall = -40 * np.clip(1 - (np.arange(300) - 150) / 120, 0, 1) * (np.arange(300) >= 150)
    found = detect(calm + fall, trend="level")
    (episode,) = [each for each in found.episodes if each.events]
    assert (episode.kind, episode.unit) == ("disruption", 151) and 250 < episode.end < 275
    assert found.cleaned == pytest.approx(calm, abs=4)


def test_a_shift_and_a_trend_that_goes_on_past_it_is_no_recovery():
    time = np.arange(300)
    y = 200 + np.random.default_rng(2).normal(size=300) + (time >= 150) * (30 - 0.5 * (time - 150))
    assert "shift" in [each.kind for each in detect(y, trend="level").episodes]


@pytest.mark.parametrize(
    ("slope", "ending"),
    [(0, "stayed there"), (0.5, "old level again until March 2023"), (4, "stayed below its path")],
)
def test_a_shift_that_the_trend_makes_up_is_not_said_to_stay_there(slope, ending):
    # The year before the shift is centred 6.5 months earlier, and 21 / 0.5 is 42 months.
    y = pd.Series(100 + slope * np.arange(144) + NOISE / 10 - 21 * (SINCE >= 0), DATES)
    (episode,) = detect(y, seasonal="none", log=False, calendar=[]).episodes
    assert episode.kind == "shift" and episode.text.endswith(ending)


def test_a_ramp_is_one_shift_made_of_level_shifts():
    found = found_with(4 * (SINCE + 1).clip(0, 6))
    (episode,) = found.episodes
    assert episode.text.endswith("from March 2020 to August 2020, and stayed there")
    assert [each.name for each in found.outliers] == [f"LS {unit}" for unit in range(99, 105)]
    assert found.cleaned == pytest.approx(CLEAN, abs=3)


def test_a_stretch_of_any_shape_is_one_disruption():
    added = np.zeros(144)
    added[98:114] = [-20, -70, -66, -40, -31, -36, -28, -45, -52, -30, -18, -24, -12, -20, -9, -11]
    found = found_with(added)
    assert [(each.kind, each.unit, each.end) for each in found.episodes] == [
        ("disruption", 99, 114)
    ]
    assert found.cleaned == pytest.approx(CLEAN, abs=4)


@pytest.mark.parametrize(
    ("added", "kind", "words"),
    [
        (1.5 * SINCE.clip(0), "slope", "2020, its growth rose by"),
        (4 * NOISE * (SINCE >= 0), "spread", "to December 2023, by about"),
        (5 * NOISE * DATES.month.isin([12, 1, 2]), "spread", "Noisier in December to February"),
    ],
)
def test_slopes_and_spreads_are_reported_and_not_removed(added, kind, words):
    found = found_with(added)
    (episode,) = found.episodes
    assert episode.kind == kind and words in episode.text
    assert np.array_equal(found.cleaned, CLEAN + added)


@pytest.mark.parametrize("wanders", [False, True])
def test_the_likelihood_with_a_spread_is_that_of_dense_algebra(wanders):
    y, model = NOISE[:40].cumsum() + NOISE[40:80], choose_model(1, trend="level")
    problem = make_problem(model, make_sample(y, model))
    spreads = (Spread(np.arange(40) >= 25, 4, 0, 0, wanders=wanders),)
    explainer = Explainer(problem, FindingOptions(ALL_SHAPES).suited_to(model), lambda _: None)
    smoother = explainer._noise([], spreads, None).smoother
    extra, irregular, level = smoother.parameters
    blur, move = extra * shares(spreads).T
    walk, differences = np.tri(40, k=-1), np.diff(np.eye(40), axis=0)
    covariance = np.diag(irregular + blur) + walk @ np.diag(level + move) @ walk.T
    covariance, changes = differences @ covariance @ differences.T, np.diff(y) / problem.scale
    sigma2 = changes @ np.linalg.solve(covariance, changes) / 39
    assert smoother.deviance == pytest.approx(
        39 * np.log(sigma2) + np.linalg.slogdet(covariance)[1]
    )


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(3))
def test_a_spread_may_be_all_the_noise_there_is(seed):
    pattern = 50 + 5 * np.sin(np.arange(144) * np.pi / 6)
    noise = np.random.default_rng(seed).normal(size=144) * (SINCE >= 0)
    found = detect(pd.Series(pattern + noise, DATES))
    assert found.cleaned[:98] == pytest.approx(pattern[:98])


def test_a_shift_that_an_outlier_interrupts_at_once_is_removed_whole():
    added = 30.0 * (SINCE >= 0) - 60 * (SINCE == 1)
    assert found_with(added).cleaned == pytest.approx(CLEAN, abs=4)


def test_a_recent_shift_may_not_last_and_a_recovery_may_not_be_over():
    assert found_with(15.0 * (SINCE >= 42)).episodes[0].text.endswith("whether it will last")
    unfinished = detect(pd.Series(CLEAN + dip(60, 0.85), DATES)[:"2020-10"])
    assert "below in October 2020" in unfinished.episodes[0].text


@pytest.mark.parametrize("method", ["chen-liu", "x13"])
def test_the_classical_methods_have_episodes_too(method):
    (episode,) = found_with(-20.0 * (SINCE == 0), method=method, cval=5).episodes
    assert episode.text == f"Lay {-episode.percent:.0f}% below its path in March 2020"


def check_that_nothing_is_absurd(y, found):
    removed, moves = y - found.cleaned, np.abs(np.diff(y))
    assert found.cleaned.min() > 0
    assert np.abs(removed).max() <= 2 * np.ptp(y)
    for term in found.outliers:
        assert abs(term.t) >= 2 and 1e-3 * np.median(moves) < abs(term.effect) <= 2 * np.ptp(y)
        beside = [each for each in found.outliers if set(each.units) & set(term.units)]
        assert all(each.effect * term.effect > 0 for each in beside)
    terms = sorted(event.name for episode in found.episodes for event in episode.events)
    assert terms == sorted(term.name for term in found.outliers)


@pytest.mark.parametrize("seed", range(10))
def test_no_disruption_however_wild_gives_absurd_findings(seed):
    random = np.random.default_rng(seed)
    logs = simulated.structural(seed, 96) / 60
    first, sign = random.integers(20, 88), random.choice([-1, 1])
    depth = random.uniform(0.3, 3) * random.uniform(0.5, 0.95) ** np.arange(96 - first)
    logs[first:] += sign * (
        depth * random.uniform(0.5, 1.5, len(depth)) + random.uniform(-0.1, 0.2)
    )
    y = np.exp(logs)
    found = detect(y, 12, log=[None, False][seed % 2])
    check_that_nothing_is_absurd(y, found)
    onset = (y - found.cleaned)[first - 1 : first + 1]
    assert sign * (onset[1] - onset[0]) > 0


def fault(name, **options):
    y = pd.read_csv(shared_path(f"faults/detect_{name}.csv"), index_col=0, parse_dates=True)
    return {each.name: each.effect for each in detect(y.iloc[:, -1], **options).outliers}


@pytest.mark.parametrize("options", [{}, {"trend": "linear"}])
@pytest.mark.parametrize("unit", [11, 23])
def test_of_a_seasons_two_values_the_odd_one_is_blamed(unit, options):
    y = simulated.with_added(50 + 3 * NOISE[:28], {unit: 850})
    assert [each.name for each in detect(y, 12, **options).outliers] == [f"AO {unit}"]


@pytest.mark.parametrize("method", ["forward", "x13"])
def test_a_flat_series_does_not_hide_its_spikes(method):
    found = fault("flat_with_spikes", method=method)
    assert (found["AO 30"], found["AO 64"]) == pytest.approx((135, -240), abs=6)
    assert len(found) <= 5


def test_the_other_made_up_faults():
    assert fault("short_spike") == {"AO 23": pytest.approx(850, abs=6)}
    found = fault("dip_and_recovery")
    assert list(found) == [f"AO {unit}" for unit in range(75, 80)] and max(found.values()) < 0
    assert fault("exact_ramp", period=1) == pytest.approx(
        {f"AO {u}": 60 - u for u in range(100, 109)}
    )


def real(name):
    shared_path("real/series.csv")
    y = real_series()[name]
    found = detect(y)
    check_that_nothing_is_absurd(y.to_numpy(), found)
    return y, found


@pytest.mark.parametrize(
    ("name", "percent"),
    [
        ("us_retail_restaurants", -54),
        ("us_unemp_construction", 240),
        ("fr_ipi_manufacturing", -35),
        ("us_payrolls", -14),
        ("us_indprod", -17),
        ("fredmd_unrate", 310),
        ("fredmd_claims", 2100),
    ],
)
def test_2020_is_a_disruption_from_which_these_came_back(name, percent):
    y, found = real(name)
    (episode,) = [
        each
        for each in found.episodes
        if each.events and each.date <= "2020-04-01" <= (each.end_date or each.date)
    ]
    assert (episode.kind, episode.percent) == ("disruption", pytest.approx(percent, rel=0.25))
    assert not has_wrong_sign(y, found.cleaned)
    assert found.cleaned[-1] == pytest.approx(y.iloc[-1], rel=0.05)


def test_winters_vary_more_and_are_no_outliers():
    _, found = real("us_natgas_residential")
    assert found.model.endswith("in logs") and len(found.outliers) <= 1


def test_the_layoffs_after_september_2001_are_one_ramp():
    _, found = real("us_emp_air_transport")
    (ramp,) = [each for each in found.episodes if "2001-09" < each.date < "2002-07"]
    assert (ramp.kind, ramp.date, ramp.end_date) == ("shift", "2001-10-01", "2001-12-01")


def test_two_recessions_are_not_one_temporary_shift():
    _, found = real("us_retail_total")
    assert max(len(each.units) for each in found.episodes if each.events) < 30

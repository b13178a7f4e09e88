"""The search against the paper, an independent implementation, and a slow obvious one."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from fsengine import InputError, forward_search
from tests.engine import dense, simulated
from tests.shared import shared_path, shared_series


@pytest.fixture(scope="module")
def shifted():
    return forward_search(shared_series("italy_ipi_shifted"), period=12)


@pytest.fixture(scope="module")
def patched():
    y = simulated.with_added(simulated.structural(11, 144, level=0.1), {(90, 97): 8})
    return y, forward_search(y, 12)


def last_to_enter(search, count):
    return set((np.argsort(search.entry_steps)[-count:] + 1).tolist())


@pytest.mark.parametrize("name", ["italy_ipi", "italy_ipi_shifted"])
def test_the_last_steps_equal_the_reference(name):
    search = forward_search(shared_series(name), period=12)
    for expected in json.loads(shared_path("reference/forward_search.json").read_text())[name]:
        i = search.position(expected["m"])
        assert list(search.steps[i].outside) == expected["outside"]
        assert search.steps[i].variances == pytest.approx(expected["variances"], rel=1e-3, abs=1e-5)
        assert search.residuals[i, 13:] == pytest.approx(expected["residuals"][13:], abs=1e-3)


def test_the_planted_block_stays_out_and_then_pushes_sound_units_out(shifted):
    steps = {step.m: step for step in shifted.steps}
    assert steps[182].outside == tuple(range(160, 170))
    assert steps[183].entered == (164,)
    assert {170, 172} <= {unit for m in range(184, 191) for unit in steps[m].left}
    assert last_to_enter(shifted, 2) == {170, 172}
    assert steps[182].variances["level"] == 0 < steps[192].variances["level"]


def test_the_original_series_ends_as_in_the_paper():
    assert last_to_enter(forward_search(shared_series("italy_ipi"), 12), 3) == {140, 145, 172}


@pytest.mark.parametrize("options", [{"block_size": 30}, {"sampling": "random", "seed": 4}])
def test_the_end_does_not_depend_on_the_start(shifted, options):
    other = forward_search(shared_series("italy_ipi_shifted"), 12, **options)
    assert not np.array_equal(other.subset[0], shifted.subset[0])
    assert np.array_equal(other.subset[-11:], shifted.subset[-11:])


@pytest.mark.parametrize(("factor", "offset"), [(1e-6, 0), (1e9, 0), (1, 1e7), (-1, 0)])
def test_units_of_measurement_do_not_matter(patched, factor, offset):
    y, search = patched
    other = forward_search(y * factor + offset, 12)
    assert np.array_equal(other.subset[-40:], search.subset[-40:])
    assert other.residuals[-1] * np.sign(factor) == pytest.approx(search.residuals[-1], abs=1e-4)
    irregular = other.variances["irregular"][-1] / factor**2
    assert irregular == pytest.approx(search.variances["irregular"][-1], rel=1e-4)


def test_a_masked_patch_is_the_last_thing_outside(patched):
    _, search = patched
    assert search.steps[-9].outside == tuple(range(90, 98))
    assert (
        np.abs(search.residuals[-9, 89:97]).min() > 2.58 > np.abs(search.residuals[-1, 92:97]).max()
    )


def best_loglike_of_many_starts(y, period, inside, random):
    names = ["irregular", "level", "slope", "seasonal"]
    parts = dense.component_covariances(len(y), period, dict.fromkeys(names, 1.0))
    matrix = dense.contrasts(dense.starting_design(len(y), period)[inside])
    shapes = np.array([matrix @ part[np.ix_(inside, inside)] @ matrix.T for part in parts.values()])
    values = matrix @ y[inside]

    def deviance(log_variances):
        variances = np.exp(log_variances)
        covariance = np.tensordot(variances, shapes, 1)
        inverse = np.linalg.inv(covariance)
        weighted = inverse @ values
        gradient = variances * (shapes * (inverse - np.outer(weighted, weighted))).sum(axis=(1, 2))
        return np.linalg.slogdet(covariance)[1] + values @ weighted, gradient

    starts = random.uniform([-3, -5, -10, -8], [1, 1, -1, -1], (6, 4))
    best = min(minimize(deviance, start, jac=True, bounds=[(-25, 8)] * 4).fun for start in starts)
    return -(best + len(values) * np.log(2 * np.pi)) / 2


@pytest.mark.parametrize("seed", range(3))
def test_every_late_step_is_as_likely_as_a_many_start_optimiser_finds(seed):
    y = simulated.with_added(simulated.structural(seed, 60, 4, slope=0.1), {(35, 39): 6})
    search, random = forward_search(y, 4), np.random.default_rng(seed)
    for step in range(-20, 0):
        best = best_loglike_of_many_starts(y, 4, search.subset[step], random)
        assert search.loglike[step] >= best - 1e-4


@pytest.mark.parametrize("seed", range(6))
def test_each_subset_holds_the_smallest_residuals_of_the_step_before(seed):
    random = np.random.default_rng(seed)
    y = simulated.structural(seed, int(random.integers(30, 90)), 4)
    y[random.random(len(y)) < 0.1] = np.nan
    search = forward_search(y, 4)
    present, free = ~np.isnan(y), ~np.isnan(y) & ~search.pinned
    assert np.array_equal(search.subset.sum(axis=1), search.m)
    assert np.array_equal(search.subset[-1], present)
    assert search.subset[:, search.pinned].all()
    assert np.isnan(search.residuals[:, ~present]).all()
    sizes = np.nan_to_num(np.abs(search.residuals), nan=np.inf)
    for i, step in enumerate(search.steps[:-1]):
        following = search.subset[i + 1]
        assert sizes[i, following & free].max() <= sizes[i, free & ~following].min(initial=np.inf)
        assert step.max_in == sizes[i, search.subset[i] & free].max()
        assert step.min_out == sizes[i, free & ~search.subset[i]].min()
    entries = {unit: step.m for step in search.steps for unit in step.entered}
    assert search.entry_steps.tolist() == [entries.get(unit + 1, 0) for unit in range(len(y))]


def test_the_three_scalings(patched):
    _, search = patched
    free = ~search.pinned
    for scaling, units in (("subset", search.subset[-9] & free), ("all", free)):
        assert np.mean(search.residuals_frame(scaling).iloc[units, -9] ** 2) == pytest.approx(1)
    final = search.scale_factors("final")
    assert final[-1] == pytest.approx(1)
    assert 0 < final[-50] < final[-9] < 1


@pytest.mark.parametrize("additions", [{5: 15}, {1: -15}, {(3, 6): 12}])
def test_outliers_among_the_first_units_enter_last_themselves(additions):
    clean = simulated.structural(2)
    y = simulated.with_added(clean, additions)
    search, planted = forward_search(y, 12), np.flatnonzero(y != clean)
    assert search.steps[-1 - len(planted)].outside == tuple(planted + 1)
    assert np.abs(search.residuals[-1 - len(planted), planted]).min() > 5
    assert "with what follows" in search.notes[0]


@pytest.mark.parametrize("seed", range(4))
def test_the_first_year_of_weekly_data_is_not_a_patch(seed):
    search = forward_search(simulated.structural(seed, 200, 52, slope=0, seasonal=0.01), 52)
    assert np.count_nonzero(~search.subset[-41, :60]) < 24
    assert search.prediction_sd[-41, :60].max() < 5 * np.median(search.prediction_sd[-41])


def test_the_cycle_keeps_its_frequency_and_the_troughs_enter_last():
    y = simulated.structural(3, 200, 4, level=0.1, slope=0.01) + simulated.cycle(
        3, 200, 0.5, 0.95, 1
    )
    search = forward_search(
        simulated.with_added(y, {(112, 114): -12, (140, 141): -12}), 4, cycle=True
    )
    assert search.steps[-6].outside == (112, 113, 114, 140, 141)
    assert search.parameters["frequency"][-30:-5] == pytest.approx(0.5, abs=0.05)
    assert search.parameters["period"][-6] == pytest.approx(4 * np.pi, rel=0.1)
    assert search.parameters["damping"][-6] == pytest.approx(0.95, abs=0.05)


@pytest.mark.filterwarnings("ignore:Care should be used")
def test_the_cycle_of_real_quarterly_output_is_as_likely_as_statsmodels_finds():
    import statsmodels.api as sm
    from statsmodels.tsa.statespace.initialization import Initialization

    y = 100 * np.log(sm.datasets.macrodata.load_pandas().data["realgdp"].to_numpy())
    search = forward_search(y, 4, trend="smooth", seasonal="none", cycle=True)
    peer = sm.tsa.UnobservedComponents(
        y, "smooth trend", cycle=True, stochastic_cycle=True, damped_cycle=True
    )
    start = Initialization(4)
    start.set((0, 2), "diffuse")
    start.set((2, 4), "stationary")
    peer.ssm.initialization, peer.loglikelihood_burn = start, 2
    ours = [trace[-1, 0] for trace in search.variances.values()]
    ours += [search.parameters[name][-1] for name in ("frequency", "damping")]
    assert search.loglike[-1] == pytest.approx(peer.loglike(ours), abs=1e-5)
    assert search.loglike[-1] >= peer.fit(disp=False, maxiter=200).llf - 1e-5
    assert 4 < search.parameters["period"][-1] / 4 < 12


def test_several_variables_show_a_unit_that_is_odd_only_jointly():
    random = np.random.default_rng(5)
    y = random.multivariate_normal([0, 0], [[1, 0.95], [0.95, 1]], 100)
    y[60] = 1.5, -1.5
    search = forward_search(y, trend="level")
    assert search.steps[-1].entered == (61,)
    assert np.abs(search.variable_residuals[-2, 60]).max() < 2.58 < search.residuals[-2, 60] / 2
    assert search.parameters["irregular correlation (y1, y2)"][-2] == pytest.approx(0.95, abs=0.03)


def test_a_long_search_takes_large_steps_and_ends_as_the_exact_one():
    y = simulated.with_added(simulated.structural(1, 700, 4), {(300, 304): 9, 650: -9})
    quick, exact = forward_search(y, 4), forward_search(y, 4, exact=True)
    assert len(quick.m) < len(exact.m) / 2
    assert np.diff(quick.m[-101:]).max() == np.diff(exact.m).max() == 1
    assert "several units a step" in str(quick.notes)
    assert "several units a step" not in str(exact.notes)
    assert np.array_equal(quick.subset[-7:], exact.subset[-7:])


def test_a_pandas_series_brings_its_period_and_dates(patched):
    y, search = patched
    series = pd.Series(y, pd.period_range("1990-01", periods=len(y), freq="M"), name="sales")
    for dated in (series, series.to_timestamp()):
        found = pickle.loads(pickle.dumps(forward_search(dated)))
        assert np.array_equal(found.residuals, search.residuals, equal_nan=True)
        assert found.residuals_frame().index.equals(dated.index)
    assert "144 units" in repr(found)
    with pytest.raises(InputError, match="skip a period after 1990-03-01"):
        forward_search(series.drop(series.index[3]), 12)


def test_progress_rises_to_one_and_can_cancel(patched):
    seen = []
    forward_search(patched[0], 12, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == pytest.approx(1)
    with pytest.raises(ZeroDivisionError):
        forward_search(patched[0], 12, progress=lambda fraction: 1 / int(fraction < 0.5))

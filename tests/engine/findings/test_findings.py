"""Typed findings: known answers, planted events, and the scan against dense GLS."""

import io

import numpy as np
import pytest
from statsmodels.datasets import nile

from benchmarks import scenarios
from fsdash.examples import EXAMPLES
from fsengine import Event, InputError, detect, forward_search
from fsengine.events import pattern
from fsengine.findings.prior import ALL_SHAPES, FindingOptions, Prior
from fsengine.findings.scan import EventScan
from fsengine.monitoring.step import smoother_at
from tests.engine import dense, simulated
from tests.shared import shared_series


def names(detection):
    return [finding.name for finding in detection.outliers]


@pytest.mark.parametrize("options", [{}, {"trend": "linear"}, {"trend": "level"}])
def test_the_nile_shifts_in_1899(options):
    table = nile.load_pandas().data
    (shift,) = detect(table["volume"].to_numpy(), **options).outliers
    assert (shift.type, table["year"][shift.unit - 1]) == ("LS", 1899)
    assert shift.interval[0] < -250 < shift.interval[1]


def test_front_seat_casualties_shift_with_the_seat_belt_law():
    series = next(e for e in EXAMPLES.values() if "front" in e.title.lower()).series()
    detection = detect(series.values, 12, log=True)
    (shift,) = detection.outliers
    assert (shift.type, series.dates[shift.unit - 1]) == ("LS", "1983-02-01")
    assert detection.cleaned[-1] == pytest.approx(series.values[-1] / np.exp(shift.effect))
    assert np.array_equal(detection.cleaned[:169], series.values[:169])


def test_the_italian_block_is_one_temporary_level_shift():
    original, shifted = shared_series("italy_ipi"), shared_series("italy_ipi_shifted")
    detection = detect(shifted, period=12)
    assert names(detection) == ["TLS 160–169"]
    assert np.abs(detection.cleaned - original).max() < 12
    assert names(detect(original, period=12)) == []
    assert names(detect(simulated.with_added(original, {5: 40}), period=12)) == ["AO 5"]
    assert names(detect(simulated.with_added(original, {(101, 192): 20}), period=12)) == ["LS 101"]


PLANTED = [
    [Event("AO", 1)],
    [Event("AO", 5)],
    [Event("LS", 8)],
    [Event("TC", 60)],
    [Event("SLS", 64)],
    [Event("TLS", 30, 33)],
    [Event("TLS", 30, 80)],
    [Event("AO", 20), Event("TLS", 40, 47), Event("LS", 70), Event("TC", 100)],
]


@pytest.mark.parametrize("events", PLANTED, ids=lambda events: ", ".join(e.name for e in events))
def test_planted_events_are_typed_dated_and_removed(events):
    clean = simulated.structural(1, level=0.15, slope=0.005)
    y = clean + 12 * sum(pattern(event, 120, 12) for event in events)
    detection = detect(y, 12)
    assert [finding.event for finding in detection.outliers] == events
    assert detection.cleaned == pytest.approx(clean, abs=4)


def test_a_shift_that_is_undone_only_in_part_is_two_shifts():
    y = simulated.with_added(simulated.structural(1), {(50, 59): 25, (60, 120): 10})
    assert names(detect(y, 12)) == ["LS 50", "LS 60"]


def test_an_uneven_stretch_is_a_run_of_outliers():
    y = simulated.structural(1)
    y[59:65] += [10, 19, 12, 22, 9, 16]
    assert names(detect(y, 12)) == [f"AO {unit}" for unit in range(60, 66)]


def test_a_run_whose_rival_readings_are_together_singular():
    random = np.random.default_rng([2026, 7, 194])
    clean = scenarios.clean_series(random, 168, 12, structural=True, published=True)
    run = scenarios.effect("run of 8 uneven AOs", random, 168, 12)
    found = detect(clean + run, 12).outliers
    assert found[0].unit == run.nonzero()[0][0] + 1
    assert all(run[finding.unit - 1] and np.isfinite(finding.t) for finding in found)


def test_scattered_outliers_do_not_mask_each_other():
    y, units = simulated.structural(1, 168), np.arange(9, 168, 10)
    y[units - 1] += 9
    found = set(names(detect(y, 12)))
    assert found >= {f"AO {unit}" for unit in units}
    assert len(found) <= len(units) + 1  # among so many outliers the bar for another is lower


def test_effects_and_errors_are_those_of_a_search_with_the_findings_as_interventions():
    y = simulated.with_added(simulated.structural(1), {30: 9, (70, 120): -9})
    detection = detect(y, 12, trend="linear")
    events = [finding.event for finding in detection.outliers]
    again = forward_search(y, 12, interventions=events)
    assert names(detection) == ["AO 30", "LS 70"]
    for finding in detection.outliers:
        assert finding.effect == pytest.approx(again.coefficients[finding.name][-1, 0], rel=2e-3)
        assert finding.t == pytest.approx(again.t_values[finding.name][-1, 0], rel=2e-3)
    quiet = detect(y, 12, trend="linear", interventions=events)
    assert not quiet.outliers
    assert quiet.cleaned == pytest.approx(detection.cleaned, abs=0.02)


def test_the_scan_equals_dense_gls():
    y, x = simulated.structural(2, 60, 4), np.random.default_rng(0).normal(size=60)
    y[[10, 31]] = np.nan
    search = forward_search(y, 4, cycle=True, regressors={"x": x})
    smoother, inside = smoother_at(search, None), search.subset[-1]
    covariance, design = dense.of_search(search, -1, x)
    weights = dense.precision(covariance[np.ix_(inside, inside)], design[inside])
    prior = Prior(smoother.problem, FindingOptions(ALL_SHAPES))
    products, information = EventScan(smoother, prior).tests(smoother.residuals[:, None], 0, 60)
    assert {each.shape for each in prior.templates} == set(ALL_SHAPES)
    for row, template in enumerate(prior.templates):
        dates = np.flatnonzero(np.isfinite(information[row] + prior.extras[row]))
        assert len(dates) > 25
        shapes = np.array([template._replace(start=at).pattern(60, 4)[inside] for at in dates])
        expected = shapes @ weights @ y[inside] / np.sqrt(((shapes @ weights) * shapes).sum(axis=1))
        ours = products[row, dates] / np.sqrt(information[row, dates] * smoother.sigma2)
        assert ours == pytest.approx(expected, abs=1e-5)


def test_the_type_at_the_last_date_is_said_to_be_unknown():
    (last,) = detect(simulated.with_added(simulated.structural(1), {120: 12}), 12).outliers
    assert (last.name, last.entry_step) == ("AO 120", 120)
    assert "cannot be told yet" in last.note


def test_the_false_alarm_rate_is_what_the_user_sets():
    series = [simulated.structural(seed, 60, 1, slope=0) for seed in range(80)]
    searches = [forward_search(y, trend="level") for y in series]

    def alarms(rate):
        pairs = zip(series, searches, strict=True)
        return sum(
            bool(detect(y, trend="level", search=s, false_alarm=rate).outliers) for y, s in pairs
        )

    # Central 99% ranges of the binomial.
    assert alarms(0.05) <= 10
    assert 14 <= alarms(0.3) <= 35


def test_types_and_a_critical_value_are_honoured():
    y = simulated.with_added(simulated.structural(1), {(40, 55): 12, 90: 7})
    assert names(detect(y, 12, types="AO,LS,TC")) == ["LS 40", "LS 56", "AO 90"]
    assert names(detect(y, 12, types=["tls", "AO"])) == ["TLS 40–55", "AO 90"]
    strict = detect(y, 12, cval=9)
    assert (names(strict), strict.critical_value) == (["TLS 40–55"], 9)
    with pytest.raises(InputError, match="For IO use chen-liu"):
        detect(y, 12, types=["IO"])


def test_a_given_search_changes_nothing_and_a_wrong_one_is_refused():
    y = simulated.with_added(simulated.structural(1), {30: 9})
    search = forward_search(y, 12)
    assert detect(y, 12, search=search).outliers == detect(y, 12).outliers
    with pytest.raises(InputError, match="other data"):
        detect(y + 1, 12, search=search)


def test_each_variable_gets_its_own_findings():
    y = np.column_stack([simulated.structural(seed, 60, 4) for seed in (1, 2)])
    y[29, 1] += 12
    detection = detect(y, 4, trend="linear")
    assert [(finding.name, finding.variable) for finding in detection.outliers] == [("AO 30", 1)]
    assert np.array_equal(detection.cleaned[:, 0], y[:, 0])


@pytest.mark.parametrize("method", ["forward", "chen-liu", "x13"])
def test_every_method_cleans_in_the_data_units_interventions_included(method):
    clean = np.exp(simulated.structural(1) / 50)
    y = clean * np.exp(simulated.with_added(np.zeros(120), {30: 0.3, (70, 120): 0.4}))
    detection = detect(y, 12, method=method, log=True, cval=5, interventions=[Event("LS", 70)])
    assert names(detection) == ["AO 30"]
    assert detection.cleaned == pytest.approx(clean, rel=0.07)
    assert detection.model.endswith("in logs")


@pytest.mark.parametrize("method", ["chen-liu", "x13"])
def test_a_cap_on_iterations_reaches_the_classical_methods(method):
    y = simulated.with_added(simulated.structural(1), {30: 12, 60: 12, 90: 12})
    log = io.StringIO()
    airline = {"order": (0, 1, 1), "seasonal_order": (0, 1, 1)}
    capped = detect(y, 12, method=method, max_iterations=1, logfile=log, **airline)
    assert capped.notes != detect(y, 12, method=method, **airline).notes
    assert log.getvalue()

"""An analyst's decisions, and the check of the newest values."""

import numpy as np
import pandas as pd
import pytest

from fsengine import Decision, Event, InputError, detect, forward_search
from tests.engine import simulated

CLEAN = pd.Series(
    simulated.structural(1, 144, level=0.15, slope=0.005),
    pd.date_range("2012-01", periods=144, freq="MS"),
)
ADDED = np.zeros(144)
ADDED[39], ADDED[69:77], ADDED[109:] = 12, -10, 15
Y = CLEAN + ADDED


@pytest.fixture(scope="module")
def decide():
    search = forward_search(Y, auto=True)
    return lambda *decisions: detect(Y, search=search, decisions=decisions)


def outline(found):
    return [(each.unit, each.end, each.status) for each in found.episodes]


def test_accepting_what_was_found_changes_no_number(decide):
    before = decide()
    assert outline(before) == [(40, None, "found"), (70, 77, "found"), (110, None, "found")]
    after = decide(*(Decision.on(each, "accepted") for each in before.episodes))
    assert [each.status for each in after.episodes] == ["accepted"] * 3
    assert after.outliers == before.outliers and (after.cleaned == before.cleaned).all()


def test_a_rejected_stretch_keeps_its_values_and_stays_listed(decide):
    found = decide(Decision("rejected", 70, 77, comment="A strike, and real"))
    assert outline(found)[1] == (70, 77, "rejected")
    assert found.episodes[1].comment == "A strike, and real"
    assert found.episodes[1].effect == pytest.approx(-10, abs=2)
    assert [each.unit for each in found.outliers] == [40, 110]
    assert (found.cleaned[40:109] == Y[40:109]).all()


@pytest.mark.parametrize("seed", range(6))
def test_no_rejected_stretch_is_touched_by_what_passes(decide, seed):
    first = int(np.random.default_rng(seed).integers(66, 79))
    found = decide(Decision("rejected", first, first + seed))
    assert (found.cleaned[first - 1 : first + seed] == Y[first - 1 : first + seed]).all()
    assert [each.status for each in found.episodes].count("rejected") == 1


@pytest.mark.parametrize("event", [Event("TLS", 69, 77), Event("TC", 40), Event("AO", 20)])
def test_another_type_or_date_is_estimated_as_an_intervention_is(event):
    options = {"trend": "linear", "calendar": "none"}
    decision = Decision("accepted", event.unit, event.end, event.type)
    found = detect(Y, decisions=[decision], **options)
    known = detect(Y, interventions=[event], **options)
    (term,) = [each for each in found.outliers if each.event == event]
    assert term.effect == pytest.approx(known.coefficients[0], abs=0.02)
    assert term.se == pytest.approx(known.interventions[0].se, rel=0.01)
    assert found.cleaned == pytest.approx(known.cleaned, abs=0.03)


def test_a_free_stretch_and_a_ramp_can_be_given(decide):
    found = decide(Decision("accepted", 70, 77, "AO"), Decision("accepted", 108, 110, "LS"))
    assert outline(found) == [(40, None, "found"), (70, 77, "accepted"), (108, 110, "accepted")]
    assert found.episodes[2].kind == "shift"
    assert found.cleaned == pytest.approx(CLEAN, abs=3.5)


def test_a_decision_that_does_not_fit_says_why(decide):
    found = decide(
        Decision("accepted", 1, type="LS"),
        Decision("accepted", 20, type="AO"),
        Decision("rejected", 30),
        Decision("accepted", 90, kind="slope"),
    )
    doubts = {each.decision: each.doubt for each in found.episodes}
    assert "cannot be estimated" in doubts[0] and "within the noise" in doubts[1]
    assert "not found" in doubts[2] and "not found" in doubts[3] and not doubts[None]


@pytest.mark.parametrize("method", ["forward", "x13"])
def test_an_intervention_is_an_accepted_episode(method):
    found = detect(Y, method=method, interventions=[Event("LS", 110)])
    (episode,) = [each for each in found.episodes if each.status == "accepted"]
    assert (episode.kind, episode.unit) == ("shift", 110)
    assert episode.effect == pytest.approx(15, abs=3)
    assert 110 not in [each.unit for each in found.outliers]


def test_a_decision_keeps_to_its_variable():
    table = pd.DataFrame({"a": Y, "b": simulated.structural(2, 144, level=0.15) + ADDED})
    found = detect(table, trend="level", decisions=[Decision("rejected", 40, variable=1)])
    assert [each.variable for each in found.outliers if each.unit == 40] == [0]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("maybe", 3), "Unknown status"),
        (("accepted", 5, 3), "ends before"),
        (("found", 999), "outside"),
    ],
)
def test_a_senseless_decision_is_refused(decide, arguments, words):
    with pytest.raises(InputError, match=words):
        decide(Decision(*arguments))


def test_the_newest_value_is_predicted_as_by_the_filter_on_a_clean_series():
    search = forward_search(CLEAN, trend="linear")
    latest = detect(CLEAN, trend="linear", search=search).latest(3)
    assert latest["unit"].tolist() == [142, 143, 144]
    np.testing.assert_allclose(latest["expected"], search.predictions[-1, -3:, 0], atol=0.02)
    np.testing.assert_allclose(latest["score"], search.residuals[-1, -3:], rtol=0.25)


@pytest.mark.parametrize("log", [False, True])
def test_a_new_event_is_not_predicted_and_an_old_shift_is(log):
    y = Y.copy()
    y.iloc[-3:] += 20
    latest = detect(y, log=log).latest(4)
    assert (latest["value"] == y[-4:].to_numpy()).all()
    inside = latest["value"].between(latest["low"], latest["high"])
    assert inside.tolist()[:2] == [True, False] and latest["score"][1] > 8

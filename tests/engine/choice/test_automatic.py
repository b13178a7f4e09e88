"""The automatic model: each choice, its indifference to events, and the caller's say."""

import numpy as np
import pandas as pd
import pytest

from fsengine import InputError, calendar_regressors, detect, forward_search
from tests.engine import simulated

DATES = pd.date_range("2005-01", periods=144, freq="MS")
TIME = np.arange(144)


def monthly(logs=False, seasonal=True, drift=0.5, **effects):
    random = np.random.default_rng(1)
    y = drift * TIME + 0.3 * random.normal(size=144).cumsum() + random.normal(size=144)
    y += seasonal * 6 * np.sin(2 * np.pi * TIME / 12)
    for effect, sizes in effects.items():
        columns = calendar_regressors(DATES, 12, [effect.replace("_", "-")])
        y += np.column_stack([*columns.values()]) @ np.atleast_1d(sizes)
    return pd.Series(np.exp(4 + y / 40) if logs else 100 + y, DATES)


def chosen(y, **options):
    model = forward_search(y, auto=True, **options).model
    return model.log, str(model.seasonal), str(model.trend), model.calendar


CASES = {
    "plain": (monthly(), (False, "trig", "linear", ())),
    "growing": (monthly(logs=True), (True, "trig", "linear", ())),
    "adjusted": (monthly(seasonal=False, drift=0), (False, "none", "level", ())),
    "working days": (monthly(working_days=0.5), (False, "trig", "linear", ("working-days",))),
    "shops": (
        monthly(logs=True, day_of_week=[-1, 0, -1, 1, 2, 1], leap_year=5, easter=4),
        (True, "trig", "linear", ("day-of-week", "leap-year", "easter")),
    ),
    "exports": (monthly(lunar_new_year=[3, -9]), (False, "trig", "linear", ("lunar-new-year",))),
}


@pytest.mark.parametrize("name", CASES)
def test_each_part_is_chosen_and_events_do_not_sway_it(name):
    y, expected = CASES[name]
    assert chosen(y) == expected
    since = TIME - 110
    fall = (since >= 0) * 0.6 * 0.8 ** since.clip(0)
    disturbed = y * (1 - fall) * np.where(TIME == 38, 1.5, 1) * np.where(TIME >= 60, 1.15, 1)
    assert chosen(disturbed) == expected


def test_the_caller_overrules_each_part():
    y, _ = CASES["shops"]
    assert chosen(y, log=False, calendar="none")[::3] == (False, ())
    assert chosen(y, trend="smooth", calendar=["easter"]) == (True, "trig", "smooth", ("easter",))
    assert chosen(y, seasonal="dummy")[:2] == (True, "dummy")
    assert "logs" not in detect(y, trend="linear").model  # components turn the choice off
    assert not forward_search(y).choice


def test_logs_of_our_choice_do_not_show_in_the_units_and_calendar_effects_stay():
    y = CASES["shops"][0].copy()
    y.iloc[70] *= 1.5
    found, asked = detect(y), detect(y, log=True)
    ((ours,), (in_logs,)) = found.outliers, asked.outliers
    assert (found.log, asked.log, found.model) == (False, True, asked.model)
    assert found.model.endswith("days of the week + leap years + Easter, in logs")
    assert "logs (the swings follow the level)" in found.notes[-1]
    assert np.flatnonzero(found.cleaned != y).tolist() == [70]
    assert ours.effect == pytest.approx(y.iloc[70] - found.cleaned[70])
    assert ours.t == pytest.approx(in_logs.t)
    assert ours.interval == pytest.approx(y.iloc[70] * (1 - np.exp(np.negative(in_logs.interval))))
    assert found.episodes[0].percent == pytest.approx(50, abs=8)


def test_the_callers_own_regressors_are_not_doubled_and_keep_their_units():
    y = monthly(logs=True, working_days=1)
    found = detect(y, regressors=calendar_regressors(DATES, 12, ["working-days"]))
    assert "days" not in found.model
    assert found.coefficients == pytest.approx([y.median() / 40], rel=0.1)


def test_a_search_and_its_findings_share_the_automatic_model():
    y = CASES["shops"][0] * np.where(TIME == 70, 1.5, 1)
    search = forward_search(y, auto=True)
    found = detect(y, search=search)
    assert (found.model, found.outliers) == (str(search.model), detect(y).outliers)
    with pytest.raises(InputError, match="another model"):
        detect(y, search=search, auto=False)


def test_several_variables_get_what_any_of_them_needs():
    table = pd.DataFrame({"flat": simulated.structural(3, 144, 1), "seasonal": monthly(easter=5)})
    assert chosen(table.iloc[:84]) == (False, "trig", "linear", ("easter",))


@pytest.mark.parametrize("size", [0, 3])
def test_weekly_data_keep_a_yearly_seasonal_if_they_have_one(size):
    random = np.random.default_rng(5)
    y = random.normal(size=260) + random.normal(0, 0.2, 260).cumsum()
    y += size * np.sin(np.arange(260) * 2 * np.pi / 52) + size / 2 * np.cos(
        np.arange(260) * np.pi / 6.5
    )
    assert ("period 52" in detect(y, 52).model) == bool(size)

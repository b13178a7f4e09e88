"""Several seasons, public holidays and recurring days."""

import holidays
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import fsengine
from benchmarks.frequent import births, daily, hourly
from fsengine import InputError, calendar_regressors, detect, forward_search
from fsengine.choice.stepwise import Stepwise
from fsengine.model import choose_model
from fsengine.sample import make_sample
from fsengine.statespace.problem import make_problem
from fsengine.statespace.smoother import Smoother
from tests.shared import shared_path


def real(name):
    table = pd.read_csv(shared_path("real/series.csv"), parse_dates=["date"], index_col="date")
    return table["value"][table["series"] == name]


def on_holidays(y, code, **where):
    days = holidays.country_holidays(code, years=range(2000, 2030), **where)
    return np.array([day.date() in days for day in y.index])


@pytest.mark.parametrize("country", [None, "US"])
def test_one_low_day_stands_out_from_the_holidays_of_births(country):
    y = births(1979).copy()
    y["1981-10-08"] *= 0.85
    found = detect(y, holidays=country)
    (planted,) = [each for each in found.episodes if each.date == "1981-10-08"]
    assert planted.kind == "outlier" and -19 < planted.percent < -11
    assert len(found.episodes) <= 12 and "shift" not in [each.kind for each in found.episodes]
    recurring = " ".join(each.text for each in found.episodes if each.kind == "season")
    for words in ("25 December, every year, about −", "fourth Thursday of November", "4 July"):
        assert (words in recurring) == (country is None)
    assert found.suggested_holidays == (None if country else "US")
    assert found.cleaned[y.index.get_loc("1979-11-22")] == y["1979-11-22"]  # Thanksgiving stays


@pytest.mark.parametrize(
    ("make", "length", "period"), [(daily, 3, 365.25), (hourly, 42, 168)], ids=["days", "hours"]
)
def test_a_second_season_is_found_and_leaves_only_the_outlier(make, length, period):
    y = make(np.random.default_rng(3), length)
    assert not detect(y).episodes
    y.iloc[700] += 6
    search = forward_search(y, auto=True)
    assert [each.period for each in search.model.seasons] == [period]
    assert [(each.type, each.unit) for each in detect(y, search=search).outliers] == [("AO", 701)]
    assert search.entry_steps[700] == len(y)
    assert np.nanstd(search.predictions[-1, 50:, 0] - search.observed[50:, 0]) < 1.3
    parts = fsengine.smooth(search).components
    assert f"season of {period:g}" in parts and 0.8 < parts["irregular"].std() < 1.1


def test_the_harmonics_are_chosen_unless_given():
    y = daily(np.random.default_rng(4), 3)
    assert forward_search(y, seasons=365.25).model.seasons == ((365.25, 2),)
    given = forward_search(y, seasons="365.25:5")
    assert given.model.seasons == ((365.25, 5),)
    assert (
        "fixed season of 365.25 (5 harmonics)" in detect(y, seasons="365.25:5", search=given).model
    )
    assert "fixed" not in detect(y, seasons="none").model


def test_a_holiday_that_is_unusual_in_one_year_is_found_and_named():
    y = daily(np.random.default_rng(5), 4)
    y -= 10 * on_holidays(y, "DE", subdiv="BY") * (y.index.day_of_week < 5)
    y["2018-05-31"] += 10
    (episode,) = detect(y, holidays="de-by").episodes
    assert "on 31 May 2018 (Corpus Christi)" in episode.text


def test_hourly_holidays_take_the_shape_of_a_sunday():
    y = hourly(np.random.default_rng(6), 60)["2021-01-04":]
    for day in ("2021-01-18", "2021-02-15"):
        hour = np.arange(24)
        y[day] -= 20 * np.exp(-((hour - 8.5) ** 2) / 4) + 25 * np.exp(-((hour - 18) ** 2) / 6)
        y[day] += 12 * np.exp(-((hour - 14) ** 2) / 18) - 5
    assert not detect(y, holidays="US").outliers


def test_gaps_time_zones_and_several_variables_do_no_harm():
    random = np.random.default_rng(7)
    table = pd.DataFrame({"a": daily(random, 3), "b": daily(random, 3)}).tz_localize("Asia/Tokyo")
    table.iloc[100:140, 0] = np.nan
    table.iloc[500, 1] += 8
    found = detect(table, holidays="JP", seasons=365.25, trend="level")
    assert [(each.variable, each.unit) for each in found.outliers] == [(1, 501)]


def test_a_classical_method_gets_the_same_seasons():
    y = daily(np.random.default_rng(8), 2)
    y -= 10 * on_holidays(y, "US")
    y.iloc[300] += 9
    found = detect(y, method="x13", holidays="US", order=(0, 1, 1), seasonal_order=(0, 1, 1))
    assert [each.unit for each in found.outliers] == [301]
    assert np.flatnonzero(found.cleaned != y).tolist() == [300]


def test_weekly_claims_peak_every_year_and_after_a_hurricane():
    found = detect(real("w_us_claims_pre"))
    assert "2017-09-02" in [each.date for each in found.episodes]
    assert not [each for each in found.episodes if each.date[5:7] in ("01", "07", "12")]


def test_the_lockdown_of_melbourne_is_one_fall():
    y = real("d_melb_walkers")
    found = detect(y)
    (fall,) = [each for each in found.episodes if each.date.startswith("2020") and each.events]
    assert fall.date.startswith("2020-03") and -90 < fall.percent < -75
    assert found.cleaned.max() < 1.2 * y.max()


def test_one_year_of_findings_suggests_its_country():
    y = real("d_fr_births")
    assert detect(y).suggested_holidays == "FR"
    assert len(detect(y, holidays="FR").episodes) <= 1


def test_holidays_count_as_sundays_in_the_working_days():
    months = pd.date_range("2021-01", periods=24, freq="MS")
    days = pd.date_range("2021-01-01", "2022-12-31").to_series()
    works = (days.index.day_of_week < 5) & ~on_holidays(days, "DE")
    expected = pd.Series(np.where(works, 1, -2.5), days.index).resample("MS").sum()
    found = calendar_regressors(months, 12, ["working-days"], "DE")["working-days"]
    np.testing.assert_allclose(found, expected)


def test_a_moving_feast_is_no_outlier_in_monthly_data():
    months = pd.date_range("2008-01", periods=180, freq="MS")
    named = holidays.country_holidays("TR", years=range(2008, 2023), language="en_US")
    y = pd.Series(100 + np.random.default_rng(9).normal(size=180), months)
    first_days = sorted(named.get_named("Eid al-Fitr"))[::3]
    for day in first_days:
        for each in pd.date_range(end=day, periods=8):
            y[each.replace(day=1)] += 1
    assert detect(y).outliers
    found = detect(y, holidays="TR")
    assert "moving feasts" in found.model and not found.outliers


def test_stepwise_tells_what_recurs_from_what_happened_once():
    y = np.random.default_rng(10).normal(size=400)
    y[20::100] += 5
    y[50] += 12
    y[300:] += 8
    model = choose_model(1, trend="level")
    problem = make_problem(model, make_sample(y, model))
    smoother = Smoother(problem, problem.present, np.array([1.0, 0.001]))
    rows = sparse.csr_array(1.0 * (np.arange(400) % 100 == np.arange(100)[:, None]))
    chosen, columns = Stepwise(smoother, np.empty((400, 0)), rows).select(np.full(100, 15.0))
    assert chosen == [20]
    assert [(each.argmax(), each.sum()) for each in columns.T] == [(20, 4), (50, 1), (300, 100)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"holidays": "Atlantis"}, "no holidays for 'Atlantis'"),
        ({"holidays": "DE-XX"}, "Germany has no region 'XX': choose from .*BY"),
        ({"seasons": "yearly"}, "A season is a period of 2 or more"),
        ({"seasons": "7:4"}, "1 to 3 harmonics"),
        ({"seasons": 365.25}, "fewer than two turns"),
        ({"calendar": "moving-feasts"}, "Give the country"),
    ],
)
def test_what_cannot_be_used_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        detect(daily(np.random.default_rng(0), 1), **options)


@pytest.mark.parametrize("options", [{"holidays": "US"}, {"calendar": "recurring-days"}])
def test_days_need_dates(options):
    with pytest.raises(InputError, match="dates"):
        detect(np.random.default_rng(0).normal(size=100), 7, **options)

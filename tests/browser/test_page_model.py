"""Changing the model: the panel, hints, interventions, progress and cancelling."""

import threading

import numpy as np
import pytest
from selenium.webdriver import Keys

import fsengine
from fsdash.examples import MASKED_PATCH_UNITS
from tests.browser.samples import quarterly, saved

PATCH = f"TLS:{MASKED_PATCH_UNITS[0]}..{MASKED_PATCH_UNITS[-1]}"


def test_each_control_of_the_model_panel_applies_at_once(page, tmp_path):
    page.load_file(saved(quarterly(10, length=40), tmp_path / "model.csv"))
    page.click("#model-button")
    page.click("#start-paper")
    page.lacks("auto")
    page.click("#search-options")
    steps = [
        (page.click, ["#trend-level"], "trend=level"),
        (page.click, ["#set-log"], "log=1"),
        (page.choose, ["#set-harmonics", "1"], "harmonics=1"),
        (page.click, ["#seasonal-dummy"], "seasonal=dummy"),
        (page.click, ["#set-working-days"], "calendar=working-days"),
        (page.type, ["#set-block-size", "8", Keys.ENTER], "block-size=8"),
        (page.click, ["#sampling-random"], "sampling=random"),
        (page.type, ["#set-seed", "3", Keys.TAB], "seed=3"),
        (page.click, ["#set-exact"], "exact=1"),
        (page.click, ["#set-cycle"], "cycle=1"),
        (page.click, ["#family-arima"], "order=0,1,1&seasonal-order=0,1,1"),
        (page.choose, ["#set-order-q", "0,1,0"], "order=0,1,0"),
    ]
    keys = {page.state["key"]}
    for act, arguments, part in steps:
        act(*arguments)
        page.shows(part)
        keys.add(page.state["key"])
    assert len(keys) == len(steps) + 1
    page.find("#model-summary", "ARIMA(0,1,0)(0,1,1)[4] + calendar, in logs")

    key = page.state["key"]
    page.choose("#set-false-alarm", "0.01")
    page.shows("false-alarm=0.01")
    assert page.state["key"] == key
    page.click("#reset-model")
    page.lacks("order")
    assert page.query.keys() == {"v", "data"}


def test_an_upload_gets_the_automatic_model_and_each_part_can_be_overruled(page, tmp_path):
    growing = np.exp(quarterly(13, length=80) / 10)
    page.load_file(saved(growing, tmp_path / "growing.csv"))
    assert page.find("#model-summary", "Automatic").text.endswith("in logs")
    page.click("#model-button")
    page.find("#model-panel", "logs (the swings follow the level)")
    page.click("#set-log[aria-checked=true]")
    page.shows("log=0")
    assert "logs" not in page.find("#model-summary", "Automatic").text
    page.click("#set-easter")
    page.find("#model-summary", "calendar")
    page.click("#start-paper")
    page.lacks("auto")
    assert page.query.keys() == {"v", "data"}
    page.click("#start-automatic")
    page.find("#model-summary", "in logs")


def test_an_episodes_terms_unfold_beneath_it(page, tmp_path):
    frame = quarterly(14)
    frame.iloc[30:33, 0] -= [20, 40, 12]
    page.load_file(saved(frame, tmp_path / "dip.csv"))
    page.click("#tab-findings")
    rows = "[...document.querySelectorAll('#fs-findings-table tbody tr')].filter((e) => !e.hidden)"
    page.find("#fs-findings-table td", "below its path by 2012 Q4; back by 2013 Q2")
    assert page.js(f"return {rows}.length") == 1
    page.click("#fs-findings-table td", "below its path")
    page.until(f"{rows}.length === 4")
    assert page.state["selection"] == [31, 32, 33]


def test_other_columns_become_regressors_or_variables(page, tmp_path):
    page.load_file(saved(quarterly(11, "abc", 32), tmp_path / "three.csv"))
    page.click("#model-button")
    page.pick("#add-regressor", "b")
    page.shows("regressor=b")
    page.click(".chip", "b")
    page.lacks("regressor")
    page.pick("#add-variable", "c")
    page.find("#series-name", "a, c")
    page.find("#trajectories-card option:checked, #trajectories-card select", "All variables")


def test_a_refused_model_says_why_and_the_panel_goes_back(page, tmp_path):
    page.load_file(saved(quarterly(12) - 105, tmp_path / "negative.csv"))
    key = page.state["key"]
    page.click("#model-button")
    page.click("#set-log")
    page.find("#notice", "The model was not changed")
    page.find("#notice-text", "log")
    page.find("#set-log[aria-checked=false]")
    assert "log" not in page.query
    page.type("#set-period", "twelve", Keys.ENTER)
    page.find("#notice-text", "must be a number")
    assert page.state["key"] == key


def test_findings_selections_and_typed_dates_become_interventions_with_undo(page):
    page.load()
    page.click("#treat-findings")
    page.shows(PATCH)
    page.find("#interventions", "1 intervention")
    page.find(".fs-episode[data-status=accepted]", "above its path from")

    page.type("#fs-query", "30", Keys.ENTER)
    page.click("#decide-selection")
    page.click("#treat-selection")
    page.shows("AO:30")
    page.click("#model-button")
    page.choose("#intervention-type", "TC")
    page.type("#intervention-when", "Jan 2016", Keys.ENTER)
    page.shows("TC:49")
    page.find(".chip", "TC Jan 2016")

    for undone, left in (("TC:49", [PATCH, "AO:30"]), ("AO:30", [PATCH]), (PATCH, None)):
        page.click("#undo-interventions")
        page.lacks(undone)
        assert page.query.get("intervention") == left
    page.find("#finding", "above its path from")


def test_a_selected_finding_keeps_its_type_as_an_intervention(page):
    page.load("?data=nile&trend=level")
    page.click("#finding button", "Fell")
    page.click("#decide-selection")
    page.click("#treat-selection")
    page.shows("intervention=LS:29")
    page.click("#undo-here")
    page.lacks("intervention")


def test_hints_apply_with_one_click_or_are_dismissed(page):
    page.load("?data=airline-passengers")
    page.find("#hint", "The spread grows with the level")
    page.click("#apply-hint")
    page.shows("log=1")
    page.click("#source-button")
    page.click(".menu-item", "front-seat")
    page.shows("front-seat")
    page.find("#hint", "working days")
    page.click("#apply-hint")
    page.shows("calendar=working-days")
    page.driver.back()
    page.find("#hint", "working days")
    page.click("#hint .icon-button")
    page.until("!document.getElementById('hint').textContent.includes('working days')")


@pytest.fixture
def endless_search(monkeypatch):
    """Makes searches with seed 99 stand at 40% until they are cancelled, which sets the event."""
    search, stopped, never = fsengine.forward_search, threading.Event(), threading.Event()

    def endless(*arguments, seed=0, progress=None, **options):
        if seed != 99:
            return search(*arguments, seed=seed, progress=progress, **options)
        try:
            while not never.wait(0.02):
                progress(0.4)
        finally:
            stopped.set()

    monkeypatch.setattr(fsengine, "forward_search", endless)
    yield stopped
    never.set()


def test_a_long_search_shows_progress_leaves_the_page_alive_and_is_cancelled(page, endless_search):
    page.load()
    page.click("#model-button")
    page.click("#search-options")
    page.type("#set-seed", "99", Keys.ENTER)
    page.find("#progress", "Searching… 40%")
    page.type("#fs-query", "30-32", Keys.ENTER)
    page.find("#selection", "30–32")
    page.click("#cancel")
    assert endless_search.wait(30)
    page.settle()
    assert "seed" not in page.query
    assert page.state["selection"] == [30, 31, 32]
    page.until("document.getElementById('set-seed').value === ''")

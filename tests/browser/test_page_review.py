"""Deciding on episodes, keeping the decisions, and coming back with a newer file."""

import json

import pandas as pd
import pytest
import requests
from selenium.webdriver import Keys

from benchmarks.frequent import births
from fsdash.examples import MASKED_PATCH_UNITS
from tests.browser.samples import quarterly, saved
from tests.product.support import fsdash_json

COMMENT = "<img src=x onerror=alert(1)> =strike"
SMALLEST = """return Math.min(...[...document.querySelectorAll('.fs-views .fs-card')].flatMap(
    ({id}) => fsboardParts.plots[id.replace('-card', '')].frame.panels)
    .map((panel) => panel.bottom - panel.top))"""
SPILLING = """return [...document.querySelectorAll('header, .fs-bar, .fs-side-tools')]
    .filter((e) => e.scrollWidth > e.clientWidth + 1).map((e) => e.textContent)"""


@pytest.fixture
def frame():
    frame = quarterly(5, ["sales", "stock"])
    frame.iloc[20, 0] += 25
    frame.iloc[33, 0] -= 14
    return frame


def episodes(page):
    script = "return [...document.querySelectorAll('.fs-episode')].map((e) => e.dataset.status)"
    return page.js(script)


def decided(page, *statuses):
    """Wait until the list, and the server's numbers, have these statuses."""
    sent = "return fsboard.state().findings?.map((each) => each.decision.status)"
    page.until(lambda: episodes(page) == page.js(sent) == list(statuses))


def test_the_page_opens_just_before_the_outliers_enter(page):
    page.load().find(".fs-episode[aria-current=true]", "above its path")
    step = page.state["step"]
    outside = page.js("return fsboardParts.outsideAt(arguments[0])", step)
    assert set(MASKED_PATCH_UNITS) <= set(outside) and step > 125
    page.press(Keys.ARROW_RIGHT * 3)
    page.click(".fs-episode-text")
    page.until(lambda: page.state["selection"] == list(MASKED_PATCH_UNITS))
    assert page.state["step"] == step


def test_decisions_by_key_and_mouse_reach_the_exports_and_can_be_undone(page, frame, tmp_path):
    path = saved(frame, tmp_path / "shop.csv")
    page.load_file(path).find(".fs-episode[aria-current=true]", "2010 Q1")
    page.press("c", COMMENT, Keys.ENTER)
    page.find(".fs-episode q", COMMENT)
    page.press("a")
    page.find(".fs-episode[aria-current=true]", "2013 Q2")
    page.click(".fs-episode[aria-current=true] [data-action=close]")
    decided(page, "accepted", "rejected")
    page.find("#mark-reviewed[aria-pressed=true]")

    table = pd.read_csv(page.download("[value='cleaned.csv']", "*-cleaned.csv"))
    assert table.index[table["cleaned"] != table["value"]].tolist() == [20]
    review = page.download("[value='review.json']", "*-review.json")
    same = fsdash_json("detect", path, "--review", review)
    assert same["cleaned"] == pytest.approx(table["cleaned"].tolist(), rel=1e-12)
    assert same["episodes"][0]["comment"] == COMMENT
    report = page.download("[value='report.html']", "*-report.html")

    page.click("#undo-decision")
    decided(page, "accepted", "found")
    page.press("z", holding=Keys.CONTROL)
    decided(page, "found", "found")
    page.driver.get(report.as_uri())
    page.find(".fs-episode[data-status=accepted] q", COMMENT)


def test_a_selection_is_previewed_and_a_near_miss_offers_the_finding(page):
    page.load().find(".fs-episode")
    first, last = MASKED_PATCH_UNITS[0], MASKED_PATCH_UNITS[-1]
    page.type("#fs-query", f"{first}-{first + 3}, {first + 5}-{last}", Keys.ENTER)
    page.click("#decide-selection")
    page.find("#editor-offer", "mostly this finding")
    page.click("#editor-save")
    decided(page, "accepted")
    assert page.state["findings"][0]["units"] == list(MASKED_PATCH_UNITS)

    page.type("#fs-query", "30-32", Keys.ENTER)
    page.click("#decide-selection")
    page.find("#editor-preview", "within the noise")
    page.choose("#editor-type", "LS")
    page.type("#editor-when", "no such date")
    page.find("#editor-preview", "names nothing")
    page.type("#editor-when", "Jan 2016")
    page.find("#editor-preview", "January 2016")
    assert episodes(page) == ["accepted"]
    page.press(Keys.ENTER)
    decided(page, "accepted", "accepted")
    assert page.state["findings"][1]["decision"]["type"] == "LS"


def test_next_months_file_takes_each_series_model_and_decisions(page, frame, tmp_path):
    page.load_file(saved(frame[:-1], tmp_path / "july.csv")).find(".fs-episode")
    page.click("#model-button")
    page.click("#set-log")
    page.shows("log=1")
    page.press(Keys.ESCAPE)
    page.find(".fs-episode[aria-current=true]")
    page.press("r")
    decided(page, "found", "rejected")
    page.press("n")
    page.shows("column=stock")
    assert "log" not in page.query
    page.press("p")
    page.shows("log=1")
    page.driver.refresh()
    page.settle()
    decided(page, "found", "rejected")

    requests.delete(f"{page.site}uploads/{page.query['data'][0]}")
    frame.iloc[-1, 0] += 18
    frame.iloc[-2, 0] += 0.5
    page.open_file(saved(frame[2:], tmp_path / "august.csv"))
    page.shows("log=1")
    for words in ("1 value added: 2016 Q4", "1 value revised: 2016 Q3", "1 new finding"):
        page.find("#fs-news", words)
    page.find(".fs-episode[data-status=rejected]", "2010 Q1")
    page.find(".fs-episode", "New")
    page.find("#fs-latest .fs-unusual")

    page.open_file(saved(quarterly(6, ["sales"]), tmp_path / "another shop.csv"))
    page.find(".fs-empty", "No outliers")
    assert "log" not in page.query


def test_a_review_file_opens_and_a_damaged_one_changes_nothing(page, frame, tmp_path):
    page.load_file(saved(frame, tmp_path / "shop.csv")).find(".fs-episode")
    decisions = [{"status": "rejected", "date": d} for d in ("2013-04-01", "1999-01-01")]
    own = {"decisions": decisions, "options": {"trend": "level"}}
    path = tmp_path / "decided.json"
    path.write_text(json.dumps({"format": 1, "series": {"sales": own}}))
    page.driver.find_element("id", "review-input").send_keys(str(path))
    page.shows("trend=level")
    page.find(".fs-episode[data-status=rejected]", "2013 Q2")
    page.find(".fs-doubt", "not in this series")
    before = page.js("return {...localStorage}")
    path.write_text(json.dumps({"format": 7, "series": {}}))
    page.driver.find_element("id", "review-input").send_keys(str(path))
    page.find("#notice", "later version")
    assert page.js("return {...localStorage}") == before
    assert ["400" in each["message"] for each in page.chrome.get_logs()] == [True]


def test_twenty_series_are_reviewed_without_the_mouse_or_a_scroll(page, tmp_path):
    frame = quarterly(7, [f"shop {n}" for n in range(20)], 32)
    for n in range(20):
        frame.iloc[8 + n, n] += 30
    page.chrome.resize(1366, 650)
    page.load_file(saved(frame, tmp_path / "shops.csv"))
    for n in range(20):
        page.shows(f"column=shop+{n}&")
        page.find(".fs-episode[aria-current=true]", f"{2007 + n // 4} Q{n % 4 + 1}")
        page.press("ra"[n % 2], "m")
        assert page.js("return scrollY") == 0
    page.press("s")
    page.find("#series-progress", "20 of 20 reviewed")
    page.until("document.querySelectorAll('.series-row .fs-score').length === 20")
    book = page.download("[value='all-series.xlsx']", "*-all-series.xlsx")
    sheets = pd.read_excel(book, None, engine="calamine")
    assert sheets["decisions"]["status"].tolist() == ["rejected", "accepted"] * 10
    assert set(sheets["about"]["reviewed"]) == {"yes"} and len(sheets["cleaned"]) == 20 * 32


def test_nothing_collides_on_a_laptop_with_a_panel_open(page):
    page.chrome.resize(1366, 650)
    page.load("#units=30").find(".fs-episode")
    page.click("#model-button")
    page.find("#fs-side.fs-folded")
    for _ in ("folded", "unfolded"):
        page.until(lambda: page.js(SMALLEST) > 40 and not page.js(SPILLING))
        page.click("#fs-fold")


def test_an_episode_among_thousands_of_days_zooms_and_a_country_is_offered(page, tmp_path):
    y = births(1982)[:"1984"].rename("births").rename_axis("date")
    y["1983-10-05"] *= 0.8
    page.load_file(saved(y, tmp_path / "births.csv"))
    page.click(".fs-episode-text", "5 October 1983")
    first, last = page.until("fsboardParts.state.ranges.unit")
    assert first < 643 < last < first + 100
    page.click("#apply-hint", "Allow for them")
    page.shows("holidays=US")
    page.click("#model-button")
    page.choose("#set-region", "US-NY")
    page.shows("holidays=US-NY")

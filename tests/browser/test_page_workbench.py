"""Tabs, exports, the guided reading, themes, the keyboard and small screens."""

import pandas as pd
from selenium.webdriver import Keys

from fsdash.examples import MASKED_PATCH_UNITS
from fsdash.web.page import tour
from tests.browser.samples import quarterly, saved

UNLABELLED = """return [...document.querySelectorAll('button, input, select, textarea, progress')]
    .filter((e) => e.checkVisibility({visibilityProperty: true}) && e.ariaHidden !== 'true')
    .filter((e) => !(e.matches('button') && e.innerText.trim()) && !e.ariaLabel && !e.labels.length
        && !e.hasAttribute('aria-labelledby'))
    .map((e) => e.outerHTML)"""


def test_tabs_are_computed_when_opened_and_follow_the_arrow_keys(page):
    page.load("?data=nile&trend=level").rest()
    filled = page.js("return Object.keys(fsboardParts.state.answers).filter(fsboardParts.data)")
    assert sorted(filled) == ["envelopes", "findings"]
    page.click("#tab-components")
    page.find("#components .scatterlayer .trace")
    page.press(Keys.ARROW_RIGHT)
    page.find("#diagnostics .scatterlayer .trace")
    page.press(Keys.END)
    page.find("#fs-compare-table", "1899")
    assert page.focused == "tab-compare"
    assert page.state["step"] == 100


def test_the_series_tab_ranks_sorts_filters_pages_and_opens(page, tmp_path, monkeypatch):
    monkeypatch.setattr("fsdash.web.page.screening.PAGE_LENGTH", 8)
    frame = quarterly(30, [f"shop {n}" for n in range(1, 12)], 32)
    frame.iloc[20, 6] += 40
    frame.iloc[12, 2] += 20
    page.load_file(saved(frame, tmp_path / "shops.csv"))

    def names():
        links = "[...document.querySelectorAll('#survey-rows .link')]"
        return page.js(f"return {links}.map((link) => link.title)")

    page.click("#apply-hint", "Rank them")
    page.find("#survey-range", "1–8 of 11")
    assert names()[:2] == ["shop 7", "shop 3"]
    page.click("#survey-rows td", "above its path in 2010 Q1")
    page.find("#finding", "2010 Q1")
    page.find("#survey-rows [aria-current=true]", "shop 7")
    page.click(".sorter", "Series")
    page.click("#survey-next")
    page.until(lambda: names() == ["shop 9", "shop 10", "shop 11"])
    page.type("#survey-filter", "p 1")
    page.until(lambda: names() == ["shop 1", "shop 10", "shop 11"])
    assert page.js("return document.activeElement.selectionStart") == 3
    page.click("#source-button")
    page.pick("#pick-series", "shop 10")
    page.shows("column=shop+10")
    page.driver.back()
    page.find("#series-name", "shop 7")
    page.click("#source-button")
    page.pick("#pick-series", "shop 10")
    page.shows("column=shop+10")


def test_every_kind_of_export_arrives(page):
    page.load("?data=nile&trend=level#units=29-31")
    page.find("#selection", "29–31")
    findings = pd.read_csv(page.download("[value='findings.csv']", "*-findings.csv"))
    assert ("LS", 29) in zip(findings["type"], findings["unit"], strict=True)
    sheets = pd.read_excel(
        page.download("[value='tables.xlsx']", "*.xlsx"), None, engine="calamine"
    )
    assert len(sheets) == 9 and "Cobb" in sheets["about"]["value"][1]
    assert page.download("[value='entry.png']", "*.png").read_bytes().startswith(b"\x89PNG")
    report = page.download("[value='report.html']", "*-report.html")

    page.click("#export-button")
    page.click("#snippet-button")
    page.find("#snippet-body", "fsengine.forward_search")
    page.click("#copy-snippet")
    page.find("#copy-snippet.is-done")
    page.press(Keys.ESCAPE)
    page.click("#export-button")
    page.click("#copy-link")
    page.find("#notice", "Link copied")
    page.click("#fs-query")
    page.press("v", holding=Keys.CONTROL)
    assert page.find("#fs-query").get_property("value") == page.driver.current_url

    page.driver.get(report.as_uri())
    page.find("#selection", "29–31")
    page.find("body", "Cobb (1978)")


def test_the_guided_reading_starts_from_help_and_moves_the_views(page):
    page.load("?data=nile&trend=level")
    page.click("#help-button")
    page.click("#start-tour")
    for stop in tour.stops():
        page.find("#tour", stop.title)
        page.find(f"#{stop.view}.is-toured")
        page.until(lambda: page.state["selection"] == list(MASKED_PATCH_UNITS))
        assert page.state["step"] == stop.step
        page.press(Keys.ENTER)
    page.until("document.getElementById('tour').hidden")
    page.click("#apply-hint")
    page.press(Keys.ARROW_RIGHT)
    page.find("#tour", "2 of")
    page.press(Keys.ESCAPE)
    page.until("!document.querySelector('.is-toured')")


def test_the_keyboard_reaches_everything_and_every_control_is_labelled(page):
    page.load("#units=30").find("#selection", "30")
    reached = []
    for _ in range(7):
        page.press(Keys.TAB)
        reached.append(page.focused.removesuffix("-button"))
    assert reached == ["source", "upload", "reading", "model", "export", "help", "theme"]

    page.press(Keys.TAB * 2, holding=Keys.SHIFT)
    page.press(Keys.ENTER, Keys.ARROW_DOWN)
    page.find("#export-menu :focus", "Report")
    assert page.js(UNLABELLED) == []
    page.press(Keys.ESCAPE)
    assert page.focused == "export-button"

    page.press(Keys.TAB, holding=Keys.SHIFT)
    page.press(Keys.ENTER)
    page.find("#set-log")
    assert page.js(UNLABELLED) == []
    page.press(Keys.TAB * 5, Keys.SPACE)
    page.shows("log=1")
    assert page.focused == "set-log"
    page.press(Keys.ESCAPE)
    assert page.focused == "model-button"
    assert page.state["selection"] == [30]


def test_the_theme_is_remembered_and_a_phone_needs_no_sideways_scrolling(page):
    page.chrome.resize(375, 740)
    page.load()
    theme = "document.documentElement.dataset.theme"
    page.click("#theme-button")
    try:
        page.load()
        assert page.js(f"return {theme}") == "dark"
        for opener in ("source", "export", "reading", "model"):
            page.click(f"#{opener}-button")
            page.find(".is-open h3")
            assert page.js("return document.documentElement.scrollWidth <= innerWidth")
        page.click("#theme-button")
        assert page.js(f"return {theme}") == "light"
    finally:
        page.js("localStorage.clear()")

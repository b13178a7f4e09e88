"""The address restores the analysis and the view, and keeps users apart."""

import pytest
from selenium.webdriver import Keys

import fsengine
from fsdash.analysis.options import Options
from fsdash.settings import Settings
from fsdash.web.server import build
from fsdash.web.services import Services
from tests.browser.page import Page
from tests.browser.samples import quarterly, saved


def view(page):
    return {name: page.state[name] for name in ("key", "step", "selection", "groups")}


def test_reload_and_back_restore_the_view_and_recompute_nothing(page, monkeypatch):
    page.load("?data=nile&trend=level")
    page.type("#fs-query", "43", Keys.ENTER)
    page.click("#fs-selection-tools button", "Keep as group")
    page.type("#fs-query", "1899 to 1901", Keys.ENTER)
    page.click("#tab-steps")
    page.click("#fs-slider")
    page.until("/step=.*units=29-31.*group=.:43:.*tab=steps/.test(location.hash)")
    before = view(page)
    page.rest()

    page.click("#source-button")
    page.click(".menu-item", "masked patch")
    page.shows("masked-patch")
    page.until(lambda: page.state["selection"] == [])
    page.rest()
    for name in ("forward_search", "detect", "envelopes"):
        monkeypatch.setattr(fsengine, name, lambda *_, **__: pytest.fail("computed again"))
    for restore in (page.driver.back, page.driver.refresh):
        restore()
        page.shows("nile")
        page.until(lambda: view(page) == before)
        page.find("#tab-steps[aria-selected=true]")
        page.find("#finding", "in 1899, and stayed there")
    page.driver.forward()
    page.shows("masked-patch")


def test_a_second_tab_sees_neither_the_upload_nor_the_selection(page, tmp_path):
    page.load().open_file(saved(quarterly(20), tmp_path / "private.csv"))
    page.type("#fs-query", "10", Keys.ENTER)
    page.until("location.hash.endsWith('&units=10')")
    first = page.driver.current_window_handle
    page.driver.switch_to.new_window("tab")
    try:
        page.load().find("#series-name", "Simulated")
        assert page.state["selection"] == []
        assert "private" not in page.driver.page_source
    finally:
        page.driver.close()
        page.driver.switch_to.window(first)
    page.click("#source-button")
    page.click(".menu-item", "Nile")
    page.shows("nile")
    page.click("#source-button")
    page.click("#recent-uploads button", "private.csv")
    page.find("#series-name", "private.csv")


def test_a_broken_link_says_why_and_a_broken_fragment_is_ignored(page):
    page.load("?data=nile&trend=cubic")
    page.find("#notice", "cubic")
    page.find("#series-name", "Simulated")
    page.load("?data=nile&trend=level#step=x&units=0,5,99-9999999999,z&group=:&tab=none")
    page.until(lambda: page.state["selection"] == [5, 99, 100])
    assert (page.state["step"], page.state["groups"]) == (100, [])


def test_a_served_file_opens_with_its_options_under_a_prefix(chrome, serve, tmp_path):
    path = saved(quarterly(21, "ab"), tmp_path / "served.csv")
    settings = Settings(cache_dir=tmp_path / "cache", file=path, url_prefix="/tools/fs/")
    services = Services(settings, Options(columns=("b",), log=True))
    try:
        page = Page(chrome, serve(build(services)) + "tools/fs/").load()
        page.find("#series-name", "b served.csv")
        page.find("#model-summary", "in logs")
        assert page.download("[value='steps.csv']", "*-steps.csv").read_text("utf-8-sig")[0] == "m"
        page.open_file(saved(quarterly(22), tmp_path / "other.csv"))
        page.click("#source-button")
        page.click("#served-file button")
        page.shows("data=file&column=b&log=1")
    finally:
        chrome.driver.get("about:blank")
        services.close()


def test_a_lost_connection_is_named_and_the_page_carries_on(page):
    def block(*patterns):
        page.driver.execute_cdp_cmd("Network.enable", {})
        page.driver.execute_cdp_cmd("Network.setBlockedURLs", {"urls": patterns})

    page.load()
    block("*_dash-update-component*")
    try:
        page.click("#source-button")
        page.click(".menu-item", "Nile")
        page.find("#notice", "The server is not answering")
    finally:
        block()
    page.find("#series-name", "Nile")
    page.until("!document.getElementById('notice').checkVisibility()")
    page.rest()
    assert all("did not respond" in entry["message"] for entry in page.chrome.get_logs())

"""Bringing data to the page."""

import threading

import pandas as pd
import requests
from selenium.webdriver import Keys

from fsdash.examples import DEFAULT_EXAMPLE
from fsdash.reading import MAX_FILE_BYTES
from fsdash.storage import readings
from tests.browser.samples import quarterly, saved
from tests.browser.views import CORE_VIEWS, Board
from tests.shared import shared_path, shared_series

LOADED = "return performance.getEntriesByType('resource').map((entry) => entry.name)"


def test_a_newcomer_uploads_the_italian_series_and_clicks_the_planted_block(page):
    page.load()
    page.find("#series-name", DEFAULT_EXAMPLE.title)
    page.find("#credit", DEFAULT_EXAMPLE.credit)
    page.open_file(shared_path("data/italy_ipi_shifted.csv"))
    page.find("#reading-summary", "192 monthly values")
    board = Board(page.chrome, page.site).drawn()
    page.find("#finding", "in April 1994; back by February 1995")
    page.rest()
    loaded = page.js(LOADED)

    board.point("series", (164, shared_series("italy_ipi_shifted")[163]))
    board.selects([164])
    page.click("#finding button", "above its path")
    board.selects(range(160, 170))
    page.find("#selection", "160–169")
    assert all(board.ink(view) > 20 for view in CORE_VIEWS)
    page.until("location.hash === '#step=182&units=160-169'")
    assert page.js(LOADED) == loaded
    assert all(name.startswith(page.site) for name in loaded)


def test_a_file_is_dropped_anywhere_then_deleted_and_its_link_says_so(page, tmp_path):
    page.load()
    path = saved(quarterly(1), tmp_path / "dropped.csv")
    drag = {
        "x": 700,
        "y": 500,
        "data": {"items": [], "files": [str(path)], "dragOperationsMask": 1},
    }
    for kind in ("dragEnter", "dragOver", "drop"):
        if kind == "drop":
            page.find("#drop-target")
        page.driver.execute_cdp_cmd("Input.dispatchDragEvent", {"type": kind, **drag})
    page.find("#series-name", "dropped.csv")
    link = page.driver.current_url

    page.click("#reading-button")
    page.click("#delete-upload")
    page.find("#notice", "deleted")
    page.find("#series-name", DEFAULT_EXAMPLE.title)
    page.load(link.removeprefix(page.site))
    page.find("#notice", "This link has expired")
    page.find("#series-name", DEFAULT_EXAMPLE.title)


def expire(page):
    requests.delete(f"{page.site}uploads/{page.query['data'][0]}").raise_for_status()


def test_an_expired_link_comes_back_whole_with_its_own_file_and_no_other(page, tmp_path):
    path = saved(quarterly(8, "ab"), tmp_path / "monthly.csv")
    analysis = "&column=b&log=1&intervention=AO:7"
    view = "#step=40&units=3-4&group=2:9-11:Strike&tab=steps"
    page.load_file(path)
    link = f"?v=1&data={page.query['data'][0]}{analysis}{view}"
    expire(page)
    page.load(link).find("#notice-actions", "Upload it again")
    page.driver.refresh()

    page.settle().open_file(saved(quarterly(9, "ab"), tmp_path / "another.csv"))
    page.find("#notice-actions", "Apply the earlier analysis")
    assert "intervention" not in page.query
    page.open_file(path)
    page.until(lambda: page.driver.current_url.endswith(analysis + view))
    assert [group["name"] for group in page.state["groups"]] == ["Strike"]


def test_an_upload_that_expires_on_the_screen_keeps_its_analysis(page, tmp_path):
    path = saved(quarterly(8, "ab"), tmp_path / "monthly.csv")
    page.load_file(path)
    page.load(f"?v=1&data={page.query['data'][0]}&column=b&trend=level#group=1:5:Flood").rest()
    expire(page)
    page.open_file(path)
    page.until(lambda: page.driver.current_url.endswith("&column=b&trend=level#group=1:5:Flood"))
    page.rest()
    expire(page)
    page.open_file(saved(quarterly(8, "ab", 49), tmp_path / "next-month.csv"))
    page.click("#notice-actions button", "Apply the earlier analysis")
    page.until(lambda: page.driver.current_url.endswith("&column=b&trend=level#group=1:5:Flood"))
    page.find("#reading-summary", "49 quarterly values")


def test_a_file_that_is_slow_to_read_says_so_and_then_opens(page, tmp_path, monkeypatch):
    page.load().rest()
    release, read_bytes = threading.Event(), readings.read_bytes
    monkeypatch.setattr(
        readings, "read_bytes", lambda *given: release.wait() and read_bytes(*given)
    )
    try:
        page.upload(saved(quarterly(8, "ab"), tmp_path / "slow.csv"))
        page.find("#progress", "Reading slow.csv")
    finally:
        release.set()
    page.shows("column=a")
    assert page.query["column"] == ["a"]


def test_cells_are_pasted_in_the_dialog_or_on_the_page(page):
    page.load()
    cells = quarterly(2, ["typed"], 32).to_csv(sep=";", lineterminator="\n")
    page.click("#source-button")
    page.click("#paste-button")
    page.click("#pasted-text")
    page.driver.execute_cdp_cmd("Input.insertText", {"text": cells})
    page.press("a", holding=Keys.CONTROL)
    page.press("c", holding=Keys.CONTROL)
    page.click("#read-pasted")
    page.find("#series-name", "typed")

    page.click("#source-button")
    page.click(".menu-item", "Nile")
    page.find("#series-name", "Nile")
    page.press("v", holding=Keys.CONTROL)
    page.find("#reading-summary", "32 quarterly values")


def test_a_file_that_cannot_be_used_names_the_cause_and_the_analysis_stays(page, tmp_path):
    page.load("?data=nile&trend=level#units=29")
    page.find("#selection", "1899")
    before, address = page.state["key"], page.driver.current_url
    (tmp_path / "words.csv").write_text("only,words\nin,here\n")
    (tmp_path / "empty.csv").touch()
    saved(quarterly(3, length=9), tmp_path / "short.csv")
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(MAX_FILE_BYTES + 1_000_000)
    causes = {"words": "number", "empty": "empty", "huge": "too large", "short": "at least"}
    for name, cause in causes.items():
        page.upload(tmp_path / f"{name}.csv")
        page.find("#notice-title", f"{name}.csv")
        page.find("#notice-text", cause)
        assert (page.state["key"], page.state["selection"]) == (before, [29])
        assert page.driver.current_url == address
    page.press(Keys.ESCAPE)
    page.until("!document.getElementById('notice').checkVisibility()")
    assert page.state["selection"] == [29]


def test_an_ambiguous_file_offers_the_choice_and_the_reading_can_be_corrected(page, tmp_path):
    frame = quarterly(4)
    path = saved(pd.concat([frame, frame.tail(1) + 2]), tmp_path / "twice.csv")
    page.load().upload(path)
    page.find("#notice", "needs a choice")
    page.click("#notice-actions button", "Keep the last")
    page.shows("duplicates=last")
    page.click("#reading-button")
    page.find(".preview", f"{frame.iloc[-1, 0] + 2:.12g}")
    page.choose("#set-duplicates", "first")
    page.shows("duplicates=first")
    page.find(".preview", f"{frame.iloc[-1, 0]:.12g}")


def test_a_sheet_is_chosen_and_a_period_is_suggested_without_dates(page, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        quarterly(5, ["dated"]).to_excel(book, sheet_name="First")
        quarterly(6, ["bare"], 40).to_excel(book, sheet_name="Second", index=False)
    page.load().open_file(tmp_path / "book.xlsx")
    page.click("#reading-button")
    page.choose("#set-sheet", "Second")
    page.find("#reading-summary", "40 values, no dates")
    page.find("#reading-body", "The values suggest 4")
    assert page.query["period"] == ["4"]


def test_names_stay_text_and_a_refused_series_leads_to_another(page, tmp_path):
    names = ["flat", "<b>x</b>", "%{y}", "<img src=x>"]
    frame = quarterly(7, names)
    frame.iloc[5:, 0] = None
    frame.iloc[:5, 0] = 1
    page.load_file(saved(frame, tmp_path / "<i>.csv"))
    page.click("#source-button")
    page.click(".menu-item", "flat")
    page.click("#notice-actions button", "another series")
    page.pick("#pick-column", "<img src=x>")
    page.find("#series-name", "<img src=x>")
    page.click("#tab-series")
    page.find("#survey-rows", "<b>x</b>")
    assert page.js("return document.querySelectorAll('b, i, img').length") == 0

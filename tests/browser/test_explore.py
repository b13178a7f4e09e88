"""`fsdash.explore`, as a notebook shows it. tests/notebook runs it in JupyterLab itself."""

import pytest

import fsdash
from fsdash.examples import EXAMPLES
from fsengine import Decision, InputError
from tests.browser.page import Page
from tests.browser.samples import quarterly


def test_two_on_one_page_keep_apart_and_names_stay_text(chrome, tmp_path):
    sales = quarterly(1)["sales"].rename('"><b>sales')
    sales.iloc[20] += 20
    nile = fsdash.explore(EXAMPLES["nile"].series().values, trend="level", height=600)
    decided = fsdash.explore(sales, decisions=[Decision("rejected", 21, comment="Real")])
    assert [each.unit for each in nile.detection.outliers] == [29]
    path = tmp_path / "cells.html"
    path.write_text(f"<meta charset=utf-8>{nile._repr_html_()}{decided._repr_html_()}", "utf-8")
    page = Page(chrome, "")
    chrome.driver.get(path.as_uri())
    try:
        chrome.driver.switch_to.frame(0)
        page.click(".fs-episode-text")
        page.find("#selection", "29")
        chrome.driver.switch_to.default_content()
        chrome.driver.switch_to.frame(1)
        page.find("h1", '"><b>sales')
        page.find(".fs-episode[data-status=rejected]", "2010 Q1")
        assert page.state["selection"] == []
    finally:
        chrome.driver.switch_to.default_content()


def test_an_unknown_option_is_named():
    with pytest.raises(InputError, match="no option `colour`"):
        fsdash.explore([1.0, 2.0], colour="red")

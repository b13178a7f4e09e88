"""`fsdash.explore` in a real JupyterLab. Only `make test-notebook` installs and runs it."""

import json
import os
import re
import subprocess
import sys

import pytest
from selenium.webdriver import Keys

from tests.browser.conftest import Chrome
from tests.browser.page import Page

CELL = """import fsdash
from fsdash.examples import EXAMPLES
fsdash.explore(EXAMPLES[{!r}].series().values, {}, height=600)"""


@pytest.fixture
def lab(tmp_path):
    cells = [
        {"cell_type": "code", "id": key, "source": CELL.format(key, period), "metadata": {}}
        | {"outputs": [], "execution_count": None}
        for key, period in (("nile", 1), ("masked-patch", 12))
    ]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    notebook = {"cells": cells, "metadata": kernel, "nbformat": 4, "nbformat_minor": 5}
    (tmp_path / "two.ipynb").write_text(json.dumps(notebook))
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--port=0", "--expose-app-in-browser", "--LabApp.news_url=None"]
    command += ["--LabApp.extension_manager=readonly"]
    folders = {
        f"JUPYTER_{each}_DIR": str(tmp_path / each) for each in ("CONFIG", "DATA", "RUNTIME")
    }
    with subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | folders, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            found = (
                re.search(r"(http://127\.0\.0\.1:\d+/lab)(\?token=\w+)", s) for s in server.stderr
            )
            base, token = next(filter(None, found)).groups()
            with Chrome() as chrome:
                chrome.resize(1440, 1900)
                chrome.driver.get(f"{base}/tree/two.ipynb{token}")
                yield Page(chrome, base)
        finally:
            server.terminate()


def test_two_explorations_in_one_notebook_brush_apart(lab):
    lab.until(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
    )
    lab.js("jupyterapp.commands.execute('notebook:run-all-cells')")
    lab.until("document.querySelectorAll('.jp-OutputArea iframe').length === 2")

    def enter(position):
        lab.driver.switch_to.default_content()
        lab.driver.switch_to.frame(lab.driver.find_elements("css selector", "iframe")[position])
        lab.find("#trajectories .main-svg")

    enter(0)
    lab.click("#fs-fold")  # a cell is too narrow for the list to start open
    lab.click(".fs-episode-text", "unit 29")
    lab.find("#selection", "29")
    enter(1)
    assert lab.state["selection"] == []
    lab.type("#fs-query", "40-42", Keys.ENTER)
    lab.find("#selection", "40–42")
    enter(0)
    assert lab.state["selection"] == [29]

"""A link made by release 8a4cf7d restores its view. The rest of the release is in tests/release."""

import os
import re
import subprocess
import sys

import pytest

from tests.browser.page import Page
from tests.release.support import HERE, TOKEN, UPLOAD_NAME, UPLOAD_READING, store_upload

QUERY = f"?v=1&data=%s&{UPLOAD_READING}&column=Co%%C3%%BBt&trend=level&harmonics=1"
VIEW = "#step=110&units=75-77,100&group=2:30,50-51:Strike:+day+1&group=6:9:Other&tab=steps"
TABS = ["findings", "residuals", "components", "diagnostics", "compare", "series"]


@pytest.fixture
def served(chrome, tmp_path):
    """A page of `fsdash serve FILE`, which also has the stored upload of that file."""
    flags = f"--no-browser --port=0 --{UPLOAD_READING.replace('&', ' --')}".split()
    command = [sys.executable, "-m", "fsdash", "serve", HERE / "uploads" / TOKEN / "content"]
    settings = os.environ | store_upload(tmp_path)
    with subprocess.Popen([*command, *flags], env=settings, stderr=subprocess.PIPE) as server:
        try:
            urls = (re.search(rb"http://127\.0\.0\.1:\d+/", line) for line in server.stderr)
            yield Page(chrome, next(filter(None, urls))[0].decode())
            chrome.driver.get("about:blank")
        finally:
            server.kill()


def test_a_released_link_restores_its_view(served):
    def view():
        state = served.state
        groups = [(group["colour"] + 1, group["units"], group["name"]) for group in state["groups"]]
        return state["step"], state["selection"], groups

    served.load(QUERY % TOKEN + VIEW)
    groups = [(2, [30, 50, 51], "Strike: day 1"), (6, [9], "Other")]
    served.until(lambda: view() == (110, [75, 76, 77, 100], groups))
    served.find("[role=tab][aria-selected=true]", "Steps")
    served.find("body", UPLOAD_NAME)
    for graph in ("series", "entry", "trajectories", "extremes", "hyperparameters"):
        served.find(f"#{graph} .js-plotly-plot")
    for tab in TABS:
        served.driver.get(f"{served.site}{QUERY % 'file'}#tab={tab}")
        served.settle().find("[role=tab][aria-selected=true]", tab.title())
        served.until(lambda: view() == (119, [], []))  # the last step: one value is missing

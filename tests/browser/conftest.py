"""One server and one headless browser, shared by all browser tests."""

import os
import shutil
import threading

import pytest
from dash.testing.browser import Browser
from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver.support.wait import WebDriverWait
from werkzeug.serving import WSGIRequestHandler, make_server

from tests.browser.page import Page

BROWSERS = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
FLAGS = [
    "--headless",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
PATIENCE = 120  # seconds: the first search may have to compile
# However slow the machine, a message waits to be read, and every request is counted.
UNHURRIED = """{
    const later = setTimeout;
    setTimeout = (work, ...rest) => (work === window.fspage?.dismiss ? 0 : later(work, ...rest));
    performance.setResourceTimingBufferSize(1e6);
}"""


class Chrome(Browser):
    """dash.testing's browser, which keeps its sandbox unless it runs as root."""

    def __init__(self, downloads=""):
        super().__init__("chrome", download_path=str(downloads), percy_run=False, wait_timeout=30)
        self.driver.implicitly_wait(0)
        self.driver.execute_cdp_cmd("Page.addScriptToEvaluateOnNewDocument", {"source": UNHURRIED})
        self.resize(1440, 900)

    def _get_chrome(self):
        options = webdriver.ChromeOptions()
        options.binary_location = next(filter(None, map(shutil.which, BROWSERS)), "")
        as_root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in FLAGS + ["--no-sandbox"] * as_root:
            options.add_argument(flag)
        options.add_experimental_option("prefs", {"download.default_directory": self.download_path})
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        return webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))

    def resize(self, width, height):
        """Set the size of the page itself, without the window's frame."""
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def js(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def until(self, condition, timeout=PATIENCE):
        """Wait for a function, or a JavaScript expression, to give something true; return it."""
        check = condition if callable(condition) else lambda: self.js(f"return {condition}")
        wait = WebDriverWait(self.driver, timeout, 0.05, [StaleElementReferenceException])
        return wait.until(lambda _: check(), f"still false: {condition}")


class QuietHandler(WSGIRequestHandler):
    def log(self, *_):
        pass


@pytest.fixture(scope="session")
def serve():
    """A function that serves a Dash app on a free loopback port, and returns its address."""
    servers = []

    def start(app):
        server = make_server("127.0.0.1", 0, app.server, True, request_handler=QuietHandler)
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        servers.append(server)
        return f"http://127.0.0.1:{server.server_port}/"

    yield start
    for server in servers:
        server.shutdown()


@pytest.fixture(scope="session")
def shared_chrome(tmp_path_factory):
    with Chrome(tmp_path_factory.mktemp("downloads")) as chrome:
        yield chrome


@pytest.fixture
def chrome(shared_chrome):
    """The browser at 1440×900. An error in its console fails the test."""
    shared_chrome.resize(1440, 900)
    shared_chrome.get_logs()
    yield shared_chrome
    assert [entry["message"] for entry in shared_chrome.get_logs()] == []


@pytest.fixture(scope="session")
def site(serve, tmp_path_factory):
    """The address of the whole product, with few simulations to keep the tests quick."""
    from fsdash.settings import Settings
    from fsdash.web.server import build
    from fsdash.web.services import Services

    services = Services(Settings(cache_dir=tmp_path_factory.mktemp("site")))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fsdash.jobs.job.SIMULATIONS", 3)
        yield serve(build(services))
    services.close()


@pytest.fixture
def page(chrome, site):
    origin = {"origin": site.rstrip("/"), "storageTypes": "local_storage"}
    chrome.driver.execute_cdp_cmd("Storage.clearDataForOrigin", origin)
    return Page(chrome, site)

"""Uses the page as a person does, with real mouse and key events."""

import json
from pathlib import Path
from urllib.parse import parse_qs, urldefrag, urlsplit

import requests
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select

SETTLED = "window.fspage?.isSettled?.() && !document.body.classList.contains('is-working')"


class Page:
    def __init__(self, chrome, site):
        self.chrome, self.site = chrome, site
        self.driver, self.js, self.until = chrome.driver, chrome.js, chrome.until

    def load(self, address=""):
        if urldefrag(self.driver.current_url).url == urldefrag(self.site + address).url:
            self.driver.get("about:blank")  # or a change of fragment would not load afresh
        self.driver.get(self.site + address)
        return self.settle()

    def load_file(self, path):
        """Start on a file, for tests that are not about how it got there."""
        sent = requests.post(f"{self.site}uploads", path.read_bytes(), params={"name": path.name})
        return self.load(f"?{sent.json()['address']}")

    def settle(self):
        self.until(SETTLED)
        return self

    def rest(self):
        """Wait until the page has nothing more to ask of the server."""
        self.until("fspage.isResting()")

    def shows(self, part):
        """Wait until an analysis with this in its address is on the screen."""
        self.until(f"{SETTLED} && fspage.shown.address.includes({json.dumps(part)})")

    def lacks(self, part):
        self.until(f"{SETTLED} && !fspage.shown.address.includes({json.dumps(part)})")

    def find(self, selector, text=""):
        """Wait for a visible element with this text, which the server is not about to replace."""
        script = """const [selector, text] = arguments;
            return [...document.querySelectorAll(selector)].find((e) => e.checkVisibility(
                {visibilityProperty: true}) && e.textContent.includes(text)
                && !e.closest('[aria-busy=true]'))"""

        def appears():
            return self.js(script, selector, text)

        appears.__qualname__ = f"{selector} with {text!r}"
        return self.until(appears)

    def click(self, selector, text=""):
        def clicked():
            element = self.find(selector, text)
            # Selenium's own scrolling would leave it under the header.
            self.js("arguments[0].scrollIntoView({block: 'nearest'})", element)
            element.click()
            return True

        self.until(clicked)

    def type(self, selector, *keys):
        self.click(selector)
        self.press("a", holding=Keys.CONTROL)
        self.press(*keys)

    def press(self, *keys, holding=None):
        actions = ActionChains(self.driver)
        if holding:
            actions.key_down(holding).send_keys(*keys).key_up(holding).perform()
        else:
            actions.send_keys(*keys).perform()

    def choose(self, selector, value):
        self.until(lambda: Select(self.find(selector)).select_by_value(value) or True)

    def pick(self, selector, name):
        """Search one of the long lists, and click the name."""
        self.click(f"{selector} .dash-dropdown")
        self.type(f"{selector} .dash-dropdown-search", name)
        self.click(f"{selector} .dash-dropdown-option", name)

    def upload(self, path):
        self.driver.find_element("css selector", "input[type=file]").send_keys(str(path))

    def open_file(self, path):
        before = self.query.get("data")
        self.upload(path)
        self.until(lambda: self.query.get("data") != before)
        self.settle()

    def download(self, selector, pattern):
        """The file that a control of the Export menu saves."""
        folder = Path(self.chrome.download_path)
        for old in folder.glob(pattern):
            old.unlink()
        self.click("#export-button")
        self.click(selector)
        return self.until(lambda: next((p for p in folder.glob(pattern) if p.stat().st_size), None))

    @property
    def query(self):
        return parse_qs(urlsplit(self.driver.current_url).query)

    @property
    def state(self):
        return self.js("return fsboard.state()")

    @property
    def focused(self):
        return self.js("return document.activeElement.id")

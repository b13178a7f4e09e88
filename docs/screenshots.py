"""Takes the pictures in docs/images, of the examples in headless Chromium.

python -m docs.screenshots
"""

import tempfile
from pathlib import Path

from benchmarks.commands import environment, serving
from fsdash.examples import EXAMPLES
from tests.browser.conftest import Chrome
from tests.browser.views import CORE_VIEWS, PATCH, Board

IMAGES = Path(__file__).parent / "images"


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(environment(scratch)) as (url, _),
        Chrome() as chrome,
    ):
        chrome.driver.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
        march = Path(scratch, "march.csv")
        march.write_bytes(b"".join(EXAMPLES["mining-employment"].data().splitlines(True)[:-1]))
        page = Board(chrome, url).load_file(march)
        page.find(".fs-episode[aria-current=true]")
        page.rest()
        page.drawn().driver.save_screenshot(IMAGES / "tutorial.png")
        board = Board(chrome, url).load_example()
        board.select(PATCH)
        board.js("fsboard.setStep(arguments[0])", board.state["lastStep"] - len(PATCH))
        board.drawn().driver.save_screenshot(IMAGES / "board.png")
        for view in CORE_VIEWS:
            board.find(f"#{view}-card").screenshot(str(IMAGES / f"{view}.png"))
        chrome.resize(1000, 1400)
        board.open_tab("compare")
        board.js("scrollTo(0, document.body.scrollHeight)")
        board.drawn().find("#fs-compare-tab .fs-tab-body").screenshot(str(IMAGES / "compare.png"))


if __name__ == "__main__":
    main()

"""The manual's code runs as it is pasted, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

import fsengine
from fsdash.examples import EXAMPLES
from tests.product.support import fsdash

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FSDASH_CACHE_DIR", str(tmp_path / "cache"))


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_a_pages_python_runs_in_order(page):
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    assert names.keys() & {"y", "lines"}


def test_the_commands_of_the_readme_run():
    shutil.copytree(ROOT / "fsdash/examples", "fsdash/examples")
    lines = "".join(blocks(PAGES[0], "sh")).splitlines()
    results = [fsdash(*shlex.split(line)[1:]) for line in lines if line.startswith("fsdash ")]
    assert [each.exit_code for each in results] == [0, 0, 0]
    assert "1978" in results[0].stdout and Path("checked/latest.csv").exists()


def test_the_tutorial_tells_what_is_found():
    series = EXAMPLES["mining-employment"].series()
    y = pd.Series(series.values, pd.to_datetime(series.dates))
    strike = min(fsengine.detect(y[:-1]).episodes, key=lambda each: each.effect)
    assert (strike.date, strike.end_date) == ("1977-12-01", "1978-03-01")
    assert strike.percent == pytest.approx(-20, abs=2)
    april = fsengine.detect(y)
    assert "too early" in april.episodes[-1].text
    assert april.latest()["expected"][0] == pytest.approx(1083, abs=2)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], anchor

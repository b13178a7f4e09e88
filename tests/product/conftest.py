import threading
import time

import pytest

import fsengine
from fsdash.analysis.analysis import Analysis
from tests.product.support import as_csv, quarterly_table


class HeldSearch:
    """Stands in for the search, and stays half done until it is released."""

    def __init__(self):
        self.started = []
        self.running = set()
        self.release = threading.Event()

    def __call__(self, analysis, progress):
        self.started.append(analysis.key)
        self.running.add(analysis.key)
        try:
            while not self.release.is_set():
                progress(0.5)
                time.sleep(0.002)
        finally:
            self.running.discard(analysis.key)
        return f"result of {analysis.key}"


@pytest.fixture
def held(monkeypatch):
    search = HeldSearch()
    monkeypatch.setattr(Analysis, "search", lambda analysis, progress: search(analysis, progress))
    monkeypatch.setattr(fsengine, "compiled", lambda: True)
    yield search
    search.release.set()


@pytest.fixture
def table_file(tmp_path):
    path = tmp_path / "table.csv"
    path.write_bytes(as_csv(quarterly_table("sales", "price", "stock")))
    return path


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FSDASH_CACHE_DIR", str(tmp_path / "cache"))

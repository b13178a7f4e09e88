"""What the benchmarks of whole commands share: input files, a server, and a gauge of memory."""

import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

FSDASH = [sys.executable, "-m", "fsdash"]


def monthly_table(count: int, length: int = 192, seed: int = 0) -> pd.DataFrame:
    """Series from the basic structural model. In turn: clean, a spike, a shift, a raised patch."""
    rng = np.random.default_rng(seed)
    level = 100 + np.cumsum(0.05 + 0.5 * rng.normal(size=(length, count)), axis=0)
    seasonal = 5 * rng.normal(size=(12, count))[np.arange(length) % 12]
    values = level + seasonal + rng.normal(size=(length, count))
    for column, start in enumerate(rng.integers(24, length - 24, count)):
        values[start : start + (0, 1, length, 8)[column % 4], column] += 8
    dates = pd.date_range("2005-01-01", periods=length, freq="MS", name="date")
    return pd.DataFrame(values.round(3), dates, [f"series {n + 1}" for n in range(count)])


def environment(folder: str | Path, **more: str) -> dict[str, str]:
    """Default settings, with a cache in this folder."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith("FSDASH_")}
    return kept | {"FSDASH_CACHE_DIR": str(Path(folder, "cache"))} | more


@contextmanager
def serving(variables: dict[str, str]) -> Iterator[tuple[str, int]]:
    """Runs `fsdash serve` on a free loopback port. Yields its address and process id."""
    command = [*FSDASH, "serve", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, env=variables, stderr=subprocess.PIPE, text=True) as server:
        try:
            assert server.stderr
            url = server.stderr.readline().split()[3]
            threading.Thread(target=sys.stderr.writelines, args=[server.stderr]).start()
            yield url, server.pid
        finally:
            server.terminate()
            server.wait()


class PeakMemory:
    """The largest resident size, in MB, of a process and its children together."""

    def __init__(self, pid: int) -> None:
        self.megabytes = 0.0
        self._process = psutil.Process(pid)
        self._done = threading.Event()

    def __enter__(self) -> "PeakMemory":
        threading.Thread(target=self._watch, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()

    def _watch(self) -> None:
        while not self._done.wait(0.1):
            with suppress(psutil.Error):
                family = [self._process, *self._process.children(recursive=True)]
                total = sum(member.memory_info().rss for member in family) / 1e6
                self.megabytes = max(self.megabytes, total)

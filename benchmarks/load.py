"""Users who upload and explore at the same moment, on a server that this starts on loopback.

python -m benchmarks.load [--users 20]

Each sends the requests that the page sends, with no pause to think. Every answer is held against
that user's own series. It exits with an error if any fails, is wrong, or takes over five minutes.
"""

import argparse
import base64
import io
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import requests

import fsengine
from benchmarks.commands import PeakMemory, environment, monthly_table, serving
from fsdash.web import board

PATIENCE_SECONDS = 300
STORES = {
    "search": board.store("search"),
    "findings": board.store("findings"),
    "envelopes": board.store("envelopes"),
    "components": board.store("components"),
    "compare": board.store("compare"),
}

Timings = dict[str, list[float]]


class User:
    def __init__(self, url: str, series: pd.Series, timings: Timings) -> None:
        self.url, self.series, self.timings = url, series, timings
        self.http = requests.Session()
        self.http.trust_env = False  # no proxy
        self.deadline = time.monotonic() + PATIENCE_SECONDS

    def explore(self) -> None:
        with self.timed("Upload"):
            sent = self.send("POST", "uploads?name=mine.csv", data=self.series.to_csv())
        address = sent.json()["address"]
        with self.timed("First view"):
            search = self.ask("search", address)
        assert search["names"] == [self.series.name], "another user's series"
        assert np.allclose(unpacked(search["values"][0]), self.series), "another user's values"
        with self.timed("Findings"):
            assert self.ask("findings", address)["key"] == search["key"]
        self.ask("envelopes", address, wait=False)
        with self.timed("Components tab"):
            assert self.ask("components", address)["key"] == search["key"]
        with self.timed("Compare tab"):
            assert self.ask("compare", address)["key"] == search["key"]
        with self.timed("Another model"):
            assert self.ask("search", f"{address}&trend=level")["key"] != search["key"]
        self.entry_steps = unpacked(search["entrySteps"]).tolist()
        asked = {"address": address, "owner": self.series.name}
        with self.timed("Download"):
            table = self.send("POST", "downloads/cleaned.csv", json=asked)
        self.cleaned = pd.read_csv(io.BytesIO(table.content))["cleaned"]

    def check_results(self) -> None:
        """Against the engine in this process, once the timing is over."""
        y = self.series.to_numpy()
        search = fsengine.forward_search(y, 12)
        assert self.entry_steps == search.entry_steps.tolist(), "another user's search"
        np.testing.assert_allclose(self.cleaned, fsengine.detect(y, 12, search=search).cleaned)

    def ask(self, channel: str, address: str, wait: bool = True) -> Any:
        """What the page's script does: ask, and ask again for as long as the reply says so."""
        question = {"address": address, "owner": self.series.name, "fresh": True}
        stores = [f"{channel}-reply", STORES[channel]]
        while True:
            callback = {
                "output": ".." + "...".join(f"{store}.data" for store in stores) + "..",
                "outputs": [{"id": store, "property": "data"} for store in stores],
                "inputs": [{"id": f"{channel}-ask", "property": "data", "value": question}],
                "changedPropIds": [f"{channel}-ask.data"],
            }
            answer = self.send("POST", "_dash-update-component", json=callback).json()["response"]
            reply = answer[stores[0]]["data"]
            assert "message" not in reply, reply["message"]
            if not wait:
                return None
            if "again" not in reply:
                data = answer[stores[1]]["data"]
                assert "error" not in data, data["error"]
                return data
            question |= reply["again"]
            time.sleep(reply["pause"] / 1000)

    def send(self, method: str, path: str, **body: Any) -> requests.Response:
        assert time.monotonic() < self.deadline, "out of patience"
        with self.timed("Any one request"):
            response = self.http.request(method, self.url + path, timeout=60, **body)
        response.raise_for_status()
        return response

    @contextmanager
    def timed(self, action: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.timings[action].append(time.perf_counter() - began)


def unpacked(array: dict[str, str]) -> np.ndarray:
    return np.frombuffer(base64.b64decode(array["bdata"]), array["dtype"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--users", type=int, default=20, choices=range(1, 101), metavar="N")
    count = parser.parse_args().users
    fsengine.warm_up()
    warming, single, *others = (series for _, series in monthly_table(count + 2).items())
    alone: Timings = defaultdict(list)
    together: Timings = defaultdict(list)
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(environment(scratch)) as (url, pid),
        PeakMemory(pid) as peak,
    ):
        User(url, warming, defaultdict(list)).explore()
        User(url, single, alone).explore()
        users = [User(url, series, together) for series in others]
        with ThreadPoolExecutor(count) as threads:
            list(threads.map(User.explore, users))
    for user in users:
        user.check_results()
    print(f"{count} users, {len(together['Any one request'])} requests, no errors, none crossed.")
    print(f"Peak memory of the server: {peak.megabytes:.0f} MB")
    print("| Seconds | One user | Median | 95% | Slowest |")
    for action, times in together.items():
        figures = [np.median(alone[action]), *np.quantile(times, [0.5, 0.95, 1])]
        print(f"| {action} | {' | '.join(f'{seconds:.2f}' for seconds in figures)} |")


if __name__ == "__main__":
    main()

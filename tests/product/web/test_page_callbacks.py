"""The page's callbacks and routes, asked as a browser would ask them, or as it never would."""

import logging
import random
import threading
from contextlib import ExitStack
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import fsengine
from fsdash.examples import DEFAULT_EXAMPLE, MASKED_PATCH_UNITS
from fsdash.jobs import Lane, State, Status
from fsdash.jobs.local import THREADS
from fsdash.reading import read_bytes
from fsdash.storage import readings
from fsdash.web.page import tour
from fsdash.web.server import build
from fsdash.web.services import SLOW_REQUESTS
from tests.product.support import as_csv, quarterly_table, read, until

NILE = "v=1&data=nile&trend=level"
ODD_VALUES = [None, True, -1, 10**30, 1.5, "", "x" * 99, "../..", [], [[]], [{"units": [{}]}], {}]
FIELDS = "owner serial fresh cancel have shown step done waited dismissed filter sort page"


class Caller:
    def __init__(self, services):
        self.client = build(services).server.test_client()
        self.channels = {
            callback["inputs"][0]["id"].removesuffix("-ask"): callback["output"]
            for callback in self.client.get("/_dash-dependencies").json
            if callback["inputs"][0]["id"].endswith("-ask")
        }

    def ask(self, name, question):
        output = self.channels[name]
        targets = [target.split(".") for target in output.strip(".").split("...")]
        body = {
            "output": output,
            "outputs": [{"id": id, "property": property} for id, property in targets],
            "inputs": [{"id": f"{name}-ask", "property": "data", "value": question}],
            "changedPropIds": [f"{name}-ask.data"],
        }
        response = self.client.post("/_dash-update-component", json=body)
        assert response.status_code == 200
        return response.json["response"][f"{name}-reply"]["data"]

    def finish(self, name, **question):
        question = {"owner": "test", "fresh": True, **question}

        def last_reply():
            reply = self.ask(name, question)
            assert not {"again", "message"} <= reply.keys()
            return "again" not in reply and reply

        return until(last_reply)


@pytest.fixture
def caller(services, monkeypatch):
    monkeypatch.setattr("fsdash.jobs.job.SIMULATIONS", 3)
    return Caller(services)


def test_no_question_however_odd_is_a_fault(caller, caplog):
    rng = random.Random(0)
    caller.finish("search", address=NILE)
    for name in caller.channels:
        for value in ODD_VALUES:
            assert "message" in caller.ask(name, value) or name in ("reading", "snippet", "search")
            caller.ask(name, {"address": value})
            odd = {field: rng.choice(ODD_VALUES) for field in FIELDS.split()}
            caller.ask(name, {**odd, "address": NILE})
    for value in ODD_VALUES:
        body = {"address": NILE, "owner": "t", "selection": value, "step": value, "groups": value}
        assert caller.client.post("/downloads/report.html", json=body).status_code in (200, 202)
        assert caller.client.post("/downloads/steps.csv", json=value).status_code == 400
    assert caller.client.post("/downloads/other.csv", json={"address": NILE}).status_code == 400
    assert [record for record in caplog.records if record.levelno >= logging.ERROR] == []


def test_a_fault_reaches_the_log_and_not_the_browser(caller, caplog, monkeypatch):
    def broken(_):
        raise RuntimeError("a secret")

    monkeypatch.setattr("fsdash.figures.payload.search_data", broken)
    reply = caller.finish("search", address=NILE)
    assert "log has the details" in reply["message"]
    assert "a secret" not in str(reply)
    assert "a secret" in caplog.text


def test_waiting_and_compiling_are_worded(caller, services, monkeypatch):
    read(services, "nile")
    for state, words in ((State.COMPILING, "Compiling"), (State.QUEUED, "queue")):
        monkeypatch.setattr(services.jobs, "poll", lambda *_, state=state: Status(state))
        assert words in caller.ask("search", {"address": NILE})["activity"]


@pytest.fixture
def release():
    event = threading.Event()
    yield event
    event.set()


def test_a_full_queue_says_so_and_offers_to_try_again(make_services, monkeypatch, release):
    monkeypatch.setattr(fsengine, "forward_search", lambda *_, **__: release.wait())
    caller = Caller(make_services(queue_length=1))

    def ask(seed):
        return caller.ask("search", {"address": f"{NILE}&seed={seed}", "owner": str(seed)})

    for seed in range(THREADS[Lane.QUICK]):
        until(lambda seed=seed: "Searching" in ask(seed).get("activity", ""))
    assert "queue" in ask(100)["activity"]
    refused = ask(101)
    assert "queue is full" in refused["message"]
    assert [remedy["label"] for remedy in refused["remedies"]] == ["Try again"]


def test_a_slow_file_holds_no_request_and_an_abandoned_one_is_not_read(
    caller, monkeypatch, release
):
    started, now = [], [0]

    def read_slowly(content, name, options):
        if name.startswith("large"):
            started.append(name)
            release.wait()
        return read_bytes(content, name, options)

    def ask(name):
        return caller.ask("search", {"address": addresses[name], "owner": name, "fresh": True})

    monkeypatch.setattr(readings, "read_bytes", read_slowly)
    monkeypatch.setattr(readings, "SMALL_FILE", 1)
    monkeypatch.setattr(readings, "GRACE_SECONDS", 0)
    monkeypatch.setattr(readings, "time", SimpleNamespace(monotonic=lambda: now[0]))
    content = as_csv(quarterly_table("y"))
    addresses = {
        name: caller.client.post(f"/uploads?name={name}", data=content).json["address"]
        for name in ("large 1", "large 2", "large 3")
    }
    for name in addresses:
        reply = ask(name)
        assert (reply["activity"], reply["again"]) == (f"Reading {name}…", {"fresh": True})
    until(lambda: started)
    assert caller.finish("search", address=NILE)["length"] == 100
    body = {"address": addresses["large 1"], "owner": "t"}
    assert caller.client.post("/downloads/steps.csv", json=body).status_code == 202

    now[0] += 60
    ask("large 3")
    release.set()
    assert caller.finish("search", address=addresses["large 3"])["length"] == 48
    assert started == ["large 1", "large 3"]


def test_slow_requests_leave_threads_for_quick_ones(caller, services):
    caller.finish("search", address=NILE)
    body = {"address": NILE, "owner": "t"}
    with ExitStack() as others:
        for _ in range(SLOW_REQUESTS):
            others.enter_context(services.slow_request())
        assert caller.client.post("/downloads/steps.csv", json=body).status_code == 202
        assert "again" in caller.ask("components", body)
    assert caller.client.post("/downloads/steps.csv", json=body).status_code == 200


def test_a_short_seasonal_series_is_offered_a_model_that_works(caller):
    rows = [f"2020-{month:02d},{month * 7 % 5}" for month in range(1, 13)]
    rows += [f"2021-{month:02d},{month * 5 % 7}" for month in range(1, 5)]
    upload = caller.client.post("/uploads?name=short.csv", data="\n".join(["month,y", *rows]))
    (remedy,) = caller.finish("search", address=upload.json["address"])["remedies"]
    assert caller.finish("search", address=remedy["address"])["length"] == 16


def test_less_than_a_year_of_weeks_opens_without_a_seasonal_and_says_so(caller):
    weeks = pd.date_range("2024-01-01", periods=40, freq="7D", name="week")
    content = pd.Series(np.random.default_rng(0).normal(size=40), weeks, name="y").to_csv()
    upload = caller.client.post("/uploads?name=weeks.csv", data=content)
    reply = caller.finish("search", address=upload.json["address"])
    assert reply["address"].endswith("&period=1&auto=1")
    assert "no seasonal" in reply["warning"]


def test_what_the_guided_reading_says_is_true():
    series, patch = DEFAULT_EXAMPLE.series(), np.array(MASKED_PATCH_UNITS) - 1
    search = fsengine.forward_search(series.values, series.period, **DEFAULT_EXAMPLE.options)
    before = search.position(min(stop.step for stop in tour.stops()))
    assert len(patch) == 10
    assert search.steps[before].outside == tuple(MASKED_PATCH_UNITS)
    assert np.sum(np.abs(search.residuals[-1, patch]) < 2.58) >= 7
    assert np.abs(search.residuals[before, patch]).min() > 3
    assert search.min_out[before] > search.min_out[2 * len(search.m) // 3 : before].max()
    assert np.nanmin(search.min_out[before:]) < 2.58
    assert search.variances["level"][-1, 0] > 5 * search.variances["level"][before, 0]

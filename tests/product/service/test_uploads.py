import json
import shutil
import time
from pathlib import Path

import pytest

from fsdash.jobs import Job, Task
from fsdash.options import Options
from fsdash.reading import ReadOptions
from fsdash.sources import Expired
from fsengine import InputError
from tests.product.service.support import (
    as_csv,
    finished_survey,
    quarterly_table,
    result_of,
    until,
)

CONTENT = as_csv(quarterly_table("a", "b"))


def stored(tmp_path, kind):
    return list((tmp_path / "cache" / kind).iterdir())


def test_an_upload_outlives_a_restart_under_a_token_of_its_own(make_services):
    services = make_services()
    token = services.sources.add(CONTENT, "C:\\Users\\me\\<b>été\n.csv")
    assert token != services.sources.add(CONTENT, "same.csv")
    source = make_services().sources.get(token)
    assert (source.name, source.content, source.is_upload) == ("<b>été.csv", CONTENT, True)


def test_the_first_stored_format_still_opens(make_services, tmp_path):
    shutil.copytree(Path(__file__).with_name("frozen_uploads"), tmp_path / "cache" / "uploads")
    services = make_services(upload_hours=1e6)
    reading = services.read("0123456789abcdef0123456789abcdef")
    assert (reading.name, reading.default.values.tolist()) == ("café.csv", [1.5, 2.5, 4.5])


@pytest.mark.parametrize("source", ["../results", "file", "", None, 7, ["nile"], "0" * 32 + "\n"])
def test_other_names_lead_nowhere(services, source):
    with pytest.raises(InputError, match="names no example or upload"):
        services.read(source)


def test_examples_and_the_served_file_are_sources(make_services, table_file):
    services = make_services(file=table_file)
    assert len(services.read("nile").default.values) == 100
    assert services.read(services.home).default.name == "sales"
    table_file.write_bytes(CONTENT)
    assert services.read(services.home).default.name == "a"


def test_each_way_of_reading_is_its_own(services):
    token = services.sources.add(CONTENT, "t.csv")
    assert services.read(token).default.dates
    assert services.read(token, ReadOptions(frequency="none")).default.dates is None


def test_deleting_removes_results_and_stops_jobs(services, held, tmp_path):
    token = services.sources.add(CONTENT, "t.csv")
    done, running = (Job(Task.SEARCH, services.analysis(token, Options((c,)))) for c in "ab")
    held.release.set()
    result_of(services.jobs, done)
    held.release.clear()
    until(lambda: services.jobs.poll(running, "tab").progress)

    services.delete(token)
    until(lambda: not held.running)
    assert stored(tmp_path, "uploads") == stored(tmp_path, "results") == []
    assert services.jobs.result(done) is None
    with pytest.raises(Expired, match="expired or was deleted"):
        services.read(token)


@pytest.mark.parametrize("is_asked_for", [True, False])
def test_uploads_expire_with_their_results(
    make_services, held, tmp_path, monkeypatch, is_asked_for
):
    services = make_services(upload_hours=1)
    token = services.sources.add(CONTENT, "t.csv")
    held.release.set()
    result_of(services.jobs, Job(Task.SEARCH, services.analysis(token, Options())))
    later = time.time() + 3601
    monkeypatch.setattr(time, "time", lambda: later)
    if is_asked_for:
        with pytest.raises(Expired):
            services.read(token)
    else:
        make_services(upload_hours=1)
    until(lambda: stored(tmp_path, "uploads") == stored(tmp_path, "results") == [])


def test_the_oldest_upload_makes_room(make_services):
    sources = make_services(uploads_mb=1).sources
    oldest, *newer = [sources.add(bytes(400_000), "t.csv") for _ in range(3)]
    with pytest.raises(InputError, match="at most 1 MB"):
        sources.add(bytes(1_000_001), "t.csv")
    assert all(sources.get(token).content for token in newer)
    with pytest.raises(Expired):
        sources.get(oldest)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("content", CONTENT[:-9], "damaged"),
        ("about.json", b'{"form', "damaged"),
        ("about.json", json.dumps({"format": 2}).encode(), "later version"),
    ],
)
def test_a_damaged_upload_is_not_read(services, tmp_path, name, content, cause):
    token = services.sources.add(CONTENT, "t.csv")
    (tmp_path / "cache" / "uploads" / token / name).write_bytes(content)
    with pytest.raises(Expired, match=cause):
        services.read(token)


def test_a_survey_ranks_every_series_and_keeps_the_findings(services):
    table = quarterly_table("mild", "severe", "short")
    table.iloc[3:, 2] = None
    token = services.sources.add(as_csv(table), "t.csv")
    first = services.survey(token, Options())
    assert (first.total, first.finished) == (3, False)
    severe, mild, short = finished_survey(services, token, columns=("mild",)).rows
    assert (severe.series, mild.series, short.series) == ("severe", "mild", "short")
    assert severe.severity > mild.severity
    assert severe.worst == "AO 2008-04-01"
    assert short.error
    opened = Job(Task.FINDINGS, services.analysis(token, Options(("mild",))))
    assert services.jobs.submit(opened, "tab").state == "done"

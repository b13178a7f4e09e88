import gc
import json
import os
import shutil
import time
import weakref
from pathlib import Path

import pytest

from fsdash.analysis.options import Options
from fsdash.jobs import Job, Task
from fsdash.reading import ReadOptions
from fsdash.settings import Settings
from fsdash.storage.uploads import Expired, Uploads
from fsengine import InputError
from tests.product.support import (
    analysis_from,
    as_csv,
    finished_screening,
    quarterly_table,
    read,
    result_of,
    until,
    when_ready,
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
    reading = read(services, "0123456789abcdef0123456789abcdef")
    assert (reading.name, reading.default.values.tolist()) == ("café.csv", [1.5, 2.5, 4.5])


@pytest.mark.parametrize("source", ["../results", "file", "", None, 7, ["nile"], "0" * 32 + "\n"])
def test_other_names_lead_nowhere(services, source):
    with pytest.raises(InputError, match="names no example or upload"):
        read(services, source)


def test_examples_and_the_served_file_are_sources(make_services, table_file):
    services = make_services(file=table_file)
    assert len(read(services, "nile").default.values) == 100
    assert read(services, services.home).default.name == "sales"
    table_file.write_bytes(CONTENT)
    assert read(services, services.home).default.name == "a"


def test_a_served_file_that_is_locked_says_so_until_it_is_free(
    make_services, table_file, monkeypatch
):
    def locked(_):
        raise PermissionError(13, "Permission denied")

    services = make_services(file=table_file)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_bytes", locked)
        with pytest.raises(InputError, match=r"table\.csv cannot be opened: Permission denied"):
            read(services, services.home)
    assert read(services, services.home).default.name == "sales"


def test_an_upload_in_use_outlives_a_sweep_that_cannot_read_it(
    make_services, tmp_path, clock, monkeypatch
):
    def failing(*_, **__):
        raise OSError(24, "Too many open files")

    sources = make_services(upload_hours=48).sources
    token = sources.add(CONTENT, "t.csv")
    for _ in range(3):
        clock(24)
        sources.get(token)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "read_text", failing)
        sweep(tmp_path, upload_hours=48)
    assert sources.get(token).content == CONTENT


def test_each_way_of_reading_is_its_own(services):
    token = services.sources.add(CONTENT, "t.csv")
    assert read(services, token).default.dates
    assert read(services, token, ReadOptions(frequency="none")).default.dates is None


def test_deleting_removes_results_and_stops_jobs(services, held, tmp_path):
    token = services.sources.add(CONTENT, "t.csv")
    done, running = (Job(Task.SEARCH, analysis_from(services, token, Options((c,)))) for c in "ab")
    held.release.set()
    result_of(services.jobs, done)
    held.release.clear()
    until(lambda: services.jobs.poll(running, "tab").progress)

    services.delete(token)
    until(lambda: not held.running)
    assert stored(tmp_path, "uploads") == stored(tmp_path, "results") == []
    assert services.jobs.result(done) is None
    with pytest.raises(Expired, match="expired or was deleted"):
        read(services, token)


@pytest.mark.parametrize("is_asked_for", [True, False])
def test_uploads_expire_with_their_results(
    make_services, held, tmp_path, monkeypatch, is_asked_for
):
    services = make_services(upload_hours=1)
    token = services.sources.add(CONTENT, "t.csv")
    held.release.set()
    result_of(services.jobs, Job(Task.SEARCH, analysis_from(services, token, Options())))
    later = time.time() + 3601
    monkeypatch.setattr(time, "time", lambda: later)
    if is_asked_for:
        with pytest.raises(Expired):
            read(services, token)
    else:
        make_services(upload_hours=1)
    until(lambda: stored(tmp_path, "uploads") == stored(tmp_path, "results") == [])


@pytest.fixture
def clock(monkeypatch):
    """Lets hours pass."""
    now = [time.time()]
    monkeypatch.setattr(time, "time", lambda: now[0])

    def advance(hours):
        now[0] += 3600 * hours

    return advance


def sweep(tmp_path, **settings):
    Uploads(Settings(cache_dir=tmp_path / "cache", **settings), lambda _: None).sweep()


def test_use_extends_an_uploads_life(make_services, tmp_path, clock):
    sources = make_services(upload_hours=48).sources
    daily, idle = sources.add(CONTENT, "t.csv"), sources.add(CONTENT, "t.csv")
    for _ in range(5):
        clock(24)
        sweep(tmp_path, upload_hours=48)
        assert sources.get(daily).content == CONTENT
    with pytest.raises(Expired):
        sources.get(idle)
    clock(49)
    sweep(tmp_path, upload_hours=48)
    assert stored(tmp_path, "uploads") == []


def test_the_upload_used_longest_ago_makes_room(make_services, clock):
    sources = make_services(uploads_mb=1).sources
    in_use = sources.add(bytes(400_000), "t.csv")
    clock(1)
    idle = sources.add(bytes(400_000), "t.csv")
    clock(1)
    sources.get(in_use)
    newest = sources.add(bytes(400_000), "t.csv")
    with pytest.raises(InputError, match="at most 1 MB"):
        sources.add(bytes(1_000_001), "t.csv")
    assert sources.get(in_use).content and sources.get(newest).content
    with pytest.raises(Expired):
        sources.get(idle)


def test_a_file_is_recognised_by_its_token_after_every_trace_has_gone(services, tmp_path):
    sources = services.sources
    former = sources.add(CONTENT, "t.csv")
    assert sources.restores(sources.add(CONTENT, "t.csv"), former) is None
    shutil.rmtree(tmp_path / "cache")
    assert sources.restores(sources.add(CONTENT, "renamed.csv"), former) is True
    assert sources.restores(other := sources.add(CONTENT + b"\n", "t.csv"), former) is False
    assert sources.restores(other, "nile") is None


def test_a_users_own_files_among_the_uploads_are_left_alone(make_services, tmp_path, clock, caplog):
    folder, like_a_token = tmp_path / "cache" / "uploads", "f" * 32
    own = [folder / name for name in ("a.csv", "2024/content", "2024/about.json", "tmp1/x")]
    own += [folder / like_a_token / "content", folder / ("e" * 32) / "content"]
    for path in own:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    own.append(own[-1].with_name("about.json"))
    own[-1].write_text('{"format": 2}')
    folder.chmod(0o755)
    left = folder / ".fsdash-draft-1" / "half"
    left.mkdir(parents=True)
    os.utime(left.parent, (0, 0))

    services = make_services(uploads_mb=0.15)
    token = services.sources.add(CONTENT, "t.csv")
    assert (folder / token).stat().st_mode & 0o077 == 0
    services.delete(like_a_token)
    clock(10_000)
    sweep(tmp_path)
    assert sorted(path for path in folder.rglob("*") if path.is_file()) == sorted(own)
    assert not left.parent.exists()
    assert folder.stat().st_mode & 0o777 == 0o755
    assert "holds other files" in caplog.text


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
        read(services, token)


def test_a_screening_ranks_every_series_and_keeps_the_findings(services):
    table = quarterly_table("mild", "severe", "short")
    table.iloc[3:, 2] = None
    token = services.sources.add(as_csv(table), "t.csv")
    first = when_ready(services.screening, token, Options())
    assert (first.total, first.finished) == (3, False)
    severe, mild, short = finished_screening(services, token, columns=("mild",)).rows
    assert (severe.series, mild.series, short.series) == ("severe", "mild", "short")
    assert severe.severity > mild.severity
    assert severe.worst == ("AO", ("2008-04-01", "2008 Q2"))
    assert short.error
    opened = Job(Task.FINDINGS, analysis_from(services, token, Options(("mild",))))
    assert services.jobs.submit(opened, "tab").state == "done"


def test_an_unfinished_screening_lets_its_file_leave_memory_and_goes_on(make_services, monkeypatch):
    monkeypatch.setattr("fsdash.storage.readings.IN_MEMORY", 1)
    monkeypatch.setattr("fsdash.jobs.screening.IN_FLIGHT", 1)
    services = make_services()
    token = services.sources.add(CONTENT, "t.csv")
    assert not when_ready(services.screening, token, Options()).finished
    waiting = weakref.ref(read(services, token).get("b"))
    read(services, "nile")
    gc.collect()
    assert waiting() is None
    assert len(finished_screening(services, token).rows) == 2

import os
import random
import resource
import shutil

import pytest
from flask_caching.backends.filesystemcache import FileSystemCache

from fsdash import paths
from fsdash.jobs import Job, Task
from fsdash.settings import Settings
from fsdash.storage.cache import DiskCache, Results
from fsengine import InputError
from tests.product.support import analysis_of, result_of


def open_results(folder, **settings):
    return Results(DiskCache(Settings(cache_dir=folder, **settings)))


def files(folder):
    return sorted((folder / "results").iterdir())


def test_a_damaged_result_is_absent_and_never_wrong(tmp_path):
    results, value = open_results(tmp_path), list(range(60))
    results.put("key", value)
    (path,) = files(tmp_path)
    whole, rng = path.read_bytes(), random.Random(0)
    for position in range(len(whole)):
        path.write_bytes(whole[:position])
        assert results.get("key") is None
        flipped = whole[position] ^ 1 << rng.randrange(8)
        path.write_bytes(whole[:position] + bytes([flipped]) + whole[position + 1 :])
        assert results.get("key") in (None, value)


def test_a_result_under_another_name_is_not_believed(tmp_path):
    results = open_results(tmp_path)
    results.put("a", 1)
    results.put("b", 2)
    shutil.copy(*files(tmp_path))
    assert (results.get("a"), results.get("b")) in [(1, None), (None, 2)]


def test_the_size_is_bounded_and_what_is_in_use_stays(tmp_path):
    results = open_results(tmp_path, cache_mb=0.1)
    results.put("in use", bytes(5000))
    for number in range(60):
        for path in files(tmp_path):  # a second passes
            os.utime(path, (0, path.stat().st_mtime - 1))
        assert results.get("in use")
        results.put(str(number), bytes(5000))
        assert sum(path.stat().st_size for path in files(tmp_path)) <= 100_000
    assert results.get("0") is None
    assert results.get("59")


def test_what_a_killed_writer_left_is_removed(tmp_path):
    results = open_results(tmp_path)
    left = tmp_path / "results" / ".fsdash-draft-1"
    left.write_bytes(b"half")
    os.utime(left, (0, 0))
    results.put("key", 1)
    assert not left.exists()


def test_only_our_own_files_are_trimmed_the_first_releases_among_them(tmp_path):
    folder = tmp_path / "results"
    FileSystemCache(str(folder), threshold=0, default_timeout=0).set(
        "k", (bytes(32), bytes(99_000))
    )
    own = [folder / "table.csv", folder / ("0" * 64), folder / "notes.fsdash"]
    for path in own:
        path.write_bytes(bytes(200_000))
        os.utime(path, (0, 0))
    folder.chmod(0o755)
    results = open_results(tmp_path, cache_mb=0.05)
    results.put("key", 1)
    assert results.get("key") == 1
    assert len(files(tmp_path)) == len(own) + 1 and all(path.exists() for path in own)
    assert folder.stat().st_mode & 0o777 == 0o755


def test_another_users_file_is_never_unpickled(tmp_path, monkeypatch):
    results = open_results(tmp_path)
    results.put("key", 1)
    monkeypatch.setattr(os, "geteuid", lambda: tmp_path.stat().st_uid + 1)
    assert results.get("key") is None


def test_the_folder_may_be_cleared_meanwhile(tmp_path):
    results = open_results(tmp_path / "cache")
    shutil.rmtree(tmp_path / "cache")
    results.put("key", 1)
    assert results.get("key") == 1


def test_the_folder_is_private(tmp_path, monkeypatch):
    (tmp_path / "results").mkdir()
    (tmp_path / "results").chmod(0o777)
    open_results(tmp_path)
    assert (tmp_path / "results").stat().st_mode & 0o777 == 0o700
    monkeypatch.setattr(os, "geteuid", lambda: tmp_path.stat().st_uid + 1)
    with pytest.raises(InputError, match="belongs to another user"):
        open_results(tmp_path)


def test_a_full_disk_is_one_line_leaves_no_files_and_loses_no_result(tmp_path, caplog):
    results = Results(DiskCache(Settings(cache_dir=tmp_path)), memory=10**6)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**7, limits[1]))
    try:
        for key in "ab":
            results.put(key, bytes(2 * 10**7))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert len(results.get("b")) == 2 * 10**7
    assert files(tmp_path) == []
    (record,) = caplog.records
    assert "Results cannot be kept" in record.message and not record.exc_info


def test_keys_change_with_the_products_source(tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "_PACKAGE", tmp_path)
    monkeypatch.setattr(paths, "_source_digest", paths._source_digest.__wrapped__)
    keys = []
    for source in (b"a = 1\n", b"a = 1\r\n", b"a = 2\n"):
        (tmp_path / "comparison.py").write_bytes(source)
        keys.append(Job(Task.COMPARE, analysis_of()).key)
    assert keys[0] == keys[1] != keys[2]


def test_a_restart_recomputes_only_what_is_damaged(make_services, held, tmp_path):
    held.release.set()
    job = Job(Task.SEARCH, analysis_of())
    first = result_of(make_services().jobs, job)
    assert result_of(make_services().jobs, job) == first
    assert len(held.started) == 1
    files(tmp_path / "cache")[0].write_bytes(b"\0\0\0\0 not a pickle")
    assert result_of(make_services().jobs, job) == first
    assert len(held.started) == 2

import errno
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from fsdash.storage import writing
from fsengine import InputError

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX files")


def write(*paths):
    with writing.whole_files(paths) as files:
        for file in files:
            file.write(b"new")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def denied(*_, **__):
    raise PermissionError(errno.EACCES, "Permission denied")


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old").write_bytes(b"old and long")
    return tmp_path / "old"


def test_a_file_is_replaced_in_one_step_and_keeps_its_rights(old):
    if os.geteuid() == 0:
        os.chown(old, 1234, 5678)
    old.chmod(0o640)
    os.utime(old, (0, 0))
    before = old.stat()
    with old.open("rb") as reader:
        write(old)
        assert reader.read() == b"old and long"
    after = old.stat()
    assert (after.st_mode, after.st_uid, after.st_gid) == (before[0], before.st_uid, before.st_gid)
    assert after.st_mtime > 0
    assert contents(old.parent) == {"old": b"new"}


def test_a_new_file_has_the_usual_rights(old, tmp_path):
    write(tmp_path / "fresh")
    assert (tmp_path / "fresh").stat().st_mode == old.stat().st_mode


@pytest.mark.parametrize("target", ["old", "absent"])
def test_a_symbolic_link_stays(old, tmp_path, target):
    (tmp_path / "link").symlink_to(target)
    write(tmp_path / "link")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / target).read_bytes() == b"new"


def test_a_link_to_itself_is_a_refusal(tmp_path):
    (tmp_path / "link").symlink_to("link")
    with pytest.raises(InputError, match="link cannot be written"):
        write(tmp_path / "link")


def test_hard_links_stay_one_file(old, tmp_path):
    os.link(old, tmp_path / "twin")
    write(old)
    assert contents(tmp_path) == {"old": b"new", "twin": b"new"}


@pytest.mark.parametrize("obstacle", ["another owner", "a closed folder", "Windows"])
def test_a_file_that_no_other_can_stand_in_for_is_rewritten(old, monkeypatch, obstacle):
    if obstacle == "another owner":
        monkeypatch.setattr(os, "chown", denied)
    elif obstacle == "a closed folder":
        monkeypatch.setattr(Path, "touch", denied)
    else:
        monkeypatch.delattr(os, "chown")
    before = old.stat()
    write(old)
    assert os.path.samestat(before, old.stat())
    assert contents(old.parent) == {"old": b"new"}


def test_a_new_file_in_a_closed_folder_is_refused_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "touch", denied)
    with pytest.raises(InputError, match="denied"), writing.whole_files([tmp_path / "fresh"]):
        pytest.fail("the work has begun")


def test_a_pipe_is_written_to(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(tmp_path / "pipe")
        assert reader.read() == b"new"
    assert stat.S_ISFIFO((tmp_path / "pipe").stat().st_mode)


def test_a_device_is_written_to():
    screen, terminal = os.openpty()
    with open(screen, "rb") as reader, open(terminal, "wb"):
        write(Path(os.ttyname(terminal)))
        assert reader.read(3) == b"new"


def test_standard_output_is_appended_to(old):
    code = (
        "import pathlib, fsdash.storage.writing as w\n"
        "with w.whole_files([pathlib.Path('/dev/fd/1')]) as (file,): file.write(b', new')"
    )
    with old.open("ab") as log:
        subprocess.run([sys.executable, "-c", code], stdout=log, check=True)
    assert old.read_bytes() == b"old and long, new"


def test_if_the_last_file_cannot_be_replaced_none_is(old, tmp_path, monkeypatch):
    def replace(draft, path, usual=Path.replace):
        return denied() if path.name == "locked" else usual(draft, path)

    for name in ("linked", "locked"):
        (tmp_path / name).write_bytes(b"as it was")
    os.link(tmp_path / "linked", tmp_path / "twin")
    before = contents(tmp_path)
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(InputError, match=r"locked cannot be written.*open in Excel"):
        write(old, tmp_path / "fresh", tmp_path / "linked", tmp_path / "locked")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("in_place", [False, True])
def test_a_full_disk_leaves_the_old_files(old, tmp_path, monkeypatch, in_place):
    calls = []

    def fsync(descriptor):
        calls.append(descriptor)
        if len(calls) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "second").write_bytes(b"as it was")
    before = contents(tmp_path)
    monkeypatch.setattr(os, "fsync", fsync)
    if in_place:
        monkeypatch.delattr(os, "chown")
    with pytest.raises(InputError, match="second cannot be written: No space"):
        write(old, tmp_path / "second")
    assert contents(tmp_path) == before

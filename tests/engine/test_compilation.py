"""The kernel cache, on a kernel small enough to compile many times."""

import os
import runpy
import subprocess
import sys

import numba
import pytest

from fsengine.compilation import is_cached

SOURCE = """
from fsengine.compilation import kernel

@kernel
def double(x):
    return 2 * x
"""
USE = """
from fsengine.compilation import is_cached
from tiny import double

print(is_cached(double), double(21), bool(double.stats.cache_hits))
"""
COMPILED, LOADED = "False 42 False", "True 42 True"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """Holds the kernel's source, with its cache in `__pycache__`."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (tmp_path / "tiny.py").write_text(SOURCE)
    return tmp_path


def fresh_kernel(folder):
    return runpy.run_path(folder / "tiny.py", run_name="__main__")["double"]


def use(folder):
    """What `is_cached` foretold, the kernel's answer, and whether it came from the disk."""
    double = fresh_kernel(folder)
    return f"{is_cached(double)} {double(21)} {bool(double.stats.cache_hits)}"


def use_in_new_process(folder, prelude="", **variables):
    command = [sys.executable, "-B", "-c", prelude + USE]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def cache_files(folder):
    return sorted((folder / "__pycache__").iterdir())


def flip_a_bit(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


@pytest.mark.parametrize(
    "damage",
    [lambda content: b"", lambda content: content[:-20], lambda content: b"?" * 99, flip_a_bit],
    ids=["emptied", "truncated", "overwritten", "one bit"],
)
def test_a_damaged_file_is_compiled_again_and_replaced(folder, damage):
    assert use(folder) == COMPILED
    [path] = cache_files(folder)
    path.write_bytes(damage(path.read_bytes()))
    assert [use(folder), use(folder)] == [COMPILED, LOADED]
    assert cache_files(folder) == [path]


def test_each_signature_has_its_own_code(folder):
    first, second = fresh_kernel(folder), fresh_kernel(folder)
    assert (first(2), first(0.25)) == (4, 0.5)
    assert (second(0.25), second(2)) == (0.5, 4)
    assert len(second.stats.cache_hits) == 2


def test_another_processor_or_version_compiles_its_own_code(folder):
    assert use_in_new_process(folder) == COMPILED
    assert use_in_new_process(folder, NUMBA_CPU_NAME="generic") == COMPILED
    assert use_in_new_process(folder, "import numba; numba.__version__ += '.1'") == COMPILED
    assert use_in_new_process(folder) == LOADED


def test_a_full_disk_fails_nothing_and_is_left_with_no_file(folder):
    pytest.importorskip("resource")
    prelude = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))"
    assert use_in_new_process(folder, prelude) == COMPILED
    assert cache_files(folder) == []


def test_a_folder_lost_after_the_import_fails_nothing(folder):
    double = fresh_kernel(folder)
    (folder / "__pycache__").rmdir()
    (folder / "__pycache__").touch()
    assert (is_cached(double), double(21), is_cached(double)) == (False, 42, True)


def test_with_no_writable_folder_every_start_compiles(folder, monkeypatch):
    blocked = folder / "__pycache__"
    blocked.touch()  # unlike permissions, a file in the way stops root too
    for variable in "HOME", "XDG_CACHE_HOME":
        monkeypatch.setenv(variable, str(blocked))
    assert [use(folder), use(folder)] == [COMPILED, COMPILED]

"""How kernels are compiled and cached.

numba has no public way to change its cache or to turn reference counting off. Its private names
are used here and in `kernels/unrolled.py`, and are why pyproject.toml bounds its version.
"""

import hashlib
import pickle
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

_PACKAGE = Path(__file__).parent


def _short_hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def digest(sources: Iterable[Path]) -> str:
    """The same on any system, whatever its line ends and its order of names."""
    return _short_hash(b"".join(sorted(path.read_text("utf-8").encode() for path in sources)))


@cache
def _build() -> str:
    """Names what machine code depends on, including the files that a kernel only calls."""
    source = digest([*(_PACKAGE / "kernels").glob("*.py"), Path(__file__)])
    processor = cpu_target.target_context.codegen().magic_tuple()
    versions = numba.__version__, np.__version__
    return _short_hash(repr((source, processor, versions)).encode())


class _KernelFiles:
    """One file for each build and signature of a kernel, led by its checksum.

    A file that is damaged, or still being written, counts as absent. So there is no need for an
    index or for temporary files, and damaged machine code is never run.
    """

    def __init__(self, folder: str, name: str) -> None:
        self._folder, self._stem = Path(folder), f"{name}.{_build()}"

    def any_intact(self) -> bool:
        return any(map(self._read, self._folder.glob(f"{self._stem}.*.nbc")))

    def load(self, key: Any) -> Any:
        content = self._read(self._path(key))
        return pickle.loads(content) if content else None

    def save(self, key: Any, compiled: Any) -> None:
        path, content = self._path(key), dumps(compiled)
        path.unlink(missing_ok=True)
        try:
            path.write_bytes(hashlib.sha256(content).digest() + content)
        except OSError:
            path.unlink(missing_ok=True)
            raise

    def _path(self, key: Any) -> Path:
        return self._folder / f"{self._stem}.{_short_hash(repr(key).encode())}.nbc"

    @staticmethod
    def _read(path: Path) -> bytes | None:
        with suppress(OSError), path.open("rb") as file:
            checksum, content = file.read(hashlib.sha256().digest_size), file.read()
            if hashlib.sha256(content).digest() == checksum:
                return content
        return None


class _KernelCache(FunctionCache):
    """numba's cache, in numba's choice of folder, where no fault of the disk fails a run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _KernelFiles(self.cache_path, self._impl.filename_base)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


_njit: Any = numba.njit  # its annotations lack some of the options

# Fused multiply-adds only: the other fast-math flags assume that there are no NaNs.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "nogil": True}
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk if that can be done."""
    compiled = _njit(no_cfunc_wrapper=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # numba found no folder that it can write to
        compiled._cache = _KernelCache(function)
    return compiled


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return _njit(**_OPTIONS, **_NO_WRAPPERS)(function)


def lean(function: Callable[..., Any]) -> Any:
    """Compile a helper that allocates nothing, without reference counting."""
    return _njit(_nrt=False, **_OPTIONS, **_NO_WRAPPERS)(function)


def spliced(function: Callable[..., Any]) -> Any:
    """Compile a large helper only as part of its one caller, which saves compiling it twice."""
    return _njit(inline="always", **_OPTIONS, **_NO_WRAPPERS)(function)


def summing(function: Callable[..., Any]) -> Any:
    """Compile a lean helper, with sums that may be reordered to vectorise."""
    options = _OPTIONS | {"fastmath": {"contract", "reassoc"}, "_nrt": False}
    return _njit(**options, **_NO_WRAPPERS)(function)


def hot(function: Callable[..., Any]) -> Any:
    """Compile a lean helper of the filter's loop, which is always inlined."""
    return _njit(_nrt=False, forceinline=True, **_OPTIONS, **_NO_WRAPPERS)(function)


def is_cached(compiled: Any) -> bool:
    """Whether a kernel is in memory, or intact on disk for this processor and these versions."""
    if compiled.signatures:
        return True
    return isinstance(compiled._cache, _KernelCache) and compiled._cache._cache_file.any_intact()

"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_PACKAGE = Path(__file__).parent


def digest(sources: Iterable[Path]) -> str:
    text = b"".join(path.read_bytes() for path in sorted(sources))
    return hashlib.sha256(text).hexdigest()[:12]


@cache
def _kernel_digest() -> str:
    sources = (_PACKAGE / "kernels").glob("*.py")
    return digest([*sources, Path(__file__)])


_njit: Any = numba.njit  # its annotations lack some of the options

# Fused multiply-adds only: the other fast-math flags assume that there are no NaNs.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "nogil": True}
_NO_WRAPPERS: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls, and keep it on disk."""
    # numba notices a change in a kernel's own file, but not in the files of what it calls.
    function.__qualname__ += f"_{_kernel_digest()}"
    return _njit(cache=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call."""
    return _njit(**_OPTIONS, **_NO_WRAPPERS)(function)


def summing(function: Callable[..., Any]) -> Any:
    """Compile a helper whose sums may be reordered, so that they vectorise."""
    options = _OPTIONS | {"fastmath": {"contract", "reassoc"}}
    return _njit(**options, **_NO_WRAPPERS)(function)


def hot(function: Callable[..., Any]) -> Any:
    """Compile a helper that allocates nothing, inlined and without reference counting."""
    return _njit(_nrt=False, forceinline=True, **_OPTIONS, **_NO_WRAPPERS)(function)


def is_cached(compiled: Any) -> bool:
    """Whether a kernel is in memory or on disk."""
    on_disk = Path(compiled.stats.cache_path).glob(f"*.{compiled.py_func.__qualname__}-*.nbc")
    # numba compiles again after a reinstallation, which renews the source's date.
    installed = Path(compiled.py_func.__code__.co_filename).stat().st_mtime
    return bool(compiled.signatures) or any(path.stat().st_mtime >= installed for path in on_disk)

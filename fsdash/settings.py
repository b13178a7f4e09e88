"""What the person who runs fsdash may set. Each field has a variable: FSDASH_CACHE_MB and so on."""

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from platformdirs import user_cache_path

from fsengine import InputError

MB = 1_000_000


@dataclass(frozen=True)
class Settings:
    cache_dir: Path = field(default_factory=lambda: user_cache_path("fsdash", appauthor=False))
    cache_mb: float = 2000
    upload_hours: float = 168
    uploads_mb: float = 2000
    job_seconds: float = 600
    queue_length: int = 100
    redis_url: str | None = None
    url_prefix: str = "/"
    allowed_hosts: tuple[str, ...] = ()
    # These two come from the arguments of `fsdash serve`.
    host: str = "127.0.0.1"
    file: Path | None = None

    @classmethod
    def from_env(cls, environment: Mapping[str, str] = os.environ) -> Self:
        values = {}
        for name, parse in _PARSERS.items():
            variable = f"FSDASH_{name.upper()}"
            if text := environment.get(variable, "").strip():
                try:
                    values[name] = parse(text)
                except ValueError as error:
                    raise InputError(f"{variable} must be {error}.") from None
        return cls(**values)


def _positive(text: str) -> float:
    if not re.fullmatch(r"\d{1,9}(\.\d+)?", text) or not float(text):
        raise ValueError(f"a positive number, not {text!r}")
    return float(text)


def _redis_url(text: str) -> str:
    with suppress(ValueError):
        url = urlsplit(text)
        if url.scheme in ("redis", "rediss") and url.hostname and url.port != 0:
            return text
    raise ValueError("an address such as redis://127.0.0.1:6379/0")  # it may hold a password


def _prefix(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_.~/-]+", text):
        raise ValueError(f"a path such as /fsdash/, not {text!r}")
    return re.sub("/+", "/", f"/{text}/")


_PARSERS: dict[str, Callable[[str], Any]] = {
    "cache_dir": lambda text: Path(text).expanduser(),
    "cache_mb": _positive,
    "upload_hours": _positive,
    "uploads_mb": _positive,
    "job_seconds": _positive,
    "queue_length": lambda text: max(1, round(_positive(text))),
    "redis_url": _redis_url,
    "url_prefix": _prefix,
    "allowed_hosts": lambda text: tuple(text.lower().replace(",", " ").split()),
}


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

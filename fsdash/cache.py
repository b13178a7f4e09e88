"""Results by key, in a flask-caching backend. Any of them may vanish, but none comes back wrong."""

import hashlib
import logging
import os
import pickle
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from cachetools import LRUCache
from flask_caching.backends.base import BaseCache
from flask_caching.backends.filesystemcache import FileSystemCache

from fsdash.folders import private_folder
from fsdash.settings import MB, Settings

STALE_WRITE_SECONDS = 600

log = logging.getLogger(__name__)


class Results:
    """Checks what it reads, and keeps the latest results in memory, up to `memory` bytes."""

    def __init__(self, backend: BaseCache, memory: int = 0) -> None:
        self._backend = backend
        # One result that is larger than the bound displaces all others, but is kept.
        self._recent: LRUCache[str, tuple[Any, int]] = LRUCache(
            memory, getsizeof=lambda entry: min(entry[1], memory)
        )
        self._lock = threading.Lock()

    def get(self, key: str) -> Any:
        with self._lock:
            if key in self._recent:
                return self._recent[key][0]
        try:
            if (entry := self._backend.get(key)) is None:
                return None
            digest, payload = entry
            if digest != _digest(key, payload):
                raise ValueError("its checksum is wrong")
            result = pickle.loads(payload)
        except ConnectionError:
            raise
        except Exception as error:  # a damaged pickle can raise anything
            log.warning("A cached result is damaged (%s) and will be computed again.", error)
            self._backend.delete(key)
            return None
        self._remember(key, result, len(payload))
        return result

    def put(self, key: str, result: Any) -> None:
        """On a full disk the result lives in memory alone."""
        payload = pickle.dumps(result, pickle.HIGHEST_PROTOCOL)
        self._remember(key, result, len(payload))
        self._backend.set(key, (_digest(key, payload), payload))

    def delete(self, key: str) -> None:
        with self._lock:
            self._recent.pop(key, None)
        self._backend.delete(key)

    def _remember(self, key: str, result: Any, size: int) -> None:
        if self._recent.maxsize:
            with self._lock:
                self._recent[key] = (result, size)


def _digest(key: str, payload: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(payload)
    return digest.digest()


class DiskCache(FileSystemCache):
    """Bounded in bytes rather than in files. What was used longest ago goes first."""

    def __init__(self, settings: Settings) -> None:
        self._folder = private_folder(settings.cache_dir / "results")
        super().__init__(str(self._folder), threshold=0, default_timeout=0)
        self._limit = settings.cache_mb * MB
        self._room = 0.0  # bytes that may be written before the folder is measured again

    def get(self, key: str) -> Any:
        with suppress(OSError):
            os.utime(self._get_filename(key))
        return super().get(key)

    def set(self, key: str, value: Any, *args: Any, **kwargs: Any) -> bool:
        if not self._folder.is_dir():  # users may clear the cache while fsdash runs
            private_folder(self._folder)
        stored = super().set(key, value, *args, **kwargs)
        with suppress(OSError):
            self._room -= os.path.getsize(self._get_filename(key))
        if self._room <= 0 or not stored:
            self._trim()
        return stored

    def _trim(self) -> None:
        files = []
        for path in self._folder.glob("*"):
            with suppress(OSError):  # other processes trim too
                status = path.stat()
                files.append((status.st_mtime, status.st_size, path))
        total = 0
        for used, size, path in sorted(files, reverse=True):
            total += size
            if total > 0.95 * self._limit or self._is_abandoned(path, used):
                total -= size
                with suppress(OSError):
                    path.unlink()
        self._room = 0.05 * self._limit

    def _is_abandoned(self, path: Path, written: float) -> bool:
        unfinished = path.name.endswith(self._fs_transaction_suffix)
        return unfinished and time.time() - written > STALE_WRITE_SECONDS

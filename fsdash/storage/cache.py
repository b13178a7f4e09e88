"""Results by key, in a flask-caching backend. Any of them may vanish, but none comes back wrong."""

import hashlib
import logging
import os
import pickle
import re
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from cachetools import LRUCache
from flask_caching.backends.base import BaseCache

from fsdash.settings import MB, Settings
from fsdash.storage.folders import DRAFT_PREFIX, is_abandoned_draft, is_owned, private_folder

SUFFIX = ".fsdash"
RESULT_NAME = re.compile(rf"[0-9a-f]{{64}}(?P<suffix>{re.escape(SUFFIX)})?")
# Release 8a4cf7d wrote no suffix. Its files open with no expiry and a pickled checksum.
UNSUFFIXED_START = re.compile(rb"\0{4}\x80\x05\x95.{8}C\x20", re.DOTALL)
DIGEST_BYTES = 32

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
            digest, payload = entry[:DIGEST_BYTES], memoryview(entry)[DIGEST_BYTES:]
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
        self._backend.set(key, _digest(key, payload) + payload)

    def delete(self, key: str) -> None:
        with self._lock:
            self._recent.pop(key, None)
        self._backend.delete(key)

    def _remember(self, key: str, result: Any, size: int) -> None:
        if self._recent.maxsize:
            with self._lock:
                self._recent[key] = (result, size)


def _digest(key: str, payload: bytes | memoryview) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(payload)
    return digest.digest()


class DiskCache(BaseCache):
    """A file a result, bounded in bytes. What was used longest ago goes first.

    flask-caching's own counts files, and takes everything in its folder for its own.
    """

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._folder = private_folder(settings.cache_dir / "results", _is_result)
        self._limit = settings.cache_mb * MB
        self._room = 0.0  # bytes that may be written before the folder is measured again
        self._is_failing = False

    def get(self, key: str) -> bytes | None:
        with suppress(OSError), self._path(key).open("rb") as file:
            if is_owned(os.fstat(file.fileno())):  # a planted pickle would run as code
                with suppress(OSError):
                    os.utime(self._path(key))
                return file.read()
        return None

    def set(self, key: str, value: bytes, timeout: Any = None) -> bool:
        try:
            self._write(self._path(key), value)
        except OSError as error:
            if not self._is_failing:
                log.warning("Results cannot be kept in %s: %s.", self._folder, error.strerror)
            self._is_failing = True
        else:
            self._is_failing = False
        self._room -= len(value)
        if self._room <= 0:
            self._trim()
        return not self._is_failing

    def delete(self, key: str) -> bool:
        with suppress(OSError):
            self._path(key).unlink()
            return True
        return False

    def _path(self, key: str) -> Path:
        return self._folder / (hashlib.sha256(key.encode()).hexdigest() + SUFFIX)

    def _write(self, path: Path, content: bytes) -> None:
        self._folder.mkdir(0o700, parents=True, exist_ok=True)  # users may clear it meanwhile
        handle, draft = tempfile.mkstemp(prefix=DRAFT_PREFIX, dir=self._folder)
        try:
            with open(handle, "wb") as file:
                file.write(content)
            os.replace(draft, path)
        finally:
            Path(draft).unlink(missing_ok=True)

    def _trim(self) -> None:
        files = []
        for path in self._folder.glob("*"):
            with suppress(OSError):  # other processes trim too
                if is_abandoned_draft(path):
                    path.unlink()
                elif _is_result(path):
                    status = path.stat()
                    files.append((status.st_mtime, status.st_size, path))
        total = 0
        for _, size, path in sorted(files, reverse=True):
            if total + size <= 0.95 * self._limit:
                total += size
            else:
                with suppress(OSError):
                    path.unlink()
        self._room = 0.05 * self._limit


def _is_result(path: Path) -> bool:
    if not (name := RESULT_NAME.fullmatch(path.name)):
        return False
    if name["suffix"]:
        return True
    with suppress(OSError), path.open("rb") as file:
        return bool(UNSUFFIXED_START.match(file.read(32)))
    return False

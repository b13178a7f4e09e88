"""Uploaded files, kept as they came under tokens that cannot be guessed.

An upload is a folder named by its token. docs/deployment.md describes the files in it.
"""

import hashlib
import json
import re
import secrets
import shutil
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from cachetools import LRUCache

from fsdash.folders import private_folder
from fsdash.settings import MB, Settings
from fsengine import InputError

FORMAT = 1
TOKEN = re.compile(r"[0-9a-f]{32}")
LEAST_CHARGE = 100_000  # bytes; this bounds the number of uploads too
LONGEST_NAME = 200


class Expired(InputError):
    """The upload is gone."""

    def __init__(self, cause: str = "has expired or was deleted") -> None:
        super().__init__(f"This upload {cause}. Upload the file again.")


@dataclass(frozen=True)
class Upload:
    folder: Path
    name: str
    created: float
    sha256: str

    def read_bytes(self) -> bytes:
        try:
            content = (self.folder / "content").read_bytes()
        except OSError:
            raise Expired from None
        if hashlib.sha256(content).hexdigest() != self.sha256:
            raise Expired("was damaged on the server")
        return content


class Uploads:
    """`forget` is told the key of each result of an upload that is deleted or expires."""

    def __init__(self, settings: Settings, forget: Callable[[str], None]) -> None:
        self._folder = private_folder(settings.cache_dir / "uploads")
        self._life = settings.upload_hours * 3600
        self._limit = settings.uploads_mb * MB
        self._forget = forget
        self._noted: LRUCache[tuple[str, str], bool] = LRUCache(10_000)
        self._lock = threading.Lock()

    def add(self, content: bytes, name: str) -> str:
        if len(content) > self._limit:
            raise InputError(f"The server keeps at most {self._limit / MB:g} MB of uploads.")
        about = {
            "format": FORMAT,
            "name": _plain_name(name),
            "created": time.time(),
            "sha256": hashlib.sha256(content).hexdigest(),
        }
        token = secrets.token_hex(16)
        self.sweep(room=max(len(content), LEAST_CHARGE))
        try:
            with tempfile.TemporaryDirectory(dir=private_folder(self._folder)) as scratch:
                draft = Path(scratch, token)
                draft.mkdir()
                (draft / "content").write_bytes(content)
                (draft / "about.json").write_text(json.dumps(about), encoding="utf-8")
                draft.rename(self._folder / token)
        except OSError as error:
            raise InputError(f"The server could not store the file: {error.strerror}.") from error
        return token

    def get(self, token: str) -> Upload:
        if not TOKEN.fullmatch(token):
            raise Expired
        upload = self._open(self._folder / token)
        if time.time() - upload.created > self._life:
            self.delete(token)
            raise Expired
        return upload

    def note_result(self, token: str, key: str) -> None:
        """Record that a result comes from this upload, so that it goes with it."""
        with self._lock:
            if not TOKEN.fullmatch(token) or (token, key) in self._noted:
                return
            self._noted[token, key] = True
        with suppress(OSError), open(self._folder / token / "results", "a") as keys:
            keys.write(key + "\n")

    def delete(self, token: str) -> None:
        if TOKEN.fullmatch(token):
            self._remove(self._folder / token)

    def sweep(self, room: float = 0) -> None:
        """Remove what has expired, then the oldest uploads until `room` bytes are free."""
        kept = []
        for folder in self._folder.glob("*"):
            with suppress(OSError):  # other processes sweep too
                try:
                    created, size = self._open(folder).created, (folder / "content").stat().st_size
                except (InputError, OSError):  # half written, damaged, or of a later format
                    created, size = folder.stat().st_mtime, 0
                kept.append((created, max(size, LEAST_CHARGE), folder))
        for created, size, folder in sorted(kept, reverse=True):
            room += size
            if room > self._limit or time.time() - created > self._life:
                self._remove(folder)

    def _open(self, folder: Path) -> Upload:
        try:
            about = json.loads((folder / "about.json").read_text(encoding="utf-8"))
            if about["format"] == FORMAT:
                return Upload(folder, str(about["name"]), float(about["created"]), about["sha256"])
        except OSError:
            raise Expired from None
        except (ValueError, KeyError, TypeError):
            raise Expired("was damaged on the server") from None
        raise Expired("was stored by a later version of fsdash")

    def _remove(self, folder: Path) -> None:
        keys = []
        with suppress(OSError):
            keys = (folder / "results").read_text(errors="replace").split()
        shutil.rmtree(folder, ignore_errors=True)
        for key in set(keys):
            self._forget(key)


def _plain_name(name: str) -> str:
    """Without folders or control characters. A long name keeps its end, which has the suffix."""
    last = name.replace("\\", "/").rpartition("/")[2]
    return "".join(c for c in last if c.isprintable())[-LONGEST_NAME:] or "upload"

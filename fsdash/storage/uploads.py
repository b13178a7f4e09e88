"""Uploaded files, kept as they came under tokens that cannot be guessed.

An upload is a folder named by its token. docs/deployment.md describes the files in it.
"""

import hashlib
import json
import os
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

from fsdash.settings import MB, Settings
from fsdash.storage.folders import DRAFT_PREFIX, is_abandoned_draft, private_folder
from fsengine import InputError

FORMAT = 1
TOKEN = re.compile(r"[0-9a-f]{32}")
RANDOM_DIGITS = 24  # of a token; the rest recognise the file when it is uploaded again
FILES = ("results", "used", "content", "about.json")
LEAST_CHARGE = 100_000  # bytes; this bounds the number of uploads too
LONGEST_NAME = 200


class Expired(InputError):
    """The upload is gone."""

    def __init__(self, cause: str = "has expired or was deleted") -> None:
        super().__init__(f"This upload {cause}. Upload the file again.")


class LaterFormat(Expired):
    """The upload is left for the version that stored it."""


@dataclass(frozen=True)
class Upload:
    folder: Path
    name: str
    created: float
    sha256: str
    size: int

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
        self._folder = private_folder(settings.cache_dir / "uploads", _is_upload)
        self._life = settings.upload_hours * 3600
        self._limit = settings.uploads_mb * MB
        self._forget = forget
        self._noted: LRUCache[tuple[str, str], bool] = LRUCache(10_000)
        self._lock = threading.Lock()

    def add(self, content: bytes, name: str) -> str:
        if len(content) > self._limit:
            raise InputError(f"The server keeps at most {self._limit / MB:g} MB of uploads.")
        sha256 = hashlib.sha256(content).hexdigest()
        about = {
            "format": FORMAT,
            "name": _plain_name(name),
            "created": time.time(),
            "sha256": sha256,
        }
        token = _token(secrets.token_hex(RANDOM_DIGITS // 2), sha256)
        self.sweep(room=max(len(content), LEAST_CHARGE))
        try:
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=DRAFT_PREFIX, dir=self._folder) as scratch:
                draft = Path(scratch, token)
                draft.mkdir(0o700)
                (draft / "content").write_bytes(content)
                (draft / "about.json").write_text(json.dumps(about), encoding="utf-8")
                draft.rename(self._folder / token)
        except OSError as error:
            raise InputError(f"The server could not store the file: {error.strerror}.") from error
        return token

    def get(self, token: str) -> Upload:
        """Each use starts the upload's life afresh."""
        if not TOKEN.fullmatch(token):
            raise Expired
        upload, now = _open(self._folder / token), time.time()
        if now - _last_used(upload.folder, upload.created) > self._life:
            self.delete(token)
            raise Expired
        with suppress(OSError):
            (upload.folder / "used").touch()
            os.utime(upload.folder / "used", (now, now))
        return upload

    def restores(self, token: str, former: str) -> bool | None:
        """Whether a new upload is the file of one that has gone. None if `former` has not gone."""
        try:
            self.get(former)
        except Expired:
            return former == _token(former[:RANDOM_DIGITS], self.get(token).sha256)
        return None

    def note_result(self, token: str, key: str) -> None:
        """Record that a result comes from this upload, so that it goes with it."""
        with self._lock:
            if not TOKEN.fullmatch(token) or (token, key) in self._noted:
                return
            self._noted[token, key] = True
        with suppress(OSError), open(self._folder / token / "results", "a") as keys:
            keys.write(key + "\n")

    def delete(self, token: str) -> None:
        if not (TOKEN.fullmatch(token) and _is_upload(folder := self._folder / token)):
            return
        keys = []
        with suppress(OSError):
            keys = (folder / "results").read_text(errors="replace").split()
        for name in FILES:
            with suppress(OSError):
                (folder / name).unlink()
        with suppress(OSError):
            folder.rmdir()
        for key in set(keys):
            self._forget(key)

    def sweep(self, room: float = 0) -> None:
        """Remove what has expired, then what was used longest ago until `room` bytes are free."""
        kept = []
        for folder in self._folder.glob("*"):
            with suppress(OSError, LaterFormat):  # other processes sweep too
                if is_abandoned_draft(folder):
                    shutil.rmtree(folder)
                elif _is_upload(folder):
                    size = max((folder / "content").stat().st_size, LEAST_CHARGE)
                    kept.append((_last_used(folder, _created(folder)), size, folder.name))
        for used, size, token in sorted(kept, reverse=True):
            room += size
            if room > self._limit or time.time() - used > self._life:
                self.delete(token)


def _token(random_part: str, sha256: str) -> str:
    return (random_part + hashlib.sha256(f"{random_part}{sha256}".encode()).hexdigest())[:32]


def _is_upload(folder: Path) -> bool:
    has_files = os.path.isfile(folder / "content") and os.path.isfile(folder / "about.json")
    return has_files and bool(TOKEN.fullmatch(folder.name))


def _open(folder: Path) -> Upload:
    try:
        about = json.loads((folder / "about.json").read_text(encoding="utf-8"))
        if about["format"] == FORMAT:
            size = (folder / "content").stat().st_size
            return Upload(
                folder, str(about["name"]), float(about["created"]), about["sha256"], size
            )
    except OSError:
        raise Expired from None
    except (ValueError, KeyError, TypeError):
        raise Expired("was damaged on the server") from None
    raise LaterFormat("was stored by a later version of fsdash")


def _last_used(folder: Path, created: float) -> float:
    try:
        return max(created, (folder / "used").stat().st_mtime)
    except OSError:
        return created


def _created(folder: Path) -> float:
    try:
        return _open(folder).created
    except LaterFormat:
        raise
    except Expired:  # damaged, or unreadable for the moment
        return folder.stat().st_mtime


def _plain_name(name: str) -> str:
    """Without folders or control characters. A long name keeps its end, which has the suffix."""
    last = name.replace("\\", "/").rpartition("/")[2]
    return "".join(c for c in last if c.isprintable())[-LONGEST_NAME:] or "upload"

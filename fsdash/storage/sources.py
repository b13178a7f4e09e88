"""Where a file comes from: an upload's token, an example's name, or the file being served."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TypeVar

from fsdash.examples import EXAMPLES, Example
from fsdash.storage.uploads import TOKEN, Uploads
from fsengine import InputError

SERVED_FILE = "file"
T = TypeVar("T")


@dataclass(frozen=True)
class Source:
    """Equal sources have equal content."""

    key: str
    name: str  # of the file
    load: Callable[[], bytes] = field(compare=False)
    size: int = field(default=0, compare=False)  # bytes; examples are small
    example: Example | None = field(default=None, compare=False)
    revision: tuple[int, ...] = ()  # a served file may be edited meanwhile

    @property
    def content(self) -> bytes:
        return self.load()

    @property
    def is_upload(self) -> bool:
        return bool(TOKEN.fullmatch(self.key))


class Sources:
    def __init__(self, uploads: Uploads, served: Path | None) -> None:
        self._uploads = uploads
        self._served = served

    def add(self, content: bytes, name: str) -> str:
        """Store an upload, readable or not: the user may yet correct how it is read."""
        return self._uploads.add(content, name)

    def restores(self, token: str, former: str) -> bool | None:
        return self._uploads.restores(token, former) if TOKEN.fullmatch(former) else None

    def get(self, key: object) -> Source:
        if isinstance(key, str):
            if TOKEN.fullmatch(key):
                upload = self._uploads.get(key)
                return Source(key, upload.name, upload.read_bytes, upload.size)
            if example := EXAMPLES.get(key):
                return Source(key, example.file_name, example.data, example=example)
            if key == SERVED_FILE and self._served:
                return _served_source(self._served)
        raise InputError("This address names no example or upload that the server has.")


def _served_source(path: Path) -> Source:
    def opened(step: Callable[[], T]) -> T:
        try:
            return step()
        except OSError as error:
            raise InputError(f"{path.name} cannot be opened: {error.strerror}.") from error

    status, load = opened(path.stat), partial(opened, path.read_bytes)
    revision = (status.st_mtime_ns, status.st_size)
    return Source(SERVED_FILE, path.name, load, status.st_size, revision=revision)

"""Zip archives and compressed files. They are unpacked in memory, and within the limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import PurePosixPath
from typing import IO, Any

from fsdash.reading import limits
from fsdash.reading.errors import ReadError

ZIP = b"PK\x03\x04"
_STREAMS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_FAILURES = (OSError, EOFError, ValueError, zipfile.BadZipFile, zlib.error, lzma.LZMAError)
_DAMAGED = "The archive or workbook cannot be opened: it is damaged, or cut short."
_CHUNK = 1 << 20


def decompressed(data: bytes) -> bytes:
    """The data as they are, unless they are one compressed stream."""
    for signature, opened in _STREAMS.items():
        if re.match(signature, data[:8]):
            return _bounded(lambda: opened(io.BytesIO(data)))  # noqa: B023
    return data


def _bounded(opened: Callable[[], IO[bytes]]) -> bytes:
    """What an archive says of its sizes is not believed."""
    content = io.BytesIO()
    try:
        with opened() as stream:
            while chunk := stream.read(_CHUNK):
                content.write(chunk)
                limits.check_file_size(content.tell(), "MB when unpacked")
    except ReadError:
        raise
    except (RuntimeError, NotImplementedError) as error:
        raise ReadError(
            "The archive is protected by a password, or packed in a rare way. Unpack it first."
        ) from error
    except _FAILURES as error:
        raise ReadError(_DAMAGED) from error
    return content.getvalue()


class Archive:
    def __init__(self, data: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except (*_FAILURES, NotImplementedError) as error:
            raise ReadError(_DAMAGED) from error
        members = sorted(self._zip.infolist(), key=lambda each: -each.file_size)
        unpacked = sum(each.file_size for each in members)
        limits.check_count(
            unpacked // 10**6, limits.MAX_UNPACKED_BYTES // 10**6, "MB when unpacked"
        )
        paths = [each.filename.replace("\\", "/") for each in members]
        self.is_workbook = any(path.lower().startswith(("xl/", "content.xml")) for path in paths)
        # The largest first, without folders and what operating systems add.
        self.names = [
            each.filename
            for each, path in zip(members, map(PurePosixPath, paths), strict=True)
            if each.file_size and not path.name.startswith((".", "~$"))
        ]

    def content(self, name: str) -> bytes:
        return _bounded(lambda: self._zip.open(name))

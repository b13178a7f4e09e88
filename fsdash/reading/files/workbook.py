"""Excel and OpenDocument workbooks."""

import io
import marshal
import subprocess
import sys
import time
import zipfile
from pathlib import Path

from fsdash.reading import limits
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import listed, quoted
from fsdash.reading.tables.cells import Cells, collect

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DAMAGED = "The workbook cannot be opened: it is damaged, or protected by a password."
_OUT_OF_ROOM = (b"memory allocation", b"MemoryError", b"limit exceeded")
_NO_SHEET = 10**9


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


class Workbook:
    def __init__(self, data: bytes) -> None:
        if data.startswith(_ZIP):
            _check_archive(data)
        self._data = data
        self._deadline = time.monotonic() + limits.MAX_WORKBOOK_SECONDS
        self.names: list[str] = marshal.load(self._dump(_NO_SHEET))  # hidden sheets come last
        if not self.names:
            raise ReadError("The workbook has no sheets.")

    def find(self, wanted: str) -> str:
        """The name of the sheet that has this name, in any case, or this number."""
        numbered = [name for number, name in enumerate(self.names, 1) if str(number) == wanted]
        similar = [name for name in self.names if name.strip().casefold() == wanted.casefold()]
        if matches := ([wanted] if wanted in self.names else similar or numbered):
            return matches[0]
        names = listed([quoted(name) for name in self.names], most=12)
        raise ReadError(f"The workbook has no sheet {quoted(wanted)}. It has {names}.")

    def cells(self, name: str) -> Cells:
        output = self._dump(self.names.index(name))
        marshal.load(output)
        height, width = marshal.load(output)
        limits.check_shape(height, width)
        return collect(marshal.load(output) for _ in range(height))

    def _dump(self, position: int) -> io.BytesIO:
        script = Path(__file__).with_name("sheet_dump.py")
        arguments = map(str, (position, limits.MAX_CELLS, limits.MAX_WORKBOOK_MEMORY))
        try:
            done = subprocess.run(
                [sys.executable, "-P", str(script), *arguments],
                input=self._data,
                capture_output=True,
                timeout=self._deadline - time.monotonic(),
                check=False,
            )
        except subprocess.TimeoutExpired as error:
            raise limits.TooLarge(
                f"The workbook takes more than {limits.MAX_WORKBOOK_SECONDS} seconds to open, "
                "which is the limit. Save the sheet as CSV."
            ) from error
        if any(sign in done.stderr for sign in _OUT_OF_ROOM):
            raise ReadError(
                "The sheet is too large to open. Delete stray cells far from the table, "
                "or save it as CSV."
            )
        if done.returncode:
            raise ReadError(_DAMAGED)
        return io.BytesIO(done.stdout)


def _check_archive(data: bytes) -> None:
    try:
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise ReadError(_DAMAGED) from error
    if not any(m.filename.lower().startswith(("xl/", "xl\\", "content.xml")) for m in members):
        raise ReadError("The file is a zip archive, not a workbook. Unpack it, and open the table.")
    unpacked = sum(member.file_size for member in members)
    limits.check_count(unpacked // 10**6, limits.MAX_UNPACKED_BYTES // 10**6, "MB when unpacked")

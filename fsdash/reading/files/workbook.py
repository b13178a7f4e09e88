"""Excel and OpenDocument workbooks."""

import io
import marshal
import subprocess
import sys
import time
from pathlib import Path

from fsdash.reading import limits
from fsdash.reading.errors import ReadError
from fsdash.reading.tables.cells import MERGED_ACROSS, MERGED_DOWN, Cells, collect
from fsdash.reading.tables.vocabulary import Kind

COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_DAMAGED = "The workbook cannot be opened: it is damaged, or protected by a password."
_OUT_OF_ROOM = (b"memory allocation", b"MemoryError", b"limit exceeded")
_NO_SHEET = 10**9


class Workbook:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._deadline = time.monotonic() + limits.MAX_WORKBOOK_SECONDS
        self.names: list[str] = marshal.load(self._dump(_NO_SHEET))  # hidden sheets come last
        if not self.names:
            raise ReadError("The workbook has no sheets.")

    def cells(self, name: str) -> Cells:
        output = self._dump(self.names.index(name))
        marshal.load(output)
        height, width = marshal.load(output)
        limits.check_shape(height, width)
        cells = collect(marshal.load(output) for _ in range(height))
        for (top, left), (bottom, right) in marshal.load(output):
            block = cells.codes[top : bottom + 1, left : right + 1]
            for part, code in ((block[:1, 1:], MERGED_ACROSS), (block[1:], MERGED_DOWN)):
                part[cells.vocabulary.kinds[part] == Kind.BLANK] = code
        return cells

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

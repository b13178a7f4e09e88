"""Run as a script: a workbook comes in on standard input, and one sheet's rows go out.

The parser is native code that aborts its process on some damaged or very sparse workbooks, so it
gets a process of its own. This file imports nothing of fsdash, in order to start quickly.
"""

import contextlib
import io
import marshal
import math
import sys
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineWorkbook, SheetVisibleEnum


def _plain(cell: object) -> str | float:
    if type(cell) in (float, int):
        number = float(cell)  # type: ignore[arg-type]
        return number if math.isfinite(number) else str(cell)
    if isinstance(cell, datetime):  # serial numbers fall a hair short of the hour
        return (cell + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)


def _dump(position: int, most_cells: int, most_memory: int) -> None:
    """Write the sheets' names, and of the one at that position its shape, rows and merges."""
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_DATA, (most_memory, most_memory))
    output = sys.stdout.buffer
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = sorted(workbook.sheets_metadata, key=lambda s: s.visible != SheetVisibleEnum.Visible)
    marshal.dump([sheet.name for sheet in sheets], output)
    output.flush()
    if position >= len(sheets):
        return
    sheet = workbook.get_sheet_by_name(sheets[position].name)
    height, width = (index + 1 for index in sheet.end or (-1, -1))
    marshal.dump((height, width), output)
    if height * width <= most_cells:
        for row in sheet.to_python(skip_empty_area=False):
            marshal.dump([_plain(cell) for cell in row], output)
        marshal.dump(sheet.merged_cell_ranges or [], output)


if __name__ == "__main__":
    _dump(*map(int, sys.argv[1:]))

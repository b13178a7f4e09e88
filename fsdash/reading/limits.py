"""What the reader refuses for its size. docs/files.md states the same figures."""

from fsdash.reading.errors import ReadError

MAX_FILE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 100_000
MAX_CELLS = 40_000_000  # rows times the widest row; also the values read, gaps included
MAX_SERIES = 200_000
MAX_TABLES = 1_000
MAX_WORKBOOK_SECONDS = 120
MAX_WORKBOOK_MEMORY = 2_000_000_000


class TooLarge(ReadError):
    """No other way of reading the file would help."""


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TooLarge(
            f"The file has more than {limit:,} {what}, which is the limit. "
            "Split it, or leave out what you do not need."
        )


def check_file_size(size: int, what: str = "MB") -> None:
    check_count(-(-size // 10**6), MAX_FILE_BYTES // 10**6, what)


def check_shape(rows: int, columns: int) -> None:
    check_count(rows, MAX_ROWS, "rows")
    check_count(columns, MAX_COLUMNS, "columns")
    check_count(rows * columns, MAX_CELLS, "cells")

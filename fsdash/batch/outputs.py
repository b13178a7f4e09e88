"""A batch's files: what they are called, whether those in a folder are ours, and their writing."""

import codecs
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from fsdash.analysis import summary
from fsdash.output.exports import COLUMNS
from fsdash.output.spreadsheets import ExcelTable, csv_rows, streamed_workbook, was_last_saved_by
from fsdash.storage.writing import check_writable, whole_files
from fsengine import InputError

# These headers also tell an earlier batch's files, so one that is changed must stay known.
TABLES: dict[str, tuple[str, ...]] = {"summary": summary.COLUMNS}
TABLES |= {name: COLUMNS[name] for name in ("findings", "cleaned", "episodes", "latest")}
AUTHOR = "fsdash batch"

Rows = Iterable[Iterable[Any]]


class Outputs:
    def __init__(self, folder: Path, excel: bool, checks_latest: bool = False) -> None:
        self._all = {name: folder / f"{name}.csv" for name in TABLES}
        self._tables = {n: path for n, path in self._all.items() if checks_latest or n != "latest"}
        self._workbook = folder / "batch.xlsx"
        # In the order in which they are put in place: the summary says that all are there.
        self.paths = [*[self._workbook] * excel, *reversed(self._tables.values())]

    def earlier(self) -> list[Path]:
        """The files that a batch wrote, whether or not this one writes them too."""
        found = [path for name, path in self._all.items() if _has_header(path, TABLES[name])]
        with suppress(OSError):
            if self._workbook.is_file() and was_last_saved_by(self._workbook, AUTHOR):
                found.append(self._workbook)
        # Anyone might head a table "series,date,value,cleaned", so alone it proves nothing.
        return [] if found == [self._tables["cleaned"]] else found

    def check(self) -> None:
        for path in self.paths:
            check_writable(path)
        earlier = self.earlier()
        for path in reversed(self.paths):
            if path.exists() and path not in earlier and not _is_empty_file(path):
                raise InputError(
                    f"{path} would be replaced, and is not as an earlier batch left it. "
                    "Move or rename it, or choose another --out."
                )

    @contextmanager
    def writing(self) -> Iterator[Callable[[str, Rows], None]]:
        """Yields a function that adds rows to the table of that name."""
        with ExitStack() as stack:
            files = dict(zip(self.paths, stack.enter_context(whole_files(self.paths)), strict=True))
            sheets = {}
            if self._workbook in files:
                workbook = stack.enter_context(streamed_workbook(files[self._workbook], AUTHOR))
                sheets = {name: ExcelTable(workbook, name, TABLES[name]) for name in self._tables}
            for name, path in self._tables.items():
                files[path].write(csv_rows([TABLES[name]]))

            def append(name: str, rows: Rows) -> None:
                rows = list(rows)
                files[self._tables[name]].write(csv_rows(rows))
                if sheets:
                    sheets[name].append(rows)

            yield append
            self.check()  # hours may have passed


def _has_header(path: Path, columns: Iterable[str]) -> bool:
    if not os.path.isfile(path):
        return False
    with suppress(OSError), path.open("rb") as file:
        line = file.readline(1000).removeprefix(codecs.BOM_UTF8)
        return line.splitlines() == csv_rows([columns]).splitlines()
    return False


def _is_empty_file(path: Path) -> bool:
    return path.is_file() and not path.stat().st_size

"""`fsdash batch`."""

import signal
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fsdash.analysis.entries import Entries, Entry
from fsdash.analysis.options import Detector
from fsdash.analysis.summary import Summary
from fsdash.batch.outputs import Outputs
from fsdash.cli.flags import Choices, flag
from fsdash.cli.read import reviewed_names
from fsdash.cli.serve import Processes
from fsdash.cli.terminal import compile_if_needed, explain, progress_bar, tell
from fsdash.reading import SUFFIXES, ReadOptions, read_path
from fsdash.settings import Settings, usable_cores
from fsdash.storage.writing import check_not_input
from fsengine import InputError

if TYPE_CHECKING:
    from fsdash.batch.run import Workers


def batch(
    source: Annotated[
        Path, typer.Argument(metavar="FILE_OR_FOLDER", help="A wide or long file, or a folder.")
    ],
    *,
    out: Annotated[Path, flag(None, "FOLDER", "Where the tables are written.")],
    last: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="K", help="Report only the last K periods, and check their values."
        ),
    ] = None,
    excel: Annotated[bool, flag(None, "", "Also write them as one workbook.", "--excel")] = False,
    processes: Processes = None,
    choices: Choices,
    detector: Detector,
    how: ReadOptions,
) -> None:
    from fsdash.batch.run import outcomes, write_outputs

    choices.check(detector)
    outputs = Outputs(out, excel, bool(last))
    for path in outputs.paths:
        check_not_input(path, source)
    outputs.check()
    earlier = outputs.earlier()
    inputs = Inputs(source, earlier, how, choices.automatic())
    tally: Counter[str] = Counter()
    workers = _workers(processes, detector.needs_kernels(choices.options))
    with _tidy_on_sigterm(), closing(workers), progress_bar("Checking") as progress:

        def count(row: Summary) -> None:
            tally.update(done=1, failed=bool(row.error), flagged=bool(row.findings))
            progress(tally["done"] / inputs.expected(), f"{tally['done']:,} series")

        write_outputs(outcomes(inputs, detector, workers), outputs, last, count, tell)
    if inputs.unapplied:
        tell(f"The review has other series too. {reviewed_names(sorted(inputs.unapplied))}")
    for path in earlier:
        if path not in outputs.paths:
            flag_name = "--excel" if path.suffix == ".xlsx" else "--last"
            tell(f"{path} is left from an earlier batch. {flag_name} renews it.")
    tell(
        f"{tally['done']:,} series: {tally['flagged']:,} with findings, "
        f"{tally['failed']:,} failed, {workers.reused:,} from the cache. See {out / 'summary.csv'}"
    )
    if tally["failed"] == tally["done"]:
        raise InputError("No series could be analysed. The summary gives the reasons.")


class Inputs:
    """The series of a file, or of a folder's files, which are read one at a time."""

    def __init__(self, source: Path, outputs: list[Path], how: ReadOptions, choices: Choices):
        self._source, self._how, self._choices = source, how, choices
        self.unapplied = {*choices.review.series} if choices.review else set()
        self._files = _files_in(source, outputs) if source.is_dir() else []
        # A lone file that cannot be read is a refusal, where one among many is a row.
        self._lone = [] if self._files else self._read(source)
        self._files_read = self._series_read = 0

    def __iter__(self) -> Iterator[Entry]:
        from fsdash.jobs.job import failure_message  # it brings Flask, which `read` can do without

        yield from self._lone
        for path in self._files:
            name = path.relative_to(self._source).as_posix()
            try:
                found = [replace(each, name=f"{name}: {each.name}") for each in self._read(path)]
            except InputError as error:
                found = [Entry(name, InputError(explain(error)))]
            except Exception as error:
                found = [Entry(name, InputError(failure_message(error)))]
            self._files_read += 1
            self._series_read += len(found)
            yield from found

    def expected(self) -> float:
        """How many series there are, if the files still unread are like those read."""
        return len(self._lone) or self._series_read * len(self._files) / self._files_read

    def _read(self, path: Path) -> list[Entry]:
        reading = read_path(path, self._how)
        for warning in reading.warnings:
            tell(f"{path.name}: {warning}")
        options = self._choices.options
        self.unapplied -= {each.name for each in reading.series if not options.columns}
        self.unapplied -= {reading.get(name).name for name in options.columns}
        if options.period is None and any(each.period is None for each in reading.series):
            tell(f"{path.name}: no dates give a period, so no seasons are assumed. See --period.")
        return [
            replace(entry, work=InputError(explain(entry.work)))
            if isinstance(entry.work, InputError)
            else entry
            for entry in Entries(reading, options, partial(self._choices.settle, reading))
        ]


def _files_in(folder: Path, outputs: list[Path]) -> list[Path]:
    written = {path.resolve() for path in outputs}
    files = sorted(
        path
        for path in folder.rglob("*")
        if path.suffix.lower() in SUFFIXES
        # Hidden files, and the lock files of open workbooks.
        and not any(part.startswith((".", "~$")) for part in path.relative_to(folder).parts)
        and path.is_file()
        and path.resolve() not in written
    )
    if not files:
        raise InputError(f"{folder} holds no file that ends in {', '.join(SUFFIXES)}.")
    return files


class _Terminated(BaseException):
    pass


@contextmanager
def _tidy_on_sigterm() -> Iterator[None]:
    """Unwinds as after Ctrl+C, and only then lets the signal end the process."""

    def unwind(*_: object) -> None:
        raise _Terminated

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    except _Terminated:
        signal.signal(signal.SIGTERM, usual)
        signal.raise_signal(signal.SIGTERM)
        raise
    finally:
        signal.signal(signal.SIGTERM, usual)


def _workers(processes: int | None, needs_kernels: bool) -> "Workers":
    from fsdash.batch.pool import Pool
    from fsdash.batch.remote import Remote

    settings = Settings.from_env()
    if settings.redis_url:
        return Remote(settings)
    if needs_kernels:
        compile_if_needed()  # once here, rather than in every process
    return Pool(settings, processes or usable_cores())

"""Output files that appear whole and together, or not at all, and keep all but their content."""

import os
import secrets
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from fsengine import InputError


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Words a failure to write as a refusal."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        message = f"{path} cannot be written: {error.strerror or error}."
        if isinstance(error, PermissionError) and os.path.isfile(path):
            message += " Close it if it is open in Excel or elsewhere, or check its permissions."
        raise InputError(message) from error


def check_not_input(output: Path, source: Path) -> None:
    if os.path.isfile(output) and os.path.exists(source) and output.samefile(source):
        raise InputError(f"{output} is the input. Choose another place to write to.")


def check_writable(path: Path) -> None:
    """Refuses what is at `path` if it cannot be written, without changing it."""
    with writing_to(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder, where a file is to be written.")
        if path.is_file() and not _is_stream(path):
            if not path.stat().st_mode & 0o222:
                raise InputError(f"{path} is read-only. Make it writable, or write elsewhere.")
            path.open("r+b").close()


def open_directly(path: Path) -> IO[bytes]:
    # Opened anew, /dev/stdout would empty the file that the shell is appending to.
    descriptor = _standard_descriptor(path)
    return open(path if descriptor is None else os.dup(descriptor), "wb")


@contextmanager
def whole_files(paths: Sequence[Path]) -> Iterator[list[IO[bytes]]]:
    """Yields a file for each path. At the end all are put in place, in that order, or none is."""
    with ExitStack() as stack:
        contents = [stack.enter_context(_gathering(path)) for path in paths]
        with writing_to(paths[0] if len(paths) == 1 else paths[0].parent):
            yield contents
        steps = [
            stack.enter_context(_prepared(path, content))
            for path, content in zip(paths, contents, strict=True)
        ]
        for path, put_in_place in zip(paths, steps, strict=True):
            with writing_to(path):
                put_in_place()


@contextmanager
def _gathering(path: Path) -> Iterator[IO[bytes]]:
    """A file without a name, so even a killed process leaves nothing behind."""
    check_writable(path)
    with writing_to(path):
        content = _nameless_file(path)
    try:
        yield content
    finally:
        with suppress(OSError):  # on a full disk it fails again to flush
            content.close()


def _nameless_file(path: Path) -> IO[bytes]:
    """Beside the path if possible, since the system's temporary folder may be held in memory."""
    if not _is_stream(path):
        folder = path.resolve().parent
        folder.mkdir(parents=True, exist_ok=True)
        try:
            # In a folder that Windows has closed, tempfile would try new names without end.
            trial = _spare_name(folder)
            trial.touch(exist_ok=False)
            _remove(trial)
            return tempfile.TemporaryFile(dir=folder)
        except OSError:
            if not path.exists():  # or else it can be rewritten
                raise
    return tempfile.TemporaryFile()


def _spare_name(folder: Path) -> Path:
    return folder / f".fsdash-{secrets.token_hex(8)}"


@contextmanager
def _prepared(path: Path, content: IO[bytes]) -> Iterator[Callable[[], object]]:
    """Yields the step that puts the content in place. After an error, that step is undone."""
    check_writable(path)  # it may have been opened since the work began
    with ExitStack() as stack:
        stack.enter_context(writing_to(path))
        content.seek(0)
        if _is_stream(path):
            yield lambda: _send(content, path)
            return
        real = path.resolve()
        draft, backup = _spare_name(real.parent), _spare_name(real.parent)
        for each in (draft, backup):
            stack.callback(_remove, each)
        if not real.exists():
            draft.touch(exist_ok=False)
        elif not _make_stand_ins(real, draft, backup):
            yield stack.enter_context(_rewriting(real, content))
            return
        _fill(draft, content)
        try:
            yield lambda: draft.replace(real)
        except BaseException:
            if not draft.exists():  # it has taken the file's place
                if backup.exists():
                    backup.replace(real)
                else:
                    real.unlink()
            raise


def _make_stand_ins(path: Path, draft: Path, backup: Path) -> bool:
    """An empty draft with the file's owner and rights, and a second name for the file itself."""
    status = path.stat()
    if status.st_nlink != 1 or not hasattr(os, "chown"):  # Python cannot copy Windows' rights
        return False
    try:
        draft.touch(0o600, exist_ok=False)
        os.chown(draft, status.st_uid, status.st_gid)
        shutil.copystat(path, draft)
        os.link(path, backup)
    except OSError:
        return False
    return True


@contextmanager
def _rewriting(path: Path, content: IO[bytes]) -> Iterator[Callable[[], None]]:
    """For a file that a new one cannot stand in for."""
    # While it is open here, Excel cannot lock it.
    with path.open("r+b") as held, tempfile.TemporaryFile() as before:
        shutil.copyfileobj(held, before)
        before.flush()
        try:
            yield lambda: _fill(path, content)
        except BaseException:
            if content.tell():  # the rewriting had begun
                _fill(path, before)
            raise


def _fill(path: Path, content: IO[bytes]) -> None:
    content.seek(0)
    with path.open("r+b") as file:
        shutil.copyfileobj(content, file)
        file.truncate()  # only now, so that on a full disk the old content keeps its room
        os.fsync(file.fileno())


def _send(content: IO[bytes], path: Path) -> None:
    with open_directly(path) as stream:
        shutil.copyfileobj(content, stream)


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _is_stream(path: Path) -> bool:
    """A pipe, a device, or wherever this process's own output goes."""
    try:
        return not stat.S_ISREG(path.stat().st_mode) or _standard_descriptor(path) is not None
    except FileNotFoundError:
        return False


def _standard_descriptor(path: Path) -> int | None:
    for descriptor in (1, 2):
        with suppress(OSError):
            status = os.fstat(descriptor)
            # On Windows all pipes and devices have the number 0.
            if status.st_ino and os.path.samestat(status, path.stat()):
                return descriptor
    return None

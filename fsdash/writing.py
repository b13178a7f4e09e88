"""Output files that appear whole or not at all."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from fsengine import InputError


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    """Words a failure to write as a refusal."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from error


@contextmanager
def atomic_file(path: Path) -> Iterator[TextIO]:
    """Text gathers in a file without a name, so even a killed process leaves nothing behind."""
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    with writing_to(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder, where a file is to be written.")
        if not path.parent.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(
            "w+", encoding="utf-8", errors="replace", newline="", dir=path.parent
        ) as text:
            yield text
            text.seek(0)
            try:
                with draft.open("x", encoding="utf-8", newline="") as copy:
                    shutil.copyfileobj(text, copy)
                    copy.flush()
                    os.fsync(copy.fileno())
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)


def check_not_input(output: Path, source: Path) -> None:
    if output.exists() and source.exists() and output.samefile(source):
        raise InputError(f"{output} is the input. Choose another place to write to.")

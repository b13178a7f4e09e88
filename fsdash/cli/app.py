"""The commands with their flags. Each imports what is heavy only when it runs."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import typer

import fsengine
from fsdash.cli.batch import batch
from fsdash.cli.detect import detect
from fsdash.cli.flags import with_groups
from fsdash.cli.overview import assembled
from fsdash.cli.read import read
from fsdash.cli.report import report
from fsdash.cli.search import search
from fsdash.cli.serve import serve, worker
from fsdash.cli.terminal import explain, tell


def _refusing(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**arguments)
        except fsengine.InputError as error:
            tell(f"fsdash: {explain(error)}")
            raise typer.Exit(1) from None

    return run


_COMMANDS = {each.__name__: each for each in (serve, read, search, detect, report, batch, worker)}
app = assembled(lambda name: _refusing(with_groups(_COMMANDS[name])))  # type: ignore[arg-type]

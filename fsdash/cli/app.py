"""The list of commands. Each imports what is heavy only when it runs."""

from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

import fsengine
from fsdash.cli.batch import batch
from fsdash.cli.detect import detect
from fsdash.cli.flags import with_groups
from fsdash.cli.read import read
from fsdash.cli.report import report
from fsdash.cli.search import search
from fsdash.cli.serve import serve, worker
from fsdash.cli.terminal import explain, tell

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fsdash {fsengine.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """Find outliers in time series with the forward search. With no command, open the dashboard."""


def _refusing(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(**arguments: Any) -> None:
        try:
            command(**arguments)
        except fsengine.InputError as error:
            tell(f"fsdash: {explain(error)}")
            raise typer.Exit(1) from None

    return run


for _command in (serve, read, search, detect, report, batch, worker):
    app.command()(_refusing(with_groups(_command)))

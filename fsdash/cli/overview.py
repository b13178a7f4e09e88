"""The commands by name. This much is enough for `fsdash --help`, and loads nothing numerical."""

from collections.abc import Callable
from typing import Annotated

import typer

COMMANDS = {
    "serve": "Open the dashboard.",
    "read": "Show what fsdash understands of a file.",
    "search": "Run the forward search, and show which units enter last.",
    "detect": "Say what happened and when, and clean the series.",
    "report": "Write one HTML file with the linked views. It needs no server and no network.",
    "batch": "Check many series. An interrupted batch resumes when it is run again.",
    "worker": "Run the jobs of servers and batches that share FSDASH_REDIS_URL.",
}


def _print_version(wanted: bool) -> None:
    if wanted:
        import fsengine

        print(f"fsdash {fsengine.__version__}")
        raise typer.Exit


def _about(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version)
    ] = False,
) -> None:
    """Find outliers in time series with the forward search. With no command, open the dashboard."""


def assembled(command: Callable[[str], Callable[..., None]]) -> typer.Typer:
    """From a function that gives each command by its name."""
    app = typer.Typer(
        callback=_about,
        add_completion=False,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name, words in COMMANDS.items():
        app.command(name, help=words)(command(name))
    return app

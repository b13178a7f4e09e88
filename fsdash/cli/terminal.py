"""What the commands print. Users' text is never markup, nor a control sequence."""

import json
import math
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Table
from rich.text import Text

import fsengine
from fsdash.cli.spelling import respelled
from fsdash.reading import AmbiguousFile

LINE_SECONDS = 10  # between lines of progress where stderr is a file
UNWRAPPED = 10_000
_NUMBER = re.compile(r"([-+−]?[\d,.]+(e[-+]\d+)?%?)?")


def tell(message: str) -> None:
    """Progress, warnings and refusals go to standard error."""
    print(_printable(message, sys.stderr), file=sys.stderr, flush=True)


def say(text: str) -> None:
    print(_printable(text, sys.stdout))


def explain(error: Exception) -> str:
    """An ambiguity is worded with the flag that settles it."""
    if not isinstance(error, AmbiguousFile) or not error.option:
        return str(error)
    choices = " or ".join(
        f"{error.flag} {_quoted(choice.value)}"
        + ("" if choice.label.lower() == choice.value.lower() else f" ({choice.label})")
        for choice in error.choices[:8]
    )
    return f"{error} Choose with {choices or error.flag}."


def print_json(document: dict[str, Any]) -> None:
    print(json.dumps(_strict(document), allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    cells = [[_cell(value) for value in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, header in enumerate(headers):
        numeric = all(_NUMBER.fullmatch(row[position]) for row in cells)
        table.add_column(
            Text(_cell(header)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in cells:
        table.add_row(*map(Text, row))
    Console(width=None if sys.stdout.isatty() else UNWRAPPED).print(table)


def compile_if_needed() -> None:
    if not fsengine.compiled():
        tell("Compiling the numerical kernels. This happens once, and takes about a minute.")
        fsengine.warm_up()


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[..., None]]:
    """Yields a function of the fraction done and, if wanted, of words for it."""
    if sys.stderr.isatty():
        with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(title, total=1)
            yield lambda done, words=title: bar.update(task, completed=done, description=words)
        return
    due = time.monotonic() + LINE_SECONDS

    def report(done: float, words: str = title) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + LINE_SECONDS
            tell(f"{words}: {done:.0%}")

    yield report


def _quoted(value: str) -> str:
    return f'"{value}"' if " " in value else value


def _printable(text: str, stream: TextIO) -> str:
    """The stream would respell it too, but only after a table's columns have been measured."""
    text = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    return respelled(text, getattr(stream, "encoding", None))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.5g}" if math.isfinite(value) else ""
    return "" if value is None else _printable(str(value), sys.stdout)


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, dict):
        return {name: _strict(item) for name, item in value.items()}
    if isinstance(value, list):  # tuples hold units and words, which need no looking at
        return [_strict(item) for item in value]
    return value

"""`fsdash serve` and `fsdash worker`."""

import logging
import os
import signal
import socket
import sys
import threading
import webbrowser
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import fsengine
from fsdash.cli.flags import Choices, flag
from fsdash.cli.read import open_analysis
from fsdash.cli.terminal import compile_if_needed, tell
from fsdash.reading import MAX_FILE_BYTES, ReadOptions
from fsdash.settings import Settings, usable_cores
from fsengine import InputError
from fsengine.model import parse_choice

REQUEST_THREADS = 8
WINDOWS = os.name == "nt"

Processes = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="How many at once; one a core if not given.")
]


def serve(
    file: Annotated[Path | None, typer.Argument(help="Open this file, not an example.")] = None,
    *,
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free port.")] = 8050,
    no_browser: Annotated[bool, flag(None, "", "Do not open a browser.", "--no-browser")] = False,
    choices: Choices,
    how: ReadOptions,
) -> None:
    from fsdash.web.server import build, is_loopback
    from fsdash.web.services import Services

    settings = replace(Settings.from_env(), host=host, file=file)
    if file is None and (choices.interventions or how != ReadOptions()):
        raise InputError("--intervention and the reading flags need a FILE.")
    plain = replace(choices, review=None)  # the page applies the review
    options = open_analysis(file, how, plain.automatic()).options if file else plain.options
    services = Services(settings, options, how, choices.review)
    services.check()
    server, port = _listen(build(services).server, host, port)
    name = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://{f'[{name}]' if ':' in name else name}:{port}{settings.url_prefix}"
    tell(f"fsdash is at {url} (Ctrl+C stops it)")
    if not is_loopback(host):
        tell("Anyone who can reach this address can use it: fsdash has no log-in of its own.")
    threading.Thread(target=_load_kernels, daemon=True).start()
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    server.run()  # until Ctrl+C or SIGTERM
    services.close()
    os._exit(0)  # an ordinary exit would unload LLVM under a thread that is still compiling


def worker(
    *,
    queues: Annotated[
        str, flag(None, "LIST", "Queues to serve, such as quick; all if not given.")
    ] = "",
    processes: Processes = None,
) -> None:
    from fsdash.jobs import Lane
    from fsdash.jobs.backends import open_cluster

    lanes = [parse_choice(Lane, name, "queue") for name in queues.replace(",", " ").split()]
    cluster = open_cluster(Settings.from_env())
    cluster.check()
    compile_if_needed()
    tell(f"Serving the queues {', '.join(lanes or Lane)}")
    cluster.work(lanes or list(Lane), processes or usable_cores())


def _load_kernels() -> None:
    """While the browser loads the page's scripts."""
    compile_if_needed()
    fsengine.warm_up()


def _listen(application: Any, host: str, port: int) -> tuple[Any, int]:
    from waitress import create_server
    from waitress.adjustments import Adjustments

    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short wait is no news
    try:
        # A name with several addresses gives one socket for each.
        addresses = Adjustments(host=host, port=port).listen
        sockets = [_bind(family, address) for family, _, _, address in addresses]
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "no such address"
        cause = cause.partition(" (while")[0].rstrip(".")
        raise InputError(
            f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host."
        ) from error
    server = create_server(
        application,
        sockets=sockets,
        threads=REQUEST_THREADS,
        connection_limit=500,
        max_request_body_size=2 * MAX_FILE_BYTES,  # between the two, the page's message shows
        ident="fsdash",
    )
    return server, sockets[0].getsockname()[1]


def _bind(family: socket.AddressFamily, address: tuple[Any, ...]) -> socket.socket:
    """Waitress would bind with SO_REUSEADDR everywhere, which on Windows takes a port in use."""
    if WINDOWS:  # it also grants one address of a port that another program holds on all
        with socket.socket(family) as trial:
            trial.bind(("", address[1]))
    return socket.create_server(address, family=family)

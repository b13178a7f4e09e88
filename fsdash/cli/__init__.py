"""The command line."""

import os
import sys

from fsdash.cli.overview import assembled
from fsdash.cli.spelling import RESPELL

# The matrices are small and the work is spread over series, so BLAS threads only get in the way.
BLAS_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    for variable in BLAS_VARIABLES:
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=RESPELL)

    arguments = sys.argv[1:]
    if arguments[:1] in (["--help"], ["-h"]):
        assembled(lambda _: lambda: None)(arguments, prog_name="fsdash")

    from fsdash.cli.app import app  # loads NumPy, which reads those variables

    if not arguments or _belongs_to_serve(arguments[0]):
        arguments.insert(0, "serve")
    app(arguments, prog_name="fsdash")


def _belongs_to_serve(first: str) -> bool:
    """Plain `fsdash`, `fsdash --port 9000` and `fsdash sales.csv` all open the dashboard."""
    return "." in first or (first.startswith("--") and first not in ("--help", "--version"))

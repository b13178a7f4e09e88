"""The command line."""

import os
import sys

# The matrices are small and the work is spread over series, so BLAS threads only get in the way.
BLAS_VARIABLES = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


def main() -> None:
    for variable in BLAS_VARIABLES:
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # names and minus signs on a legacy console

    from fsdash.cli.app import app  # loads NumPy, which reads those variables

    arguments = sys.argv[1:]
    if not arguments or (arguments[0].startswith("--") and arguments[0] not in _OWN_FLAGS):
        arguments.insert(0, "serve")
    app(arguments, prog_name="fsdash")


_OWN_FLAGS = ("--help", "--version")

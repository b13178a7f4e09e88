"""One reader for uploads, pasted text and the command line: bytes in, series out."""

from fsdash.reading.errors import AmbiguousFile, Choice, ReadError
from fsdash.reading.limits import MAX_FILE_BYTES
from fsdash.reading.options import OPTION_SPECS, OptionSpec, ReadOptions
from fsdash.reading.reader import SUFFIXES, read_bytes, read_path
from fsdash.reading.result import Fact, Problem, Reading, Setting

__all__ = [
    "MAX_FILE_BYTES",
    "OPTION_SPECS",
    "SUFFIXES",
    "AmbiguousFile",
    "Choice",
    "Fact",
    "OptionSpec",
    "Problem",
    "ReadError",
    "ReadOptions",
    "Reading",
    "Setting",
    "read_bytes",
    "read_path",
]

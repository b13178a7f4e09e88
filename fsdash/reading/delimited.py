"""From text to rows of cells: the separator, quotes, and columns aligned with spaces."""

import csv
import io
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import islice, pairwise

import numpy as np

from fsdash.reading import limits
from fsdash.reading.cells import Cells, collect
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import Notes
from fsdash.reading.numbers import parse_number
from fsdash.reading.options import NONE
from fsdash.reading.vocabulary import Kind, classify

# In order of preference. A unit separator never occurs, so it leaves lines whole.
_DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", NONE: "\x1f"}
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_WORD = re.compile(r'"[^"]{0,300}"|\S+')
_SAMPLE_LINES = 400
_SAMPLE_WIDTH = 600


def read_text(data: bytes, encoding: str, chosen: str | None, notes: Notes) -> tuple[Cells, str]:
    """The cells, and the name of the separator."""

    def lines() -> Iterator[str]:
        codec = "utf-8-sig" if encoding == "utf-8" else encoding
        return io.TextIOWrapper(io.BytesIO(data), codec, errors="replace", newline=None)

    # Counting bytes refuses an oversized table long before splitting it would.
    line_ends = max(data.count(b"\n"), data.count(b"\r"))
    limits.check_count(line_ends, limits.MAX_ROWS, "rows")
    sample = [line[:_SAMPLE_WIDTH].rstrip("\n") for line in islice(lines(), _SAMPLE_LINES)]
    separator = chosen or _declared(sample) or _detect(sample, notes)
    notes.setting("separator", separator)
    if separator == "space":
        return collect(_split_at_spaces(lines(), sample)), separator
    delimiter = _DELIMITERS[separator]
    limits.check_count(line_ends + data.count(delimiter.encode()), limits.MAX_CELLS, "cells")
    return _split(lines, delimiter), separator


def _split(lines: Callable[[], Iterator[str]], delimiter: str) -> Cells:
    def checked() -> Iterator[str]:
        for line in lines():
            if len(line) > limits.MAX_COLUMNS:  # refuse before the line becomes a list
                limits.check_shape(1, line.count(delimiter))
            yield line

    try:
        return collect(
            csv.reader(checked(), delimiter=delimiter, skipinitialspace=True, strict=True)
        )
    except csv.Error:
        # A stray quote must not swallow the lines that follow it.
        return collect(_split_line(line.rstrip("\n"), delimiter) for line in checked())


def _split_line(line: str, delimiter: str) -> list[str]:
    if line.count('"') % 2:
        line = line.replace('"', "")
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error as error:
        longest = csv.field_size_limit()
        raise ReadError(
            f"A cell has more than {longest:,} characters: this is no table."
        ) from error


def _declared(sample: list[str]) -> str | None:
    match = _SEP_LINE.fullmatch(sample[0]) if sample else None
    return next((name for name, mark in _DELIMITERS.items() if match and mark == match[1]), None)


def _detect(sample: list[str], notes: Notes) -> str:
    """The separator under which most of the text turns into numbers and dates."""
    lines = [line for line in sample if line.strip()]
    lines = lines[:20] + lines[20 :: max(len(lines) // 40, 1)]
    scores = {
        name: _understood(_split_line(line, mark) for line in lines)
        for name, mark in _DELIMITERS.items()
        if name == NONE or mark in "".join(lines)
    }
    best = max(scores, key=scores.__getitem__)
    if _understood(map(_words, lines)) > 1.3 * scores[best]:
        return "space"
    whole = [line for line in sample if parse_number(line.strip())]
    if len(whole) <= 0.6 * sum(any(map(str.isdigit, line)) for line in sample):
        return best
    others = (_split_line(line, _DELIMITERS[best]) for line in set(sample) - set(whole))
    if sum(len(row) > 1 and all(map(parse_number, row)) for row in others) > 1:
        return best
    return _one_column_or_two(sample, whole, notes)


def _understood(rows: Iterable[list[str]]) -> int:
    vocabulary = classify([cell for row in rows for cell in row])
    typed = np.isin(vocabulary.kinds, (Kind.NUMBER, Kind.DATE, Kind.SEASON))
    return int((np.strings.str_len(vocabulary.texts[typed]) + 1).sum())


def _one_column_or_two(sample: list[str], whole: list[str], notes: Notes) -> str:
    """Lines such as "12,5" or "1 203" are one number, unless the first part counts rows."""
    header = next(reversed([line for line in sample[: sample.index(whole[0])] if line.strip()]), "")
    for name, mark in (("comma", ","), ("space", " ")):
        firsts = [line.strip().partition(mark) for line in whole]
        if not all(found and first.lstrip("-").isdecimal() for first, found, _ in firsts):
            continue
        steps = [int(b[0].lstrip("-")) - int(a[0].lstrip("-")) for a, b in pairwise(firsts)]
        counts = len(steps) > 1 and max(steps.count(1), steps.count(-1)) >= 0.7 * len(steps)
        is_pair = mark == "," and len(_split_line(header, mark)) > 1 and ", " not in header
        if is_pair or counts:
            return name
        if mark == "," and not header:
            notes.warn(f"Lines such as “{whole[0].strip()}” were read as one number, not as two.")
    return NONE


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _split_at_spaces(lines: Iterable[str], sample: list[str]) -> Iterator[list[str]]:
    fullest = max(sample, key=_count_numbers, default="")
    spans = [match.span() for match in _WORD.finditer(fullest)]
    for line in lines:
        matches = list(islice(_WORD.finditer(line), limits.MAX_COLUMNS + 1))
        row = [match[0].strip('"') for match in matches]
        if len(row) > len(spans) and len(phrases := re.split(r"\s\s+", line.strip())) == len(spans):
            row = phrases  # a header whose names have spaces in them
        elif len(row) < len(spans) and "  " in line:
            row = _aligned(matches, spans) or row
        yield row


def _count_numbers(line: str) -> int:
    return sum(parse_number(word) is not None for word in _words(line))


def _aligned(words: list[re.Match[str]], spans: list[tuple[int, int]]) -> list[str] | None:
    """A short row of an aligned table, with each word in the column that it stands in."""
    row = [""] * len(spans)
    for word in words:
        column = bisect_right(spans, word.end() - 1, key=lambda span: span[0]) - 1
        if column < 0 or word.start() >= spans[column][1] or row[column]:
            return None
        row[column] = word[0].strip('"')
    return row

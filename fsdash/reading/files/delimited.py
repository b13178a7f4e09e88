"""From text to rows of cells: the separator, quotes, and columns aligned with spaces."""

import csv
import io
import re
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

import numpy as np

from fsdash.data.words import names_time
from fsdash.reading import limits
from fsdash.reading.errors import ReadError
from fsdash.reading.files.lone_numbers import one_column_or_two
from fsdash.reading.notes import Notes, quoted
from fsdash.reading.options import NONE
from fsdash.reading.tables.cells import Cells, collect
from fsdash.reading.tables.numbers import parse_number
from fsdash.reading.tables.vocabulary import Kind, classify

# In order of preference. A unit separator never occurs, so it leaves lines whole.
_DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", NONE: "\x1f"}
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
_WORD = re.compile(r'"[^"]{0,300}"|\S+')
_GAP = re.compile(r"\s\s+")
_QUOTED_LINE = re.compile(r'"[^"]*""(?:[^"]|"")*"')  # a whole CSV line, saved as one cell
_RULE = re.compile(r"[-=_ ]*")
_MOST_TITLE_LINES = 8
_MOST_HEADER_LINES = 4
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
    if chosen in (None, "space") and _mixes_commas_and_spaces(sample):
        notes.setting("separator", "space")
        return collect(_words(line.replace(",", " ")) for line in lines()), "space"
    separator = chosen or _declared(sample) or _detect(sample, notes)
    notes.setting("separator", separator)
    if separator == "space" and _has_spaced_thousands(sample, notes):
        return collect(_GAP.split(line.strip()) for line in lines()), separator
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
    if sum(bool(_QUOTED_LINE.fullmatch(line)) for line in lines) > len(lines) / 2:
        return NONE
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
    above = [line for line in sample[: sample.index(whole[0])] if line.strip()]
    return one_column_or_two(whole, above[-1] if above else "", notes)


def _mixes_commas_and_spaces(sample: list[str]) -> bool:
    """As when a program has added a column to a file whose separator it did not know."""
    header, *data = [line for line in sample if line.strip()][:20] or [""]
    shapes = {(line.count(","), len(_words(line.replace(",", " ")))) for line in (header, *data)}
    if len(shapes) > 1 or "," not in header or not data or _count_numbers(header):
        return False
    spaced = [cell for cell in data[0].split(",") if len(_words(cell)) > 1]
    is_text = classify(spaced).kinds == Kind.TEXT
    parts = classify([word for cell in spaced for word in _words(cell)]).kinds
    return bool(is_text.any() and np.isin(parts, (Kind.NUMBER, Kind.DATE)).all())


def _understood(rows: Iterable[list[str]]) -> int:
    vocabulary = classify([cell for row in rows for cell in row])
    typed = np.isin(vocabulary.kinds, (Kind.NUMBER, Kind.DATE, Kind.SEASON))
    return int((np.strings.str_len(vocabulary.texts[typed]) + 1).sum())


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)]


def _has_spaced_thousands(sample: list[str], notes: Notes) -> bool:
    """Whether wide gaps part the columns, and single spaces the thousands, as in "1 203,5"."""
    data = [line.strip() for line in sample if _count_numbers(line) and _GAP.search(line.strip())]
    rows = [_GAP.split(line) for line in data]
    spaced = [cell for row in rows for cell in row[1:] if " " in cell]
    is_table = len(rows) > 0.8 * sum(map(bool, sample)) and len(set(map(len, rows))) == 1
    if not (
        is_table and spaced and all(re.search(r"\d \d", c) and parse_number(c) for c in spaced)
    ):
        return False
    above = " ".join(sample[: [line.strip() for line in sample].index(data[0])][-1:])
    if len(_words(above)) == len(_words(data[0])) > len(_GAP.split(above.strip())):
        return False  # the header has a name for each part
    if len(_words(above)) != len(rows[0]):
        notes.warn(f"Cells such as {quoted(spaced[0])} were read as one number, not as two.")
    return True


def _split_at_spaces(lines: Iterable[str], sample: list[str]) -> Iterator[list[str]]:
    fullest = max(sample, key=_count_numbers, default="")
    spans = [match.span() for match in _WORD.finditer(fullest)]
    titles = _titles(sample)
    header = _wrapped_header(sample, spans)
    for number, line in enumerate(lines):
        if number in header:
            yield header[number]
            continue
        if line.strip() in titles:
            yield [line.strip()]
            continue
        matches = list(islice(_WORD.finditer(line), limits.MAX_COLUMNS + 1))
        row = [match[0].strip('"') for match in matches]
        if len(row) > len(spans) and len(phrases := _GAP.split(line.strip())) == len(spans):
            row = phrases  # a header whose names have spaces in them
        elif len(row) < len(spans) and "  " in line:
            row = _aligned(matches, spans) or row
        yield row


def _wrapped_header(sample: list[str], spans: list[tuple[int, int]]) -> dict[int, list[str]]:
    """By line. Names of several words and lines go by where they stand, and join in the last."""
    is_data = [2 * _count_numbers(line) >= len(spans) > 1 for line in sample]
    top = is_data.index(True) if any(is_data) else 0
    names, numbers = [list[str]() for _ in spans], list[int]()
    for number in range(top - 1, max(top - 1 - _MOST_HEADER_LINES, -1), -1):
        line = re.sub(r"^[#%*!](?=\s)", " ", sample[number])
        phrases = list(re.finditer(r"\S+(?: \S+)*", line))
        if not numbers and _RULE.fullmatch(line):
            continue
        if len(phrases) < 2:
            break
        if len(spans) in (len(phrases), len(_words(line))) and phrases[0].start() <= spans[0][1]:
            # It names every column by itself.
            return {} if line == sample[number] else {number: _fitting(line, len(spans))}
        row = [list[str]() for _ in spans]
        for phrase in phrases:
            is_one = sum(_overlap(phrase.span(), span) > 0 for span in spans) <= 1
            parts = [phrase] if is_one else re.compile(r"\S+").finditer(line, *phrase.span())
            for part in parts:
                overlaps = [_overlap(part.span(), span) for span in spans]
                if max(overlaps) < -1:
                    return {}  # it is not aligned with the numbers
                row[overlaps.index(max(overlaps))].append(part[0])
        names = [above + below for above, below in zip(row, names, strict=True)]
        numbers.append(number)
    return {number: [*map(" ".join, names)] * (number == numbers[0]) for number in numbers}


def _fitting(line: str, count: int) -> list[str]:
    return _words(line) if len(_words(line)) == count else _GAP.split(line.strip())


def _overlap(a: tuple[int, int], b: tuple[int, int]) -> int:
    return min(a[1], b[1]) - max(a[0], b[0])


def _titles(sample: list[str]) -> set[str]:
    """Comments, and sentences above a blank line, are no header unless they name the dates."""
    top = [line.strip() for line in sample[:_MOST_TITLE_LINES]]
    above = top[: next((row for row, line in enumerate(top) if not line.strip('"')), 0)]
    if any(_count_numbers(line) and line.split()[0][-1] != ":" for line in above):
        above = []  # the blank line may lie within the data
    above += [line.strip() for line in sample if line.startswith("# ") and ":" in line]
    return {line for line in above if not (_GAP.search(line) or any(map(names_time, _words(line))))}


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

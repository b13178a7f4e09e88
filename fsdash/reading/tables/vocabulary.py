"""The distinct texts of a file, each classified once however often it occurs."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fsdash.data.date_spelling import parse_date, parse_season
from fsdash.reading.tables.numbers import marks_absence, parse_number
from fsengine.aliases import Bools, Floats

Cell = str | float  # a float is a workbook's own number, to which no decimal mark applies

LONGEST_TEXT = 300
_INVISIBLE = dict.fromkeys([*range(32), 127, 0xA0, 0x202F, 0x2028, 0x2029], " ") | dict.fromkeys(
    [0xFEFF, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0xD800, 0xE000)]
)


class Kind(IntEnum):
    BLANK = 0
    ABSENT = 1  # a mark for a missing value
    NUMBER = 2
    DATE = 3
    SEASON = 4
    TEXT = 5


class Vocabulary(NamedTuple):
    texts: NDArray[Any]
    kinds: NDArray[np.int8]
    point: Floats  # the value with a decimal point, or NaN
    comma: Floats  # the value with a decimal comma, or NaN
    flagged: Bools  # a number with a flag beside it

    def numbers(self, codes: NDArray[Any]) -> Floats:
        """Values for telling structure, before the decimal mark is known."""
        point = self.point[codes]
        return np.where(np.isnan(point), self.comma[codes], point)

    def passes(self, codes: NDArray[Any], test: Callable[[str], bool]) -> Bools:
        """Which of these cells pass a test of their text, which is made once for each."""
        distinct, which = np.unique(codes, return_inverse=True)
        return np.array([test(text) for text in self.texts[distinct].tolist()], dtype=bool)[which]

    def replaced(self, codes: NDArray[Any], entries: "Vocabulary") -> "Vocabulary":
        """A copy with other entries at these codes."""
        arrays: list[NDArray[Any]] = [np.copy(getattr(self, name)) for name in self._fields]
        for array, name in zip(arrays, self._fields, strict=True):
            array[codes] = getattr(entries, name)
        return Vocabulary(*arrays)


def join(parts: Sequence[Vocabulary]) -> Vocabulary:
    return Vocabulary(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def classify(cells: Sequence[Cell]) -> Vocabulary:
    texts = np.array([_clean(cell) for cell in cells], dtype=np.dtypes.StringDType())
    point, comma = _plain_numbers(texts, ".", ","), _plain_numbers(texts, ",", ".")
    for position, cell in enumerate(cells):
        if type(cell) is float:
            point[position] = comma[position] = cell
    flagged = np.zeros(len(texts), dtype=bool)
    kinds = np.full(len(texts), Kind.NUMBER, dtype=np.int8)
    others = np.flatnonzero(np.isnan(point) & np.isnan(comma))
    for position, text in zip(others.tolist(), texts[others].tolist(), strict=True):
        if text[-3:-2] != ":" and (number := parse_number(text)):
            point[position], comma[position] = number.point, number.comma
            flagged[position] = bool(number.flag)
        else:
            kinds[position] = _kind(text)
    return Vocabulary(texts, kinds, point, comma, flagged)


def _clean(cell: Cell) -> str:
    if not isinstance(cell, str):
        return repr(cell).removesuffix(".0")
    if not cell.isprintable():
        cell = " ".join(cell.translate(_INVISIBLE).split())
    if cell.startswith('="') and cell.endswith('"'):  # how exports stop Excel from converting
        cell = cell[2:-1]
    return cell.strip()[:LONGEST_TEXT]


def _plain_numbers(texts: NDArray[Any], mark: str, other_mark: str) -> Floats:
    """Convert in bulk what is only digits, a sign and this decimal mark, and is no "1.234"."""
    strings = np.strings
    length, place = strings.str_len(texts), strings.find(texts, mark)
    candidates = (length < 40) & ((place < 0) | (length - place != 4) | (place > 4))
    candidates &= (strings.find(texts, other_mark) < 0) & (strings.rfind(texts, "-") <= 0)
    chosen = np.flatnonzero(candidates)
    digits = strings.replace(strings.lstrip(texts[chosen], "-"), mark, "", 1)
    chosen = chosen[strings.isdecimal(digits)]
    values = np.full(len(texts), np.nan)
    values[chosen] = strings.replace(texts[chosen], mark, ".").astype(float)
    return values


def _kind(text: str) -> Kind:
    if not text:
        return Kind.BLANK
    if parse_date(text):
        return Kind.DATE
    if marks_absence(text):
        return Kind.ABSENT
    return Kind.SEASON if parse_season(text) else Kind.TEXT

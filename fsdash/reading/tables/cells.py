"""A sheet as a matrix of codes into its vocabulary, so that structure is found in bulk."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fsdash.reading import limits
from fsdash.reading.notes import listed, quoted
from fsdash.reading.tables.vocabulary import Cell, Kind, Vocabulary, classify, join
from fsengine.aliases import Bools, Floats, Ints

PADDING = 0  # the code of the cells that a short row lacks
MERGED_ACROSS, MERGED_DOWN = 1, 2  # blank cells that a workbook merges with the one before
_BATCH = 100_000  # distinct texts held as Python objects at one time


@dataclass(frozen=True, eq=False)
class Cells:
    """Where time runs across the file, the reader works on the transpose."""

    codes: NDArray[np.int32]
    vocabulary: Vocabulary
    first_row: int = 1  # as a spreadsheet numbers them
    first_column: int = 1
    transposed: bool = False

    @cached_property
    def kinds(self) -> NDArray[np.int8]:
        return self.vocabulary.kinds[self.codes]

    @cached_property
    def is_number(self) -> Bools:
        return self.kinds == Kind.NUMBER

    @cached_property
    def numbers_in_row(self) -> Ints:
        return self.is_number.sum(axis=1)

    @property
    def height(self) -> int:
        return self.codes.shape[0]

    @property
    def width(self) -> int:
        return self.codes.shape[1]

    def has_numbers_beside(self, columns: list[int]) -> Bools:
        return self.numbers_in_row > self.is_number[:, columns].sum(axis=1)

    def transpose(self) -> "Cells":
        return Cells(
            self.codes.T, self.vocabulary, self.first_column, self.first_row, not self.transposed
        )

    def rows_between(self, start: int, stop: int | None = None) -> Self:
        return replace(self, codes=self.codes[start:stop], first_row=self.first_row + start)

    def columns_between(self, start: int, stop: int | None = None) -> Self:
        codes = self.codes[:, start:stop]
        return replace(self, codes=codes, first_column=self.first_column + start)

    def rewritten(self, codes: Ints, texts: list[str]) -> Self:
        """With other texts for these entries of the vocabulary."""
        return replace(self, vocabulary=self.vocabulary.replaced(codes, classify(texts)))

    def text(self, row: int, column: int) -> str:
        return self.vocabulary.texts[self.codes[row, column]]

    def texts(self, rows: Any, columns: Any) -> list[str]:
        return self.vocabulary.texts[self.codes[rows, columns]].tolist()

    def numbers(self, rows: Any, column: Any) -> Floats:
        return self.vocabulary.numbers(self.codes[rows, column])

    def distinct(self, rows: Any, column: int) -> tuple[Ints, list[str]]:
        """The column's distinct texts in order of appearance, and which of them each row has."""
        which, codes = pd.factorize(self.codes[rows, column])
        same, texts = pd.factorize(self.vocabulary.texts[codes].astype(object))
        return same[which], texts.tolist()

    def heading(self, column: int, above: int) -> str:
        """The nearest text above that row."""
        rows = np.flatnonzero(self.kinds[:above, column] >= Kind.SEASON)
        return self.text(rows[-1], column) if len(rows) else ""

    def name_rows(self, rows: Any) -> str:
        """As the user sees them: "rows 3–5 and 9", or "column 4" of a transposed table."""
        return _name_lines("column" if self.transposed else "row", self.first_row, rows)

    def name_columns(self, columns: Any) -> str:
        return _name_lines("row" if self.transposed else "column", self.first_column, columns)

    def name_cell(self, row: int, column: int) -> str:
        places = sorted([self.name_rows([row]), self.name_columns([column])], reverse=True)
        return f"{quoted(self.text(row, column))} in {', '.join(places)}"


def _name_lines(noun: str, first: int, positions: Any) -> str:
    numbers = np.unique(positions) + first
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1)[:6] + 1)[:6]
    names = [f"{run[0]}" if len(run) == 1 else f"{run[0]}–{run[-1]}" for run in runs]
    unnamed = len(numbers) - sum(map(len, runs))
    return f"{noun}{'s' if len(numbers) > 1 else ''} {listed(names, len(names) + unnamed)}"


def fill_forward(present: Bools) -> Ints:
    """For each position, the latest one so far that is present, as under a merged cell; or 0."""
    return np.maximum.accumulate(np.where(present, np.arange(len(present)), 0))


def collect(rows: Iterable[Sequence[Cell]]) -> Cells:
    flat, widths, widest = array("i"), array("i"), 0
    parts = [classify([""] * 3)]
    next_code = count(MERGED_DOWN + 1).__next__
    known: defaultdict[Cell, int] = defaultdict(next_code)
    for height, row in enumerate(rows, 1):
        if len(row) > widest or height % 256 == 0:
            widest = max(widest, len(row))
            limits.check_shape(height, widest)
        flat.extend(map(known.__getitem__, row))
        widths.append(len(row))
        if len(known) > _BATCH:
            parts.append(classify(list(known)))
            known.clear()
    limits.check_shape(len(widths), widest)
    parts.append(classify(list(known)))
    codes = np.full((len(widths), widest), PADDING, dtype=np.int32)
    codes[np.arange(widest) < np.asarray(widths)[:, None]] = flat
    return Cells(codes, join(parts))

"""One table's cells sorted into dates, keys and named columns of values."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fsdash.reading import roles
from fsdash.reading.axis import Axis
from fsdash.reading.body import dated_body, undated_body
from fsdash.reading.cells import Cells
from fsdash.reading.errors import Choice, ReadError
from fsdash.reading.names import Name, column_names
from fsdash.reading.notes import Notes, listed, quoted, sentence_case
from fsdash.reading.options import NONE, ReadOptions
from fsdash.reading.stamps import Stamps
from fsdash.reading.values import numeric_columns, read_values
from fsdash.reading.vocabulary import Kind
from fsdash.reading.words import ATTRIBUTE, IDENTIFIER, names_time, words
from fsengine.aliases import Floats, Ints

_COLUMNS_OFFERED = 30


@dataclass(frozen=True, eq=False)
class Table:
    """n observations of k columns. Each group of observations makes k series."""

    cells: Cells
    values: Floats  # (n, k)
    names: list[Name]  # (k,)
    rows: Ints  # (n,) where in the cells each value stands
    columns: Ints  # (n, k)
    groups: Ints  # (n,)
    group_names: list[Name]
    stamps: Stamps | None  # (n,)
    index: Ints | None = None  # (n,) a counter that orders the rows, where there are no dates
    is_folded: bool = False


class _Columns:
    """The columns that hold numbers, as those that are not series are struck off."""

    def __init__(
        self, cells: Cells, body: Ints, numeric: Ints, header: int | None, notes: Notes
    ) -> None:
        self.cells, self.body, self.notes = cells, body, notes
        self.left: dict[int, None] = dict.fromkeys(numeric.tolist())
        self.headings = [""] * cells.width if header is None else cells.texts(header, slice(None))
        self.struck: dict[str, list[int]] = {}

    def numbers(self, column: int) -> Floats:
        return self.cells.numbers(self.body, column)

    def strike(self, column: int, reason: str) -> None:
        del self.left[column]
        self.struck.setdefault(reason, []).append(column)

    def describe(self, columns: list[int]) -> str:
        names = [quoted(self.headings[c]) for c in columns[:6] if self.headings[c]]
        place = self.cells.name_columns(columns)
        return f"{place} ({listed(names, len(columns))})" if names else place


def read_table(
    cells: Cells, axis: Axis | None, options: ReadOptions, separator: str, notes: Notes
) -> Table:
    use_dates = axis is not None and options.date_column != NONE
    time_columns = axis.columns if axis else []
    body = _body(cells, axis, options, notes)
    stamps = axis.stamps.take(body) if axis and use_dates else None
    is_numeric = numeric_columns(cells, body)
    is_numeric[time_columns] = False
    if cells.transposed and axis:
        is_numeric[: min(time_columns)] = False  # these are captions, above the dates
    numeric = np.flatnonzero(is_numeric)
    if not len(numeric):
        raise ReadError(
            "The file has no column of numbers" + (" beside its dates." if axis else ".")
        )
    header = column_names(cells, body[0], numeric, time_columns, options, Notes())[1]
    columns = _Columns(cells, body, numeric, header, notes)
    index = _strike_counters(columns, axis)
    worded = ~is_numeric & (cells.kinds[body] > Kind.ABSENT).any(axis=0)
    worded[time_columns] = False
    labels = [] if cells.transposed else np.flatnonzero(worded).tolist()
    keys = _keys(columns, labels, stamps.identities() if stamps else index)
    groups, group_names = roles.group_rows(keys, len(body))
    _strike_attributes(columns, groups)
    kept = np.array(list(columns.left))
    names = column_names(cells, body[0], kept, time_columns, options, notes)[0]
    _note_columns(columns, axis, use_dates, labels, keys)
    values = read_values(cells, body, kept, options.decimal, separator, notes)
    places = np.broadcast_to(kept, values.shape)
    return Table(cells, values, names, body, places, groups, group_names, stamps, index)


def _body(cells: Cells, axis: Axis | None, options: ReadOptions, notes: Notes) -> Ints:
    if axis and options.date_column != NONE:
        if axis.stamps.question:
            raise axis.stamps.question
        notes.warn(*axis.stamps.warnings)
        if axis.stamps.order:
            notes.setting("date_order", axis.stamps.order)
        return dated_body(cells, axis, options, notes)
    body = undated_body(cells, options, notes)
    if axis and axis.stamps.dated[body].any():  # the dates still show where the table starts
        return body[axis.stamps.dated[body].argmax() :]
    return body


def _strike_counters(columns: _Columns, axis: Axis | None) -> Ints | None:
    """Strike off counters and spare parts of the date. Return a counter that orders the rows."""
    index = None
    for column in [] if columns.cells.transposed else list(columns.left):
        name = columns.headings[column]
        if column > 100 and not (name and roles.names_index(name)):
            continue
        numbers = columns.numbers(column)
        is_last = len(columns.left) == 1
        if roles.counts_rows(numbers, name):
            if is_last and not axis and not columns.struck:
                if roles.names_index(name) or numbers.min() in (0, 1):
                    raise ReadError(
                        "The only column of numbers counts 1, 2, 3…: an index, not a series."
                    )
            if is_last:
                continue
            columns.strike(column, "counts the rows")
            # Unnamed row numbers may be left over from before the rows were sorted.
            if index is None and (words(name) or (np.diff(numbers) > 0).all()):
                index = numbers.astype(np.int64)
        elif not is_last and names_time(name) and name.lower() not in ("min", "mm"):
            if not axis:
                columns.notes.warn(
                    f"The numbers in {columns.describe([column])} were not understood as dates."
                )
            columns.strike(column, "also about time")
    return index


def _keys(columns: _Columns, labels: list[int], times: Ints | None) -> list[roles.Key]:
    cells, body = columns.cells, columns.body
    if times is None:
        times = np.arange(len(body))
    dates = len(pd.unique(times))
    candidates = (
        [roles.section_key(cells, body)] if dates < len(body) and not cells.transposed else []
    )
    candidates += [roles.candidate_key(cells, body, c, columns.headings[c]) for c in labels[:100]]
    for column in list(columns.left)[:20] if len(columns.left) > 1 and not cells.transposed else []:
        name = columns.headings[column]
        is_named = not IDENTIFIER.isdisjoint(words(name))
        if (dates < len(body) or is_named) and not roles.names_values(name):
            numbers = columns.numbers(column)
            if (numbers % 1 == 0).all() and (
                is_named or len(body) / len(pd.unique(numbers)) > 0.6 * dates
            ):
                candidates.append(roles.candidate_key(cells, body, column, name))
    keys = roles.choose_keys([key for key in candidates if key], times)
    if {key.column for key in keys} >= set(columns.left):
        keys.pop()  # some column must hold the values
    for key in keys:
        if key.column in columns.left:
            del columns.left[key.column]
    return sorted(keys, key=lambda key: -1 if key.column is None else key.column)


def _strike_attributes(columns: _Columns, groups: Ints) -> None:
    """A number that never changes within a long table's series is a code, such as its unit's."""
    firsts = np.unique(groups, return_index=True)[1]
    suspects = [
        column
        for column in columns.left
        if (len(firsts) > 1 or ATTRIBUTE.intersection(words(columns.headings[column])))
        and not roles.names_values(columns.headings[column])
    ]
    constant = []
    for column in suspects if len(columns.left) > 1 else []:
        numbers = np.nan_to_num(columns.numbers(column), nan=np.inf)
        if (numbers == numbers[firsts][groups]).all():
            constant.append(column)
    if len(constant) < len(columns.left):
        for column in constant:
            columns.strike(column, "a code that does not change")


def _note_columns(
    columns: _Columns, axis: Axis | None, use_dates: bool, labels: list[int], keys: list[roles.Key]
) -> None:
    cells, notes = columns.cells, columns.notes
    key_columns = [key.column for key in keys if key.column is not None]
    notes.fact(
        "Dates",
        sentence_case(columns.describe(sorted(axis.columns))) if axis and use_dates else "None",
    )
    notes.fact("Values", sentence_case(columns.describe(list(columns.left))))
    if key_columns:
        notes.fact("Series named by", sentence_case(columns.describe(key_columns)))
    words_only = [column for column in labels if column not in key_columns]
    for reason, struck in (columns.struck | {"not numbers": words_only}).items():
        if struck:
            notes.fact("Skipped", f"{sentence_case(columns.describe(struck))}: {reason}")
    for column in words_only[:100]:
        has_digits = any(map(str.isdigit, cells.text(columns.body[0], column)))
        if not axis and (names_time(columns.headings[column]) or (column == 0 and has_digits)):
            example = cells.name_cell(columns.body[0], column)
            notes.warn(f"{example} was not understood as a date, so the rows were read in order.")
    if not cells.transposed:
        offered = sorted(
            {*range(min(cells.width, _COLUMNS_OFFERED)), *(axis.rivals if axis else ())}
        )
        choices = [
            Choice(str(c + cells.first_column), sentence_case(columns.describe([c])))
            for c in offered
        ]
        value = str(axis.columns[0] + cells.first_column) if axis and use_dates else NONE
        notes.setting(
            "date_column", value, [Choice(NONE, "None: read the rows in order"), *choices]
        )

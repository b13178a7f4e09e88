"""One table's cells sorted into dates, keys and named columns of values."""

from dataclasses import dataclass, replace

import numpy as np

from fsdash.data.words import Grain, names_time
from fsdash.reading.dates.stamps import Stamps
from fsdash.reading.errors import Choice, ReadError
from fsdash.reading.notes import Notes, quoted, sentence_case
from fsdash.reading.options import NONE, ReadOptions
from fsdash.reading.tables.axis import Axis
from fsdash.reading.tables.body import dated_body, undated_body
from fsdash.reading.tables.cells import Cells
from fsdash.reading.tables.columns import Columns
from fsdash.reading.tables.keys import SECTIONS, Key, find_keys, group_rows, titled
from fsdash.reading.tables.names import Name, better_names, column_names
from fsdash.reading.tables.values import numeric_columns, read_values
from fsdash.reading.tables.vocabulary import Kind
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
    former: "Table | None" = None  # with the names that the first release gave


def read_table(
    cells: Cells, axis: Axis | None, options: ReadOptions, separator: str, notes: Notes
) -> Table:
    dates = None if options.date_column == NONE else axis
    if dates:
        body = _dated_rows(cells, dates, options, notes)
    else:
        body = undated_body(cells, options, notes)
        if axis:  # dates that the user has turned down still show where the table starts
            body = body[axis.stamps.dated[body].argmax() :]
    stamps = dates.stamps.take(body) if dates else None
    time_columns = axis.columns if axis else []
    numeric, worded = _numeric_and_worded(cells, body, time_columns)
    header = column_names(cells, body[0], numeric, time_columns, options, Notes())[1]
    columns = Columns(cells, body, numeric, header)
    index, keys = None, []
    if not (cells.transposed and axis):
        index = columns.strike_counters(has_dates=axis is not None)
    if not cells.transposed:
        columns.strike_times(axis is not None, notes)
        if stamps:
            columns.strike_restated(stamps)
        order = np.arange(len(body)) if index is None else index
        keys = find_keys(columns, worded, stamps.identities() if stamps else order)
        _note_labels(columns, worded, keys, stamps, axis is not None, notes)
        _offer_date_columns(columns, axis, dates, notes)
    for key in keys:
        columns.left.pop(key.column, None)
    groups, group_names = group_rows(keys, len(body))
    if not cells.transposed:
        columns.strike_attributes(groups)
    _note_columns(columns, dates, notes)
    kept = np.array(list(columns.left))
    if dates and not keys and (cells.transposed or not worded):
        kept = np.union1d(kept, columns.empty_series(dates.columns))
    names = column_names(cells, body[0], kept, time_columns, options, notes)[0]
    values = read_values(cells, body, kept, options, separator, notes)
    places = np.broadcast_to(kept, values.shape)
    former = Table(cells, values, names, body, places, groups, group_names, stamps, index)
    return replace(
        former,
        names=better_names(cells, body, kept, time_columns, options) or names,
        group_names=group_rows([titled(key, columns, worded) for key in keys], len(body))[1],
        former=former,
    )


def _dated_rows(cells: Cells, axis: Axis, options: ReadOptions, notes: Notes) -> Ints:
    if axis.stamps.question:
        raise axis.stamps.question
    notes.warn(*axis.stamps.warnings)
    if axis.stamps.order:
        notes.setting("date_order", axis.stamps.order)
    return dated_body(cells, axis, options, notes)


def _numeric_and_worded(
    cells: Cells, body: Ints, time_columns: list[int]
) -> tuple[Ints, list[int]]:
    is_numeric = numeric_columns(cells, body)
    is_worded = ~is_numeric & (cells.kinds[body] > Kind.ABSENT).any(axis=0)
    is_numeric[time_columns] = is_worded[time_columns] = False
    if cells.transposed and time_columns:
        is_numeric[: min(time_columns)] = False  # these are captions, above the dates
    if not is_numeric.any():
        beside = " beside its dates" if time_columns else ""
        raise ReadError(f"The file has no column of numbers{beside}.")
    return np.flatnonzero(is_numeric), np.flatnonzero(is_worded).tolist()


def _note_columns(columns: Columns, dates: Axis | None, notes: Notes) -> None:
    notes.fact("Dates", columns.describe(sorted(dates.columns)) if dates else "none")
    notes.fact("Values", columns.describe(list(columns.left)))
    for reason, struck in columns.struck.items():
        notes.fact("Skipped", f"{columns.describe(struck)}: {reason}")


def _note_labels(
    columns: Columns,
    worded: list[int],
    keys: list[Key],
    stamps: Stamps | None,
    has_dates: bool,
    notes: Notes,
) -> None:
    used = [key.column for key in keys if key.column != SECTIONS]
    unused = [column for column in worded if column not in used]
    if used:
        notes.fact("Series named by", columns.describe(used))
    if unused:
        notes.fact("Skipped", f"{columns.describe(unused)}: not numbers")
    for key in (key for key in keys if key.column != SECTIONS):
        is_annual = stamps is not None and stamps.grains.max() == Grain.YEAR
        _warn_of_key(key, columns.describe([key.column]), is_annual, notes)
    for column in [] if has_dates else unused[:_COLUMNS_OFFERED]:
        _warn_of_label(columns, column, notes)


def _warn_of_key(key: Key, place: str, is_annual: bool, notes: Notes) -> None:
    for slip, label in key.slips[:3]:
        notes.warn(f"In {place}, {quoted(slip)} was read as {quoted(label)}.")
    counts = np.bincount(key.which)
    if (counts == 1).any() and counts.max() > 8:
        label = quoted(key.labels[(counts == 1).argmax()])
        notes.warn(f"In {place}, {label} comes only once. It was read as a series of its own.")
    if is_annual and len(key.labels) == 12 and not key.is_named:
        notes.warn(f"The 12 labels in {place} were read as naming series, not months.")


def _warn_of_label(columns: Columns, column: int, notes: Notes) -> None:
    """Without dates, a column of words may be dates that were missed, or several series' names."""
    cells, top = columns.cells, columns.body[0]
    has_digits = any(map(str.isdigit, cells.text(top, column)))
    if names_time(columns.headings[column]) or (column == 0 and has_digits):
        example = cells.name_cell(top, column)
        notes.warn(f"{example} was not understood as a date, so the rows were read in order.")
    elif 1 < len(cells.distinct(columns.body, column)[1]) < len(columns.body) / 8:
        place = columns.describe([column])
        notes.warn(f"All rows were read as one series, whatever their label in {place}.")


def _offer_date_columns(
    columns: Columns, axis: Axis | None, dates: Axis | None, notes: Notes
) -> None:
    cells = columns.cells
    offered = {*range(min(cells.width, _COLUMNS_OFFERED)), *(axis.rivals if axis else ())}
    choices = [Choice(NONE, "None: read the rows in order")] + [
        Choice(str(column + cells.first_column), sentence_case(columns.describe([column])))
        for column in sorted(offered)
    ]
    value = str(dates.columns[0] + cells.first_column) if dates else NONE
    notes.setting("date_column", value, choices)

"""Which rows of a table hold its values, and why the others do not."""

import re

import numpy as np

from fsdash.data.words import names_summary
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import Notes, question, sentence_case
from fsdash.reading.options import ReadOptions
from fsdash.reading.tables.axis import Axis
from fsdash.reading.tables.cells import PADDING, Cells
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Bools, Ints

_LIKE_A_DATE = re.compile(r"\W*(?:[^\W\d]{0,9}+\W*+\d++\W*+){1,7}[^\W\d]{0,9}\W*")
_RULE_OR_UNIT = re.compile(r"[ :]*[-_=`]{3}[-_=`: ]*|[(\[].*[)\]]")
_SPOILED_NUMBER = re.compile(r"(?i)[-+]?inf(inity)?|\D{0,8}\d+[.,]\d+\D{0,8}")
_MOST_TITLE_ROWS = 20


def dated_body(cells: Cells, axis: Axis, options: ReadOptions, notes: Notes) -> Ints:
    dated = axis.stamps.dated
    data = np.flatnonzero(dated & cells.has_numbers_beside(axis.columns))
    if not len(data):
        raise ReadError("The table has dates, but no numbers beside them.")
    first, last = _extent(data, dated, cells.height)
    body = np.flatnonzero(dated[first:last]) + first
    in_use = cells.is_number[body].sum(axis=0) > 0
    in_use[axis.columns] = False
    strays = np.flatnonzero(~dated & cells.is_number[:, in_use].any(axis=1))
    strays = strays[strays + cells.first_row != (0 if cells.transposed else options.header_row)]
    # A slip in the date is no total, though the series be called "All items".
    unlabelled = (cells.kinds[strays][:, axis.columns] == Kind.BLANK).all(axis=1)
    summaries = _summaries(cells, strays, axis.columns) | (unlabelled & _summaries(cells, strays))
    summaries |= _thirteenth_months(cells, strays, axis.columns)
    unreadable, trailing = [], []
    for row in strays[~summaries].tolist():
        if first < row < data[-1] or _looks_dated(cells, axis, row, first):
            unreadable.append(row)
        elif row > first:
            trailing.append(row)
    _warn_of_trailing(cells, np.array(trailing), notes)
    if unreadable:
        _refuse_or_skip(cells, axis, unreadable, options, notes)
    _note_skipped(cells, body, strays[summaries & (strays > first)], unreadable, notes)
    return body


def _warn_of_trailing(cells: Cells, rows: Ints, notes: Notes) -> None:
    if len(rows):
        notes.warn(f"Skipped the numbers in {cells.name_rows(rows)}, after the end of the table.")


def _extent(data: Ints, belongs: Bools, height: int) -> tuple[int, int]:
    """From the first row of data to the last, with the rows that adjoin them and belong."""
    breaks = np.flatnonzero(~belongs)
    first = breaks[breaks < data[0]].max(initial=-1) + 1
    return int(first), int(breaks[breaks > data[-1]].min(initial=height))


def _summaries(cells: Cells, rows: Ints, columns: list[int] | slice = slice(None)) -> Bools:
    """Which of these rows are labelled as a total or an average."""
    is_text = cells.kinds[rows][:, columns] == Kind.TEXT
    labels, is_summary = cells.codes[rows][:, columns][is_text], np.zeros_like(is_text)
    is_summary[is_text] = cells.vocabulary.passes(labels, names_summary)
    return is_summary.sum(axis=1) > 0


def _thirteenth_months(cells: Cells, rows: Ints, columns: list[int]) -> Bools:
    """Some agencies file each year's total as month 13. A single one is likelier a slip."""
    labels = (" ".join(cells.texts(row, columns)) for row in rows)
    found = np.array([bool(re.fullmatch(r"\d{4}\D?13", label)) for label in labels], dtype=bool)
    return found & (found.sum() > 1)


def _looks_dated(cells: Cells, axis: Axis, row: int, first: int) -> bool:
    """Whether a row at the edge of the table has a date gone wrong, rather than a caption."""
    kinds = cells.kinds[row, axis.columns]
    if row < first and (cells.numbers_in_row[row + 1 : min(first, row + 30)] == 0).any():
        return False  # it stands above the header
    label = " ".join(cells.texts(row, axis.columns))
    is_garbled = (
        len(label) < 40 and sum(map(str.isdigit, label)) > 3 and _LIKE_A_DATE.fullmatch(label)
    )
    return bool(is_garbled or (kinds == Kind.SEASON).any())


def _refuse_or_skip(
    cells: Cells, axis: Axis, rows: list[int], options: ReadOptions, notes: Notes
) -> None:
    where = cells.name_rows(rows)
    if options.bad_cells:
        notes.setting("bad_cells", options.bad_cells)
        notes.warn(f"Skipped {where}, with values but no readable date.")
        return
    label = " ".join(cells.texts(rows[0], sorted(axis.columns))).strip()[:50]
    cause = f"“{label}” is not a date" if label else "the date is blank"
    has = "have" if len(rows) > 1 else "has"
    raise question(f"{sentence_case(where)} {has} values, but {cause}.", "bad_cells")


def undated_body(cells: Cells, options: ReadOptions, notes: Notes) -> Ints:
    data = np.flatnonzero(cells.numbers_in_row > 0)
    if options.header_row and not cells.transposed:
        data = data[data + cells.first_row > options.header_row]
    elif options.header_row is None:
        data = _below_header(cells, data)
    summaries = _summaries(cells, data)
    if summaries.sum() > max(0.3 * len(data), 1) or summaries.all():
        summaries[:] = False
    if len(data) and not summaries.any() and _ends_in_sum(cells, data):
        notes.warn(f"Skipped {cells.name_rows(data[-1:])}: it is the sum of the rows above.")
        summaries[-1] = True
    totals, data = data[summaries], data[~summaries]
    if not len(data):
        raise ReadError("The file has no numbers below its header.")
    if (counter := _counter(cells, data)) is None:
        first, last = _extent(data, _stands_for_value(cells, data), cells.height)
    else:  # a row of data would have been counted
        first, last = data[0], data[cells.is_number[data, counter]][-1] + 1
        _warn_of_trailing(cells, data[data >= last], notes)
    inside = np.zeros(cells.height, dtype=bool)
    inside[first:last] = True
    inside[totals] = False
    if first and (cells.kinds[first - 1] == Kind.TEXT).any():  # the header again, on a new page
        inside &= (cells.codes != cells.codes[first - 1]).any(axis=1)
    body = np.flatnonzero(_without_spacing(cells, inside, len(data), notes))
    _note_skipped(cells, body, totals, [], notes)
    return body


def _ends_in_sum(cells: Cells, data: Ints) -> bool:
    """Whether the last row is a total without a label, which would pass for a huge outlier."""
    numbers = np.nan_to_num(cells.numbers(data[:, None], np.flatnonzero(cells.is_number[data[-1]])))
    last, rest = numbers[-1], numbers[:-1]
    stands_out = abs(last) > 4 * abs(rest).max(axis=0, initial=0)
    return bool((stands_out & np.isclose(last, rest.sum(axis=0), rtol=1e-9, atol=0)).all())


def _counter(cells: Cells, data: Ints) -> int | None:
    """A column that numbers nearly all of these rows."""
    steps = np.diff(cells.numbers(data[:8], slice(None)), axis=0)
    counts = (steps == 1).sum(axis=0) >= max(len(steps), 3)
    counts &= cells.is_number[data].mean(axis=0) > 0.8
    return int(counts.argmax()) if cells.width > 1 and counts.any() else None


def _stands_for_value(cells: Cells, data: Ints) -> Bools:
    """Rows without a number that are data all the same: "NA" is, but not a ruled line."""
    counts = cells.is_number[data].sum(axis=0)
    kinds = cells.kinds[:, counts >= counts.max() / 2]
    marked = (kinds == Kind.ABSENT).any(axis=1) & (kinds <= Kind.NUMBER).all(axis=1)
    rows = np.flatnonzero(marked)
    marked[rows] = [not _RULE_OR_UNIT.fullmatch(" ".join(cells.texts(r, slice(3)))) for r in rows]
    if cells.width == 1:
        for row in {data[0] - 1, data[-1] + 1} - {-1, 0, cells.height}:
            marked[row] |= bool(_SPOILED_NUMBER.fullmatch(cells.text(row, 0)))
    return marked


def _without_spacing(cells: Cells, inside: Bools, count: int, notes: Notes) -> Bools:
    """A row of empty cells is a missing value; a blank line only in a single-spaced column."""
    blank = inside & (cells.kinds == Kind.BLANK).all(axis=1)
    if blank.sum() >= count - 1:
        return inside & ~blank
    if cells.width > 1:
        inside = inside & ~(blank & (cells.codes[:, 1:] == PADDING).all(axis=1))
    if (empty := np.flatnonzero(blank & inside)).size:
        notes.warn(f"There is nothing in {cells.name_rows(empty)}, which was read as missing.")
    return inside


def _below_header(cells: Cells, data: Ints) -> Ints:
    """Leave out numbers in a title or header: "Rows, 48", or pandas' column called 0."""
    kinds = cells.kinds
    for count in range(min(_MOST_TITLE_ROWS, len(data) // 4), 0, -1):
        between = kinds[data[count - 1] + 1 : data[count]]
        worded = (between == Kind.TEXT).sum(axis=1)
        after_blank = (between == Kind.BLANK).all(axis=1).any() and worded.any()
        if after_blank or worded.max(initial=0) >= max(2, cells.numbers_in_row[data[count]]):
            return data[count:]
    if len(data) > 2:
        top, rest = kinds[data[0]], kinds[data[1:200]]
        numeric = (rest == Kind.NUMBER).all(axis=0)
        counts_rows = numeric[0] and cells.numbers(data[1:2], 0)[0] in (0, 1)
        is_top = not (kinds[: data[0]] == Kind.TEXT).any()
        if (is_top and (top[numeric] == Kind.TEXT).any()) or (counts_rows and top[0] == Kind.BLANK):
            return data[1:]
    return data


def _note_skipped(
    cells: Cells, body: Ints, summaries: Ints, unreadable: list[int], notes: Notes
) -> None:
    rest = (cells.kinds != Kind.BLANK).any(axis=1)
    rest[: body[0]] = rest[body] = rest[summaries] = rest[unreadable] = False
    others = np.flatnonzero(rest)
    reasons = {
        "a total or an average": summaries,
        "text within the table": others[others < body[-1]],
        "after the table": others[others > body[-1]],
    }
    for reason, rows in reasons.items():
        if len(rows):
            notes.fact("Skipped", f"{cells.name_rows(rows)}: {reason}")

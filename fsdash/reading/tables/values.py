"""The values in a table's columns: the decimal mark, flags, and marks for what is missing."""

import numpy as np
from numpy.typing import NDArray

from fsdash.reading.notes import Notes, listed, question, quoted
from fsdash.reading.options import ReadOptions
from fsdash.reading.tables.cells import Cells
from fsdash.reading.tables.numbers import SCALES, may_mark_absence, parse_number
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Bools, Floats, Ints

UNREADABLE = np.inf  # stands for a cell that is neither a number nor a mark of absence
_DASHES = frozenset("-–—−")
_MOST_MARKS = 100_000


def numeric_columns(cells: Cells, body: Ints) -> Bools:
    """The columns in which numbers outweigh words."""
    kinds = cells.kinds[body]
    numbers = (kinds == Kind.NUMBER).sum(axis=0)
    words = (kinds > Kind.NUMBER).sum(axis=0)
    for column in np.flatnonzero((numbers > 0) & (words > numbers)):
        codes = cells.codes[body, column][kinds[:, column] > Kind.NUMBER]
        words[column] -= cells.vocabulary.passes(codes, may_mark_absence).sum()
    return (numbers > 0) & (numbers >= words)


def read_values(
    cells: Cells, body: Ints, columns: Ints, options: ReadOptions, separator: str, notes: Notes
) -> Floats:
    """A matrix with NaN for what is missing, and UNREADABLE."""
    vocabulary, codes = cells.vocabulary, cells.codes[np.ix_(body, columns)]
    with_comma = _uses_comma(cells, codes, options.decimal, separator, notes)
    values = vocabulary.point[codes]
    values[:, with_comma] = vocabulary.comma[codes[:, with_comma]]
    kinds = vocabulary.kinds[codes]
    worded = kinds > Kind.NUMBER
    absent = kinds == Kind.ABSENT
    absent[worded] = vocabulary.passes(codes[worded], may_mark_absence)
    values[np.isnan(values) & ~absent & (kinds != Kind.BLANK)] = UNREADABLE
    zeros = _zeros(cells, codes, absent, values, options.dashes, notes)
    values[zeros], absent[zeros] = 0, False
    if absent.any():
        marks = sorted(set(vocabulary.texts[np.unique(codes[absent])].tolist()))
        notes.fact(
            "Read as missing", f"{listed([quoted(m) for m in marks])}, {_cells(absent.sum())}"
        )
    flagged = vocabulary.flagged[codes]
    for column in np.flatnonzero(flagged.any(axis=0)):
        flagged[:, column] &= ~_undo_scale(cells, codes[:, column], values[:, column], notes)
    _note_flags(cells, codes[flagged], notes)
    _note_sentinels(values, notes)
    return values


def _zeros(
    cells: Cells,
    codes: NDArray[np.int32],
    absent: Bools,
    values: Floats,
    meaning: str | None,
    notes: Notes,
) -> Bools:
    """The dashes that mean exactly zero, as they do where gaps have marks of their own."""
    dashes = absent.copy()
    dashes[absent] = cells.vocabulary.passes(codes[absent], _DASHES.__contains__)
    if not dashes.any():
        return dashes
    if meaning is None:
        others = cells.vocabulary.texts[np.unique(codes[absent & ~dashes])].tolist()
        own = values[:, dashes.any(axis=0)]
        own = own[np.isfinite(own)]
        # People who type "n/a" in one cell type a dash for it in the next.
        is_typed = any(sum(map(str.isalpha, mark)) > 1 for mark in others)
        reaches_zero = own.size and own.min() < 0.1 * own.max()
        meaning = "zero" if others and (reaches_zero or not is_typed) else "missing"
        where = f"A dash, {_cells(dashes.sum())}, was read as"
        notes.warn(
            f"{where} zero, since the file marks its gaps with {quoted(others[0])}."
            if meaning == "zero"
            else f"{where} missing. In some tables it means zero, which you can choose."
        )
    notes.setting("dashes", meaning)
    return dashes & (meaning == "zero")


def _cells(count: int) -> str:
    return f"in {count:,} cell{'' if count == 1 else 's'}"


def _uses_comma(
    cells: Cells, codes: NDArray[np.int32], decimal: str | None, separator: str, notes: Notes
) -> Bools:
    """A column's own numbers decide; where they allow both marks, the table's do."""
    point, comma = cells.vocabulary.point[codes], cells.vocabulary.comma[codes]
    votes = np.isnan(point).sum(axis=0) - np.isnan(comma).sum(axis=0)
    if decimal is None and votes.any():
        decimal = "comma" if votes.sum() > 0 else "point"
        notes.setting("decimal", decimal)
        return np.where(votes == 0, decimal == "comma", votes > 0)
    doubtful = abs(point - comma) > 0
    if decimal is None and doubtful.any():
        column = doubtful.any(axis=0).argmax()
        example = cells.vocabulary.texts[codes[doubtful[:, column].argmax(), column]]
        plain = abs(point[~doubtful[:, column], column])
        among_hundreds = bool(((plain >= 100) & (plain < 1000)).any())
        decimal = _settle(example, among_hundreds, separator, notes)
    if separator or decimal:
        notes.setting("decimal", decimal or "point")
    return np.full(codes.shape[1], decimal == "comma")


def _settle(example: str, among_hundreds: bool, separator: str, notes: Notes) -> str:
    """Every marked number is like "1.234" or "1,234". The separator is the last evidence."""
    has_point = "." in example
    if has_point and not among_hundreds and separator != "semicolon":
        if separator != "comma":
            notes.warn(
                f"In numbers such as {quoted(example)}, the point was read as a decimal mark."
            )
        return "point"
    if not has_point and (among_hundreds or separator == "comma"):
        notes.warn(
            f"In numbers such as {quoted(example)}, the comma was read as marking thousands."
        )
        return "point"
    if not has_point and separator == "semicolon":
        notes.warn(f"In numbers such as {quoted(example)}, the comma was read as a decimal mark.")
        return "comma"
    raise question(
        f"In numbers such as {quoted(example)}, the {'point' if has_point else 'comma'} could mark "
        "decimals or thousands, and nothing in the file settles which.",
        "decimal",
    )


def _undo_scale(cells: Cells, codes: NDArray[np.int32], values: Floats, notes: Notes) -> Bools:
    """Among numbers like 1209, the letter in "1213 B" is a flag, not billions. Return where."""
    texts = cells.vocabulary.texts[codes]
    usable = np.isfinite(values) & (values != 0)
    endings = {flag: usable & np.strings.endswith(texts, flag) for flag in SCALES}
    scales = [flag for flag in SCALES if endings[flag].any()]
    if scales in (["B"], ["M"]) and (others := usable & ~endings[scales[0]]).any():
        marked, factor = endings[scales[0]], 10 ** SCALES[scales[0]]
        if factor / 30 < np.median(abs(values[marked])) / np.median(abs(values[others])):
            values[marked] /= factor
            notes.warn(
                f"{quoted(scales[0])} after a number was read as a flag, not as × {factor:,}."
            )
            return marked
    return np.zeros(len(codes), dtype=bool)


def _note_flags(cells: Cells, codes: NDArray[np.int32], notes: Notes) -> None:
    texts = cells.vocabulary.texts[np.unique(codes)[:_MOST_MARKS]].tolist()
    examples = {number.flag: text for text in texts if (number := parse_number(text))}
    for flag, text in examples.items():
        if flag in SCALES:
            notes.warn(f"In {quoted(text)}, {quoted(flag)} was read as × {10 ** SCALES[flag]:,}.")
        elif flag[0] in "<>≤≥":
            notes.warn(f"Bounds such as {quoted(text)} were read as the bound itself.")
    dropped = sorted(flag for flag in examples if flag not in SCALES)
    if dropped:
        shown = listed([quoted(flag) for flag in dropped])
        notes.fact("Flags dropped", f"{shown}, {_cells(len(codes))}")
        if len(dropped) > 1 and any(flag.isalpha() and len(flag) > 1 for flag in dropped):
            notes.warn(
                f"The letters {shown} beside numbers were dropped. Check that they are not units."
            )


def _note_sentinels(values: Floats, notes: Notes) -> None:
    """Codes such as -999 are left in, since they may be true values, but they are pointed out."""
    for code in (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999):
        columns = values[:, (values == code).any(axis=0)]
        if columns.size and not ((columns < code / 2) & (columns != code)).any():
            notes.warn(f"The value {code} was read as a number. If it means missing, blank it out.")

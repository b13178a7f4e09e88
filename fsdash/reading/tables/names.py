"""The names of a table's columns, from a header of one row, of several, or of none."""

import re
from collections import Counter

import numpy as np

from fsdash.data.words import PROVENANCE, TITLE, names_time, words
from fsdash.reading.errors import Choice
from fsdash.reading.notes import Notes
from fsdash.reading.options import ReadOptions
from fsdash.reading.tables.cells import MERGED_ACROSS, MERGED_DOWN, PADDING, Cells, fill_forward
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Ints

Name = tuple[str, ...]  # its parts, from the header's rows

_DEEPEST_HEADER = 60
_CAPTION = re.compile(r"(?!sep=|```).*\w")
_WORD = re.compile(r"[^\W\d_]")
_CODE = re.compile(r"[A-Z\d][A-Z\d_./@$-]*")
_UNITS = re.compile(r"[(\[].*[)\]]|%|units?:?", re.IGNORECASE)


def column_names(
    cells: Cells,
    top: int,
    values: Ints,
    time_columns: list[int],
    options: ReadOptions,
    notes: Notes,
) -> tuple[list[Name], int | None]:
    """The value columns' names, and the header's main row. `top` is the first row of data."""
    rows = _header_rows(cells, top, values)
    if options.header_row is not None and not cells.transposed:
        main = options.header_row - cells.first_row
        used = [main] if 0 <= main < top else []
    else:
        used = _telling_rows(cells, rows, values, time_columns)
    parts = [_merged(cells, row, values, row != used[-1] or cells.transposed) for row in used]
    if cells.transposed and used and len(set(zip(*parts, strict=True))) < len(values):
        parts.insert(0, _sections(cells, used[0], values))
    names = [tuple(dict.fromkeys(filter(None, name))) for name in zip(*parts, strict=True)]
    if not cells.transposed:
        _note_header(cells, top, used, notes)
    with_time = [row for row in used if any(map(names_time, cells.texts(row, time_columns)))]
    return names or [()] * len(values), next(iter(with_time + used[::-1]), None)


def better_names(
    cells: Cells, body: Ints, values: Ints, time_columns: list[int], options: ReadOptions
) -> list[Name]:
    """Sections, and titles before codes; and no label for a neighbour that it does not cover."""
    rows = _header_rows(cells, body[0], values)
    if cells.transposed and not rows:  # the labels may stand after the values
        after = (cells.kinds[body[-1] + 1 :, values] >= Kind.SEASON).mean(axis=1) > 0.5
        rows = (body[-1] + 1 + np.flatnonzero(after)).tolist()
    if not rows or (options.header_row is not None and not cells.transposed):
        return []
    main = _telling_rows(cells, rows, values, time_columns)[-1]
    filled = {row: (cells.kinds[row, values] != Kind.BLANK).mean() for row in rows}
    if cells.transposed:
        main = max(reversed(rows), key=filled.__getitem__)
    below = cells.texts(main, values)
    lines = {row: _merged(cells, row, values, _spreads(cells, row, values, below)) for row in rows}
    if cells.transposed:
        order = sorted(rows, key=lambda row: not any(map(_WORD.search, lines[row])))
        lines |= {-1 - k: each for k, each in enumerate(_all_sections(cells, rows, values))}
        worded = [row for row in order if any(map(_WORD.search, lines[row]))]
        order = [*worded, *(row for row in lines if row < 0), *order]
    else:
        first = _likeliest_row(cells, rows, values, time_columns)
        lines[first] = cells.texts(first, values)
        # In a header whose names wrap over the lines, the nearest line says the most.
        wraps = [
            r for r in rows[::-1] if r < first and _is_wrapped(cells, r, first, values, lines[r])
        ]
        order = [first, *wraps, *rows]
    used = _fewest(order, lines)
    used += order[:1] * (max(used) < 0)
    for at, row in enumerate(used):
        if are_codes(lines[row]) and row >= 0:
            titles = (r for r in rows if _has_titles(cells, r, lines[r], time_columns))
            alike = (r for r in titles if len(set(lines[r])) >= len(set(lines[row])))
            used[at] = next(alike, row)
    parts = zip(*(lines[row] for row in sorted(set(used))), strict=True)
    return [tuple(dict.fromkeys(filter(None, name))) for name in parts]


def are_codes(labels: list[str]) -> bool:
    return any(labels) and all(_CODE.fullmatch(label) for label in labels if label)


def are_titles(labels: list[str]) -> bool:
    return all(_WORD.search(label) and not _UNITS.fullmatch(label) for label in labels) and (
        not are_codes(labels)
    )


def _has_titles(cells: Cells, row: int, texts: list[str], time_columns: list[int]) -> bool:
    if cells.transposed:
        return are_titles(texts) and len(texts) > 1
    label = cells.text(row, time_columns[0] if time_columns else 0)
    is_long = np.mean([len(text.split()) for text in texts]) > (1.5 if len(set(texts)) > 1 else 4)
    return are_titles(texts) and (not TITLE.isdisjoint(words(label)) if label else bool(is_long))


def _spreads(cells: Cells, row: int, values: Ints, below: list[str]) -> bool:
    """Whether a label covers the blanks after it: they are merged with it, or its group recurs."""
    is_blank = cells.kinds[row, values] == Kind.BLANK
    merged = cells.codes[row, values] == (MERGED_DOWN if cells.transposed else MERGED_ACROSS)
    if merged.any() or not is_blank.any():
        return True
    counts = Counter(below)
    recurs = np.mean([counts[below[k]] > 1 for k in np.flatnonzero(is_blank)]) > 0.5
    opens = not is_blank[0] and not (~is_blank[1:] & ~is_blank[:-1]).any()
    return bool(is_blank.mean() >= 0.4 and (recurs or opens))


def _is_wrapped(cells: Cells, row: int, main: int, values: Ints, texts: list[str]) -> bool:
    is_own = texts == cells.texts(row, values) and main - row <= 3
    return is_own and not all(texts) if row < main - 1 else is_own and not are_codes(texts)


def _all_sections(cells: Cells, rows: list[int], values: Ints) -> list[list[str]]:
    """For each series across the page, the nearest heading above; then the nearest unique one."""
    is_text = cells.kinds[rows] == Kind.TEXT
    is_heading = is_text.any(axis=0) & ((cells.kinds != Kind.BLANK).sum(axis=0) == 1)
    texts = np.array(cells.texts(np.array(rows)[is_text.argmax(axis=0)], np.arange(cells.width)))
    counts = Counter(texts[is_heading].tolist())
    is_unique = is_heading & np.array([counts[each] == 1 for each in texts.tolist()])
    nearest = ((each, fill_forward(each)[values]) for each in (is_heading, is_unique))
    return [np.where(each[at], texts[at], "").tolist() for each, at in nearest]


def _fewest(order: list[int], lines: dict[int, list[str]]) -> list[int]:
    """The lines, taken in this order, that each tell more columns apart."""
    used: list[int] = []
    names: list[Name] = [()] * len(lines[order[0]])
    for row in order:
        longer = [(*name, text) for name, text in zip(names, lines[row], strict=True)]
        if len(set(longer)) > len(set(names)):
            names = longer
            used.append(row)
    return sorted(used) or order[:1]


def _header_rows(cells: Cells, top: int, values: Ints) -> list[int]:
    """The rows above the data that say something in the value columns."""
    start = max(top - _DEEPEST_HEADER, 0)
    worded = cells.kinds[start:top] > Kind.ABSENT
    named = worded[:, values].sum(axis=1)
    # A title in the first column is not a header, though that column may hold values.
    is_title = worded[:, 0] & (worded.sum(axis=1) == 1) & (named < len(values))
    rows = np.flatnonzero((named > 0) & (cells.transposed | ~is_title))
    if cells.width == 1:
        plain = [row for row in rows.tolist() if not _UNITS.fullmatch(cells.text(start + row, 0))]
        rows = np.array(plain[-1:], dtype=np.int64)
    elif not cells.transposed:  # a short header after a blank row owes nothing to what is above
        blanks = np.flatnonzero(
            (cells.kinds[start : start + rows.max(initial=0)] == Kind.BLANK).all(axis=1)
        )
        last_block = rows[rows > blanks.max(initial=-1)]
        rows = last_block if len(last_block) <= 2 else rows
    return (rows + start).tolist()


def _likeliest_row(cells: Cells, rows: list[int], values: Ints, time_columns: list[int]) -> int:
    """The row that also names the dates; else the first full one that gives no units or details."""
    label = time_columns[0] if time_columns else 0
    full = [row for row in rows if (cells.kinds[row, values] > Kind.ABSENT).mean() > 0.5] or rows
    full = [
        row
        for row in full
        if not _UNITS.fullmatch(cells.text(row, label) or cells.text(row, values[0]))
        and not cells.text(row, label).endswith(":")
    ] or full
    if by_time := [row for row in full if any(map(names_time, cells.texts(row, time_columns)))]:
        return by_time[-1]
    if len(full) == 2 and cells.text(full[1], label):
        return full[1]
    return max(full, key=lambda row: (cells.kinds[row] > Kind.ABSENT).sum())


def _telling_rows(
    cells: Cells, rows: list[int], values: Ints, time_columns: list[int]
) -> list[int]:
    """The fewest rows that tell the columns apart, starting from the likeliest."""
    if not rows:
        return []
    if cells.transposed:  # words before line numbers
        order = sorted(rows, key=lambda row: bool(cells.is_number[row, values].all()))
    else:
        order = [_likeliest_row(cells, rows, values, time_columns), *rows]
    lines = {row: _merged(cells, row, values, row != order[0] or cells.transposed) for row in rows}
    return _fewest(order, lines)


def _sections(cells: Cells, row: int, values: Ints) -> list[str]:
    """For each series across the page, the nearest label above it that has no values."""
    is_heading = (cells.kinds[row] == Kind.TEXT) & ~cells.is_number[row + 1 :].any(axis=0)
    nearest = fill_forward(is_heading)[values]
    texts = cells.texts(row, nearest)
    return [text if found else "" for text, found in zip(texts, is_heading[nearest], strict=True)]


def _merged(cells: Cells, row: int, values: Ints, spread: bool) -> list[str]:
    """A row's texts in these columns. With `spread`, a text also covers the blanks after it."""
    columns = values
    if spread:
        columns = values[fill_forward(cells.kinds[row, values] != Kind.BLANK)]
    return cells.texts(row, columns)


def _note_header(cells: Cells, top: int, used: list[int], notes: Notes) -> None:
    above = np.flatnonzero((cells.kinds[:top] != Kind.BLANK).any(axis=1))
    if (skipped := np.setdiff1d(above, used)).size:
        notes.fact("Skipped", f"{cells.name_rows(skipped)}: above the table")
    choices = [Choice("0", "No header")]
    for row in [*above[-_DEEPEST_HEADER:].tolist(), top]:
        start = ", ".join(filter(None, cells.texts(row, slice(6))))[:40]
        choices.append(Choice(str(row + cells.first_row), f"Row {row + cells.first_row}: {start}"))
    notes.setting("header_row", str(used[-1] + cells.first_row) if used else "0", choices)


def title(cells: Cells, as_released: bool = False) -> str:
    """The first caption of the table: a line of its own, or the value in "Series: X"."""
    upright = cells.transpose() if cells.transposed else cells
    for row in range(min(upright.height, 20)):
        texts = upright.texts(row, np.flatnonzero(upright.codes[row] != PADDING)[:50])
        texts = [text for text in texts if _CAPTION.match(text)]
        if len(texts) > 2 or upright.numbers_in_row[row]:
            break
        if not as_released and _is_provenance(" ".join(texts)):
            continue
        if len(texts) == 1 or (texts and texts[0].endswith(":")):
            return texts[-1].lstrip("# ")
    return ""


def _is_provenance(line: str) -> bool:
    """As "Source: …" or "Exported on 3 May 2024", which name no series."""
    opening = words(line.partition(":")[0])[:2]
    return not PROVENANCE.isdisjoint(opening) and (":" in line or any(map(str.isdigit, line)))

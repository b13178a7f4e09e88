"""The columns that tell the series of a long table apart."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fsdash.data.words import ANNOTATION, IDENTIFIER, fold, names_time, names_values, words
from fsdash.reading.tables.cells import fill_forward
from fsdash.reading.tables.columns import Columns
from fsdash.reading.tables.names import are_codes, are_titles
from fsdash.reading.tables.vocabulary import Kind
from fsengine.aliases import Ints

SECTIONS = -1  # in place of a column, for the headings that stand above blocks of rows
_MOST_TRIED = 40


@dataclass(frozen=True, eq=False)
class Key:
    column: int
    which: Ints  # for each row, its place among the labels
    labels: list[str]
    is_named: bool = False  # its name says that it identifies a series
    slips: tuple[tuple[str, str], ...] = ()  # a rare spelling, and the label that it was taken for


def find_keys(columns: Columns, worded: list[int], times: Ints) -> list[Key]:
    """`times` are equal for rows of the same date."""
    dates = len(pd.unique(times))
    candidates = [_sections(columns)] if dates < len(times) else []
    tried = worded[:_MOST_TRIED] + _coded(columns, dates)
    candidates += [_key_in(columns, column) for column in tried]
    keys = _needed([key for key in candidates if key], times, dates)
    if {key.column for key in keys} >= set(columns.left):
        keys.pop()  # some column must hold the values
    return sorted(keys, key=lambda key: key.column)


def group_rows(keys: list[Key], count: int) -> tuple[Ints, list[tuple[str, ...]]]:
    """Each row's group, numbered in order of appearance, and each group's labels."""
    groups = np.zeros(count, dtype=np.int64)
    for key in keys:
        groups = pd.factorize(groups * len(key.labels) + key.which)[0]
    firsts = np.unique(groups, return_index=True)[1]
    return groups, [tuple(key.labels[key.which[row]] for key in keys) for row in firsts]


def titled(key: Key, columns: Columns, worded: list[int]) -> Key:
    """With titles in place of its codes, where another column has them."""
    if key.column == SECTIONS or not are_codes(key.labels):
        return key
    for column in worded[:_MOST_TRIED]:
        other = _key_in(columns, column) if column != key.column else None
        if other and np.array_equal(other.which, key.which) and are_titles(other.labels):
            return other
    return key


def _coded(columns: Columns, dates: int) -> list[int]:
    """Columns of whole numbers that are named as codes, or come about once for each date."""
    found, rows = [], len(columns.body)
    for column in list(columns.left)[:_MOST_TRIED] if len(columns.left) > 1 else []:
        name = columns.headings[column]
        is_named = not IDENTIFIER.isdisjoint(words(name))
        if names_values(name) or not (is_named or dates < rows):
            continue
        numbers = columns.numbers(column)
        each = rows / len(pd.unique(numbers))
        if (numbers % 1 == 0).all() and (each > 0.6 * dates or (is_named and dates < rows)):
            found.append(column)
    return found


def _key_in(columns: Columns, column: int) -> Key | None:
    cells, body, name = columns.cells, columns.body, columns.headings[column]
    if ANNOTATION.intersection(words(name)) or names_time(name):
        return None
    which, labels = cells.distinct(body, column)
    present = cells.kinds[body, column] != Kind.BLANK
    if present[0] and present.mean() < 0.5:  # merged cells, or a pivot table
        which = which[fill_forward(present)]
    if not 2 <= len(labels) <= len(body) / 2 + (not present.all()):
        return None
    meant = _meant_labels(which, labels)
    slips = tuple(
        (labels[n], labels[meant[n]]) for n in np.flatnonzero(meant != np.arange(len(meant)))
    )
    return Key(column, meant[which], labels, not IDENTIFIER.isdisjoint(words(name)), slips)


def _meant_labels(which: Ints, labels: list[str]) -> Ints:
    """A rare label that differs from a common one only in case, accents or a stop is that one."""
    counts = np.bincount(which, minlength=len(labels))
    meant = np.arange(len(labels))
    commonest: dict[str, int] = {}
    for label in np.argsort(-counts, kind="stable").tolist():
        twin = commonest.setdefault(fold(labels[label]).rstrip(". "), label)
        if counts[label] < counts[twin] / 5:
            meant[label] = twin
    return meant


def _sections(columns: Columns) -> Key | None:
    cells = columns.cells
    is_text = cells.kinds == Kind.TEXT
    alone = ((cells.kinds != Kind.BLANK).sum(axis=1) == 1) & is_text.any(axis=1)
    alone[columns.body] = False
    headings = np.flatnonzero(alone)
    above = np.searchsorted(headings, columns.body) - 1
    if above[0] == above[-1]:
        return None
    texts = cells.texts(headings, is_text[headings].argmax(axis=1))
    which, labels = pd.factorize(np.array([*texts, ""], dtype=object)[above])
    return Key(SECTIONS, which, labels.tolist())


def _needed(candidates: list[Key], times: Ints, dates: int) -> list[Key]:
    """The keys without which dates would repeat; of two that say the same, the earlier.

    A key must part many rows: one repeated date beside a remark is a fault, not a second series.
    Rows are compared by a sum of random 64-bit numbers, from which a key can be taken out again.
    """
    random = np.random.default_rng(0)
    hashes = {key: random.integers(2**63, size=len(key.labels)) for key in candidates}
    total = np.zeros(len(times), dtype=np.int64)
    for key in candidates:
        total += hashes[key][key.which]
    distinct = len(pd.unique(total + times)) if candidates else 0
    kept: list[Key] = []
    for key in reversed(candidates):
        without = total - hashes[key][key.which]
        remaining = len(pd.unique(without + times))
        parts_dates = distinct - remaining >= (1 if key.is_named else max(2, dates / 4))
        if parts_dates or (_names_blocks(key) and len(pd.unique(without)) < len(pd.unique(total))):
            kept.insert(0, key)
        else:
            total, distinct = without, remaining
    return kept


def _names_blocks(key: Key) -> bool:
    """Series may follow each other in time, with no date in common."""
    sizes = np.diff(np.flatnonzero(np.diff(key.which, prepend=-1, append=-1)))
    return key.is_named and len(sizes) <= len(key.labels) and bool(sizes.min() > 3)

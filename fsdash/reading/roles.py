"""What each column is for: values, a row counter, or the key that parts a long table."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fsdash.reading.cells import Cells, fill_forward
from fsdash.reading.vocabulary import Kind
from fsdash.reading.words import ANNOTATION, IDENTIFIER, INDEX, VALUE, names_time, words
from fsengine.aliases import Ints

_MOST_KEYS = 60


@dataclass(frozen=True, eq=False)
class Key:
    column: int | None  # None for the headings of sections
    which: Ints  # for each row, its place among the labels
    labels: list[str]
    is_named: bool = False  # its name says that it identifies a series


def counts_rows(numbers: np.ndarray, name: str) -> bool:
    """Whether a column is an index: 1, 2, 3…, or nearly so under a name that says so."""
    if len(numbers) < 2 or not (numbers % 1 == 0).all():
        return False
    steps = np.diff(numbers)
    if numbers.min() in (0, 1) and ((steps == 1).all() or (steps == -1).all()) and len(numbers) > 2:
        return True
    if not names_index(name):
        return False
    is_shuffled = numbers.min() in (0, 1) and (np.diff(np.sort(numbers)) == 1).all()
    moves = steps[steps != 0]
    return bool(is_shuffled or (len(moves) and (moves == 1).mean() >= 0.8))


def names_index(name: str) -> bool:
    return set(words(name)) <= INDEX or names_time(name)


def names_values(name: str) -> bool:
    return not VALUE.isdisjoint((*words(name)[-1:], "".join(words(name))))


def candidate_key(cells: Cells, body: Ints, column: int, name: str) -> Key | None:
    parts = set(words(name))
    if parts & ANNOTATION or names_time(name):
        return None
    which, labels = cells.distinct(body, column)
    present = cells.kinds[body, column] != Kind.BLANK
    if present[0] and present.mean() < 0.5:  # merged cells, or a pivot table
        which = which[fill_forward(present)]
    if not 2 <= len(labels) <= len(body) / 2 + (not present.all()):
        return None
    return Key(column, which, labels, bool(parts & IDENTIFIER))


def section_key(cells: Cells, body: Ints) -> Key | None:
    """The headings that stand alone on a row above each block of dates."""
    alone = ((cells.kinds != Kind.BLANK).sum(axis=1) == 1) & (cells.kinds == Kind.TEXT).any(axis=1)
    alone[body] = False
    headings = np.flatnonzero(alone)
    above = np.searchsorted(headings, body) - 1
    if not len(headings) or above[0] == above[-1]:
        return None
    texts = cells.texts(headings, (cells.kinds[headings] == Kind.TEXT).argmax(axis=1))
    which, labels = pd.factorize(np.array([*texts, ""], dtype=object)[above])
    return Key(None, which, labels.tolist())


def choose_keys(candidates: list[Key], times: Ints) -> list[Key]:
    """The keys without which dates would repeat; of two that say the same, the earlier.

    A key must part many rows. One repeated date beside a remark is a fault, not a second series.
    """
    candidates = candidates[:_MOST_KEYS]
    if not candidates:
        return []
    random = np.random.default_rng(0)
    which_time, distinct_times = pd.factorize(times)

    def hashed(which: Ints) -> Ints:
        return random.integers(-(2**63), 2**63 - 1, which.max() + 1)[which]

    def count(hashes: Ints) -> int:
        return len(pd.unique(hashes))

    seeds = [random.integers(-(2**63), 2**63 - 1, len(key.labels)) for key in candidates]
    time_hash = hashed(which_time)
    total = sum(
        (seed[key.which] for seed, key in zip(seeds, candidates, strict=True)), start=0 * times
    )
    distinct = count(total + time_hash)
    enough = max(2, len(distinct_times) / 4)
    kept: list[Key] = []
    for seed, key in reversed(list(zip(seeds, candidates, strict=True))):
        without = total - seed[key.which]
        remaining = count(without + time_hash)
        names_blocks = key.is_named and _in_blocks(key) and count(without) < count(total)
        if distinct - remaining >= (1 if key.is_named else enough) or names_blocks:
            kept.insert(0, key)
        else:
            total, distinct = without, remaining
    return kept


def _in_blocks(key: Key) -> bool:
    return int(np.count_nonzero(np.diff(key.which))) < len(key.labels)


def group_rows(keys: list[Key], count: int) -> tuple[Ints, list[tuple[str, ...]]]:
    """Each row's group, numbered in order of appearance, and each group's labels."""
    groups = np.zeros(count, dtype=np.int64)
    for key in keys:
        groups = pd.factorize(groups * len(key.labels) + key.which)[0]
    firsts = np.unique(groups, return_index=True)[1] if keys else [0]
    return groups, [tuple(key.labels[key.which[row]] for key in keys) for row in firsts]

"""Dates in disguise: bare digits, day and month swapped by a spreadsheet, or inside names."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fsdash.data.frequency import MONTH_ABBREVIATIONS
from fsdash.data.words import Grain, named_unit, names_time
from fsdash.reading.dates.stamps import Stamps, evenness
from fsdash.reading.dates.written_dates import written_dates
from fsdash.reading.notes import Notes, quoted
from fsdash.reading.tables.cells import Cells
from fsdash.reading.tables.vocabulary import Kind, classify, join

Respelling = tuple[Callable[[str], str], str]  # with its warning

_EVEN = 0.8
_DOUBTED_BEFORE = 1700
# By the number of digits, how many there are in each part.
_PACKINGS: dict[int, list[tuple[int, ...]]] = {
    8: [(2, 2, 4)],
    7: [(2, 2, 4)],
    6: [(2, 2, 2), (2, 4)],
    5: [(2, 2, 2)],
    4: [(2, 2)],
}
_GROUPED = re.compile(r"\d{3}[,.' ]\d{3}")
_ISO_DAY = re.compile(r"(\d{4})-(\d\d)-(\d\d)")
_DATE_IN_NAME = re.compile(
    r"(.*?)(?<!\d)((?:1[6-9]|20)\d\d(?:[ _.-]?[HKMQW]\d\d?|(?:[_.-]\d\d){1,2})?)(?!\d)(.*)",
    re.IGNORECASE,
)
_HEADER_DEPTH = 20
_FEWEST_NAMES = 8


def respelled(cells: Cells, column: int, plain: Stamps | None, order: str | None) -> Stamps | None:
    """Where the plain reading of a column is uneven, another that is even; or else the plain."""
    # 160,101 passes for the first week of 1601.
    is_likely = plain is not None and (
        plain.years[plain.dated].min(initial=9999) > _DOUBTED_BEFORE
        or not any(_GROUPED.fullmatch(text) for text in cells.texts(slice(100), column))
    )
    if plain is not None and is_likely and evenness(plain.finest()) > _EVEN:
        return plain
    filled = np.isin(cells.kinds[:, column], (Kind.NUMBER, Kind.DATE))
    for respell, warning in _respellings(cells, column):
        stamps = written_dates(cells, column, order, respell)
        if stamps and stamps.dated[filled].mean() > 0.9 and evenness(stamps.finest()) > _EVEN:
            return stamps.warned(warning)
    return plain


def _respellings(cells: Cells, column: int) -> Iterator[Respelling]:
    written = np.flatnonzero(cells.kinds[:, column] == Kind.DATE)
    numbers = np.flatnonzero(cells.is_number[:, column])
    if len(written) > len(numbers):
        days = (int(day[3]) for day in map(_ISO_DAY.match, cells.texts(written, column)) if day)
        if 1 < max(days, default=0) <= 12:
            yield (
                partial(_ISO_DAY.sub, r"\1-\3-\2"),
                "Day and month were swapped in some dates, as spreadsheets do. That was undone.",
            )
    elif len(numbers) and names_time(heading := cells.heading(column, numbers[0])):
        texts = [*map(_digits, cells.texts(numbers, column))]
        longest = max(texts, key=len)
        for parts in _PACKINGS.get(len(longest), []):
            example = f"{quoted(longest)} was read as {quoted(_unpacked(parts, longest))}"
            yield partial(_unpacked, parts), f"The dates are bare digits: {example}."
        if named_unit(heading) == Grain.YEAR and set(map(len, texts)) == {2}:
            yield "FY{}".format, f"Numbers such as {quoted(longest)} were read as years."


def _digits(text: str) -> str:
    """Without a spreadsheet's decimals, or its thousands marks."""
    return re.sub(r"[,.' ](?=\d{3}(?!\d))", "", text.removesuffix(".0"))


def _unpacked(parts: tuple[int, ...], text: str) -> str:
    """A spreadsheet drops the leading zero of "01022016"."""
    digits = _digits(text).zfill(sum(parts))
    match = re.fullmatch("".join(rf"(\d{{{size}}})" for size in parts), digits)
    return "-".join(match.groups()) if match and text else text


def dates_out_of_names(cells: Cells) -> Cells | None:
    """The cells with a header such as "gdp_1995, gdp_1996, …" cut down to its dates."""
    has_seasons = (cells.kinds[:_HEADER_DEPTH] == Kind.SEASON).sum() > 3
    for row in np.flatnonzero(cells.numbers_in_row[:_HEADER_DEPTH] == 0):
        matches = enumerate(map(_DATE_IN_NAME.fullmatch, cells.texts(row, slice(None))))
        found = {column: match for column, match in matches if match}
        names = {match.group(1, 3) for match in found.values()}
        if len(names) == 1 and len(found) >= (2 if has_seasons else _FEWEST_NAMES):
            codes = cells.codes.copy()
            codes[row, list(found)] = len(cells.vocabulary.texts) + np.arange(len(found))
            dates = classify([match[2] for match in found.values()])
            return replace(cells, codes=codes, vocabulary=join([cells.vocabulary, dates]))
    return None


def with_year(cells: Cells, year: str) -> Cells:
    """Where months and quarters stand alone, and the year is known from elsewhere."""
    codes = np.flatnonzero(cells.vocabulary.kinds == Kind.SEASON)
    return cells.rewritten(codes, [f"{text} {year}" for text in cells.vocabulary.texts[codes]])


def centred_seasons(cells: Cells, notes: Notes) -> Cells:
    """Rolling seasons such as DJF, as their middle months. It takes all twelve to tell them."""
    initials = "".join(month[0] for month in MONTH_ABBREVIATIONS) * 3
    months = {initials[k + 11 : k + 14]: month for k, month in enumerate(MONTH_ABBREVIATIONS)}
    texts = cells.vocabulary.texts
    codes = np.flatnonzero(
        (cells.vocabulary.kinds >= Kind.SEASON) & (np.strings.str_len(texts) == 3)
    )
    codes = codes[[text in months for text in texts[codes].tolist()]] if codes.size else codes
    if len(set(texts[codes].tolist())) < 12:
        return cells
    notes.warn("Seasons of three months, such as DJF, were dated by their middle month.")
    return cells.rewritten(codes, [months[text] for text in texts[codes].tolist()])

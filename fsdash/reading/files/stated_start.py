"""Layouts that state where each series starts, and then list its values without dates."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from fsdash.data.words import PER_YEAR, Grain, named_unit, names_time, words
from fsdash.reading.errors import ReadError
from fsdash.reading.notes import Notes, quoted
from fsdash.reading.tables.cells import Cells, collect
from fsdash.reading.tables.vocabulary import Kind

_STEPS = {"yearly": "12MS", "quarterly": "3MS", "monthly": "MS", "weekly": "7D", "daily": "D"}
_STEPS |= {"hourly": "h", "half_hourly": "30min", "10_minutes": "10min", "minutely": "min"}
_COUNTED = re.compile(r"\s*(.*\S)\s*\n\s*(\d+)[ \t]+(\d{4})[ \t]+(\d\d?)[ \t]+(1|2|4|12)[ \t]*\n")
_NUMBERS = r"((?:\s+-?\d[\d.]*)+)"
_LABEL_FIRST = re.compile(rf"([^\W\d]+)(\d\d|\d{{4}}){_NUMBERS}\s*")
_LABEL_LAST = re.compile(rf"{_NUMBERS}\s+(\d\d|\d{{4}})([^\W\d]\w*)\s*")
_SHORT_FILE = 1 << 20  # the layouts of seasonal adjustment programs hold a few thousand values


class Listed(NamedTuple):
    name: str
    start: str
    step: str  # as pandas spells it
    values: Sequence[str]


def listed_in_text(data: bytes, encoding: str, notes: Notes) -> Cells | None:
    """As a long table."""
    text = data[:_SHORT_FILE].decode(encoding, "replace").lstrip("\ufeff")
    text = re.sub(r"\r\n?", "\n", text)
    if re.search(r"(?m)^@attribute .*\n(.*\n)*?@data", text[:20_000]):
        return _long(list(_tsf(data.decode(encoding, "replace"))))
    if len(data) >= _SHORT_FILE:
        return None
    return _long(list(_counted(text)) or list(_by_year(text, notes)))


def listed_in_rows(cells: Cells) -> Cells | None:
    """A header that counts 1, 2, 3 along the top, with the start of each row in earlier columns."""
    top = int(np.argmax(cells.numbers_in_row > 0))
    first = int(cells.is_number[top].argmax())
    counts = cells.numbers(top, slice(first, None))
    headings = cells.texts(top, slice(first))
    starts = {
        named_unit(rest): column
        for column, heading in enumerate(headings)
        if any(word.startswith(("start", "first", "begin")) for word in words(heading))
        and names_time(rest := " ".join(words(heading)[1:]))
    }
    if not starts or len(counts) < 8 or (counts != np.arange(1, len(counts) + 1)).any():
        return None
    grain = next((each for each in (Grain.MONTH, Grain.QUARTER) if each in starts), Grain.YEAR)
    if Grain.YEAR not in starts or starts.keys() - {Grain.YEAR, grain}:
        raise ReadError(
            "Each row is a series with a start of its own, and the file does not say how often it "
            "is observed. Give the starting year, and the starting month or quarter."
        )
    found, per_year = [], PER_YEAR.get(grain, 1)
    for row in (top + 1 + np.flatnonzero(cells.numbers_in_row[top + 1 :])).tolist():
        year, part = (cells.text(row, starts[each]) for each in (Grain.YEAR, grain))
        last = first + np.flatnonzero(cells.kinds[row, first:] != Kind.BLANK).max(initial=-1)
        start = _start(year, part if per_year > 1 else "1", per_year)
        found.append(Listed(cells.text(row, 0), *start, cells.texts(row, slice(first, last + 1))))
    return _long(found)


def _start(year: str, part: str, per_year: int) -> tuple[str, str]:
    months = 12 // per_year
    month = (int(part) - 1) * months + 1 if part.isdecimal() else part
    return f"{year}-{month:0>2}-01", f"{months}MS"


def _tsf(text: str) -> Iterator[Listed]:
    """The format of the Monash forecasting archive."""
    head, _, body = text.partition("@data")
    frequency = next(iter(re.findall(r"@frequency\s+(\S+)", head)), "")
    kinds = re.findall(r"@attribute\s+\S+\s+(\S+)", head)
    if "date" not in kinds or frequency not in _STEPS:
        raise ReadError(
            "The file lists each series on one line, without a start or a usual frequency. "
            "Save the series as a table, one in each column."
        )
    for line in filter(str.strip, body.splitlines()):
        *fields, values = line.split(":")
        day, _, time = "".join(fields[kinds.index("date") :][:1]).partition(" ")
        start = day[:7] if _STEPS[frequency].endswith("MS") else f"{day} {time.replace('-', ':')}"
        yield Listed("".join(fields[:1]), start, _STEPS[frequency], values.split(","))


def _counted(text: str) -> Iterator[Listed]:
    """TRAMO's: a title; the count, first year, first period and frequency; and the values."""
    at = 0
    while head := _COUNTED.match(text, at):
        name, count, year, part, per_year = head.groups()
        values = re.compile(rf"(?:\s*-?[\d.][\d.eE+-]*+){{0,{min(int(count), _SHORT_FILE)}}}")
        listed = values.match(text, head.end())
        if not listed or int(part) > int(per_year) or not listed[0]:
            return
        at, cells = listed.end(), listed[0].split()
        if len(cells) < int(count) or (text[at:].strip() and not _COUNTED.match(text, at)):
            if len(text[head.end() :].lstrip().partition("\n")[0].split()) == 4:
                return  # a table of four columns
            raise ReadError(f"The second line of {quoted(name)} miscounts its values as {count}.")
        gaps = ["" if each.rstrip(".0") == "-99999" else each for each in cells]
        yield Listed(name, *_start(year, part, int(per_year)), gaps)


def _by_year(text: str, notes: Notes) -> Iterator[Listed]:
    """X-11's: each year's values on a line or two, with a label that is joined to the year."""
    years, at, text = [], 0, " " + text
    while text[at:].strip():
        if first := _LABEL_FIRST.match(text, len(text) - len(text[at:].lstrip())):
            years.append((first[1], int(first[2]), first[3].split()))
        elif last := _LABEL_LAST.match(text, max(at - 1, 0)):
            years.append((last[3], int(last[2]), last[1].split()))
        else:
            return
        at = (first or last).end()  # type: ignore[union-attr]
    found = []
    for name, group in groupby(years, lambda each: each[0]):
        _, numbers, values = zip(*group, strict=True)
        counts = {len(each) for each in values[:-1]}
        if counts not in ({4}, {12}) or (np.diff(numbers) % 100 != 1).any():
            return
        year = numbers[0] if numbers[0] > 99 else 1900 + numbers[0] + 100 * (numbers[0] < 30)
        listed = [value for each in values for value in each]
        found.append(Listed(name, *_start(str(year), "1", counts.pop()), listed))
    if found:
        name, start = found[0][:2]
        notes.warn(
            f"Each label was read as a name and a year, so {quoted(name)} starts in {start[:4]}."
        )
    yield from found


def _long(series: list[Listed]) -> Cells | None:
    def rows() -> Iterator[list[str]]:
        yield ["series", "date", "value" if series[1:] else series[0].name]
        for name, start, step, values in series:
            try:
                dates = pd.date_range(start, periods=len(values), freq=step, unit="s")
            except (ValueError, OverflowError):
                raise ReadError(
                    f"{quoted(name)} starts at {quoted(start)}, which is no date."
                ) from None
            unit = "M" if step.endswith("MS") else "s"
            spelled = np.datetime_as_string(dates.to_numpy(), unit)  # type: ignore[call-overload]
            yield from ([name, *pair] for pair in zip(spelled.tolist(), values, strict=True))

    return collect(rows()) if series else None

"""The choices that a user can make about a file. Each is automatic until it is set."""

import codecs
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from fsdash.reading.errors import Choice, ReadError

NONE = "none"
_LONGEST_VALUE = 300


@dataclass(frozen=True)
class OptionSpec:
    label: str
    help: str
    choices: tuple[Choice, ...] = ()
    closed: bool = True  # False where the file, and not this list, says what is possible


def _choices(labels: Mapping[str, str]) -> tuple[Choice, ...]:
    return tuple(Choice(value, label) for value, label in labels.items())


OPTION_SPECS = {
    "sheet": OptionSpec("Sheet", "Sheet of a workbook, by name or number.", closed=False),
    "encoding": OptionSpec(
        "Encoding",
        "Text encoding, such as utf-8 or cp1252.",
        _choices(
            {
                "utf-8": "Unicode (UTF-8)",
                "utf-16": "Unicode (UTF-16)",
                "cp1252": "Western European (Windows)",
                "cp1250": "Central European (Windows)",
                "cp1251": "Cyrillic (Windows)",
                "cp1253": "Greek (Windows)",
                "cp1254": "Turkish (Windows)",
                "cp1257": "Baltic (Windows)",
                "mac-roman": "Western European (Mac)",
                "cp850": "Western European (DOS)",
                "cp932": "Japanese",
                "gb18030": "Chinese",
                "cp949": "Korean",
            }
        ),
        closed=False,
    ),
    "separator": OptionSpec(
        "Separator",
        "What stands between columns.",
        _choices(
            {
                "comma": "Comma",
                "semicolon": "Semicolon",
                "tab": "Tab",
                "pipe": "Vertical bar",
                "space": "Spaces",
                NONE: "None: one column",
            }
        ),
    ),
    "decimal": OptionSpec(
        "Decimal mark",
        "The decimal mark.",
        _choices({"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}),
    ),
    "layout": OptionSpec(
        "Layout",
        "Which way time runs in the table.",
        _choices(
            {
                "down": "Time runs down the rows",
                "across": "Time runs across the columns",
                "grid": "Years one way, months or quarters the other",
            }
        ),
    ),
    "header_row": OptionSpec(
        "Header row", "Row that holds the column names; 0 for none.", closed=False
    ),
    "date_column": OptionSpec(
        "Date column",
        "Column that holds the dates, by name or number; none reads the rows in order.",
        closed=False,
    ),
    "date_order": OptionSpec(
        "Date order",
        "Order of day, month and year in dates such as 01/02/03.",
        _choices({"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"}),
    ),
    "frequency": OptionSpec(
        "Frequency",
        "Frequency of the dates; none sorts by date, then takes the values as evenly spaced.",
        _choices(
            {
                "annual": "Annual",
                "half-yearly": "Half-yearly",
                "quarterly": "Quarterly",
                "monthly": "Monthly",
                "weekly": "Weekly",
                "business-daily": "Business days",
                "daily": "Daily",
                "hourly": "Hourly",
                NONE: "Evenly spaced, without dates",
            }
        ),
    ),
    "duplicates": OptionSpec(
        "Repeated dates",
        "What to do with several values for one date.",
        _choices(
            {
                "first": "Keep the first",
                "last": "Keep the last",
                "mean": "Take their mean",
                "sum": "Add them up",
                "rows": "Keep every row, without dates",
            }
        ),
    ),
    "bad_cells": OptionSpec(
        "Unreadable cells",
        "What to do with a value or date that cannot be read.",
        _choices({"missing": "Treat them as missing"}),
    ),
    "member": OptionSpec("File in the archive", "File of a zip archive, by name.", closed=False),
    "dashes": OptionSpec(
        "A dash means",
        "What a lone dash among numbers stands for.",
        _choices({"zero": "Exactly zero", "missing": "A missing value"}),
    ),
}


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a choice to the reader. OPTION_SPECS describes the fields."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    layout: str | None = None
    header_row: int | None = None
    date_column: str | None = None
    date_order: str | None = None
    frequency: str | None = None
    duplicates: str | None = None
    bad_cells: str | None = None
    member: str | None = None
    dashes: str | None = None

    def __post_init__(self) -> None:
        for name, value in self.to_dict().items():
            _check(name, value)

    @classmethod
    def from_dict(cls, given: object) -> Self:
        """Validate untrusted options. None and "" mean automatic."""
        if not isinstance(given, Mapping):
            raise ReadError("The reading options must be a set of names and values.")
        options = {}
        for name, value in given.items():
            if name not in OPTION_SPECS:
                raise ReadError(f"There is no reading option called “{str(name)[:40]}”.")
            if value is not None and value != "":
                options[name] = _canonical(name, value)
        return cls(**options)

    def to_dict(self) -> dict[str, str | int]:
        """The options that are set."""
        return {name: value for name, value in asdict(self).items() if value is not None}


_SYMBOLS = {
    ",": "comma",
    ";": "semicolon",
    "\t": "tab",
    "\\t": "tab",
    "|": "pipe",
    " ": "space",
    ".": "point",
}


def _canonical(name: str, value: Any) -> Any:
    if name == "header_row":
        is_digits = isinstance(value, str) and value.isdecimal() and len(value) < 10
        return int(value) if is_digits else value
    if OPTION_SPECS[name].closed and isinstance(value, str):
        return _SYMBOLS.get(value, value.lower())
    return str(value) if type(value) is int else value


def _check(name: str, value: object) -> None:
    spec = OPTION_SPECS[name]
    if name == "header_row":
        if type(value) is not int or not 0 <= value < 10**9:
            raise ReadError("The header row must be a row number, or 0 for no header.")
    elif not isinstance(value, str) or len(value) > _LONGEST_VALUE:
        raise ReadError(f"The option “{spec.label}” must be a short text.")
    elif spec.closed and value not in (allowed := [choice.value for choice in spec.choices]):
        raise ReadError(f"“{spec.label}” must be one of {', '.join(allowed)}, not “{value[:40]}”.")
    elif name == "encoding" and not _is_text_encoding(value):
        raise ReadError(f"“{value[:40]}” is not a known text encoding. Try utf-8 or cp1252.")


def _is_text_encoding(name: str) -> bool:
    try:
        "a".encode(name)
        # These are for host names and source code, and punycode takes quadratic time.
        return not any(word in codecs.lookup(name).name for word in ("idna", "puny", "escape"))
    except (LookupError, ValueError):
        return False

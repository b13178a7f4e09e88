"""Lines such as "12,5" or "1 203", which are either one number or two."""

import re
from collections import Counter
from itertools import pairwise

from fsdash.reading.dates.numeric_dates import USUAL_YEARS
from fsdash.reading.errors import AmbiguousFile
from fsdash.reading.notes import Notes, question, quoted
from fsdash.reading.options import NONE

_MOST_UNLABELLED = 2  # pandas' header ",0", and a total without a label


def one_column_or_two(lines: list[str], header: str, notes: Notes) -> str:
    """The separator, where each line could be read as a single number."""
    header = re.sub(r'"[^"]*"', "name", header)
    for name, mark in (("comma", ","), ("space", " ")):
        pairs = [line.strip().partition(mark) for line in lines]
        pairs = [pair for pair in pairs if pair[0]]
        if not pairs or len(pairs) < len(lines) - _MOST_UNLABELLED:
            continue
        if not all(found and first.removeprefix("-").isdecimal() for first, found, _ in pairs):
            continue
        if mark == "," and "," in header and ", " not in header:
            return name
        if _count_time(firsts := [int(first) for first, _, _ in pairs]):
            starts_well = min(firsts) in (0, 1) or min(firsts) in USUAL_YEARS
            if mark == "," and len(header.split()) == 1 and not starts_well:
                raise _which("".join(pairs[0]))  # it may be one series that climbs steadily
            return name
        if mark == "," and (not header or "," in header):
            return _by_decimals([second for _, _, second in pairs], "".join(pairs[0]), notes)
    return NONE


def _count_time(numbers: list[int]) -> bool:
    """Whether these count rows, or are years in order."""
    steps = [after - before for before, after in pairwise(numbers)]
    if len(steps) < 2:
        return False
    step, count = Counter(steps).most_common(1)[0]
    in_order = min(steps) > 0 or max(steps) < 0
    are_years = in_order and count >= len(steps) / 2 and all(n in USUAL_YEARS for n in numbers)
    return are_years or (abs(step) == 1 and count >= 0.7 * len(steps))


def _by_decimals(parts: list[str], example: str, notes: Notes) -> str:
    """Only decimals start with a zero, and they end in one only where all are equally long."""
    if any(re.match(r"0\d", part) for part in parts):
        return NONE
    if not all(map(str.isdecimal, parts)) or max(map(len, parts)) == 1:
        notes.warn(f"Lines such as {quoted(example)} were read as one number, not as two.")
        return NONE
    longest = max(map(len, parts))
    padded = {len(part) for part in parts if part.endswith("0")}
    if min(map(len, parts)) < longest and max(padded, default=0) > 1:
        notes.warn(f"Lines such as {quoted(example)} were read as two numbers, not as one.")
        return "comma"
    raise _which(example)


def _which(example: str) -> AmbiguousFile:
    return question(
        f"Lines such as {quoted(example)} could be one number, or two with a comma between them.",
        "separator",
        [NONE, "comma"],
    )

"""Interventions as people type them: LS:1983-02, AO:140, TLS:160..169."""

import re

from fsdash.data.series import Series
from fsengine import Event, EventType, InputError
from fsengine.events import SHAPES


def parse_intervention(text: str, series: Series) -> Event:
    kind, first, last = split_intervention(text)
    end = None if last is None else series.parse_units(last)[-1]
    return Event(kind, series.parse_unit(first), end)


def split_intervention(text: str) -> tuple[EventType, str, str | None]:
    """The type, and the words for the first and the last unit."""
    parts = re.fullmatch(r"([A-Za-z]+)[\s:@=]+(.+)", text.strip()[:200])
    if parts is None:
        raise InputError(
            f"“{text[:40]}” is not an intervention. Write a type and a date or unit, "
            "such as LS:1983-02, AO:140 or TLS:160..169."
        )
    kind = EventType.parse(parts[1])
    has_end = SHAPES[kind].longest > 1
    ends = re.split(r"\.\.|–|\sto\s|\s-\s", parts[2], maxsplit=1)
    if has_end and len(ends) == 1 and re.fullmatch(r"\d{1,3}-\d+", parts[2]):
        ends = parts[2].split("-")  # with four digits in front, it could be a year and a month
    if has_end != (len(ends) == 2):
        raise InputError(
            f"“{text[:40]}”: a TLS takes a first and a last date, as in TLS:160..169, "
            "and every other type takes one."
        )
    return kind, ends[0], ends[1] if len(ends) == 2 else None

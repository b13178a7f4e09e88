"""One cell as a date, or as a part of one. What only the column can settle is left open."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from fsdash.data.words import MONTHS, PER_YEAR, UNITS, WEEKDAYS, Grain, fold, word_set

ORDERS = ("dmy", "mdy", "ymd")
FISCAL = len(ORDERS)  # the place in Spelling.readings of "2011-12" as a span of two years
FIRST_YEAR, LAST_YEAR = 1000, 2999
ROMAN = {
    numeral: number
    for number, numeral in enumerate(
        ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"), 1
    )
}

Time = tuple[int, int | None]  # seconds since midnight, and ahead of UTC


class Day(NamedTuple):
    """The first day of the stretch that a date names."""

    grain: Grain
    year: int
    month: int = 1
    day: int = 1


class Spelling(NamedTuple):
    readings: tuple[Day | None, ...]  # one for each of ORDERS, then FISCAL
    short_year: bool = False  # two digits, placed in the 2000s for now
    seconds: int = 0
    offset: int | None = None  # seconds ahead of UTC


class Season(NamedTuple):
    grain: Grain
    number: int  # from 1; for Grain.HOUR, the seconds since midnight


_LONGEST_DATE = 60
_CLOCK = re.compile(
    r"""(?:^|(?<=\d)[t_:]|[ ,]+)(\d{1,2})
    (?:[:h](\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?=\ ?[ap]\.?m\b)|(?<=\dt\d\d)|h$)
    \ ?(?:([ap])\.?m\.?)?\ ?(z|utc|gmt|[ce]es?t|bst|[ecmp][sd]t|uhr)?\ ?(?:([-+])(\d\d?):?(\d\d)?)?
    (?:\ ?(?:-|to)\ [-\d\ .:/]+|-\d\d:\d\d)?$""",
    re.VERBOSE,
)
_COMPACT = re.compile(r"(\d{8})[t:_ ](\d\d)(\d\d)(\d\d)?")
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_ZONES |= {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_FOOTNOTE = re.compile(r"(?<=.)(?:\[[^\[\]]*\]|\([^()]{1,12}\)|[*†‡]+| \d[)/]|[¹²³⁴-⁹]+\)?)$")
_RANGE = re.compile(r"(.{8,}?)(?: - | – | to | bis |/(?=\d{4}-))(.{8,})")
# Week commencing or ending; R's and Stata's letter before a column's date; the Dutch whole year.
_AFFIX = re.compile(r"^w/[bce] |^[xy](?=\d{4}(?:$|\.\d|[mq]))|jj00$")
_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_PUNCTUATION = re.compile(r"[\w\s\-–—/.,:'’°]+")
_DATE_AND_NUMBER = re.compile(  # two cells, where "Jan 5, 2016" is one
    r"\d,\d{1,3}$|^[^a-z]*\d,|^(?:\d{4}[-/.]\d\d?|\d\d?[-/.]\d{4}) +\d+$"
)
_LETTERS = {"q": Grain.QUARTER, "t": Grain.QUARTER, "k": Grain.QUARTER, "m": Grain.MONTH}
_LETTERS |= {"h": Grain.HALF, "s": Grain.HALF, "b": Grain.HALF, "w": Grain.WEEK}
_MARKERS = _LETTERS | {word: grain for word, grain in UNITS.items() if grain in PER_YEAR}
_MARKERS |= {"kw": Grain.WEEK, "cw": Grain.WEEK, "u": Grain.WEEK}
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4}
_FILLER = WEEKDAYS | word_set("""
st nd rd th er e eme o a de del of the to p r prov provisional revised ending ended end commencing
yr year fy cy г 年 日""")


def parse_date(text: str) -> Spelling | None:
    if len(text) > _LONGEST_DATE:
        return None
    # Hourly data has few distinct days and few distinct times, and both are remembered.
    day, time = None, None
    if text[10:11] in (" ", "T") and (time := _parse_time(text[11:])):
        day = _parse_day(fold(text[:10]))
    if day is None:
        day, time = _day_and_time(fold(_FOOTNOTE.sub("", text)).strip())
    return Spelling(day.readings, day.short_year, *time) if day and time else None


def _day_and_time(text: str) -> tuple[Spelling | None, Time | None]:
    if compact := _COMPACT.match(text):
        time = ":".join(filter(None, compact.group(2, 3, 4)))
        text = f"{compact[1]} {time}{text[compact.end() :]}"
    if clock := _CLOCK.search(text):
        return _parse_day(text[: clock.start()]), _time_of(clock)
    return _parse_day(text), (0, None)


@lru_cache(maxsize=4096)
def _parse_time(text: str) -> Time | None:
    clock = _CLOCK.match(text.lower())
    return _time_of(clock) if clock else None


def parse_season(text: str) -> Season | None:
    """A month, quarter, half, week or time of day that stands without its year."""
    if len(text) > _LONGEST_DATE:
        return None
    text = fold(_FOOTNOTE.sub("", text)).strip()
    if time := _parse_time(re.sub(r"(?<=:\d\d)-(?=\d\d?:\d\d$)", " - ", text)):
        return Season(Grain.HOUR, time[0])
    return _season(_tokens(text))


def season_start(year: int, season: Season) -> Day | None:
    if season.grain != Grain.WEEK:
        return Day(season.grain, year, (season.number - 1) * 12 // PER_YEAR[season.grain] + 1)
    try:
        monday = date.fromisocalendar(year, season.number, 1)
    except ValueError:
        return None
    return Day(Grain.WEEK, monday.year, monday.month, monday.day)


def valid_day(year: int, month: int, day: int) -> Day | None:
    try:
        date(year, month, day)
    except (ValueError, OverflowError):
        return None
    return Day(Grain.DAY, year, month, day) if FIRST_YEAR <= year <= LAST_YEAR else None


def _time_of(clock: re.Match[str]) -> Time | None:
    hour, minute, second = (int(part or 0) for part in clock.group(1, 2, 3))
    half, zone, sign, zone_hours, zone_minutes = clock.group(4, 5, 6, 7, 8)
    if hour > 24 or minute > 59 or second > 59:
        return None
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    offset = _ZONES[zone] * 3600 if zone in _ZONES else None
    if sign:
        offset = int(sign + "1") * (int(zone_hours) * 3600 + int(zone_minutes or 0) * 60)
    return hour * 3600 + minute * 60 + second, offset


def _tokens(text: str) -> list[str]:
    if not _PUNCTUATION.fullmatch(text) or _DATE_AND_NUMBER.search(text):
        return []
    tokens = [token for token in _TOKEN.findall(text) if token not in _FILLER]
    return [str(_ORDINALS.get(token, token)) for token in tokens]


def _season(tokens: list[str]) -> Season | None:
    if len(tokens) == 1 and tokens[0] in MONTHS:
        return Season(Grain.MONTH, MONTHS[tokens[0]])
    if len(tokens) == 1 and tokens[0][0] in "qt" and tokens[0][1:] in ROMAN:
        tokens = [tokens[0][0], tokens[0][1:]]
    if len(tokens) != 2:
        return None
    if tokens[0] in MONTHS and UNITS.get(tokens[1]) == Grain.QUARTER:  # "March quarter"
        return _run_of_months(MONTHS[tokens[0]] - 2, MONTHS[tokens[0]])
    if tokens[0] in MONTHS and tokens[1] in MONTHS:
        return _run_of_months(MONTHS[tokens[0]], MONTHS[tokens[1]])
    marker, count = tokens if tokens[0] in _MARKERS else tokens[::-1]
    number = int(count) if count.isdecimal() and len(count) < 3 else ROMAN.get(count, 0)
    # "KW 2" is a German week, and "II kw." a Polish quarter.
    grain = Grain.QUARTER if marker == "kw" and count in ROMAN else _MARKERS.get(marker)
    return Season(grain, number) if grain and 1 <= number <= PER_YEAR[grain] else None


def _run_of_months(first: int, last: int) -> Season | None:
    for grain, length in ((Grain.QUARTER, 3), (Grain.HALF, 6)):
        if last % length == 0 and first == last - length + 1:
            return Season(grain, last // length)
    return None


def _year(token: str) -> int:
    """The year that a token gives, or 0."""
    if token.isdecimal() and len(token) == 2:
        return 2000 + int(token)
    is_year = token.isdecimal() and len(token) == 4 and FIRST_YEAR <= int(token) <= LAST_YEAR
    return int(token) if is_year else 0


def _certain(day: Day | None, year_token: str) -> Spelling | None:
    return Spelling((day, day, day, None), len(year_token) == 2) if day else None


@lru_cache(maxsize=4096)
def _parse_day(text: str) -> Spelling | None:
    if (span := _RANGE.fullmatch(text)) and _parse_day(span[2]):
        return _parse_day(span[1])
    tokens = _tokens(_AFFIX.sub("", text))
    if len(tokens) > 3 and _MARKERS.get(tokens[0]) == Grain.WEEK and not _is_span(tokens[-2:]):
        tokens = tokens[1:]  # "Week of 4 January 2016"
    if len(tokens) == 4 and tokens[2] == "月":
        del tokens[2]
    if len(tokens) == 5 and tokens[1::2] == ["m", "d"]:
        tokens = tokens[::2]
    if not 1 <= len(tokens) <= 4:
        return None
    if len(tokens) == 1:
        token = tokens[0]
        if len(token) == 8 and token.isdecimal():
            return _certain(valid_day(int(token[:4]), int(token[4:6]), int(token[6:])), "")
        is_year = _year(token) and (len(token) == 4 or text.startswith(("fy", "cy")))
        return _certain(Day(Grain.YEAR, _year(token)), token) if is_year else None
    return _year_and_season(tokens) or _span_or_month(tokens) or _full_date(tokens)


def _year_and_season(tokens: list[str]) -> Spelling | None:
    splits = [(tokens[0], tokens[1:]), (tokens[-1], tokens[:-1])]
    if _is_span(tokens[:2]):
        splits.append((tokens[0], tokens[2:]))
    if _is_span(tokens[-2:]):
        splits.append((tokens[-2], tokens[:-2]))
    # "01M16" could be read from either end, so four digits go first.
    for year, rest in sorted(splits, key=lambda split: -len(split[0])):
        if _year(year) and (season := _season(rest)):
            return _certain(season_start(_year(year), season), year)
    return None


def _is_span(tokens: list[str]) -> bool:
    first, second = map(_year, tokens)
    return len(tokens[0]) == 4 and first > 0 and second > 0 and (second - first) % 100 == 1


def _span_or_month(tokens: list[str]) -> Spelling | None:
    if len(tokens) != 2:
        return None
    if all(len(token) == 2 and token.isdecimal() for token in tokens):
        first, second = map(int, tokens)
        month_first = Day(Grain.MONTH, 2000 + second, first) if 1 <= first <= 12 else None
        year_first = Day(Grain.MONTH, 2000 + first, second) if 1 <= second <= 12 else None
        readings = (month_first, month_first, year_first, None)
        return Spelling(readings, short_year=True) if any(readings) else None
    year, other = tokens if len(tokens[0]) == 4 and _year(tokens[0]) else tokens[::-1]
    if len(year) != 4 or not _year(year):
        return None
    span = Day(Grain.YEAR, int(year)) if _is_span(tokens) else None
    number = int(other) if other.isdecimal() and len(other) < 3 else ROMAN.get(other, 0)
    month = Day(Grain.MONTH, int(year), number) if 1 <= number <= 12 else None
    return Spelling((month, month, month, span)) if month or span else None


def _full_date(tokens: list[str]) -> Spelling | None:
    if len(tokens) != 3:
        return None
    readings: list[Day | None] = []
    for order in ORDERS:
        year, month, day = (tokens[order.index(letter)] for letter in "ymd")
        number = int(month) if month.isdecimal() and len(month) < 3 else 0
        number = number or MONTHS.get(month) or ROMAN.get(month, 0)
        fits = day.isdecimal() and len(day) < 3
        readings.append(valid_day(_year(year), number, int(day)) if fits else None)
    found = set(filter(None, readings))
    short_year = all(len(token) != 4 or not token.isdecimal() for token in tokens)
    if found and not short_year and not (readings[0] or readings[1]):
        return _certain(readings[2], "")
    if len(found) == 1 and not all(token.isdecimal() for token in tokens):
        return _certain(found.pop(), "00" if short_year else "")
    return Spelling((*readings, None), short_year) if found else None

"""Public holidays by a country's code, from the `holidays` package, which loads on first use."""

import re
import warnings
from collections import defaultdict
from collections.abc import Mapping
from functools import cache, lru_cache

import numpy as np

from fsengine.errors import InputError

Days = np.ndarray  # of datetime64[D], rising
Named = Mapping[str, Days]
OBSERVED = ", observed"  # ends the name of a day off in place of a holiday
_ASIDE = re.compile(r" \([^()]*(observed|estimated|substituted)[^()]*\)", re.IGNORECASE)


@cache
def countries() -> dict[str, str]:
    """Names by code."""
    from holidays.registry import COUNTRIES

    small = re.compile(r"(?<= )(And|Of|The)\b")
    return {
        codes[1]: small.sub(lambda word: word[0].lower(), name.replace("_", " ").title())
        for name, codes in COUNTRIES.items()
    }


@cache
def regions(country: str) -> tuple[str, ...]:
    import holidays

    return tuple(holidays.country_holidays(country).subdivisions)


def checked_country(code: str) -> str:
    """In its usual spelling, such as "US" or "DE-BY"."""
    country, _, region = str(code).strip().upper().replace("_", "-").partition("-")
    country = {"UK": "GB"}.get(country, country)
    if country not in countries():
        raise InputError(
            f"There are no holidays for {str(code)[:40]!r}. Give a country's code of two "
            "letters, such as US, and a region if you like, as in DE-BY."
        )
    known = {each.upper(): each for each in regions(country)}
    if region and region not in known:
        choices = f"choose from {', '.join(known.values())}" if known else f"give {country} alone"
        raise InputError(f"{countries()[country]} has no region {region[:40]!r}: {choices}.")
    return f"{country}-{known[region]}" if region else country


@lru_cache(128)
def _holidays_of(code: str, first_year: int, last_year: int) -> Named:
    """By their English names."""
    import holidays

    country, _, region = code.partition("-")
    years = range(max(first_year, 1), min(last_year, 9998) + 1)
    with warnings.catch_warnings(action="ignore"):  # of years that it does not cover
        found = holidays.country_holidays(country, region or None, years, language="en_US")
    days = defaultdict(list)
    for day in sorted(found):
        for name in found.get_list(day):
            days[_ASIDE.sub("", name) + OBSERVED * ("observed" in name.lower())].append(day)
    return {name: np.unique(np.array(each, "datetime64[D]")) for name, each in days.items()}


def holidays_around(code: str, days: Days) -> Named:
    """From the year before the first of these days to the year after the last."""
    return _holidays_of(code, _year(days[0]) - 1, _year(days[-1]) + 1)


def together(named: Named) -> Days:
    return np.unique(np.concatenate([np.empty(0, "datetime64[D]"), *named.values()]))


def _year(day: np.datetime64) -> int:
    return int(day.astype("datetime64[Y]").astype(int)) + 1970

"""The country whose public holidays would explain a daily or hourly series' findings."""

from dataclasses import replace

import numpy as np

from fsengine.calendar import wall_clock
from fsengine.detection import Detection
from fsengine.model import Model
from fsengine.phrasing import step_of
from fsengine.public_holidays import OBSERVED, Days, countries, holidays_around, together

# Loading every country would take seconds. A region stands in where a country has few holidays.
TRIED = (
    "US GB-ENG DE FR IT ES NL CA AU NZ IE BE AT CH-ZH SE NO DK FI PL CZ PT GR HU RO RU TR IL SA "
    "ZA NG IN CN JP KR ID MY SG TH PH VN BR MX AR CL CO"
)
FEWEST_MATCHES = 3  # different holidays
DAYS_COMPARED = 730  # the latest
LONGEST = 7  # days of an episode that a holiday might explain


def with_suggestion(found: Detection, model: Model) -> Detection:
    if model.holidays or step_of(found.index) not in ("day", "hour"):
        return found
    days = wall_clock(found.index).to_numpy().astype("datetime64[D]")
    recent = np.unique(days)[-DAYS_COMPARED:]
    episodes = []
    for each in found.episodes:
        own = np.intersect1d(days[np.array(each.units) - 1], recent)
        is_brief = each.kind in ("outlier", "disruption") and len(own) <= LONGEST
        if own.size and (is_brief or (each.kind == "season" and not each.events)):
            episodes.append(own)
    if len(episodes) < FEWEST_MATCHES:
        return found
    scores = {code: _score(code, episodes, recent) for code in TRIED.split()}
    if scores[code := max(scores, key=scores.__getitem__)] == -np.inf:
        return found
    note = (
        f"Many of these days are public holidays in one country: {countries()[code[:2]]}. "
        f"Give its code, {code}, to allow for them."
    )
    return replace(found, suggested_holidays=code, notes=(*found.notes, note))


def _score(code: str, episodes: list[Days], days: Days) -> float:
    """The episodes on its holidays, less a little for each holiday that went unnoticed."""
    named, unusual = holidays_around(code, days), np.concatenate(episodes)
    own = np.intersect1d(together(named), days)
    hits = sum(bool(np.isin(each, own).any()) for each in episodes)
    names = {name.removesuffix(OBSERVED) for name in named if np.isin(named[name], unusual).any()}
    if min(hits, len(names)) < FEWEST_MATCHES or 2 * hits < len(episodes):
        return -np.inf
    return float(hits - np.is_busday(np.setdiff1d(own, unusual)).sum() / 8)

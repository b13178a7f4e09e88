"""The reviews that a browser keeps. It sends them with its questions; the server stores none."""

from typing import Any, NamedTuple

from fsdash.analysis.review import Json, SeriesReview
from fsdash.data.series import Series
from fsengine import InputError


class Kept(NamedTuple):
    position: int  # among the records of its name
    review: SeriesReview
    stored: Json


def kept_for(series: Series, source: str, records: Any) -> Kept | None:
    """A record that was opened for this file, or else the newest of a series like this one."""
    known = []
    for at, record in enumerate(records if isinstance(records, list) else []):
        try:
            kept = Kept(at, SeriesReview.from_json(record["review"]), record["review"])
        except (InputError, TypeError, KeyError):
            continue  # it stays in the browser as it is
        is_opened_here = record.get("openedWith") == source
        if is_opened_here or not kept.review.seen or kept.review.seen.resembles(series):
            known.append((not is_opened_here, kept))
    return min(known, key=lambda each: each[0])[1] if known else None

"""What the list beside the views shows: the episodes, the newest values, and what is new."""

from collections.abc import Sequence

import numpy as np

from fsdash.analysis import news, wording
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.option_types import as_text
from fsdash.analysis.review import stored_decision, where
from fsdash.figures.plotted import PlottedSearch
from fsdash.figures.style import Json
from fsdash.output.exports import LATEST
from fsengine import Decision, Detection
from fsengine.aliases import Floats

LATE = 0.75  # of the units; one that enters before this share has did not stand out
GAP = 0.03


def episode_list(
    plotted: PlottedSearch,
    analysis: Analysis,
    detection: Detection,
    statements: Sequence[wording.Statement],
) -> Json:
    """The strongest episodes come first."""
    decided = news.doubts(analysis, detection)
    within = [stored for stored, doubt in decided if doubt != news.OUTSIDE]
    told, seen = news.news(analysis, detection), analysis.review.seen
    listed = []
    for statement in sorted(statements, key=lambda each: -each.strength):
        episode = statement.episode
        as_found = stored_decision(Decision.on(episode, episode.status), analysis.series[0])
        known = [event for event in episode.events if event in analysis.options.interventions]
        listed.append(
            {
                "text": statement.text,
                "tag": statement.tag,
                "when": statement.when,
                "units": list(statement.units),
                "step": _telling_step(plotted, statement.units),
                "isFlagged": episode.kind != "spread" and episode.status != "rejected",
                "hasTerms": bool(episode.events),
                "isNew": bool(told and seen and seen.lacks(episode)),
                "doubt": episode.doubt,
                "decision": as_found if episode.decision is None else within[episode.decision],
                "interventions": [*map(as_text, known)],
            }
        )
    outside = [
        {"text": f"Decision on {where(stored)}", "units": [], "doubt": doubt, "decision": stored}
        for stored, doubt in decided
        if doubt == news.OUTSIDE
    ]
    return {
        "statements": listed,
        "outside": outside,
        "summary": "Every finding is rejected." if detection.episodes else wording.NOTHING_FOUND,
        "news": told,
        "latest": _latest(plotted, detection),
        "cleaned": cleaned_paths(detection),
    }


def cleaned_paths(detection: Detection) -> list[Floats]:
    return list(detection.cleaned.reshape(len(detection.cleaned), -1).T.copy())


def _telling_step(plotted: PlottedSearch, units: Sequence[int]) -> int:
    """The last drawn step before the units that stand out begin to enter."""
    search = plotted.search
    entries, drawn = search.entry_steps[np.array(units) - 1], search.m[plotted.drawn]
    late, first = np.sort(entries[entries > LATE * search.m[-1]]), search.m[-1] + 1
    if late.size:
        # The faint ends of a long episode may enter well before the rest.
        gaps = np.flatnonzero(np.diff(late[: len(late) // 2 + 1]) > GAP * search.m[-1])
        first = late[gaps[-1] + 1 if gaps.size else 0]
    return int(drawn[max(np.searchsorted(drawn, first) - 1, 0)])


def _latest(plotted: PlottedSearch, detection: Detection) -> list[Json]:
    checks = detection.latest(LATEST).dropna().sort_values("unit", ascending=False, kind="stable")
    return [
        row
        | {"when": plotted.series.label(row["unit"])}
        | {"name": plotted.name(row["variable"]) if len(plotted.positions) > 1 else ""}
        for row in checks.to_dict("records")
    ]

"""Findings in words, for the page, the report and the command line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fsdash.data.series import Series
from fsengine import Detection, Episode, Finding
from fsengine.phrasing import size_text

NOTHING_FOUND = "No outliers or shifts found."
MOST_DIGITS = 12


TAGS = {
    "outlier": "Outlier",
    "disruption": "Dip",
    "shift": "Shift",
    "season": "Season",
    "slope": "Slope",
    "spread": "Noise",
}


@dataclass(frozen=True)
class Statement:
    """An episode with the findings that make it up."""

    episode: Episode
    findings: tuple[Finding, ...]
    text: str
    when: str

    @property
    def units(self) -> tuple[int, ...]:
        return self.episode.units

    @property
    def tag(self) -> str:
        """Short enough to stand in a plot."""
        if self.episode.kind == "season" and not self.episode.events:
            return "Recurs"
        is_peak = self.episode.kind == "disruption" and self.episode.effect > 0
        return "Peak" if is_peak else TAGS[self.episode.kind]

    @property
    def with_decision(self) -> str:
        """A whole sentence, and what the analyst said of it."""
        episode = self.episode
        status = "" if episode.status == "found" else f" ({episode.status})"
        return f"{self.text}{status}." + f" Comment: {episode.comment}" * bool(episode.comment)

    @property
    def strength(self) -> float:
        """The joint size of its t-values, by which statements are ranked."""
        return math.hypot(*(math.inf if f.t is None else f.t for f in self.findings))


def all_terms(detection: Detection) -> list[Finding]:
    """The findings and the interventions, in time order."""
    return sorted([*detection.outliers, *detection.interventions], key=lambda each: each.unit)


def statements(
    detection: Detection, series: Series, variables: Sequence[str] = ()
) -> list[Statement]:
    """A detection's episodes in time order. `variables` names those of a joint model."""
    by_event = {(f.variable, f.event): f for f in all_terms(detection)}
    return [
        Statement(
            each,
            tuple(filter(None, (by_event.get((each.variable, e)) for e in each.events))),
            f"{variables[each.variable]}: {each.text}" if variables[1:] else each.text,
            series.span_label(each.unit, each.end or each.unit),
        )
        for each in detection.episodes
    ]


def effect_text(effect: float, log: bool = False) -> str:
    """A signed size, to two or three digits. An effect on logs is a percentage."""
    return _signed(_as_shown(effect, log), log)


def estimate_texts(finding: Finding, log: bool = False) -> tuple[str, str, str]:
    """The effect, its 95% interval and its t-value, with the digits that tell the ends apart."""
    if finding.t is None:
        return effect_text(finding.effect, log), "exact", "exact"
    effect, low, high = (_as_shown(each, log) for each in (finding.effect, *finding.interval))
    effect_words, *ends = (_signed(each, log, high - low) for each in (effect, low, high))
    return effect_words, " to ".join(ends), f"{finding.t:.1f}".replace("-", "−")


def units_text(units: Sequence[int]) -> str:
    if units[-1] - units[0] >= len(units):
        return f"{len(units):,} units"
    return f"{units[0]}–{units[-1]}" if len(units) > 1 else str(units[0])


def _as_shown(effect: float, log: bool) -> float:
    return 100 * math.expm1(min(effect, 700)) if log else effect


def _signed(value: float, percent: bool, resolution: float = 0) -> str:
    """The last digit is worth no more than `resolution`, if that is given."""
    size = abs(value)
    count = 2 if size < 99.5 else 3
    if size and resolution:
        needed = math.floor(math.log10(size)) - math.floor(math.log10(resolution)) + 1
        count = min(max(count, needed), MOST_DIGITS)
    digits = size_text(size, count)
    return ("−" if value < 0 else "+") + digits + "%" * percent

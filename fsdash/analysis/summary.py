"""One line about a series, for a batch's summary.csv and the page's table of series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from fsdash.data.series import Series
from fsengine import Detection, Episode, EventType, Finding

COLUMNS = ("series", "length", "findings", "severity", "worst", "latest", "model", "error")
Found = TypeVar("Found", Finding, Episode)


class When(NamedTuple):
    date: str | int  # ISO, or the unit where there are no dates
    label: str


@dataclass(frozen=True)
class Summary:
    series: str
    length: int | None = None
    findings: int | None = None
    severity: float | None = None  # the largest |t|
    worst: tuple[EventType, When] | None = None  # that finding
    latest: When | None = None  # the last finding
    model: str = ""
    error: str = ""
    # For the page, since one episode may take dozens of findings.
    episodes: int | None = None
    undecided: int = 0  # of them
    score: float | None = None  # of the newest value
    story: str = ""  # of the episode with the worst finding

    @property
    def rank(self) -> tuple[float, ...]:
        """Sorts the most severe first, and failures last."""
        # A finding in a series that is otherwise fitted exactly has no t, and is beyond doubt.
        severity = float("inf") if self.findings and self.severity is None else self.severity
        return bool(self.error), -(severity or 0)

    def row(self) -> list[object]:
        worst = self.worst and f"{self.worst[0]} {self.worst[1].date}"
        cells = vars(self) | {"worst": worst, "latest": self.latest and self.latest.date}
        return [cells[column] for column in COLUMNS]


def summarise(series: Series, detection: Detection, last: int | None = None) -> Summary:
    findings = recent(detection.outliers, detection, last)
    score = next(iter(detection.latest()["score"].dropna()), None)
    length, model = len(series.values), detection.model
    if not findings:
        return Summary(series.name, length, 0, model=model, episodes=0, score=score)
    worst = max(findings, key=lambda f: float("inf") if f.t is None else abs(f.t))
    return Summary(
        series.name,
        length,
        len(findings),
        None if worst.t is None else abs(worst.t),
        (worst.type, _when(series, worst.unit)),
        _when(series, max(f.unit for f in findings)),
        model,
        score=score,
        undecided=sum(bool(e.events) and e.status == "found" for e in detection.episodes),
        episodes=sum(bool(each.events) for each in detection.episodes),
        story=next(each.text for each in detection.episodes if worst.event in each.events),
    )


def recent(found: Sequence[Found], detection: Detection, last: int | None) -> list[Found]:
    """Those that start or end within the last so many periods. None takes all."""
    first = 1 if last is None else len(detection.cleaned) - last + 1
    return [each for each in found if each.units[-1] >= first]


def _when(series: Series, unit: int) -> When:
    return When(series.dates[unit - 1] if series.dates else unit, series.label(unit))

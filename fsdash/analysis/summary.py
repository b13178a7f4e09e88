"""One line about a series, for a batch's summary.csv and the page's table of series."""

from dataclasses import dataclass

from fsdash.data.series import Series
from fsengine import Detection, Finding


@dataclass(frozen=True)
class Summary:
    series: str
    length: int | None = None
    findings: int | None = None
    severity: float | None = None  # the largest |t|
    worst: str = ""  # the type and date of that finding
    latest: str = ""  # the date of the last finding
    model: str = ""
    error: str = ""

    @property
    def rank(self) -> tuple[float, ...]:
        """Sorts the most severe first, and failures last."""
        # A finding in a series that is otherwise fitted exactly has no t, and is beyond doubt.
        severity = float("inf") if self.findings and self.severity is None else self.severity
        return bool(self.error), -(severity or 0)


def summarise(series: Series, detection: Detection, last: int | None = None) -> Summary:
    findings = recent_findings(detection, last)
    if not findings:
        return Summary(series.name, len(series.values), 0, model=detection.model)
    worst = max(findings, key=lambda f: float("inf") if f.t is None else abs(f.t))
    return Summary(
        series.name,
        len(series.values),
        len(findings),
        None if worst.t is None else abs(worst.t),
        f"{worst.type} {_when(series, worst.unit)}",
        _when(series, max(f.unit for f in findings)),
        detection.model,
    )


def recent_findings(detection: Detection, last: int | None) -> list[Finding]:
    """Those that start, or for a TLS end, within the last so many periods. None takes all."""
    first = 1 if last is None else len(detection.cleaned) - last + 1
    return [finding for finding in detection.outliers if finding.units[-1] >= first]


def _when(series: Series, unit: int) -> str:
    return series.dates[unit - 1] if series.dates else str(unit)

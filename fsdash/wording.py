"""Findings in words, for the page, the report and the command line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fsdash.series import Series
from fsengine import Detection, EventType, Finding

NOTHING_FOUND = "No outliers or shifts found"


@dataclass(frozen=True)
class Statement:
    """One finding, or a run of adjacent additive outliers, in words."""

    kind: str
    when: str
    effect: str
    findings: tuple[Finding, ...]
    variable: str = ""  # named only where there are several

    @property
    def text(self) -> str:
        """Such as "Temporary level shift, Apr 1994 – Jan 1995, +21"."""
        subject = f"{self.kind} in {self.variable}" if self.variable else self.kind
        return f"{subject}, {self.when.replace('Unit', 'unit')}, {self.effect}"

    @property
    def units(self) -> range:
        return range(self.findings[0].unit, self.findings[-1].units.stop)

    @property
    def strength(self) -> float:
        """The joint size of its t-values, by which statements are ranked."""
        return math.hypot(*(math.inf if f.t is None else f.t for f in self.findings))


def statements(
    detection: Detection, series: Series, variables: Sequence[str] = ()
) -> list[Statement]:
    """A detection's findings in time order. `variables` names those of a joint model."""
    worded = []
    for run in _runs(detection.outliers):
        first, last = run[0], run[-1]
        effects = sorted((f.effect for f in run), key=abs)
        if min(effects) < 0 < max(effects):
            effects.sort()
        ends = dict.fromkeys(effect_text(effects[i], detection.log) for i in (0, -1))
        worded.append(
            Statement(
                kind=first.type.words if len(run) == 1 else f"Run of {len(run)} outliers",
                when=series.span_label(first.unit, last.units[-1]),
                effect=" to ".join(ends),
                findings=tuple(run),
                variable=variables[first.variable] if len(variables) > 1 else "",
            )
        )
    return sorted(worded, key=lambda statement: statement.units.start)


def summary(worded: Sequence[Statement]) -> str:
    """One sentence: the strongest statement, and how many others there are."""
    if not worded:
        return f"{NOTHING_FOUND}."
    strongest = max(worded, key=lambda statement: statement.strength).text
    others = len(worded) - 1
    if not others:
        return f"{strongest}."
    return f"{strongest}, and {others} more finding{'s' * (others > 1)}."


def effect_text(effect: float, log: bool = False) -> str:
    """A signed size, to two or three digits. An effect on logs is a percentage."""
    if log:
        effect = 100 * math.expm1(min(effect, 700))
    size = abs(effect)
    if size == 0 or 9.95 <= size < 1e15:
        digits = f"{float(f'{size:.3g}') if size >= 1000 else size:,.0f}"
    else:
        digits = f"{size:#.2g}" if size < 10 else f"{size:.3g}"
    return ("−" if effect < 0 else "+") + digits + "%" * log


def interval_text(finding: Finding, log: bool = False) -> str:
    """The 95% interval of the effect, such as "+17 to +25"."""
    if finding.t is None:
        return "exact"
    return " to ".join(effect_text(end, log) for end in finding.interval)


def _runs(findings: Sequence[Finding]) -> list[list[Finding]]:
    """Additive outliers at adjacent units of one variable together; every other finding alone."""
    runs: list[list[Finding]] = []
    run_ending_at: dict[tuple[int, int], list[Finding]] = {}
    for finding in sorted(findings, key=lambda f: f.unit):
        run: list[Finding] = []
        if finding.type is EventType.AO:
            run = run_ending_at.get((finding.variable, finding.unit - 1), run)
            run_ending_at[finding.variable, finding.unit] = run
        if not run:
            runs.append(run)
        run.append(finding)
    return runs

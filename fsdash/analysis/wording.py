"""Findings in words, for the page, the report and the command line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fsdash.data.series import Series
from fsengine import Detection, EventType, Finding

NOTHING_FOUND = "No outliers or shifts found."
MOST_DIGITS = 12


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
        return NOTHING_FOUND
    strongest = max(worded, key=lambda statement: statement.strength).text
    others = len(worded) - 1
    if not others:
        return f"{strongest}."
    return f"{strongest}, and {others} more finding{'s' * (others > 1)}."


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


def units_text(units: range) -> str:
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
    rounded = float(f"{size:.{count}g}")
    if size == 0 or 10 ** (count - 1) <= rounded < 1e15:
        digits = f"{rounded:,.0f}"
    else:
        digits = f"{size:#,.{count}g}"
    return ("−" if value < 0 else "+") + digits + "%" * percent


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

"""What the reader found, worded so that the page and the command line only have to show it."""

from copy import copy
from dataclasses import dataclass, field

from fsdash.data.series import Series
from fsdash.reading.errors import Choice, ReadError

_NAMES_LISTED = 8


@dataclass(frozen=True)
class Setting:
    """A reading option that applies to this file: the value in force, and the alternatives."""

    option: str
    label: str
    value: str  # one of the choices' values; "" where there is no single one
    choices: tuple[Choice, ...]

    @property
    def text(self) -> str:
        return next((c.label for c in self.choices if c.value == self.value), self.value)


@dataclass(frozen=True)
class Fact:
    """One line of the account: ("Skipped", "Rows 1–2: above the table")."""

    label: str
    text: str


@dataclass(frozen=True)
class Problem:
    """A series that could not be read, in a file whose other series could."""

    name: str
    reason: str
    error: ReadError  # an AmbiguousFile where an option would settle it


@dataclass(frozen=True, eq=False)
class Reading:
    name: str  # of the file
    series: tuple[Series, ...]  # at least one, with unique names
    default: Series
    problems: tuple[Problem, ...] = ()
    settings: tuple[Setting, ...] = ()
    facts: tuple[Fact, ...] = ()
    warnings: tuple[str, ...] = ()  # guesses that the user should check
    _former_names: dict[str, str] = field(default_factory=dict)  # they still select their series

    def get(self, name: str | None = None) -> Series:
        """The series of that name, or the default. A unique part of the name will do."""
        if name is None:
            return self.default
        candidates: list[Series | Problem] = [*self.series, *self.problems]
        matches = _matching(candidates, name, {})
        if self._former_names and not any(each.name == name for each in matches):
            former = _matching(candidates, name, self._former_names)
            matches = former if len(former) == 1 else matches
        if len(matches) != 1:
            shown = matches or candidates
            names = ", ".join(f"“{c.name}”" for c in shown[:_NAMES_LISTED])
            more = f" and {len(shown) - _NAMES_LISTED:,} more" if shown[_NAMES_LISTED:] else ""
            count = "more than one series" if matches else "no series"
            raise ReadError(f"The file has {count} called “{name[:80]}”. It has {names}{more}.")
        if isinstance(matches[0], Problem):
            raise copy(matches[0].error)  # or the reading would gather every caller's frames
        return matches[0]


def _matching(
    candidates: list[Series | Problem], name: str, other_names: dict[str, str]
) -> list[Series | Problem]:
    named = [(other_names.get(each.name, each.name), each) for each in candidates]
    wanted = name.strip().casefold()
    return (
        [each for own, each in named if own == name]
        or [each for own, each in named if own.casefold() == wanted]
        or [each for own, each in named if wanted in own.casefold().split(" · ")]
        or [each for own, each in named if wanted in own.casefold()]
    )

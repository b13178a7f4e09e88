"""Choosing among the sheets of a workbook, or the files of an archive."""

from collections.abc import Callable
from dataclasses import replace

from fsdash.reading import limits
from fsdash.reading.errors import AmbiguousFile, Choice, ReadError
from fsdash.reading.notes import Notes, listed, quoted
from fsdash.reading.result import Reading
from fsdash.reading.tables.summing_up import USABLE_LENGTH

TRIED = 12


class Parts:
    """Each is read when it is first asked for."""

    def __init__(self, option: str, names: list[str], read: Callable[[str], Reading]) -> None:
        self._option, self.names, self._read = option, names, read
        self._noun, self._whole = (
            ("sheet", "workbook") if option == "sheet" else ("file", "archive")
        )
        self._outcomes: dict[str, Reading | ReadError] = {}

    def reading(self, name: str) -> Reading | None:
        if name not in self._outcomes:
            try:
                self._outcomes[name] = self._read(name)
            except ReadError as error:
                if self.names[1:]:
                    error.args = (f"{self._noun.title()} {quoted(name)}: {error}",)
                if isinstance(error, limits.TooLarge):
                    raise
                self._outcomes[name] = error
        return outcome if isinstance(outcome := self._outcomes[name], Reading) else None

    def best(self, wanted: str | None) -> tuple[str, Reading]:
        """Without a choice, the first that holds a dated series, or else the fullest."""
        found = {}
        for name in [self._find(wanted)] if wanted else self.names[:TRIED]:
            if reading := self.reading(name):
                found[name] = reading
                if len(reading.default.dates or ()) >= USABLE_LENGTH:
                    return name, reading
        errors = [each for each in self._outcomes.values() if isinstance(each, ReadError)]
        questions = [error for error in errors if isinstance(error, AmbiguousFile)]
        if questions or not found:
            raise (questions or errors or [ReadError(f"The {self._whole} is empty.")])[0]
        return max(found.items(), key=lambda each: len(each[1].default.values))

    def offering(self, reading: Reading, name: str, others: list[str]) -> Reading:
        """With the choice of another part, and a warning that names these others."""
        notes = Notes()
        notes.setting(self._option, name, [Choice(each, each) for each in self.names])
        if others:
            also = f"The {self._whole} also has {listed([*map(quoted, others)])}."
            notes.warn(f"The {self._noun} {quoted(name)} was read. {also}")
        settings, warnings = notes.all_settings() + reading.settings, [*notes.warnings]
        return replace(reading, settings=settings, warnings=(*warnings, *reading.warnings))

    def _find(self, wanted: str) -> str:
        """By its name, in any case, or by its number."""
        numbered = [name for number, name in enumerate(self.names, 1) if str(number) == wanted]
        similar = [name for name in self.names if name.strip().casefold() == wanted.casefold()]
        if matches := ([wanted] if wanted in self.names else similar or numbered):
            return matches[0]
        names = listed([quoted(name) for name in self.names], most=12)
        raise ReadError(f"The {self._whole} has no {self._noun} {quoted(wanted)}. It has {names}.")

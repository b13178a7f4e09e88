"""The reader's refusals."""

from collections.abc import Iterable
from dataclasses import dataclass

from fsengine import InputError


@dataclass(frozen=True)
class Choice:
    """One value of a reading option, with the words for its button."""

    value: str
    label: str


class ReadError(InputError):
    """The file cannot be read. The message names the cause."""


class AmbiguousFile(ReadError):
    """The file can be read once the user sets `option` to one of `choices`."""

    def __init__(self, message: str, option: str = "", choices: Iterable[Choice] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)

    @property
    def flag(self) -> str:
        return "--" + self.option.replace("_", "-")

"""The account of a reading, collected as it goes, and the phrases that it is made of."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from fsdash.reading.errors import AmbiguousFile, Choice
from fsdash.reading.options import OPTION_SPECS
from fsdash.reading.result import Fact, Setting

_MOST_OF_A_KIND = 12


@dataclass
class Notes:
    settings: dict[str, Setting] = field(default_factory=dict)
    facts: dict[str, list[str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def fact(self, label: str, text: str) -> None:
        _append(self.facts.setdefault(label, []), sentence_case(text))

    def warn(self, *texts: str) -> None:
        for text in texts:
            _append(self.warnings, text)

    def setting(self, option: str, value: str, choices: Iterable[Choice] = ()) -> None:
        """Record the value in force. Of a file's several tables, the first speaks."""
        spec = OPTION_SPECS[option]
        offered = tuple(choices) or spec.choices
        if value and all(choice.value != value for choice in offered):
            offered += (Choice(value, value),)
        self.settings.setdefault(option, Setting(option, spec.label, value, offered))

    def all_settings(self) -> tuple[Setting, ...]:
        return tuple(self.settings[name] for name in OPTION_SPECS if name in self.settings)

    def all_facts(self) -> tuple[Fact, ...]:
        labels = sorted(self.facts, key=lambda label: label not in ("Dates", "Values"))
        return tuple(Fact(label, text) for label in labels for text in self.facts[label])


def _append(texts: list[str], text: str) -> None:
    if text in texts or len(texts) > _MOST_OF_A_KIND:
        return
    texts.append(text if len(texts) < _MOST_OF_A_KIND else "… and more of the same kind.")


def question(message: str, option: str, values: Sequence[str] = ()) -> AmbiguousFile:
    """The refusal that offers these values of the option, in this order, or else all of them."""
    choices = {choice.value: choice for choice in OPTION_SPECS[option].choices}
    return AmbiguousFile(message, option, [choices[value] for value in values or choices])


def quoted(text: str) -> str:
    return f"“{text if len(text) <= 50 else text[:49] + '…'}”"


def listed(items: Sequence[str], total: int | None = None, most: int = 6) -> str:
    """Join as "a, b and c", or as "a, b and 7 more" where `total` are more than are shown."""
    shown = list(items[:most])
    rest = (total or len(items)) - len(shown)
    if rest > 0:
        shown.append(f"{rest:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]

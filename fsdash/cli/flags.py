"""Groups of flags that several commands share.

A group is a function from flags to one value. A command asks for it with a parameter of the type
that it returns, such as `reading: ReadOptions`.
"""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.interventions import parse_intervention, split_intervention
from fsdash.analysis.option_types import SWITCH
from fsdash.analysis.options import Detector, Options, Role, declared, key
from fsdash.analysis.review import Review
from fsdash.reading import OPTION_SPECS, Reading, ReadOptions
from fsengine import InputError
from fsengine.request import STRUCTURE


def flag(panel: str | None, metavar: Any, text: str, *names: str) -> Any:
    """`metavar` is a word, or the choices."""
    if metavar and not isinstance(metavar, str):
        text, metavar = f"{text} One of: {', '.join(metavar)}.", "NAME"
    return typer.Option(
        *names, help=text, metavar=metavar or None, rich_help_panel=panel, show_default=False
    )


def _parameter(name: str, kind: Any, option: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None,
        annotation=Annotated[kind | None, option],
    )


def _flags(record: type) -> dict[str, inspect.Parameter]:
    found = {}
    for name, each in declared(record).items():
        text, metavar = each.help, each.type.choices or each.type.metavar
        kind: Any = each.type.read
        if each.type is SWITCH:
            metavar, kind = "", bool
        elif each.type.repeats and each.type.choices:
            text, metavar, kind = f"{text} Any of: {', '.join(metavar)}.", "LIST", list[str]
        elif each.type.repeats:
            text, kind = f"{text} Repeatable.", list[str]
        elif kind not in (int, float):  # typer reads numbers itself
            kind = str
        # A switch that is open unless it is set can be forbidden too.
        is_open = each.type is SWITCH and getattr(record, name) is None
        spelling = f"--{key(name)}" + f"/--no-{key(name)}" * is_open
        found[name] = _parameter(name, kind, flag(each.role, metavar, text, spelling))
    return found


File = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or text file, or a workbook.")]
Json = Annotated[bool, flag(None, "", "Print JSON.", "--json")]
if TYPE_CHECKING:
    Columns = list[str] | None
    Period = float | None
else:
    Columns, Period = (_flags(Options)[name].annotation for name in ("columns", "period"))


@dataclass(frozen=True)
class Choices:
    """Options whose interventions are still words: a date is another unit in each series."""

    flags: Options
    interventions: tuple[str, ...] = ()
    review: Review | None = None
    is_automatic: bool = False  # unless components or orders are given

    @property
    def options(self) -> Options:
        is_automatic = (self.is_automatic or self.review) and not self.flags.has_structure
        return replace(self.flags, auto=bool(self.flags.auto or is_automatic))

    def automatic(self) -> "Choices":
        return replace(self, is_automatic=True)

    def check(self, detector: Detector) -> None:
        if self.review and detector.method != "forward":
            raise InputError("--review goes with the forward method.")

    def settle(self, reading: Reading, analysis: Analysis) -> Analysis:
        """A flag overrules the review's model."""
        events = tuple(parse_intervention(text, analysis.series[0]) for text in self.interventions)
        analysis = replace(analysis, options=replace(analysis.options, interventions=events))
        if not self.review or not (own := self.review.series.get(analysis.name)):
            return analysis
        given = replace(self.flags, interventions=events).chosen(*Role)
        if self.flags.has_structure:
            given = dict.fromkeys([*STRUCTURE, "auto"]) | given
        return analysis.reviewed(own, reading, **given)


def _values(record: type, given: dict[str, Any]) -> dict[str, Any]:
    """What typer has left as text, read."""
    for name, each in declared(record).items():
        if isinstance(given.get(name), str):
            try:
                given[name] = each.type.read(given[name])
            except ValueError:
                raise InputError(f"--{key(name)} takes {each.type.takes}.") from None
        elif given.get(name) and each.type.choices:
            spelled = {choice.lower(): choice for choice in each.type.choices}
            words = " ".join(given[name]).replace(",", " ").split()
            given[name] = [spelled.get(word.lower(), word) for word in words]
    return given


def _choices(interventions: list[str] | None, review: Path | None, **given: Any) -> Choices:
    for text in interventions or ():
        split_intervention(text)
    options = Options(**_values(Options, given))
    return Choices(options, tuple(interventions or ()), Review.read(review) if review else None)


def _detector(**given: Any) -> Detector:
    detector = Detector(**_values(Detector, given))
    if detector.types == ():
        raise InputError("--types takes a list such as AO,LS,TC.")
    return detector


def _reading_flags() -> Iterator[inspect.Parameter]:
    for name, spec in OPTION_SPECS.items():
        metavar = [choice.value for choice in spec.choices] if spec.closed else "VALUE"
        yield _parameter(name, str, flag("Reading the file", metavar, spec.help))


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    found = inspect.signature(function).parameters.values()
    return [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in found]


_REVIEW = _parameter("review", Path, flag(Role.DATA, "FILE", "Apply a saved review.", "--review"))
_GROUPS: dict[type, tuple[Callable[..., Any], list[inspect.Parameter]]] = {
    Choices: (_choices, [*_flags(Options).values(), _REVIEW]),
    Detector: (_detector, [*_flags(Detector).values()]),
    ReadOptions: (lambda **given: ReadOptions.from_dict(given), [*_reading_flags()]),
}


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command with each group's flags in place of its parameter, as typer needs to see it."""
    own = _parameters(command)
    groups = {p.name: _GROUPS[p.annotation] for p in own if isinstance(p.annotation, type)}

    @wraps(command)
    def run(**given: Any) -> None:
        values = {
            name: build(**{p.name: given.pop(p.name) for p in flags})
            for name, (build, flags) in groups.items()
        }
        command(**given, **values)

    flat = [each for p in own for each in (groups[p.name][1] if p.name in groups else [p])]
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in flat}
    return run

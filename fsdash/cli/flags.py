"""Groups of flags that several commands share.

A group is a function from flags to one value. A command asks for it with a parameter of the type
that it returns, such as `reading: ReadOptions`.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.interventions import parse_intervention, split_intervention
from fsdash.analysis.options import METHODS, SAMPLINGS, Detector, Options
from fsdash.reading import OPTION_SPECS, ReadOptions
from fsengine import EventType, InputError
from fsengine.calendar import CALENDAR_EFFECTS
from fsengine.model import Seasonal, Trend


def flag(panel: str | None, metavar: Any, text: str, *names: str) -> Any:
    """`metavar` is a word, or the choices."""
    if metavar and not isinstance(metavar, str):
        text, metavar = f"{text} One of: {', '.join(metavar)}.", "NAME"
    return typer.Option(
        *names, help=text, metavar=metavar or None, rich_help_panel=panel, show_default=False
    )


SERIES, MODEL, SEARCH, DETECTION = "Series", "Model", "Search", "Detection"

File = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or text file, or a workbook.")]
Json = Annotated[bool, flag(None, "", "Print JSON.", "--json")]
Columns = Annotated[
    list[str] | None,
    flag(SERIES, "NAME", "The series, if not the first. Repeat it to take several.", "--column"),
]
Period = Annotated[
    float | None, flag(SERIES, "N", "Values in a seasonal cycle, if not as the dates say.")
]


@dataclass(frozen=True)
class Choices:
    """Options whose interventions are still words: a date is another unit in each series."""

    options: Options
    interventions: tuple[str, ...] = ()

    def settle(self, analysis: Analysis) -> Analysis:
        events = tuple(parse_intervention(text, analysis.series[0]) for text in self.interventions)
        return replace(analysis, options=replace(analysis.options, interventions=events))


def _choices(
    columns: Columns = None,
    period: Period = None,
    log: Annotated[bool, flag(SERIES, "", "Model the logarithm.", "--log")] = False,
    trend: Annotated[str | None, flag(MODEL, Trend, "The trend.")] = None,
    seasonal: Annotated[str | None, flag(MODEL, Seasonal, "The seasonal.")] = None,
    harmonics: Annotated[int | None, flag(MODEL, "N", "Harmonics of a trig seasonal.")] = None,
    cycle: Annotated[bool, flag(MODEL, "", "Add a stochastic cycle.", "--cycle")] = False,
    order: Annotated[str | None, flag(MODEL, "p,d,q", "Use ARIMA with this order.")] = None,
    seasonal_order: Annotated[str | None, flag(MODEL, "P,D,Q", "Its seasonal order.")] = None,
    regressors: Annotated[
        list[str] | None, flag(MODEL, "NAME", "A column to regress on. Repeatable.", "--regressor")
    ] = None,
    calendar: Annotated[
        list[str] | None,
        flag(MODEL, "LIST", f"Calendar effects among {', '.join(CALENDAR_EFFECTS)}."),
    ] = None,
    interventions: Annotated[
        list[str] | None,
        flag(
            MODEL,
            "TYPE:WHEN",
            "A known event: LS:1983-02, AO:140 or TLS:160..169. Repeatable.",
            "--intervention",
        ),
    ] = None,
    block_size: Annotated[int | None, flag(SEARCH, "N", "Units in a starting block.")] = None,
    sampling: Annotated[str | None, flag(SEARCH, SAMPLINGS, "How blocks are drawn.")] = None,
    seed: Annotated[int | None, flag(SEARCH, "N", "Seed of all random draws.")] = None,
    exact: Annotated[
        bool, flag(SEARCH, "", "Add one unit a step, however long the series.", "--exact")
    ] = False,
    false_alarm: Annotated[
        float | None,
        flag(DETECTION, "RATE", "Share of clean series that get a finding; 0.05 if not given."),
    ] = None,
) -> Choices:
    given = dict(locals())
    for text in given.pop("interventions") or ():
        split_intervention(text)
    given["calendar"] = _split(",".join(calendar or ()))
    given["order"] = _order(order, "--order")
    given["seasonal_order"] = _order(seasonal_order, "--seasonal-order")
    return Choices(Options(**given), tuple(interventions or ()))


def _detector(
    method: Annotated[
        str, flag(DETECTION, METHODS, "The method; forward if not given.")
    ] = "forward",
    types: Annotated[
        str | None, flag(DETECTION, "LIST", f"Types to look for, among {', '.join(EventType)}.")
    ] = None,
    cval: Annotated[float | None, flag(DETECTION, "X", "Critical value of |t|.")] = None,
    delta: Annotated[float | None, flag(DETECTION, "X", "Rate at which a TC decays.")] = None,
    max_iterations: Annotated[
        int | None, flag(DETECTION, "N", "Cap on the loops of chen-liu or x13.")
    ] = None,
) -> Detector:
    kinds = None if types is None else _split(types.upper())
    if kinds == ():
        raise InputError("--types takes a list such as AO,LS,TC.")
    return Detector(method, kinds, cval, delta, max_iterations)


def _reading(**given: str | None) -> ReadOptions:
    return ReadOptions.from_dict(given)


def _reading_flags() -> list[inspect.Parameter]:
    return [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[
                str | None,
                flag(
                    "Reading the file",
                    [choice.value for choice in spec.choices] if spec.closed else "VALUE",
                    spec.help,
                ),
            ],
        )
        for name, spec in OPTION_SPECS.items()
    ]


def _split(text: str) -> tuple[str, ...]:
    return tuple(text.replace(",", " ").split())


def _order(text: str | None, name: str) -> tuple[int, ...] | None:
    try:
        return None if text is None else tuple(map(int, _split(text.strip("()"))))
    except ValueError:
        raise InputError(f"{name} takes three whole numbers, such as 0,1,1.") from None


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter]:
    found = inspect.signature(function).parameters.values()
    return [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in found]


_GROUPS: dict[type, tuple[Callable[..., Any], list[inspect.Parameter]]] = {
    Choices: (_choices, _parameters(_choices)),
    Detector: (_detector, _parameters(_detector)),
    ReadOptions: (_reading, _reading_flags()),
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

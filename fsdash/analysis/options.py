"""What a user may choose, each declared once.

The flags, the address, the cache key, the snippet and the panel's plain controls follow from it.
"""

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, Self

from fsdash.analysis import option_types as of
from fsdash.analysis.option_types import COLUMNS, ORDER, SWITCH, between, one_of, some_of, whole
from fsengine import Event, EventType, InputError
from fsengine.calendar import CALENDAR_EFFECTS, RECURRING
from fsengine.detector import Method
from fsengine.model import Order, Seasonal, Trend
from fsengine.request import STRUCTURE
from fsengine.search.plan import Sampling


class Role(StrEnum):
    """Where an option goes. The value heads its flags in the help."""

    DATA = "Series and effects"  # `Analysis` turns it into what the engine takes
    MODEL = "Model"  # as it is, to `forward_search` and `detect`
    SEARCH = "Search"  # to `forward_search` alone
    DETECTION = "Detection"  # to `detect` alone


DATA, MODEL, SEARCH, DETECTION = Role


@dataclass(frozen=True)
class Declared:
    type: of.OptionType
    role: Role
    help: str
    key: str = ""  # of the flag and in the address; by default its name
    label: str = ""  # with one, the Model panel gives it a plain control
    empty: str = ""  # what that control shows when nothing is typed


def option(default: Any, *declaration: Any, **words: Any) -> Any:
    return field(default=default, metadata={"declared": Declared(*declaration, **words)})


class _Checked:
    def __post_init__(self) -> None:
        for name, each in declared(self.__class__).items():
            value, words = getattr(self, name), name.replace("_", " ")
            value = getattr(type(self), name) if value is None else each.type.check(value, words)
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Options(_Checked):
    """The series and the model. None means "not chosen", which leaves the engine free to choose."""

    columns: tuple[str, ...] = option((), COLUMNS, DATA, "The series, if not the first.", "column")
    period: float | None = option(
        None, between(0), DATA, "Values in a seasonal cycle, if not as the dates say."
    )
    auto: bool = option(False, SWITCH, MODEL, "Choose what is left open from the data.")
    log: bool | None = option(None, SWITCH, MODEL, "Model the logarithm.", label="Take logs")
    trend: str | None = option(None, one_of(*Trend), MODEL, "The trend.")
    seasonal: str | None = option(None, one_of(*Seasonal), MODEL, "The seasonal.")
    harmonics: int | None = option(None, whole(1), MODEL, "Harmonics of a trig seasonal.")
    cycle: bool = option(False, SWITCH, MODEL, "Add a stochastic cycle.")
    order: Order | None = option(None, ORDER, MODEL, "Use ARIMA with this order.")
    seasonal_order: Order | None = option(None, ORDER, MODEL, "Its seasonal order.")
    regressors: tuple[str, ...] = option((), COLUMNS, DATA, "A column to regress on.", "regressor")
    calendar: tuple[str, ...] = option(
        (), some_of(*CALENDAR_EFFECTS, "none"), MODEL, "Calendar effects."
    )
    seasons: tuple[str, ...] = option(
        (), of.SEASONS, MODEL, "A further, fixed season: 365.25, 365.25:8 or none.", "season"
    )
    holidays: str | None = option(None, of.COUNTRY, MODEL, "Public holidays, such as US or DE-BY.")
    interventions: tuple[Event, ...] = option(
        (), of.EVENTS, DATA, "A known event: LS:1983-02, AO:140 or TLS:160..169.", "intervention"
    )
    block_size: int | None = option(
        None, whole(1), SEARCH, "Units in a starting block.", label="Block size", empty="About √T"
    )
    sampling: str = option("blocks", one_of(*Sampling), SEARCH, "How blocks are drawn.")
    seed: int = option(
        0, whole(0, 2**32 - 1), SEARCH, "Seed of all random draws.", label="Seed", empty="0"
    )
    exact: bool = option(
        False,
        SWITCH,
        SEARCH,
        "Add one unit a step.",
        label="Exact: single steps on long series too",
    )
    false_alarm: float = option(
        0.05, between(0, 1), DETECTION, "Share of clean series with a finding; 0.05 if not given."
    )

    @classmethod
    def from_json(cls, data: Any) -> Self:
        if not isinstance(data, dict):
            raise InputError("The model options must be an object of names and values.")
        if unknown := [name for name in data if name not in declared(Options)]:
            raise InputError(f"There is no model option {of.shown(unknown[0])}.")
        return cls(**data)

    def chosen(self, *roles: Role) -> dict[str, Any]:
        """What differs from the defaults, among the options with these roles."""
        return {
            name: getattr(self, name)
            for name, each in declared(Options).items()
            if each.role in roles and getattr(self, name) != getattr(Options, name)
        }

    @property
    def has_structure(self) -> bool:
        return not self.chosen(MODEL).keys().isdisjoint(STRUCTURE)

    def to_json(self) -> dict[str, Any]:
        return {name: of.as_json(value) for name, value in self.chosen(*Role).items()}


@dataclass(frozen=True)
class Detector(_Checked):
    """A method of detection with its own options."""

    method: str = option("forward", one_of(*Method), DETECTION, "The method; forward if not given.")
    types: tuple[str, ...] | None = option(None, some_of(*EventType), DETECTION, "What to seek.")
    cval: float | None = option(None, between(0), DETECTION, "Critical value of |t|.")
    delta: float | None = option(None, between(0, 1), DETECTION, "Rate at which a TC decays.")
    max_iterations: int | None = option(
        None, whole(1), DETECTION, "Cap on the loops of chen-liu or x13."
    )

    def needs_kernels(self, options: Options) -> bool:
        """The classical methods on ARIMA models have nothing to compile."""
        structural = options.trend or options.seasonal or options.harmonics or options.cycle
        held = options.seasons or options.holidays or RECURRING in options.calendar
        return self.method == "forward" or bool(structural or held)


def declared(record: Any) -> dict[str, Declared]:
    """The options of `Options` or `Detector`, by name."""
    return {each.name: each.metadata["declared"] for each in fields(record)}


def key(name: str) -> str:
    """What the flag and the address call one of `Options`, or any other option."""
    own = declared(Options).get(name)
    return (own and own.key) or name.replace("_", "-")

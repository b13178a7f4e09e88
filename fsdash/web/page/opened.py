"""What an address stands for on this server: its file, its series and its model."""

import hashlib
from dataclasses import dataclass, replace
from typing import Self

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import MODEL
from fsdash.data.series import Series
from fsdash.figures.plotted import PlottedSearch
from fsdash.jobs import Job, Task
from fsdash.reading import Reading
from fsdash.storage.sources import Source
from fsdash.web.page.address import Address
from fsdash.web.services import Services
from fsengine import SearchResult
from fsengine.choice.period import suggest_period
from fsengine.model import Model, choose_model


def home_address(services: Services) -> Address:
    return Address(services.home, services.home_options, services.home_reading)


def resolve(services: Services, query: object) -> Address:
    """Parse a query. One that names no data stands for the opening analysis."""
    address = Address.parse(query)
    return address if address.data else home_address(services)


@dataclass(frozen=True)
class OpenAnalysis:
    address: Address  # with what was guessed spelled out, so that a link keeps its meaning
    source: Source
    reading: Reading
    analysis: Analysis

    @classmethod
    def at(cls, services: Services, address: Address) -> Self:
        source = services.sources.get(address.data)
        reading = services.read(address.data, address.reading)
        first, *others = address.options.columns or (None,)
        series = reading.get(first)
        if len(reading.series) + len(reading.problems) > 1:
            address = address.with_options(columns=(series.name, *others))
        if address.options.period is None and series.period is None:
            address = address.with_options(period=suggest_period(series.values))
        elif address.options.period is None and _is_too_short_for_seasons(series):
            address = address.with_options(period=1)
        analysis = Analysis.of(reading, address.options, address.data)
        return cls(address, source, reading, analysis)

    @property
    def series(self) -> Series:
        return self.analysis.series[0]

    @property
    def title(self) -> str:
        return self.source.example.title if self.source.example else self.analysis.name

    @property
    def origin(self) -> str:
        """The file's name, or an example's credit."""
        example = self.source.example
        return f"{example.credit} Source: {example.source}." if example else self.source.name

    @property
    def warnings(self) -> list[str]:
        """The guesses that the user should check."""
        warnings = list(self.reading.warnings)
        if _is_too_short_for_seasons(self.series) and self.analysis.period == 1:
            period = f"{self.series.period:g}"
            warnings.append(
                f"The series is shorter than one period of {period}: no seasonal is fitted."
            )
        return warnings

    def model(self, search: SearchResult | None) -> Model:
        """That of the search. Until an automatic one is there, the paper's fills in."""
        chosen = replace(self.address.options, auto=False).chosen(MODEL)
        return search.model if search else choose_model(self.analysis.period, **chosen)

    @property
    def key(self) -> str:
        """Equal keys draw the same plots. One search may serve series with other names or dates."""
        labels = (self.analysis.key, self.analysis.name, self.analysis.dates)
        return hashlib.sha256(repr(labels).encode()).hexdigest()[:32]

    def job(self, task: Task) -> Job:
        return Job(task, self.analysis)

    def plotted(self, search: SearchResult) -> PlottedSearch:
        return PlottedSearch(search, self.series, self.key)


def _is_too_short_for_seasons(series: Series) -> bool:
    return len(series.values) < (series.period or 1)

"""A file as many separate series, for a batch and for the page's table of series."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import Options
from fsdash.reading import Reading
from fsengine import InputError


@dataclass(frozen=True)
class Entry:
    """A series with its analysis, or with the reason why it has none."""

    name: str
    work: Analysis | InputError
    length: int | None = None


class Entries:
    """One for each chosen column or, with none chosen, for each that is not a regressor.

    Each is made when it is asked for.
    """

    def __init__(
        self, reading: Reading, options: Options, adjust: Callable[[Analysis], Analysis]
    ) -> None:
        self._regressors = [reading.get(name) for name in options.regressors]
        chosen = list(dict.fromkeys(reading.get(name) for name in options.columns))
        self._series = chosen or [each for each in reading.series if each not in self._regressors]
        self._unread = () if chosen else reading.problems
        self._options, self._adjust = replace(options, columns=()), adjust

    def __len__(self) -> int:
        return len(self._series) + len(self._unread)

    def __iter__(self) -> Iterator[Entry]:
        return (self[position] for position in range(len(self)))

    def __getitem__(self, position: int) -> Entry:
        if position >= len(self._series):
            unread = self._unread[position - len(self._series)]
            return Entry(unread.name, unread.error)
        series = self._series[position]
        work: Analysis | InputError
        try:
            work = self._adjust(Analysis.aligned([series], self._regressors, self._options))
        except InputError as error:
            work = error
        return Entry(series.name, work, len(series.values))

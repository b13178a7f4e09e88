"""A file as many separate series, for a batch and for the page's table of series."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from fsdash.analysis import Analysis
from fsdash.options import Options
from fsdash.reading import Reading
from fsengine import InputError


@dataclass(frozen=True)
class Entry:
    """A series with its analysis, or with the reason why it has none."""

    name: str
    work: Analysis | InputError
    length: int | None = None


def list_entries(
    reading: Reading, options: Options, adjust: Callable[[Analysis], Analysis]
) -> list[Entry]:
    """One for each chosen column or, with none chosen, for each that is not a regressor."""
    regressors = [reading.get(name) for name in options.regressors]
    chosen = dict.fromkeys(reading.get(name) for name in options.columns)
    single = replace(options, columns=())
    entries = []
    for series in chosen or [each for each in reading.series if each not in regressors]:
        work: Analysis | InputError
        try:
            work = adjust(Analysis.aligned([series], regressors, single))
        except InputError as error:
            work = error
        entries.append(Entry(series.name, work, len(series.values)))
    unread = [Entry(problem.name, problem.error) for problem in reading.problems]
    return entries if chosen else entries + unread

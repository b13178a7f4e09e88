"""A series as it stood when it was reviewed, to tell what a newer file has changed."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from fsdash.data.series import Series
from fsengine import Detection, Episode, InputError
from fsengine.aliases import Floats
from fsengine.phrasing import counted

ALIKE = 0.9  # the correlation of its changes, above which a series is the same one revised
SAME = 1e-9  # relative; a workbook and a text file differ in the last digit


@dataclass(frozen=True, eq=False)
class Seen:
    values: Floats
    first: str | None  # dates
    last: str | None
    episodes: tuple[str | int, ...]  # where each began

    @classmethod
    def of(cls, series: Series, detection: Detection) -> Self:
        dates = series.dates or (None,)
        return cls(series.values, dates[0], dates[-1], tuple(map(_start, detection.episodes)))

    @classmethod
    def from_json(cls, data: Any) -> Self:
        try:
            values, episodes = np.array(data["values"], float), tuple(data.get("episodes", ()))
            first, last = data.get("first"), data.get("last")
            if values.ndim == 1 and all(
                each is None or type(each) is str for each in (first, last)
            ):
                return cls(values, first, last, episodes)
        except (TypeError, ValueError, KeyError, OverflowError):
            pass
        raise InputError("“seen” must hold a list of “values”, with their first and last dates.")

    def to_json(self) -> dict[str, Any]:
        values = [None if np.isnan(each) else each for each in self.values.tolist()]
        return {"first": self.first, "last": self.last, "episodes": self.episodes, "values": values}

    def _on(self, series: Series) -> Floats:
        """(T,) the values that were seen at the series' dates."""
        shift, dates = 0, series.dates or ()
        if self.last in dates:
            shift = dates.index(self.last) + 1 - len(self.values)
        elif self.first in dates:
            shift = dates.index(self.first)
        elif self.first or dates:
            shift = len(series.values)
        at = np.arange(len(series.values)) - shift
        return np.append(self.values, np.nan)[np.where((at >= 0) & (at < len(self.values)), at, -1)]

    def resembles(self, series: Series) -> bool:
        """Many series share a name such as "value"."""
        old, new = self._on(series), series.values
        both = np.isfinite(old + new)
        if both.sum() < 3:
            return False
        moves = np.diff([old[both], new[both]])
        is_alike = moves.std(axis=1).all() and np.corrcoef(moves)[0, 1] > ALIKE
        return bool(is_alike or np.isclose(old, new, SAME, 0)[both].mean() > 0.5)

    def changes(self, series: Series) -> list[str]:
        old, new, sentences = self._on(series), series.values, []
        if (added := np.flatnonzero(np.isnan(old) & np.isfinite(new)) + 1).size:
            span = series.span_label(added[0], added[-1])
            sentences.append(f"{counted(added.size, 'value')} added: {span}.")
        if (
            revised := np.flatnonzero(np.isfinite(old + new) & ~np.isclose(old, new, SAME, 0))
        ).size:
            most = revised[np.abs(new - old)[revised].argmax()]
            sentences.append(
                f"{counted(revised.size, 'value')} revised{', the most' * (revised.size > 1)}: "
                f"{series.label(most + 1)}, from {old[most]:,.10g} to {new[most]:,.10g}."
            )
        if lost := np.isfinite(self.values).sum() - np.isfinite(old + new).sum():
            sentences.append(f"{counted(lost, 'value')} no longer in the file.")
        return sentences

    def lacks(self, episode: Episode) -> bool:
        return episode.status == "found" and _start(episode) not in self.episodes


def _start(episode: Episode) -> str | int:
    return episode.date or episode.unit

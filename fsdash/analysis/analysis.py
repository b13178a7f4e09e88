"""Series, regressors and options together: what the engine needs, and the key to its results."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TextIO

import numpy as np
import pandas as pd

import fsengine
from fsdash.analysis.options import DETECTION, MODEL, SEARCH, Detector, Options, Role
from fsdash.analysis.review import SeriesReview
from fsdash.data.series import Series
from fsdash.paths import fingerprint
from fsdash.reading import Reading
from fsengine import Decision, Detection, InputError, SearchResult
from fsengine.aliases import Floats, Progress

FORWARD = Detector()


@dataclass(frozen=True, eq=False)
class Analysis:
    """The series and the regressors all lie on the same dates."""

    series: tuple[Series, ...]
    regressors: tuple[Series, ...] = ()
    options: Options = Options()  # noqa: RUF009  (frozen)
    source: str | None = None  # the upload or example that it came from
    review: SeriesReview = SeriesReview()  # noqa: RUF009  (frozen)
    lost_options: tuple[str, ...] = ()  # sentences on what the review asks and the file lacks

    @classmethod
    def of(cls, reading: Reading, options: Options, source: str | None = None) -> Self:
        """Take the columns that the options name from a file."""
        series = [reading.get(name) for name in options.columns] or [reading.default]
        regressors = [reading.get(name) for name in options.regressors]
        return cls.aligned(series, regressors, options, source)

    @classmethod
    def aligned(
        cls,
        series: Sequence[Series],
        regressors: Sequence[Series],
        options: Options,
        source: str | None = None,
    ) -> Self:
        """Put columns that start or end at different dates on common ones."""
        names = [each.name for each in (*series, *regressors)]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"“{repeated[0]}” is chosen twice among the series and regressors.")
        if {*options.calendar} - {"none"} and series[0].dates is None:
            raise InputError("Calendar effects need dates, and this series has none.")
        first = series[0]
        for other in (*series, *regressors):
            _check_comparable(first, other)
        dates = first.dates
        if any(each.dates != dates for each in series):
            dates = tuple(sorted({date for each in series for date in each.dates or ()}))
        return cls(
            tuple(_on_dates(each, dates) for each in series),
            tuple(_on_dates(each, dates) for each in regressors),
            options,
            source,
        )

    def reviewed(self, review: SeriesReview, reading: Reading, **overruling: Any) -> "Analysis":
        """With the review's decisions, and its model as far as that is not overruled."""
        options, lost = review.model(self.series[0], [each.name for each in reading.series])
        if options is None:
            return replace(self, review=review)
        options = replace(replace(options, **overruling), columns=self.options.columns)
        regressors = [reading.get(name) for name in options.regressors]
        analysis = self.aligned(self.series, regressors, options, self.source)
        return replace(analysis, review=review, lost_options=tuple(lost))

    @cached_property
    def decisions(self) -> tuple[Decision, ...]:
        """Those of the review that lie within the series."""
        return tuple(each for _, each in self.review.placed(self.series) if each)

    @property
    def name(self) -> str:
        return ", ".join(each.name for each in self.series)

    @property
    def dates(self) -> tuple[str, ...] | None:
        return self.series[0].dates

    @property
    def period(self) -> float:
        return self.options.period or self.series[0].period or 1

    @property
    def values(self) -> Floats:
        """(T,), or (T, N) for several variables."""
        if len(self.series) == 1:
            return self.series[0].values
        return np.column_stack([each.values for each in self.series])

    @cached_property
    def key(self) -> str:
        """Equal keys mean equal searches. Names count only where the engine sees them."""
        unseen = dict.fromkeys(["columns", "regressors", "period", *self.options.chosen(DETECTION)])
        options = replace(self.options, **unseen)  # type: ignore[arg-type]
        described = [
            fingerprint(),
            float(self.period),
            options.to_json(),
            [each.name for each in self.series] if len(self.series) > 1 else None,
            [each.name for each in self.regressors],
            self.dates,
        ]
        digest = hashlib.sha256(json.dumps(described).encode())
        for each in (*self.series, *self.regressors):
            digest.update(np.asarray(each.values, dtype="<f8").tobytes())
        return digest.hexdigest()

    def search(self, progress: Progress | None = None) -> SearchResult:
        arguments = self._arguments(MODEL, SEARCH)
        return fsengine.forward_search(self._observed(), **arguments, progress=progress)

    def detect(
        self,
        detector: Detector = FORWARD,
        search: SearchResult | None = None,
        progress: Progress | None = None,
        logfile: TextIO | None = None,
    ) -> Detection:
        # The engine would run a search of its own with the default options.
        if search is None and self.options.chosen(SEARCH) and detector.method == "forward":
            search = self.search(progress)
        return fsengine.detect(
            self._observed(),
            **self._arguments(MODEL, DETECTION),
            **vars(detector),
            decisions=self.decisions,
            search=search,
            progress=progress,
            logfile=logfile,
        )

    def _observed(self) -> pd.Series | pd.DataFrame:
        dates = self.dates and pd.DatetimeIndex(np.array(self.dates, "datetime64[s]"))
        if len(self.series) == 1:
            return pd.Series(self.values, dates)
        return pd.DataFrame({each.name: each.values for each in self.series}, dates)

    def _arguments(self, *roles: Role) -> dict[str, Any]:
        return {
            "period": self.period,
            "regressors": {each.name: each.values for each in self.regressors} or None,
            "interventions": self.options.interventions,
            "auto": False,  # so that the findings have the search's model
            **self.options.chosen(*roles),
        }


def _check_comparable(first: Series, other: Series) -> None:
    if first.dates is None or other.dates is None:
        comparable = first.dates == other.dates and len(first.values) == len(other.values)
    else:
        overlap = first.dates is other.dates or not set(first.dates).isdisjoint(other.dates)
        comparable = overlap and first.frequency == other.frequency
    if not comparable:
        raise InputError(
            f"“{other.name}” ({other.summary()}) does not line up with "
            f"“{first.name}” ({first.summary()})."
        )


def _on_dates(series: Series, dates: tuple[str, ...] | None) -> Series:
    if series.dates is None or dates is None or series.dates == dates:
        return series
    known = dict(zip(series.dates, series.values, strict=True))
    values = np.array([known.get(date, np.nan) for date in dates])
    return replace(series, values=values, dates=dates)

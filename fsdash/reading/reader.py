"""The reader's entry points."""

import io
from pathlib import Path

import pandas as pd

from fsdash.reading.errors import ReadError
from fsdash.reading.options import OPTION_SPECS, ReadOptions
from fsdash.reading.result import Fact, Reading, Setting
from fsdash.series import Frequency, Series

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_AUTOMATIC = ReadOptions()


def read_path(path: str | Path, options: ReadOptions = _AUTOMATIC) -> Reading:
    try:
        return read_bytes(Path(path).read_bytes(), Path(path).name, options)
    except OSError as error:
        raise ReadError(f"{path} cannot be opened: {error.strerror}.") from error


def read_bytes(data: bytes, name: str, options: ReadOptions = _AUTOMATIC) -> Reading:
    try:
        table = pd.read_csv(io.BytesIO(data), index_col=0, dtype=str).astype(float)
        index = pd.DatetimeIndex([str(cell) for cell in table.index])
        months = round((index[1] - index[0]).days / 30.4)
    except (ValueError, IndexError) as error:
        raise ReadError("The file is not a table of dates and numbers.") from error
    frequency = {1: Frequency.MONTHLY, 3: Frequency.QUARTERLY}.get(months, Frequency.ANNUAL)
    dates = tuple(index.strftime("%Y-%m-%d"))
    series = tuple(
        Series(str(c), table[c].to_numpy(copy=True), dates, frequency.period, frequency)
        for c in table
    )
    if not series:
        raise ReadError("The file has no column of numbers.")
    setting = Setting("separator", "Separator", "comma", OPTION_SPECS["separator"].choices)
    return Reading(name, series, series[0], (), (setting,), (Fact("Series", series[0].summary()),))

"""Made-up series, and the means to write them as files and to check what is read."""

import io

import numpy as np
import pandas as pd
import xlsxwriter

from fsdash.reading import ReadOptions, read_bytes

VALUES = np.round(1200 + np.cumsum(np.random.default_rng(7).normal(0, 6, 400)), 1).tolist()
OTHERS = np.round(80 + np.cumsum(np.random.default_rng(8).normal(0, 1, 400)), 1).tolist()
MONTHS = pd.date_range("2016-01-01", periods=36, freq="MS")
QUARTERS = pd.date_range("2016-01-01", periods=16, freq="QS")
YEARS = pd.date_range("1996-01-01", periods=20, freq="YS")
DAYS = pd.date_range("2016-01-01", periods=70)
ABBREVIATIONS = [f"{month:%b}" for month in MONTHS[:12]]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_bytes(data, "sample.csv", ReadOptions(**options))


def rows(template, dates=MONTHS):
    """A line a date: d is the date, q its quarter, n counts from 1, v and w are values."""
    lines = (
        template.format(d=d, q=d.quarter, n=n + 1, v=VALUES[n], w=OTHERS[n])
        for n, d in enumerate(dates)
    )
    return "".join(line + "\n" for line in lines)


def across(template, dates=MONTHS):
    return rows(template, dates).replace("\n", "") + "\n"


def column(cells, separator=","):
    """A monthly file with these cells as its values."""
    lines = (f"{d:%Y-%m}{separator}{cell}\n" for d, cell in zip(MONTHS, cells, strict=False))
    return f"date{separator}value\n" + "".join(lines)


def dated(labels, heading="when"):
    return f"{heading};sales\n" + "".join(
        f"{a};{v}\n" for a, v in zip(labels, VALUES, strict=False)
    )


def workbook(**sheets):
    output = io.BytesIO()
    options = {"default_date_format": "mmm-yy", "strings_to_formulas": False, "in_memory": True}
    with xlsxwriter.Workbook(output, options) as book:
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(table):
                sheet.write_row(number, 0, row)
    return output.getvalue()


def assert_series(series, dates, period, values=VALUES):
    form = "%Y-%m-%dT%H:%M:%S" if (dates != dates.normalize()).any() else "%Y-%m-%d"
    assert series.dates == tuple(dates.strftime(form))
    assert series.period == period
    np.testing.assert_array_equal(series.values, values[: len(dates)])


def names(reading):
    return [series.name for series in reading.series]


def facts(reading, label):
    return [fact.text for fact in reading.facts if fact.label == label]


def without(values, *positions):
    return [np.nan if place in positions else value for place, value in enumerate(values)]

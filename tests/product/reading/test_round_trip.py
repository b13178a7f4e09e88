"""Random series, written in a random style, come back as they were."""

import csv
import io
import random

import numpy as np
import pandas as pd
import pytest

from tests.product.reading.samples import assert_series, read

CALENDARS = [
    ("YS", 1, ["{d:%Y}", "{d:%Y}-12-31", "FY{d:%Y}"]),
    ("QS", 4, ["{d:%Y}Q{d.quarter}", "Q{d.quarter} {d:%Y}", "{d:%Y-%m-%d}"]),
    ("MS", 12, ["{d:%Y-%m}", "{d:%b %Y}", "{d:%YM%m}", "{d:%d/%m/%Y}", "{d:%Y%m}", "{d:%m/%d/%Y}"]),
    ("W-MON", 52, ["{d:%Y-%m-%d}", "{d:%G-W%V}", "{d:%d.%m.%Y}"]),
    ("B", 5, ["{d:%Y-%m-%d}", "{d:%m/%d/%Y}", "{d:%d %b %Y}"]),
    ("D", 7, ["{d:%Y-%m-%d}", "{d:%d/%m/%Y}", "{d:%Y%m%d}", "{d:%B %d, %Y}"]),
    ("h", 24, ["{d:%Y-%m-%d %H:%M}", "{d:%Y-%m-%dT%H:%M:%S}Z"]),
]
NUMBER_STYLES = [("", "."), (",", "."), ("", ","), (".", ","), ("\u00a0", ","), ("'", ".")]
NAMES = ["sales", "Größe", "<b>x</b>", "%{y}", "=1+1", 'say "when"', "a, b; c"]


def random_file(rng):
    """The file's bytes, and the dates, period and values by name that it holds."""
    frequency, period, spellings = rng.choice(CALENDARS)
    start = pd.Timestamp("1950-01-01") + pd.Timedelta(days=rng.randrange(20_000))
    dates = pd.date_range(start, periods=rng.randint(30, 60), freq=frequency)
    spelling, (thousands, decimal) = rng.choice(spellings), rng.choice(NUMBER_STYLES)
    scale, mark = 10 ** rng.randint(0, 7), rng.choice(["", "NA", "..", ":", "#N/A"])
    skipped = rng.sample(range(1, len(dates) - 1), rng.randint(0, 3))
    truth = {
        name: [
            np.nan if n in skipped or rng.random() < 0.05 else round(rng.gauss(scale, scale), 2)
            for n in range(len(dates))
        ]
        for name in rng.sample(NAMES, rng.randint(2, 4))
    }

    def written(value):
        marks = str.maketrans({",": thousands, ".": decimal})
        return mark if np.isnan(value) else f"{value:,.2f}".translate(marks)

    body = [
        [spelling.format(d=date), *(written(values[n]) for values in truth.values())]
        for n, date in enumerate(dates)
        if n not in skipped
    ]
    rng.choice([list, list.reverse, rng.shuffle])(body)
    return random_bytes(rng, random_layout(rng, list(truth), body)), dates, period, truth


def random_layout(rng, names, body):
    table = [["date", *names], *body]
    match rng.choice(["down", "across", "long"]):
        case "across":
            table = [list(line) for line in zip(*table, strict=True)]
        case "long":
            cells = [[name, row[0], row[n]] for row in body for n, name in enumerate(names, 1)]
            table = [["kind", "date", "value"], *cells]
    title = rng.choice([[], [["Table 4: output"], []], [["Updated", "2024-03-14"], []]])
    return title + table + rng.choice([[], [[], ["Source: made up"]]])


def random_bytes(rng, table):
    text = io.StringIO(newline="")
    csv.writer(
        text,
        delimiter=rng.choice(",;\t|"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(table)
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("seed", range(80))
def test_round_trip(seed):
    data, dates, period, truth = random_file(random.Random(seed))
    reading = read(data)
    assert [series.name for series in reading.series] == list(truth)
    for series in reading.series:
        assert_series(series, dates, period, truth[series.name])

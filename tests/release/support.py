"""What release 8a4cf7d offers, and every later one keeps, is frozen in this folder.

These tests reach the product as its users do, and import nothing internal. A failure means that
someone's program, link or upload has stopped working: mend the product, not the test.
"""

import csv
import io
import json
import shutil
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pandas as pd

from fsdash.cli import main

HERE = Path(__file__).parent
UNITS = np.arange(1, 121)
DATES = pd.date_range("2001-01", periods=len(UNITS), freq="MS").strftime("%Y-%m-%d").tolist()
EFFECTS = {("AO", 30, None): 60, ("TC", 50, None): 70, ("TLS", 75, 82): 50, ("LS", 100, None): -40}
FINDING_COLUMNS = [
    *("series", "type", "unit", "date", "end", "end_date"),
    *("effect", "low", "high", "t", "entry_step", "note"),
]
CLEANED_COLUMNS = ["series", "date", "value", "cleaned"]

# The stored upload holds `priced`, as "Coût", and `price`. Unit 20 is unreadable, and unit 10
# first has a wrong value.
TOKEN = "5f0c1e7a9b3d42688c4e0d21a7b6f359"
UPLOAD_NAME = "ventes été.csv"
UPLOAD_READING = (
    "encoding=cp1252&separator=semicolon&decimal=comma&layout=down&header-row=2&date-column=Mois"
    "&date-order=dmy&frequency=monthly&duplicates=last&bad-cells=missing"
)


def total(effects):
    """What events add to the series, from their sizes by (type, unit, end)."""
    added = np.zeros(len(UNITS))
    for (kind, unit, end), size in effects.items():
        since = np.maximum(UNITS - unit, 0)
        shapes = {"AO": since == 0, "LS": 1, "TC": 0.7**since, "SLS": since % 12 == 0}
        shape = since <= end - unit if kind == "TLS" else shapes[kind]
        added += size * shape * (unit <= UNITS)
    return added


def _made_up():
    noise = np.random.RandomState(1).normal(size=(5, len(UNITS)))  # a stream that NumPy keeps
    season = np.sin(2 * np.pi * UNITS / 12)
    sales = 500 + 10 * season + 0.3 * noise[0].cumsum() + noise[1] + total(EFFECTS)
    growing = 100 * np.exp(0.015 * UNITS + 0.15 * season + 0.005 * noise[2])
    columns = {
        "sales": sales,
        "calm": 300 + 5 * season + noise[3],
        "growing": growing + 200 * (UNITS == 60),  # it calls for logs
        "price": 10 + noise[4],
        "priced": sales + 5 * noise[4],
    }
    return pd.DataFrame(columns, index=pd.Index(DATES, name="date")).round(2)


TABLE = _made_up()


def store_upload(cache):
    """Put the upload that the release wrote in a cache folder. Returns settings that keep it."""
    shutil.copytree(HERE / "uploads", cache / "uploads")
    return {"FSDASH_CACHE_DIR": str(cache), "FSDASH_UPLOAD_HOURS": "1000000"}


def fsdash(words, *paths):
    """Run the console entry point."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    arguments = ["fsdash", *words.split(), *map(str, paths)]
    with patch.object(sys, "argv", arguments), redirect_stdout(out), redirect_stderr(err):
        try:
            main()
        except SystemExit as stop:
            status = stop.code or 0
    return SimpleNamespace(status=status, out=out.getvalue(), err=err.getvalue())


def printed(words, path):
    """The strict JSON that a command prints."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    done = fsdash(f"{words} --json", path)
    assert done.status == 0, done.err
    return json.loads(done.out, parse_constant=refuse)


def rows_of(text, columns):
    """The rows of a CSV table, which must start with these columns."""
    reader = csv.DictReader(io.StringIO(text))
    assert reader.fieldnames[: len(columns)] == columns
    return list(reader)


def numbers(rows, column):
    return np.array([float(row[column] or "nan") for row in rows])


def effects_of(outliers):
    """The sizes by (type, unit, end) of outliers in JSON or in a table."""
    return {
        (row["type"], int(row["unit"]), int(row["end"] or 0) or None): float(row["effect"])
        for row in outliers
    }


def among(found, wanted):
    """The part of a mapping that is asked about. Later versions may add to it."""
    return {key: found[key] for key in wanted if key in found}

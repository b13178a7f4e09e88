import subprocess
import sys

import pytest

from fsengine import InputError
from tests.typed_dates import SERIES, table


def test_labels():
    assert [series.label(7) for series in SERIES.values()] == [
        *("Jul 1981", "1982 Q3", "1877", "18 Feb 2016", "11 Jan 2016", "1 Jan 2016 06:00", "Unit 7")
    ]


def test_spans():
    monthly = SERIES["monthly"]
    assert monthly.span_label(160, 169) == "Apr 1994 – Jan 1995"
    assert monthly.span_label(160, 160) == "Apr 1994"
    assert SERIES["undated"].span_label(160, 169) == "Units 160–169"
    assert monthly.summary() == "192 monthly values, Jan 1981 – Dec 1996"


@pytest.mark.parametrize("name", SERIES)
def test_typed_dates(name):
    def units(text):
        try:
            return list(SERIES[name].parse_units(f" {text} "))
        except InputError as error:
            assert text in str(error)

    assert {text: units(text) for text in table(name)} == table(name)


def test_a_series_needs_no_reader():
    code = "import sys, fsdash.data.series; sys.exit('fsdash.reading' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)

import numpy as np
import pandas as pd
import pytest

from fsdash.data.frequency import Frequency
from fsdash.data.series import Series
from fsengine import InputError


def dated(start, step, frequency, form="%Y-%m-%d"):
    dates = tuple(pd.date_range(start, periods=192, freq=step).strftime(form))
    return Series("x", np.zeros(192), dates, frequency.period, frequency)


MONTHLY = dated("1981", "MS", Frequency.MONTHLY)
QUARTERLY = dated("1981", "QS", Frequency.QUARTERLY)
ANNUAL = dated("1871", "YS", Frequency.ANNUAL)
WEEKLY = dated("2016-01-07", "7D", Frequency.WEEKLY)
WORKING = dated("2016-01-01", "B", Frequency.BUSINESS_DAILY)
HOURLY = dated("2016-01-01", "h", Frequency.HOURLY, "%Y-%m-%dT%H:%M:%S")
UNDATED = Series("x", np.zeros(192))


@pytest.mark.parametrize(
    ("series", "label"),
    [
        (MONTHLY, "Jul 1981"),
        (QUARTERLY, "1982 Q3"),
        (ANNUAL, "1877"),
        (WEEKLY, "18 Feb 2016"),
        (WORKING, "11 Jan 2016"),
        (HOURLY, "1 Jan 2016 06:00"),
        (UNDATED, "Unit 7"),
    ],
)
def test_every_label_names_its_unit(series, label):
    assert series.label(7) == label
    assert [series.parse_unit(text) for text in series.labels()] == list(range(1, 193))


def test_spans():
    assert MONTHLY.span_label(160, 169) == "Apr 1994 – Jan 1995"
    assert MONTHLY.span_label(160, 160) == "Apr 1994"
    assert UNDATED.span_label(160, 169) == "Units 160–169"
    assert MONTHLY.summary() == "192 monthly values, Jan 1981 – Dec 1996"


@pytest.mark.parametrize(
    ("series", "text", "first", "last"),
    [
        (MONTHLY, " 160 ", 160, 160),
        (MONTHLY, "1994-04", 160, 160),
        (MONTHLY, "1994-04-17", 160, 160),
        (MONTHLY, "avril 94", 160, 160),
        (MONTHLY, "1994 Q2", 160, 162),
        (MONTHLY, "1994", 157, 168),
        (QUARTERLY, "May 1981", 2, 2),
        (ANNUAL, "1899", 29, 29),
        (ANNUAL, "#29", 29, 29),
        (WEEKLY, "2016-01-20", 2, 2),
        (HOURLY, "2016-01-02", 25, 48),
    ],
)
def test_typed_dates(series, text, first, last):
    assert series.parse_units(text) == range(first, last + 1)


@pytest.mark.parametrize(
    ("series", "text"),
    [
        (MONTHLY, "0"),
        (MONTHLY, "193"),
        (MONTHLY, "1997-01"),
        (MONTHLY, "1980-12"),
        (MONTHLY, "01/04/1994"),
        (MONTHLY, "soon"),
        (WORKING, "2016-01-02"),
        (UNDATED, "1994-04"),
    ],
)
def test_what_names_no_unit_is_refused(series, text):
    with pytest.raises(InputError, match=text):
        series.parse_unit(text)

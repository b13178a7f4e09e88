"""Findings in words."""

import numpy as np
import pandas as pd
import pytest

from fsdash.analysis import wording
from fsdash.data.frequency import Frequency
from fsdash.data.series import Series
from fsengine import Detection, Finding

DATES = tuple(pd.date_range("1981-01-01", periods=192, freq="MS").strftime("%Y-%m-%d"))
MONTHLY = Series("ipi", np.zeros(192), DATES, 12, Frequency.MONTHLY)


def finding(kind, unit, effect, end=None, se=1.0, **more):
    return Finding(type=kind, unit=unit, end=end, effect=effect, se=se, **more)


def worded(*findings, log=False, series=MONTHLY, variables=()):
    found = Detection(
        method="forward",
        outliers=findings,
        cleaned=series.values,
        model="",
        critical_value=3,
        log=log,
    )
    return wording.statements(found, series, variables)


def test_a_finding_is_its_type_its_dates_and_its_size():
    patch = finding("TLS", 160, 21.3, end=169)
    assert worded(patch)[0].text == "Temporary level shift, Apr 1994 – Jan 1995, +21"
    undated = Series("y", np.zeros(192))
    assert worded(patch, series=undated)[0].text == "Temporary level shift, units 160–169, +21"
    assert worded(finding("LS", 26, np.log(0.7)), log=True)[0].text == "Level shift, Feb 1983, −30%"


@pytest.mark.parametrize(
    ("effect", "text"),
    [
        (0, "+0"),
        (-9, "−9.0"),
        (9.96, "+10"),
        (-247.8, "−248"),
        (7519559, "+7,520,000"),
        (0.004149, "+0.0041"),
        (3.21e-9, "+3.2e-09"),
        (-4.567e20, "−4.57e+20"),
    ],
)
def test_sizes(effect, text):
    assert wording.effect_text(effect) == text


def test_adjacent_outliers_are_one_run():
    run = [finding("AO", 5, 8), finding("AO", 6, 4), finding("AO", 7, 12)]
    said = worded(*run, finding("LS", 6, 3), finding("AO", 9, -5), finding("AO", 10, 5))
    assert [statement.text for statement in said] == [
        "Run of 3 outliers, May 1981 – Jul 1981, +4.0 to +12",
        "Level shift, Jun 1981, +3.0",
        "Run of 2 outliers, Sep 1981 – Oct 1981, −5.0 to +5.0",
    ]
    assert said[0].units == range(5, 8)


def test_outliers_of_different_variables_are_no_run():
    said = worded(finding("AO", 5, 8), finding("AO", 6, 4, variable=1), variables=("a", "b"))
    assert [statement.text for statement in said] == [
        "Additive outlier in a, May 1981, +8.0",
        "Additive outlier in b, Jun 1981, +4.0",
    ]


def test_the_summary_leads_with_the_strongest():
    assert wording.summary([]) == "No outliers or shifts found."
    exact = finding("LS", 25, 1, se=0)
    said = worded(finding("AO", 5, 80), exact)
    assert wording.summary(said) == "Level shift, Jan 1983, +1.0, and 1 more finding."


@pytest.mark.parametrize(
    ("effect", "se", "log", "texts"),
    [
        (1, 0, False, ("+1.0", "exact", "exact")),
        (20, 1, False, ("+20", "+18 to +22", "20.0")),
        (101_233.4, 1, False, ("+101,233", "+101,231 to +101,235", "101233.4")),
        (-1234.5, 0.1, False, ("−1,234.5", "−1,234.7 to −1,234.3", "−12345.0")),
        (0.5, 0.001, False, ("+0.500", "+0.498 to +0.502", "500.0")),
        (np.log(1.25), 0.001, True, ("+25.0%", "+24.8% to +25.2%", "223.1")),
    ],
)
def test_an_interval_has_the_digits_that_tell_its_ends_apart(effect, se, log, texts):
    assert wording.estimate_texts(finding("AO", 5, effect, se=se), log) == texts

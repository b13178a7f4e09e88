"""Findings in words."""

import numpy as np
import pytest

from fsdash.analysis import wording
from fsdash.analysis.analysis import Analysis
from fsdash.analysis.options import Options
from fsdash.reading import read_bytes
from fsengine import Finding
from tests.product.support import as_csv, quarterly_table


def finding(kind, unit, effect, se=1.0):
    return Finding(type=kind, unit=unit, effect=effect, se=se)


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


def test_a_statement_is_an_episode_with_its_findings_and_its_variable():
    table = quarterly_table("a", "b")
    table.iloc[10:13, 0] += [30, 50, 20]
    analysis = Analysis.of(read_bytes(as_csv(table), "t.csv"), Options(("a", "b"), trend="level"))
    run, *spikes = wording.statements(analysis.detect(), analysis.series[0], ("a", "b"))
    assert (run.when, run.tag, run.units) == ("2003 Q3 – 2004 Q1", "Peak", (11, 12, 13))
    assert [each.name for each in run.findings] == ["AO 11", "AO 12", "AO 13"]
    assert [(each.text[:6], each.tag) for each in spikes] == [
        ("a: Lay", "Outlier"),
        ("b: Lay", "Outlier"),
    ]
    assert run.strength > spikes[1].strength > spikes[0].strength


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

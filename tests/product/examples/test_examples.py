import numpy as np
import pytest

import fsengine
from fsdash.examples import DEFAULT_EXAMPLE, EXAMPLES, MASKED_PATCH_UNITS
from fsdash.examples.simulate import masked_patch_csv


@pytest.mark.parametrize(
    ("key", "summary", "total"),
    [
        ("mining-employment", "112 monthly values, Jan 1972 – Apr 1981", 86_673),
        ("nile", "100 annual values, 1871 – 1970", 91_935),
        ("uk-driver-deaths", "192 monthly values, Jan 1969 – Dec 1984", 320_699),
        ("front-seat-casualties", "192 monthly values, Jan 1969 – Dec 1984", 160_746),
        ("airline-passengers", "144 monthly values, Jan 1949 – Dec 1960", 40_363),
    ],
)
def test_the_published_series(key, summary, total):
    series = EXAMPLES[key].series()
    assert (series.summary(), round(series.values.sum())) == (summary, total)
    assert not EXAMPLES[key].reading().warnings


def test_the_simulated_file_is_what_its_generator_gives():
    assert DEFAULT_EXAMPLE.data().decode().split() == masked_patch_csv().split()


def test_the_last_step_hides_the_patch_and_the_search_reveals_it():
    series, patch = DEFAULT_EXAMPLE.series(), np.array(MASKED_PATCH_UNITS)
    search = fsengine.forward_search(series.values, series.period)
    before = search.position(len(series.values) - len(patch))
    assert (abs(search.residuals[-1, patch[1:] - 1]) < 2.58).all()
    assert search.steps[before].outside == tuple(patch)
    assert search.min_out[before] > 4

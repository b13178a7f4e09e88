"""Archives, and workbooks whose sheets continue each other."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import numpy as np
import pytest

from fsdash.reading import ReadError, limits, read_path
from tests.product.reading.samples import (
    MONTHS,
    OTHERS,
    VALUES,
    assert_series,
    names,
    read,
    rows,
    workbook,
)
from tests.shared import shared_path

PLAIN = ("date,sales\n" + rows("{d:%Y-%m},{v}")).encode()


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def year(number, label="{:%Y-%m}"):
    own = range(12 * (number - 2016), 12 * (number - 2015))
    return [["month", "a", "b"], *([label.format(MONTHS[k]), VALUES[k], OTHERS[k]] for k in own)]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_a_compressed_file_reads_as_the_plain_one(pack):
    assert_series(read(pack(PLAIN)).default, MONTHS, 12)


def test_the_table_is_found_among_an_archives_other_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    notes = "code,note\n" + "A,some words\n" * 500
    reading = read(zipped({"about.csv": notes, "../x/data.csv": PLAIN, "__MACOSX/._data.csv": "1"}))
    assert_series(reading.default, MONTHS, 12)
    assert not reading.warnings and not [*tmp_path.parent.glob("x")]


def test_several_tables_in_an_archive_are_a_choice():
    content = zipped({"a.csv": PLAIN, "b.xlsx": workbook(S=year(2016))})
    reading = read(content)
    assert "The archive also has “a.csv”" in reading.warnings[0]
    assert [each.value for each in reading.settings[0].choices] == ["b.xlsx", "a.csv"]
    assert names(read(content, member="A.csv")) == ["sales"]


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.csv": data})])
def test_the_limit_is_on_the_unpacked_size(pack, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2_000_000)
    with pytest.raises(ReadError, match="2 MB when unpacked"):
        read(pack(b"1\n" * 2_000_000))


@pytest.mark.parametrize(
    ("files", "cause"),
    [({"a.zip": zipped({"a.csv": PLAIN})}, "within an archive"), ({"a/": ""}, "archive is empty")],
)
def test_an_archive_without_a_table_says_why(files, cause):
    with pytest.raises(ReadError, match=cause):
        read(zipped(files))


@pytest.mark.parametrize("label", ["{:%Y-%m}", "{:%B}"], ids=["dates", "the year in the name"])
def test_a_sheet_for_each_year_is_one_set_of_series(label):
    content = workbook(Notes=[["None"]], **{f"Y {n}": year(n, label) for n in (2018, 2016, 2017)})
    reading = read(content)
    assert_series(reading.get("a"), MONTHS, 12)
    assert_series(reading.get("b"), MONTHS, 12, OTHERS)
    assert len(read(content, sheet="Y 2017").default.values) == 12


def test_a_missing_year_is_a_gap_and_vintages_are_not_joined():
    values = read(workbook(first=year(2016), last=year(2018))).default.values
    assert np.isnan(values[12:24]).all() and values[24] == VALUES[24]
    reading = read(workbook(**{"2019": year(2016), "2020": year(2016)}))
    assert len(reading.default.values) == 12 and "also has “2020”" in reading.warnings[0]


def test_the_shared_faults_are_read_rightly():
    folder = shared_path("faults")
    for file, right in json.loads((folder / "expected.json").read_text("utf-8")).items():
        reading = read_path(folder / file)
        series = reading.get(right["name"])
        assert (len(reading.series), len(series.values)) == (right["series"], right["length"]), file
        ends = np.array([right["first_value"], right["last_value"]], float)
        np.testing.assert_array_equal(series.values[[0, -1]], ends, file)
        if "undated would also do" not in right.get("note", ""):
            assert (series.dates[0], series.period) == (right["first_date"], right["period"]), file

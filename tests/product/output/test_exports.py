import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fsdash.analysis.options import Options
from fsdash.output import spreadsheets
from fsdash.output.exports import TABLES, file_stem, tables
from fsdash.output.snippet import snippet
from fsdash.output.spreadsheets import to_csv, to_excel
from fsdash.reading import ReadOptions
from fsengine import Event
from tests.product.support import SPIKE, analysis_from, as_csv, quarterly_table

FORMULAS = ["=1+1", "+1", "-A1", "@SUM(1)", " =1", "\t=1", "\r=1", "a;=1", "{=1}", "mailto:x"]


def test_no_text_in_a_csv_starts_a_formula():
    text = to_csv(pd.DataFrame([FORMULAS, [-1.5] * len(FORMULAS)], columns=FORMULAS)).decode()
    for separator in ",;\t":
        *rows, numbers = csv.reader(io.StringIO(text, newline=""), delimiter=separator)
        assert not [c for row in rows for c in row if c.lstrip().startswith(tuple("=+-@"))]
        assert numbers[0].startswith("-1.5")


def test_text_in_a_workbook_stays_as_it_is():
    names = [name for name in FORMULAS if "\r" not in name]  # openpyxl does not decode that one
    content = to_excel({"sheet": pd.DataFrame([names], columns=names)})
    for row in openpyxl.load_workbook(io.BytesIO(content))["sheet"].rows:
        assert [(c.value, c.data_type, c.hyperlink) for c in row] == [(n, "s", None) for n in names]


def test_a_table_too_large_for_excel_leaves_the_others(monkeypatch):
    monkeypatch.setattr(spreadsheets, "MOST_CELLS", 3)
    content = to_excel({"large": pd.DataFrame(np.eye(2)), "small": pd.DataFrame({"x": [1]})})
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert "as CSV" in book["large"]["A1"].value
    assert book["small"]["A2"].value == 1


@pytest.mark.parametrize("columns", [("été",), ("été", "b")])
def test_tables_hold_the_results_in_both_formats(services, columns):
    table = quarterly_table("été", "b")
    table.iloc[10, 0] = None
    token = services.sources.add(as_csv(table), "t.csv")
    analysis = analysis_from(services, token, Options(columns, trend="level", seasonal="none"))
    search = analysis.search()
    detection = analysis.detect(search=search)
    frames = tables(analysis, search, detection)
    read = {name: pd.read_csv(io.BytesIO(to_csv(frame))) for name, frame in frames.items()}
    sheets = pd.read_excel(io.BytesIO(to_excel(frames)), sheet_name=None, engine="openpyxl")
    assert tuple(sheets) == TABLES
    for name in TABLES:
        pd.testing.assert_frame_equal(sheets[name], read[name], check_dtype=False)

    spike = read["findings"].query(f"unit == {SPIKE} and series == 'été'")
    assert spike[["type", "date"]].values.tolist() == [["AO", "2008-04-01"]]
    np.testing.assert_allclose(read["cleaned"]["value"], table[list(columns)].values.T.ravel())
    np.testing.assert_allclose(read["cleaned"]["cleaned"], detection.cleaned.T.ravel())
    np.testing.assert_allclose(read["residuals"][f"m={search.m[-1]}"], search.residuals[-1])
    assert read["steps"]["entered"].iloc[-1] == str(SPIKE)
    assert read["hyperparameters"]["m"].tolist() == search.m.tolist()


@pytest.mark.parametrize(("name", "stem"), [('../é"\r\nx', "e-x"), ("販売", "series")])
def test_download_names_are_plain(name, stem):
    assert file_stem(name) == stem


ODD = """it's "{x}" \\"""
EVENTS = (Event("LS", 20), Event("TLS", 9, 11))


@pytest.mark.parametrize(
    ("source", "options", "how"),
    [
        ("nile", Options(trend="level", false_alarm=0.01), ReadOptions()),
        (None, Options((ODD,), log=True, regressors=("b",), calendar=("easter",)), ReadOptions()),
        (None, Options(order=(0, 1, 1), interventions=EVENTS), ReadOptions(frequency="none")),
        (None, Options(("b", ODD), trend="level", seasonal="none", block_size=8), ReadOptions()),
    ],
)
def test_the_snippet_repeats_the_analysis(services, tmp_path, monkeypatch, source, options, how):
    monkeypatch.chdir(tmp_path)
    content = as_csv(quarterly_table(ODD, "b"))
    (tmp_path / "it's.csv").write_bytes(content)
    source = source or services.sources.add(content, "it's.csv")
    analysis = analysis_from(services, source, options, how)
    names = {}
    exec(snippet(analysis, services.sources.get(source), how), names)
    np.testing.assert_array_equal(names["search"].residuals, analysis.search().residuals)
    assert names["detection"].outliers == analysis.detect().outliers

import numpy as np
import pytest

from fsdash.reading import AmbiguousFile
from tests.product.reading.samples import column, facts, names, read, rows


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1,234.5|12|1,234,567", [1234.5, 12, 1234567]),
        ("1.234,5|12|1.234", [1234.5, 12, 1234]),
        ("1 234,5|1\u00a0234|1\u202f234,25", [1234.5, 1234, 1234.25]),
        ("1'234.50|1’234'567|12.-", [1234.5, 1234567, 12]),
        ("12,34,567.5|1,00,000|5", [1234567.5, 100000, 5]),
        ("$1,200.50|-$3.25|$-4|US$ 5|($6.50)|$(7)", [1200.5, -3.25, -4, 5, -6.5, -7]),
        ("12,5 €|€ 3,25|EUR 4|5 CHF|6,-", [12.5, 3.25, 4, 5, 6]),
        ("$5.50|$ -|-   €", [5.5, 0, 0]),
        ("12.5%|-3 %|(2.5%)|(1.5)%", [12.5, -3, -2.5, -1.5]),
        ("−1.5|–2|3.5-|+4|- 5|(1,234.5)", [-1.5, -2, -3.5, 4, -5, -1234.5]),
        ("1e3|1.5E-3|.5|5.|2.5D+01", [1000, 0.0015, 0.5, 5, 25]),
        ("1,5E+03|2,25e-1", [1500, 0.225]),
        ("1.5 p|2.5e|3.5*|4.5 (r)|5.5[2]|6.5¹|7.5 bep|r 8.5|9.5 1)", np.arange(1.5, 10)),
        ('１２.５|\'13.5|="14.5"', [12.5, 13.5, 14.5]),
        ("1.5K|2.25M|3 bn", [1500, 2250000, 3e9]),
        ("0.001|0.002|1.234", [0.001, 0.002, 1.234]),
        ("0,001|0,002|1,234", [0.001, 0.002, 1.234]),
        ("1000000000000.25|0.1234567890123456", [1000000000000.25, 0.1234567890123456]),
    ],
)
def test_numbers(cells, expected):
    np.testing.assert_array_equal(read(column(cells.split("|"), ";")).default.values, expected)


def test_marks_for_a_missing_value():
    marks = "|.|..|...|:|: c|-|–|—|NA|N/A|n.a.|NaN|null|None|#N/A|#DIV/0!|#NV|x|[c]|(D)|?|ND|<NA>"
    cells = [1.5, *marks.split("|"), 2.5]
    values = read(column(cells)).default.values
    np.testing.assert_array_equal(values, [1.5, *[np.nan] * (len(cells) - 2), 2.5])


@pytest.mark.parametrize(
    "cell", ["about 12", "inf", "1e999", "1.2.3", "12-15", "1.2m", "=1+1", "3/4"]
)
@pytest.mark.parametrize("place", [0, 2, 4])
def test_an_unreadable_cell_is_named(cell, place):
    cells = [1.5, 2.5, 3.5, 4.5, 5.5]
    cells[place] = cell
    with pytest.raises(AmbiguousFile, match=f"in row {place + 2}, column 2 is not a number"):
        read(column(cells))
    assert np.isnan(read(column(cells), bad_cells="missing").default.values[place])


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["1.234", "2.345"], ";"), (["1,234", "2,345"], "\t"), (["987", "1.012"], "\t")],
)
def test_an_open_decimal_mark_is_asked(cells, separator):
    with pytest.raises(AmbiguousFile, match="decimals or thousands") as asked:
        read(column(cells, separator))
    readings = [read(column(cells, separator), decimal=c.value) for c in asked.value.choices]
    small, large = sorted(reading.default.values[1] for reading in readings)
    assert large == pytest.approx(1000 * small)


def test_another_column_settles_the_decimal_mark():
    reading = read("date;count;rate\n2016-01;1.234;0,5\n2016-02;2.345;0,7\n")
    assert reading.get("count").values.tolist() == [1234, 2345]


def test_flags_and_guesses_are_reported():
    reading = read(column(["1.5 p", "<1", "-999", "2.5 e"]))
    assert facts(reading, "Flags dropped") == ["“<”, “e” and “p”, in 3 cells"]
    assert ["<1" in warning or "-999" in warning for warning in reading.warnings] == [True, True]


def test_a_column_of_mostly_gaps_is_a_series():
    assert np.isfinite(read(column(["x"] * 20 + [1.5, 2.5])).default.values).sum() == 2


def test_names_stay_text():
    hostile = ["<b>x</b>", "%{y}", "=1+1", "NA", "x", "2020"]
    reading = read("date," + ",".join(hostile) + "\n" + rows("{d:%Y-%m}" + ",{v}" * 6))
    assert names(reading) == hostile


def test_namibia_is_not_a_missing_key():
    reading = read("geo,date,y\n" + rows("NA,{d:%Y-%m},{v}") + rows("ZA,{d:%Y-%m},{w}"))
    assert names(reading) == ["NA", "ZA"]

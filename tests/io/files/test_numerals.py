import pytest

from mse.io.files.numerals import Notation


@pytest.mark.parametrize(
    ("cell", "others", "value"),
    [
        ("1,5", [], 1.5),
        ("0,123", [], 0.123),
        ("−1.5E+2", [], -150),
        ("1\xa0234,5", [], 1234.5),
        ("1.234.567", [], 1234567),
        ("1,234.5", [], 1234.5),
        ("1.234", [], 1.234),
        ("1,234", ["0,5"], 1.234),
        ("1,234", ["2,345.6"], 1234),
        ("1.234", ["2.345,6"], 1234),
    ],
)
def test_a_number_is_read_as_the_file_proves(cell, others, value):
    assert Notation([cell, *others]).number(cell) == value


@pytest.mark.parametrize(
    ("cell", "others", "point"),
    [("1,234", [], True), ("1,234", ["0.5"], True), ("1.234", ["0,5"], True), ("1.234", [], False)],
)
def test_an_ambiguous_number_is_refused(cell, others, point):
    with pytest.raises(ValueError, match="ambiguous"):
        Notation([cell, *others], point=point).number(cell)


@pytest.mark.parametrize("cell", ["1_0", "inf", "1e999", "1.2.3", "12 34", "5%", "<1", "0x10"])
def test_other_text_is_no_number(cell):
    with pytest.raises(ValueError, match="number"):
        Notation([]).number(cell)

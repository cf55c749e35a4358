import openpyxl
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from mse.errors import InputError
from mse.io.files.tables import read_table
from mse.io.output import safe_name, write_table

SUFFIXES = [".csv", ".tsv", ".xlsx"]
NAMES = ["=1+1", "-10%", "@home", "'=x", "#1", 'a "b", c; d', "two\nlines", "Rødspætte", "007"]


@pytest.mark.parametrize("suffix", SUFFIXES)
@given(values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
@example(values=[0.1 + 0.2, 1.234])
def test_floats_come_back_exactly(tmp_path, suffix, values):
    path = write_table(pd.DataFrame({"x": values}), tmp_path / f"a{suffix}")
    assert list(read_table(path, numbers=["x"]).x) == values


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_text_and_a_named_index_come_back(tmp_path, suffix):
    frame = pd.DataFrame({"x": 1.5}, index=pd.Index(NAMES, name="name"))
    back = read_table(write_table(frame, tmp_path / f"a{suffix}"), text=["name"])
    assert back.to_dict("list") == frame.reset_index().to_dict("list")


def test_text_never_becomes_a_formula(tmp_path):
    frame = pd.DataFrame({"=a": ["=1+1"], "b": [-1.5]})
    assert write_table(frame, tmp_path / "a.csv").read_text() == "'=a,b\n'=1+1,-1.5\n"
    book = openpyxl.load_workbook(write_table({"a/b": frame, "A:B": frame}, tmp_path / "a.xlsx"))
    assert book.sheetnames == ["a_b", "A_B 2"]
    assert [(c.value, c.data_type) for c in book["a_b"][2]] == [("=1+1", "s"), (-1.5, "n")]


def test_an_unknown_format_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.csv, \.tsv or \.xlsx"):
        write_table(pd.DataFrame({"x": [1]}), tmp_path / "a.xls")


@pytest.mark.parametrize(
    ("text", "name"),
    [("../a b", "a_b"), ("F0.1", "F0.1"), ("", "unnamed"), ("NUL", "_NUL"), ("ø" * 99, "ø" * 50)],
)
def test_safe_names(text, name):
    assert safe_name(text) == name


def test_accents_come_with_the_mark_that_excel_needs(tmp_path):
    path = write_table(pd.DataFrame({"name": ["cod", "églefin"]}), tmp_path / "a.csv")
    assert path.read_bytes() == b"\xef\xbb\xbfname\ncod\n\xc3\xa9glefin\n"


def test_no_sheet_takes_the_name_that_excel_reserves(tmp_path):
    path = write_table({"HISTORY": pd.DataFrame({"x": [1]})}, tmp_path / "a.xlsx")
    assert openpyxl.load_workbook(path).sheetnames == ["HISTORY 2"]

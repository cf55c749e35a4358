import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mse.errors import InputError
from mse.io.files.tables import read_table, where
from mse.io.output import write_table

CLEAN = "age,stock_weight,name\n1,0.5,cod\n2,,hake\n10,1.125,ling\n"
EXPECTED = {
    "age": [1.0, 2, 10],
    "stock_weight": [0.5, np.nan, 1.125],
    "name": ["cod", "hake", "ling"],
}
COLUMNS = {"numbers": ["age", "stock_weight"], "text": ["name"], "required": ["age"]}
FORMS = {
    "clean": CLEAN,
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": CLEAN.replace(",", "\t").replace(".", ","),
    "header case": CLEAN.replace("age,stock_weight", " AGE , Stock  Weight"),
    "title": "Age, weight\nInvented data\n\n" + CLEAN,
    "padded title": "Invented data,,\n,,\n" + CLEAN,
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "comments": "# a, b, c\n" + CLEAN.replace("\n2", "\n#3,1,eel\n2"),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "empty columns": "".join(f",,{line},,\n" for line in CLEAN.splitlines()),
    "row names": "".join(f'"{i or ""}",{line}\n' for i, line in enumerate(CLEAN.splitlines())),
    "plus group": CLEAN.replace("10", "10+"),
    "NA": CLEAN.replace(",,", ",NA,"),
    "Excel's NA": CLEAN.replace(",,", ",#N/A,"),
}


def read(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text)
    return read_table(tmp_path / "a.csv", **(options or COLUMNS))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_table(tmp_path, form):
    np.testing.assert_equal(read(tmp_path, FORMS[form]).to_dict("list"), EXPECTED)


def test_rows_know_their_file_and_line(tmp_path):
    frame = read(tmp_path, "Title\n\n" + FORMS["plus group"])
    assert list(frame.index) == [4, 5, 6]
    assert where(frame, 5) == f"{tmp_path / 'a.csv'}, line 5"
    assert frame.attrs["plus_ages"] == [10]


def test_unexpected_columns_are_numbers_if_they_can_be(tmp_path):
    frame = read(
        tmp_path, "Title\nYr  Catch  Area\n2000 1.5  4\n2001 2 4\n", aliases={"yr": "year"}
    )
    assert frame.to_dict("list") == {"year": [2000, 2001], "catch": [1.5, 2], "area": [4, 4]}
    assert list(read(tmp_path, "Title\n" + CLEAN, numbers=()).name) == EXPECTED["name"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("age,name\n", "no rows"),
        (CLEAN.replace("0.5", "heavy"), "line 2: 'heavy' in column 'stock_weight' is not a number"),
        (CLEAN.replace("0.5", "5+"), r"line 2: '5\+'"),
        (CLEAN.replace("1.125", '"1,125"'), "line 4: '1,125' .* ambiguous"),
        (CLEAN.replace("0.5", "0,5"), "line 2: 'cod' is in a column with no header"),
        (CLEAN[:-8], "line 4: the row is cut short"),
        (CLEAN.replace("cod", '"cod'), "line 2: a quotation mark"),
        (CLEAN.replace("name", "Age"), "line 1: two columns are headed 'age'"),
        (CLEAN + ",1.625,Total\n", "line 5: this row is a total"),
        (CLEAN + CLEAN, "line 5: the header is repeated"),
        ("0,0.1,dab\n" + CLEAN, "line 1: there are data above the header"),
        (CLEAN.replace("age", "agee"), "no column 'age'. Is it 'agee'"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=f"a.csv.*{message}"):
        read(tmp_path, text)


def test_the_sheet_with_the_columns_is_read(tmp_path):
    table, path = pd.DataFrame(EXPECTED), tmp_path / "a.xlsx"
    write_table({"notes": pd.DataFrame({"about": ["invented"]}), "data": table}, path)
    np.testing.assert_equal(read_table(path, **COLUMNS).to_dict("list"), EXPECTED)
    write_table({"a": table, "b": table[:1]}, path)
    assert len(read_table(path, sheet="B")) == 1
    with pytest.raises(InputError, match="sheets a, b"):
        read_table(path, **COLUMNS)


@pytest.mark.filterwarnings("ignore::mse.errors.Notice")
@settings(max_examples=200)
@given(data=st.data(), form=st.sampled_from([*FORMS, "xlsx"]))
def test_a_damaged_table_gives_a_result_or_an_input_error(tmp_path, damage, data, form):
    path = tmp_path / "a.xlsx"
    if form == "xlsx":
        write_table(pd.DataFrame(EXPECTED), path)
    path.write_bytes(damage(data, path.read_bytes() if form == "xlsx" else FORMS[form].encode()))
    try:
        assert read_table(path, **COLUMNS).age.dtype == float
    except InputError as error:
        assert "a.xlsx" in str(error)

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mse.errors import InputError, Notice
from mse.io.assessments import read_lowestoft, read_surveys
from mse.io.assessments.taf import read_summary, read_taf

HEAD = "Invented\n1 4\n2001 2003\n1 3\n"
CLEAN = HEAD + "1\n0.1 0.5 1.125\n0.2 NA 1.5\n0.3 0.7 -1\n"
VALUES = [[0.1, 0.5, 1.125], [0.2, np.nan, 1.5], [0.3, 0.7, np.nan]]
FLEET = "{}\n2001 2002\n1 1 0.5 0.75\n1 2\n10 50 20\n0 -1 4\n"
SURVEYS = "Invented\n102\n" + FLEET.format("North Q3") + FLEET.format("South")


def saved(tmp_path, text):
    (tmp_path / "a.dat").write_text(text)
    return tmp_path / "a.dat"


@pytest.mark.filterwarnings("ignore::mse.errors.Notice")
def test_every_real_table_has_its_years_ages_and_sum(shared):
    for row in pd.read_csv(shared / "files/expected.csv").itertuples():
        path = shared / "files" / row.file
        if row.series == "SSB":
            table = read_summary(path).totals["ssb"].to_frame()
        elif row.file.startswith("taf"):
            table = read_taf(path).values
        elif pd.isna(row.series):
            table = read_lowestoft(path)
        else:
            survey = read_surveys(path)[row.series]
            table = survey.numbers
            assert survey.index.sum().sum() == pytest.approx(row.sum_per_effort, rel=1e-10)
        assert list(table.index) == list(range(row.first_year, row.last_year + 1)), row
        if row.dfi != 5 and row.series != "SSB":
            assert list(table) == list(np.arange(row.first_age, row.last_age + 1)), row
        assert table.sum().sum() == pytest.approx(row.sum, rel=1e-10), row
        assert table.isna().sum().sum() == row.missing_count, row


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace(" ", ","),
        CLEAN.replace(" ", ", "),
        CLEAN.replace(" ", "\t").replace(".", ","),
        CLEAN.replace(" ", ";").replace(".", ","),
        CLEAN.replace("\n", " # note\n\n") + "\x1a",
        CLEAN.replace("Invented", ""),
        CLEAN.replace("Invented", "2001 2003"),
        CLEAN.replace("1 3\n", "1 3+\n").replace("0.5", "5.0D-01"),
        HEAD + "1\n0.1 0.5\n1.125\n0.2 NA\n1.5\n0.3 0.7\n-1\n",
        HEAD + "1\n2001 0.1 0.5 1.125\n2002 0.2 NA 1.5\n2003 0.3 0.7 -1\n",
    ],
)
def test_each_form_gives_the_clean_table(tmp_path, text):
    table = read_lowestoft(saved(tmp_path, text))
    np.testing.assert_equal(table.to_numpy(), VALUES)
    assert (list(table.index), list(table)) == ([2001, 2002, 2003], [1, 2, 3])


@pytest.mark.parametrize(
    ("body", "values"),
    [("2\n1 2 3", [[1, 2, 3]] * 3), ("3\n7", [[7] * 3] * 3), ("5\n1\n2\n3", [[1], [2], [3]])],
)
def test_short_formats(tmp_path, body, values):
    assert read_lowestoft(saved(tmp_path, HEAD + body)).to_numpy().tolist() == values


def test_a_row_or_column_too_many_is_pointed_out(tmp_path):
    with pytest.warns(Notice, match="line 9"):
        read_lowestoft(saved(tmp_path, CLEAN + "1 2 3\n"))
    with pytest.warns(Notice, match="columns beyond"):
        read_lowestoft(saved(tmp_path, CLEAN.replace("1 3\n", "1 2\n")))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("0.3 0.7 -1\n", ""), "line 7: the file ends before the row for 2003"),
        (CLEAN.replace(" NA", ""), "line 7: the row for 2002 is cut short"),
        (CLEAN.replace("0.7", "0. 7"), "line 8: this row has 4 values"),
        (CLEAN.replace("0.7", "O.7"), "line 8: 'O.7' is not a number"),
        (CLEAN.replace("1.5", "1.5 #2003"), "line 7: this row is marked 2003"),
        (CLEAN.replace("2001 2003", "2003 2001"), "line 3: the years cannot"),
        (CLEAN.replace("\n1\n", "\n"), "line 5: .*data format identifier"),
        (HEAD + "3\n1 2 3", "line 6: expected rows of 1"),
        (SURVEYS, "read_surveys"),
    ],
)
def test_damage_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_lowestoft(saved(tmp_path, text))


def test_an_index_is_numbers_per_effort(tmp_path):
    survey = read_surveys(saved(tmp_path, SURVEYS))["North Q3"]
    np.testing.assert_equal(survey.index.to_numpy(), [[5, 2], [np.nan, np.nan]])
    assert survey.timing == (0.5, 0.75)
    with pytest.raises(InputError, match="3 fleets are announced and 2 follow"):
        read_surveys(saved(tmp_path, SURVEYS.replace("102", "103")))


@pytest.mark.filterwarnings("ignore::mse.errors.Notice")
@settings(max_examples=150)
@given(data=st.data(), case=st.sampled_from([(read_lowestoft, CLEAN), (read_surveys, SURVEYS)]))
def test_a_damaged_file_gives_a_result_or_an_input_error(tmp_path, damage, data, case):
    (tmp_path / "a.dat").write_bytes(damage(data, case[1].encode()))
    try:
        assert len(case[0](tmp_path / "a.dat"))
    except InputError as error:
        assert "a.dat" in str(error)

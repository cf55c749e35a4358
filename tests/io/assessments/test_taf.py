import pandas as pd
import pytest

from mse.errors import InputError, Notice
from mse.io.assessments import read_assessment
from mse.io.assessments.taf import read_taf


@pytest.mark.parametrize("header", ["Year,2,1,3+", '"",X2,X1,X3.', "YEAR,age 2,age 1,age 3+"])
def test_rows_and_columns_go_by_their_labels(tmp_path, header):
    (tmp_path / "a.csv").write_text(f"{header}\n2002,5,4,6\n2001,2,1,3\n")
    table = read_taf(tmp_path / "a.csv")
    assert table.values.to_numpy().tolist() == [[1, 2, 3], [4, 5, 6]]
    assert table.plus_group


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,1\n2001,1\n2001,2", "line 3: year 2001 is repeated"),
        ("Year,1\n2001.5,1", "line 2: the year cannot be 2001.5"),
        ("Year,1,total\n2001,1,1", "each age once"),
        ("Year,1+,2\n2001,1,1", "only the last age"),
    ],
)
def test_wrong_labels_are_refused(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_taf(tmp_path / "a.csv")


@pytest.mark.filterwarnings("ignore::mse.errors.Notice")
@pytest.mark.parametrize(
    ("name", "fbar_ages", "plus_group", "last"),
    [("cod_north_sea", (2, 4), True, 2015), ("haddock_iceland", (4, 7), False, 2014)],
)
def test_real_stocks_match_their_published_summaries(shared, name, fbar_ages, plus_group, last):
    assessment = read_assessment(shared / "files/taf" / name)
    assert (assessment.fbar_ages, assessment.plus_group) == (fbar_ages, plus_group)
    years = assessment.history_years
    assert years[-1] == last
    summary = assessment.summary().loc[years]
    published = pd.read_csv(shared / "files/taf" / name / "summary.csv", index_col=0).loc[years]
    assert list(summary.ssb) == pytest.approx(list(published.SSB), rel=1e-3)
    assert list(summary.fbar) == pytest.approx(list(published.Fbar), rel=1e-4)


def test_a_seasonal_table_is_called_one(tmp_path):
    (tmp_path / "a.csv").write_text("Year,Season,1\n2001,Q1,1\n2001,Q2,2")
    with pytest.raises(InputError, match="line 3: a second season"):
        read_taf(tmp_path / "a.csv")


def test_plaice_without_maturity_and_with_blank_weights(shared):
    folder = shared / "faults/files/taf_plaice_7d"
    with pytest.raises(InputError, match="maturity_at_age"):
        read_assessment(folder)
    with pytest.warns(Notice) as notices:
        assessment = read_assessment(folder, maturity_at_age=[0, 0.15, 0.53, 0.96, 1, 1, 1])
    assert any("blank at age 1 in 2003 (4 such" in str(notice.message) for notice in notices)
    published = pd.read_csv(folder / "output/summary.csv")
    assert list(assessment.summary().fbar) == pytest.approx(list(published.Fbar), rel=1e-4)
    assert len(assessment.history_years) == 36

import shutil

import pytest

from mse.errors import Notice
from mse.io.assessments import read_assessment

pytestmark = pytest.mark.filterwarnings("ignore::mse.errors.Notice")


def test_sam_inputs_with_n_and_f_as_csv(shared):
    summary = read_assessment(shared / "faults/files/sam_plus_csv").summary()
    assert summary.ssb[2024] == pytest.approx(91_904.5, abs=0.05)


@pytest.mark.parametrize(
    "name", ["cod_default", "cod_inshore", "cod_realistic", "herring_north_sea"]
)
def test_sam_inputs_alone_give_catches_and_surveys(shared, name):
    assessment = read_assessment(shared / "reference/sam" / name)
    assert assessment.indices
    assert assessment.summary().catch[2010] > 0
    assert assessment.numbers is None


@pytest.mark.parametrize("names", [("natage", "fatage"), ("N", "F"), ("stock.n", "harvest")])
@pytest.mark.parametrize("index", ["", "run.idx"])
def test_formats_may_be_mixed(tables, save, names, index):
    results = [tables.pop("numbers"), tables.pop("f")]
    folder = save(tables, "lowestoft")
    for name, table in zip(names, results, strict=True):
        table.to_csv(folder / f"{name}.csv")
    if index:
        (folder / index).write_text("Invented\n1\ncn.dat\ncw.dat\n")
    assert read_assessment(folder / index).summary().ssb[2001] == pytest.approx(1175)


def test_an_flr_table_takes_the_surveys_beside_it(tables, save):
    folder = save(tables, "wide")
    (folder / "survey.dat").write_text("Invented\n101\nQ1\n2001 2001\n1 1 0 0.1\n1 2\n1 5 6\n")
    assert list(read_assessment(folder).indices) == ["Q1"]


def test_a_table_in_two_formats_is_read_from_taf_and_the_other_named(tables, save):
    folder = save(tables)
    shutil.copy(save({"m": tables["m"] * 2}, "lowestoft") / "nm.dat", folder)
    with pytest.warns(Notice, match=r"nm\.dat is not used"):
        assert read_assessment(folder).m.at[2001, 1] == 0.2


def test_a_broken_file_of_another_format_does_not_spoil_a_whole_set(tables, save):
    folder = save(tables)
    (folder / "nm.dat").write_text("Invented\n1 5\n2001 2008\n")
    with pytest.warns(Notice, match=r"not read.*nm\.dat"):
        assert read_assessment(folder).m.at[2001, 1] == 0.2

import shutil

import pytest

from mse.errors import InputError
from mse.io.assessments import read_assessment

pytestmark = pytest.mark.filterwarnings("ignore::mse.errors.Notice")


def test_an_index_from_another_computer_finds_its_files_and_those_beside_them(tables, save):
    folder = save(tables, "lowestoft")
    (folder / "run.idx").write_text("Invented\n1\nC:\\vpa\\CN.DAT\n****\ncw.dat \ncontrol.txt\n")
    assessment = read_assessment(folder / "run.idx")
    assert assessment.catch_numbers.to_numpy() == pytest.approx(tables["catch_numbers"].to_numpy())
    assert "n.dat is not in the index, and was read as numbers." in assessment.notes


def test_a_listed_file_must_exist(tables, save):
    folder = save(tables, "lowestoft")
    (folder / "run.idx").write_text("Invented\n1\ncn.dat\ndn.dat\n")
    with pytest.raises(InputError, match=r"line 4: dn\.dat does not exist"):
        read_assessment(folder)


def test_two_files_of_one_kind_are_refused(tables, save):
    folder = save(tables, "lowestoft")
    shutil.copy(folder / "nm.dat", folder / "natmor.txt")
    with pytest.raises(InputError, match="both seem to hold m"):
        read_assessment(folder)


@pytest.mark.parametrize(
    ("name", "total", "history"),
    [
        ("haddock_north_sea", "catch", 14),
        ("herring_6a_south", "catch", 55),
        ("herring_celtic_sea", "catch", 61),
        ("herring_north_sea", "catch", 0),
        ("plaice_north_sea", "landings", 0),
    ],
)
def test_real_sets_add_up_to_their_own_tonnes(shared, name, total, history):
    assessment = read_assessment(shared / "files/lowestoft" / name)
    ratio = assessment.summary()[total] / assessment.published.iloc[:, 0]
    assert ratio.notna().all()
    assert ratio.median() == pytest.approx(1, abs=0.02)
    assert len(assessment.history_years) == history


def test_sam_files_give_the_landings_of_the_same_stock_in_taf(shared):
    sam, taf = (read_assessment(shared / f"files/{f}/cod_north_sea") for f in ("lowestoft", "taf"))
    for name in ("catch", "landings", "discards"):
        assert sam.summary()[name][1963] == pytest.approx(taf.summary()[name][1963])


def test_sam_files_are_known_by_name_though_a_title_was_copied(shared):
    assessment = read_assessment(shared / "faults/files/sam_nea_haddock")
    assert (assessment.stock_weight.at[1950, 3], assessment.discard_weight.at[1950, 3]) == (
        0.354,
        0.75,
    )


def test_flcore_files_are_known_by_name_whatever_their_codes(shared):
    assessment = read_assessment(shared / "faults/files/writevpa_herring")
    first = [assessment.numbers, assessment.f, assessment.m, assessment.landings_weight]
    assert [table.at[1947, 0] for table in first] == [72492959, 0.003542226, 1.306296, 0.015]
    assert assessment.published.catch[1948] == 502100


def test_one_m_for_each_year_holds_at_every_age(tables, save):
    folder = save(tables, "lowestoft")
    (folder / "nm.dat").write_text("Invented\n1 5\n2001 2008\n1 5\n5\n" + "0.2\n" * 7 + "0.3\n")
    assert list(read_assessment(folder).m.loc[2008]) == [0.3] * 5

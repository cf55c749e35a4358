import pandas as pd
import pytest

from mse.errors import InputError, Notice
from mse.io.assessments import read_assessment

pytestmark = pytest.mark.filterwarnings("ignore::mse.errors.Notice")


def retitle(path, title):
    path.write_text(path.read_text().replace("Invented", title))


@pytest.mark.parametrize("name", ["flr_units_ones", "flr_vpa_millions", "flr_model_frame"])
def test_plaice_has_one_ssb_however_flr_wrote_it(shared, name):
    assessment = read_assessment(shared / "faults/files" / name, fbar_ages=(2, 6))
    assert assessment.summary().ssb[2016] == pytest.approx(836_453, abs=1)
    assert assessment.published.catch[1957] == pytest.approx(78_360.36, abs=0.01)
    assert not any("differs" in note for note in assessment.notes)


def test_an_assumed_unit_is_noted_with_the_catch_that_it_implies(shared):
    folder = shared / "faults/files/sam_herring_millions"
    assert "thousands, so the catch in 2017 is 721 t" in " ".join(read_assessment(folder).notes)
    stated = read_assessment(folder, number_unit="millions")
    assert stated.summary().catch[2017] == pytest.approx(721_152, abs=1)
    assert "give number_unit" not in " ".join(stated.notes)


def test_each_table_may_have_a_unit_of_its_own(tables, save):
    folder = save(tables | {"numbers": tables["numbers"] / 1000}, "lowestoft")
    retitle(folder / "n.dat", "Stock (millions)")
    retitle(folder / "cn.dat", "Catch (units : 10^3 )")
    assessment = read_assessment(folder)
    for kind in ("numbers", "catch_numbers"):
        assert getattr(assessment, kind).to_numpy() == pytest.approx(tables[kind].to_numpy())


@pytest.mark.parametrize(("kind", "total"), [("catch_numbers", "SSB"), ("numbers", "Catch")])
@pytest.mark.parametrize("factor", [1000, 0.001])
def test_n_and_catch_in_two_units_follow_a_total_or_are_refused(tables, save, kind, total, factor):
    right = read_assessment(save(tables)).summary()
    mixed = tables | {kind: tables[kind] * factor}
    with pytest.warns(Notice, match="different units"):
        assessment = read_assessment(save(mixed, **{total: right[total.lower()]}))
    pd.testing.assert_frame_equal(assessment.summary(), right)
    with pytest.raises(InputError, match="in one unit"):
        read_assessment(save(mixed))


def test_millions_of_fish_in_grams_are_questioned_though_the_tonnes_agree(tables, save):
    light = {kind: tables[kind] * 100 for kind in ("stock_weight", "catch_weight")}
    with pytest.warns(Notice, match="looks like grams"):
        read_assessment(save(tables | light, SSB={2001: 117_500}))

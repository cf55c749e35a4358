import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.stocks import cod, flat_stock

FLAT = mse.compare_forms(flat_stock(), ["virgin", "msy", "crash"]).droplevel("process")


def test_every_curve_keeps_the_unfished_state():
    virgin = FLAT.xs("virgin", level="reference").dropna(subset="f")
    assert len(virgin) == 10
    assert_allclose(virgin.ssb, 5516.655566)


@pytest.mark.parametrize(
    ("form", "spr"),
    [
        ("as given", 0.25),
        ("BevertonHolt", 0.25),
        ("ConstantMortality", 0.25),
        ("Ricker", 2.5**-1.25),
        ("SegmentedRegression", 0.4),
        ("Shepherd", 0.375),
    ],
)
def test_fcrash_is_that_of_a_steepness_of_a_half(form, spr):
    expected = -np.log1p(np.expm1(-0.2) / spr) - 0.2
    assert FLAT.f[form, "crash"] == pytest.approx(expected, rel=1e-9)
    assert FLAT.f_ratio[form, "crash"] == pytest.approx(expected / 1.091264, rel=1e-6)


def test_a_form_that_does_not_suit_says_why():
    assert FLAT.drop(columns="note").loc["Gislason"].isna().all(axis=None)
    assert "needs von Bertalanffy's linf and k" in FLAT.note["Gislason", "msy"]


def test_eggs_and_ssb_are_compared_both_ways():
    eggs = cod(fecundity=mse.PowerFecundity(exponent=4))
    forward, back = (mse.compare_forms(s, "spr40").droplevel([0, 2]) for s in (cod(), eggs))
    assert forward.f["eggs as weight^(4/3)"] == pytest.approx(back.f["as given"])
    assert back.f["SSB"] == pytest.approx(forward.f["as given"])
    assert back.f_ratio["SSB"] > 1


def test_a_batch_equals_its_replicates():
    batch = mse.compare_forms(cod(m1=[0.4, 0.7]), "msy").xs(1, level="replicate")
    alone = mse.compare_forms(cod(m1=0.7), "msy")
    assert_allclose(batch.drop(columns="note"), alone.drop(columns="note"), rtol=1e-9)


def test_a_users_forms_replace_the_standard_ones():
    old = {"mortality": mse.ThenMaxAge(tmax=25)}
    table = mse.compare_forms(cod(), "msy", forms={"old": old})
    assert list(table.index) == [("stock", "as given", "msy"), ("mortality", "old", "msy")]
    assert table.f.iloc[1] == mse.reference_points(cod(**old)).f["msy"]
    with pytest.raises(mse.InputError, match=r"forms\.old\.mortalty: no such path"):
        mse.compare_forms(cod(), forms={"old": {"mortalty": mse.Jensen()}})

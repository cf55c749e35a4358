import attrs
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import mse
from mse.component import leaves
from tests.stocks import WITH_PARAMETERS, cod, flat_stock, stocks, with_process


def reference_stock(shared, name):
    table = pd.read_csv(shared / "reference/life_history/parameters.csv")
    values = table[table.stock == name].set_index("parameter").value.to_dict()
    own = {"mortality": mse.GislasonTemperature()} if name == "paper" else {}
    return mse.Stock.from_life_history(linf=100).replace(own | values)


@pytest.mark.parametrize("name", ["paper", "linf100", "linf30", "cod"])
def test_life_history_stocks_match_exact_values(shared, name):
    stock = reference_stock(shared, name)
    for file, index, found in [
        ("at_age", "age", stock.at_age()),
        ("reference_points", "reference", mse.reference_points(stock)),
    ]:
        table = pd.read_csv(shared / f"reference/life_history/{file}.csv")
        expected = table[table.stock == name].drop(columns="stock").set_index(index)
        assert_allclose(found.loc[expected.index, expected.columns], expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("model", "curve"),
    [
        ("beverton_holt", mse.ClassicBevertonHolt),
        ("ricker", mse.ClassicRicker),
        ("segmented", mse.SegmentedRegression),
    ],
)
def test_plaice_matches_flbrp(shared, model, curve):
    table = pd.read_csv(shared / "reference/plaice/reference_points.csv")
    expected = table[table.model == model].set_index("reference")
    stock = mse.Stock.from_table(
        pd.read_csv(shared / "reference/plaice/at_age.csv"),
        recruitment=curve(a=expected.a.iloc[0], b=expected.b.iloc[0]),
        fbar_ages=(2, 6),
    )
    found, alive = mse.reference_points(stock), expected.index.drop("crash", errors="ignore")
    columns = ["f", "ssb", "biomass", "landings", "recruits"]
    assert_allclose(found.loc[alive, columns], expected.loc[alive, columns], rtol=1e-5)
    assert found.f["crash"] == pytest.approx(expected.f.get("crash", 0.50996903), rel=1e-5)


def test_values_checked_by_hand():
    points = mse.reference_points(flat_stock(), ["virgin", "msy", "f0.1", "spr40", "crash"])
    assert_allclose(points.f, [0, 0.251608, 0.432456, 0.403623, 1.091264], atol=5e-7)
    assert points.catch["msy"] == pytest.approx(370.5465, abs=5e-5)
    assert points.recruits["virgin"] == pytest.approx(1000)
    short = mse.reference_points(flat_stock(plus_group=False)).loc["virgin"]
    assert short.ssb / short.recruits == pytest.approx(4.770057, abs=5e-7)
    assert mse.reference_points(flat_stock(0.75)).f["msy"] == pytest.approx(0.832891, abs=5e-7)


@pytest.mark.parametrize(
    ("steepness", "name", "reason"),
    [
        (0.5, "fmax", "no peak"),
        (0.5, "spr10", "10%"),
        (0.75, "crash", "replaces"),
        (1, "msy", "rising"),
    ],
)
def test_a_missing_point_is_nan_with_its_reason(steepness, name, reason):
    point = mse.reference_points(flat_stock(steepness), [name]).loc[name]
    assert point.drop("note").isna().all()
    assert reason in point.note


@attrs.frozen(kw_only=True)
class _OnlyTheCurve(mse.SRR):
    inner: mse.SRR

    def recruits(self, spawners, spr0):
        return self.inner.recruits(spawners, spr0)


@pytest.mark.parametrize(
    "curve",
    [
        mse.BevertonHolt(steepness=np.array([0.21, 0.6, 0.99, 1])),
        mse.Ricker(steepness=np.array([0.3, 0.9, 2.5]), virgin_biomass=3e7),
        mse.SegmentedRegression(a=20, b=50),
        mse.ConstantRecruitment(r0=300),
        mse.Shepherd(steepness=np.array([0.35, 0.7, 1.5]), shape=np.array([0.7, 1, 2.5])),
        mse.ClassicShepherd(a=20, b=50, c=np.array([0.8, 2])),
        mse.DepensatoryBevertonHolt(steepness=0.6, depensation=np.array([1, 1.2, 2, 6])),
    ],
)
def test_a_subclass_with_one_method_gets_the_closed_form(curve):
    exact = mse.reference_points(cod(sigma=0).replace({"recruitment": curve}))
    solved = mse.reference_points(cod().replace({"recruitment": _OnlyTheCurve(inner=curve)}))
    assert_allclose(solved.drop(columns="note"), exact.drop(columns="note"), rtol=1e-7, atol=1e-9)


def test_a_curve_that_loses_digits_near_zero_still_has_its_crash():
    class _Saturating(mse.SRR):
        def recruits(self, spawners, spr0):
            return 700 * (1 - np.exp(-spawners / 100))

    points = mse.reference_points(cod().replace({"recruitment": _Saturating()}))
    spr0 = points.ssb["virgin"] / points.recruits["virgin"]
    assert points.spr["crash"] * spr0 == pytest.approx(1 / 7, rel=1e-6)


def test_depensation_collapses_at_the_tangent():
    class _Sigmoid(mse.SRR):
        def recruits(self, spawners, spr0):
            return 700 * spawners**2 / (100**2 + spawners**2)

    points = mse.reference_points(cod().replace({"recruitment": _Sigmoid()}))
    spr0 = points.ssb["virgin"] / points.recruits["virgin"]
    assert points.spr["crash"] * spr0 == pytest.approx(2 * 100 / 700, rel=1e-9)
    assert points.f["msy"] < points.f["crash"]


def test_msy_on_the_edge_of_collapse_is_on_the_living_side():
    points = mse.reference_points(flat_stock(recruitment=mse.SegmentedRegression(a=0.5, b=100)))
    assert points.f["msy"] == pytest.approx(np.log(2) - 0.2, rel=1e-9)
    assert points.ssb["msy"] == pytest.approx(100, rel=1e-9)


@given(stocks())
def test_no_f_lands_more_than_msy(stock):
    msy = mse.reference_points(stock).loc["msy"]
    curve = mse.equilibrium(stock, np.geomspace(0.001, 10, 300))
    if np.isnan(msy.f):
        assert curve.landings.idxmax() == len(curve) - 1
    else:
        assert curve.landings.max() <= msy.landings * (1 + 1e-12)


@given(stocks())
def test_a_batch_equals_its_replicates(stock):
    changes = {"recruitment.steepness": [0.5, 0.7, 0.9], "mortality.m1": [0.7, 0.4, 0.55]}
    batch = mse.reference_points(stock.replace(changes)).drop(columns="note")
    for replicate in range(3):
        one = stock.replace({path: values[replicate] for path, values in changes.items()})
        alone = mse.reference_points(one).drop(columns="note")
        assert_allclose(batch.xs(replicate, level="replicate"), alone, rtol=1e-9)


@pytest.mark.parametrize("name", WITH_PARAMETERS)
def test_a_batch_equals_its_replicates_for_every_process(name):
    stock, role = with_process(name, cod(max_age=5, k=0.3)), getattr(mse, name)._role
    own = {path: value for path, _, value in leaves(getattr(stock, role), role)}
    batch = stock.replace({path: value * np.array([1, 0.93]) for path, value in own.items()})
    second = stock.replace({path: value * 0.93 for path, value in own.items()})
    found, alone = (mse.reference_points(s, "f0.1").drop(columns="note") for s in (batch, second))
    assert np.isfinite(alone.f["f0.1"])
    assert_allclose(found.xs(1, level="replicate"), alone, rtol=1e-8)


def test_an_unknown_name_is_refused_with_the_nearest():
    with pytest.raises(mse.InputError, match="Did you mean 'msy'"):
        mse.reference_points(cod(), ["fmsy"])


def test_the_f_that_holds_an_ssb():
    points = mse.reference_points(flat_stock(), ["SSB2000", "ssb40%", "ssb6000"])
    assert points.ssb.iloc[:2].tolist() == pytest.approx([2000, 0.4 * 5516.66], rel=1e-6)
    assert mse.equilibrium(flat_stock(), points.f.iloc[0]).ssb.item() == pytest.approx(2000)
    assert points.note.iloc[2] == "no F up to 10 holds SSB there"


def test_a_hockey_stick_holds_its_breakpoint_and_nothing_below():
    stock = flat_stock().replace({"recruitment": mse.SegmentedRegression(a=0.4, b=1000)})
    points = mse.reference_points(stock, ["ssb1000", "crash", "ssb900"])
    assert points.f.iloc[0] == pytest.approx(points.f.iloc[1])
    assert points.ssb.iloc[0] == pytest.approx(1000)
    assert np.isnan(points.f.iloc[2])

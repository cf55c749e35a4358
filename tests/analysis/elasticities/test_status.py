import attrs
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import mse
from tests.elasticities import KELL, MANUSCRIPT, assert_matches_differences, plaice, status
from tests.stocks import WITH_PARAMETERS, cod, flat_stock, stocks, with_process

KEYS = ["quantity", "reference", "f", "parameter"]
SCALES = ["growth.a", "maturity.asymptote", "recruitment.virgin_biomass"]
LEADERS = ["mortality.m2", "mortality.m1", "recruitment.steepness", "growth.linf"]
SCALE_ONLY = ("ConstantRecruitment", "SegmentedRegression", "MaturityAtAge", "SpawningOutput")
COD = cod()


@pytest.mark.parametrize("name", ["paper", "linf100"])
def test_every_exact_value_is_matched(shared, name):
    table = pd.read_csv(shared / "reference/life_history/elasticity.csv")
    expected = table[table.stock == name].set_index(KEYS).elasticity
    stock = KELL if name == "paper" else mse.Stock.from_life_history(linf=100, max_age=40)
    found = mse.elasticity(stock, expected.index.unique("f")).set_index(KEYS).elasticity
    assert set(table.stock) == {"paper", "linf100"}
    assert_allclose(found[expected.index], expected, rtol=0, atol=1e-5)


@pytest.fixture(scope="module")
def curves():
    """By F, with a column for each quantity, reference and parameter."""
    table = mse.elasticity(KELL, parameters=MANUSCRIPT)
    columns = ["quantity", "reference", "parameter"]
    return table.pivot_table("elasticity", "f", columns, dropna=False)


@pytest.fixture(scope="module")
def sizes(curves):
    """Of SSB/BMSY, at the value of F that is nearest to FMSY."""
    return curves["ssb", "msy"].iloc[abs(curves.index - 0.2).argmin()].abs()


class TestTheManuscript:
    def test_it_has_15_parameters_and_100_values_of_f_up_to_75_percent_of_crash(self, curves):
        assert curves.shape == (100, 4 * 3 * 15)
        assert curves.notna().all(axis=None)
        crash = mse.reference_points(KELL).f["crash"]
        assert_allclose(curves.index, np.linspace(0, 0.75 * crash, 100))

    def test_what_only_sets_a_scale_has_no_effect(self, curves):
        assert curves.loc[:, pd.IndexSlice[:, :, SCALES]].abs().max(axis=None) < 1e-6

    def test_m_matters_most_and_then_steepness_and_linf(self, sizes):
        assert list(sizes.nlargest(4).index) == LEADERS

    def test_linf_leads_growth_a50_leads_maturity_and_a1_outweighs_sr(self, sizes):
        assert sizes.filter(like="growth.").idxmax() == "growth.linf"
        assert sizes.filter(like="maturity.").idxmax() == "maturity.a50"
        assert sizes["selectivity.a1"] > 1000 * sizes["selectivity.sr"]

    def test_those_of_ssb_grow_with_f_and_those_of_f_do_not_vary(self, curves):
        assert (curves["ssb", "msy"][LEADERS].abs().diff().iloc[1:] > 0).all(axis=None)
        assert np.ptp(curves["f"].to_numpy(), axis=0).max() < 1e-9

    def test_relative_to_crash_m1_changes_sign(self, curves):
        m1 = curves["ssb", "crash", "mortality.m1"]
        assert m1.iloc[0] > 0.3 and m1.iloc[-1] < -6

    def test_crash_is_the_least_robust_to_steepness_at_high_f_and_not_the_most(self, curves):
        at_high_f = curves["ssb"].iloc[-1][:, "recruitment.steepness"]
        assert at_high_f.idxmax() == "crash" and at_high_f["crash"] > 20

    @pytest.mark.parametrize("quantity", ["ssb", "f"])
    def test_msy_does_not_always_have_the_lowest_elasticities(self, curves, quantity):
        sizes = curves[quantity].abs()
        for path in ("mortality.m1", "mortality.m2", "growth.linf"):
            assert (sizes["crash", path] < sizes["msy", path]).all()
        assert (
            sizes["f0.1", "recruitment.steepness"] < sizes["msy", "recruitment.steepness"]
        ).all()


class TestUsersClasses:
    """Each has its one method, and writes a built-in curve in other terms."""

    @staticmethod
    def assert_like(own, built_in, factors):
        """`factors` gives each own path a built-in one, and d ln(built-in)/d ln(own)."""
        points = [mse.reference_points(each).drop(columns="note") for each in (own, built_in)]
        assert_allclose(*points, rtol=1e-6, atol=1e-9)
        found, known = (mse.elasticity(each, [0.1, 0.3]) for each in (own, built_in))
        for path, (other, factor) in factors.items():
            expected = factor * known[known.parameter == other].elasticity
            assert expected.abs().max() > 0.1
            assert_allclose(found[found.parameter == path].elasticity, expected, atol=1e-5)

    def test_growth(self, own_registry):
        @attrs.frozen(kw_only=True)
        class Halving(mse.Growth):
            final: mse.Parameter
            half_life: mse.Parameter

            def length(self, age):
                return self.final * (1 - 0.5 ** ((age + 0.1) / self.half_life))

        own = KELL.replace({"growth": Halving(final=100, half_life=np.log(2) / KELL.growth.k)})
        factors = {"growth.final": ("growth.linf", 1), "growth.half_life": ("growth.k", -1)}
        self.assert_like(own, KELL, factors)

    def test_mortality(self, own_registry):
        @attrs.frozen(kw_only=True)
        class PowerOfLength(mse.NaturalMortality):
            level: mse.Parameter
            power: mse.Parameter

            def rate(self, fish):
                return self.level / fish.length**self.power

        level = np.exp(0.55) * 100**1.44 * COD.growth.k
        own = COD.replace({"mortality": PowerOfLength(level=level, power=1.61)})
        factors = {
            "mortality.level": ("mortality.m1", 1 / 0.55),
            "mortality.power": ("mortality.m2", 1),
        }
        self.assert_like(own, COD, factors)

    def test_recruitment(self, own_registry):
        @attrs.frozen(kw_only=True)
        class Goodyear(mse.SRR):
            compensation: mse.Parameter

            def recruits(self, spawners, spr0):
                crowding = (self.compensation - 1) * spawners / 1000
                return self.compensation * spawners / spr0 / (1 + crowding)

        own = COD.replace({"recruitment": Goodyear(compensation=36)})  # h = c/(4 + c)
        self.assert_like(own, COD, {"recruitment.compensation": ("recruitment.steepness", 4 / 40)})


def test_f_over_fcrash_has_its_closed_form():
    """With a plus group and equal ages, 1 − e^(−M − Fcrash) = (1 − e^(−M))·4h/(1 − h)."""
    h, m = 0.5, 0.2
    dying = -np.expm1(-m) * 4 * h / (1 - h)
    crash = -np.log1p(-dying) - m
    slopes = [m * (dying / np.expm1(m) / (1 - dying) - 1), dying / (1 - h) / (1 - dying)]
    paths = ["mortality.values", "recruitment.steepness"]
    found = mse.elasticity(flat_stock(h), 0.2, references="crash", parameters=paths)
    found = found[found.quantity == "f"]
    assert_allclose(found.elasticity, -np.array(slopes) / crash, rtol=1e-7)
    assert_allclose(found.sensitivity, found.elasticity * 0.2 / crash / [1, h], rtol=1e-7)


@settings(max_examples=6)
@given(stocks())
def test_any_stock_agrees_with_plain_differences_and_ignores_its_scale(stock):
    f = mse.reference_points(stock, "spr70").f.iloc[0]
    assert_matches_differences(stock, f, "spr60", ["growth.t0", "mortality.m2"])
    scales = mse.elasticity(stock, f, references="spr60", parameters=SCALES)
    assert_allclose(scales.elasticity, 0, atol=1e-6)


@pytest.mark.parametrize("name", WITH_PARAMETERS)
def test_each_built_in_process_gives_a_figure_or_says_why_not(name):
    stock, role = with_process(name, COD), getattr(mse, name)._role
    path = f"{role}.strength" if name.startswith("Density") else role  # those take longer
    table = mse.elasticity(stock, 0.1, references="spr60", parameters=path)
    stepped = table.note.str.contains("acts in steps")
    assert stepped.any() == name.startswith(("KnifeEdge", "ThreeStep"))
    assert list(table.elasticity.isna()) == list(stepped)
    assert stepped.any() or table.elasticity.abs().max() > 1e-3 or name in SCALE_ONLY


def test_a_stock_from_a_table_moves_each_vector_in_proportion(shared):
    paths = ["mortality.values", "growth.stock_weight", "recruitment.b"]
    assert_matches_differences(plaice(shared), 0.2, "msy", paths)


def test_discards_age_0_and_a_spawning_season():
    retention = mse.LogisticSelectivityByLength(l50=40, lto95=8)
    stock = cod(min_age=0, t0=-0.5, spawning_time=0.3, retention=retention, discard_survival=0.4)
    paths = ["retention.l50", "discard_survival", "spawning_time"]
    assert_matches_differences(stock, 0.1, "msy", paths)


def test_density_dependence():
    stock = with_process("DensityDependentMaturity", COD)
    assert_matches_differences(stock, 0.1, "spr40", ["maturity.strength"])


def test_replicates_get_what_each_would_get_alone():
    values = {"recruitment.steepness": [0.6, 1.0, 0.9], "growth.t0": [-0.5, 0.0, 0.2]}
    how = {"f": [0.1, "f0.1"], "parameters": [*values, "maturity.a50"]}
    together = mse.elasticity(COD.replace(values), **how)
    for replicate, rows in together.groupby("replicate"):
        alone = COD.replace({path: each[replicate] for path, each in values.items()})
        expected = mse.elasticity(alone, **how)
        assert list(rows.note) == list(expected.note)
        for column in ("f", "elasticity", "sensitivity"):
            assert_allclose(rows[column], expected[column], atol=1e-7)


@pytest.mark.parametrize(
    ("path", "value", "step"),
    [
        ("growth.t0", 0.0, 1e-4),
        ("growth.t0", 1e-12, 1e-4),
        ("spawning_time", 0.0, 1e-4),
        ("spawning_time", 1.0, -1e-4),
        ("recruitment.steepness", 1.0, -1e-5),
    ],
)
def test_a_parameter_at_zero_or_at_a_bound(path, value, step):
    here, near, far = (status(COD.replace({path: value + n * step}), 0.1, "f0.1") for n in range(3))
    slope = (4 * near - 3 * here - far) / (2 * step)
    found = mse.elasticity(COD.replace({path: value}), 0.1, references="f0.1", parameters=path)
    assert_allclose(found.sensitivity, slope, atol=1e-6)
    assert_allclose(found.elasticity, slope * value / here, atol=1e-6)
    assert ("read the sensitivity" in found.note[0]) == (value == 0)


def test_a_multiple_of_a_reference_moves_with_it():
    both = mse.elasticity(
        COD, "1.5 * f0.1", references=["f0.1", "1.5 × F0.1"], parameters="growth.k"
    )
    table = both.set_index(["quantity", "reference"])
    assert_allclose(both.f, 1.5 * mse.reference_points(COD).f["f0.1"])
    assert table.elasticity["f", "1.5 * f0.1"] == pytest.approx(table.elasticity["f", "f0.1"])
    # At its own F the ratio is 1, so the two measures differ by the parameter alone.
    own = table.xs("1.5 * f0.1", level="reference")
    assert_allclose(own.sensitivity * COD.growth.k, own.elasticity)


def test_at_no_fishing_catch_has_the_limit_of_its_elasticity():
    table = mse.elasticity(COD, [0, 1e-9], references="msy", parameters="growth.k")
    catch = table[table.quantity == "catch"]
    assert catch.elasticity.iloc[0] == pytest.approx(catch.elasticity.iloc[1], abs=1e-6)
    assert catch.sensitivity.iloc[0] == 0


@pytest.mark.parametrize(
    ("stock", "f", "reference", "path", "reason"),
    [
        (flat_stock(0.75), 0.2, "crash", "mortality", "there is no crash: the stock still"),
        (flat_stock(0.5), 0.2, "fmax", "mortality", "there is no fmax"),
        (flat_stock(0.5), 2.0, "msy", "mortality", "collapses at this F"),
        (cod(maturity=mse.KnifeEdgeMaturity(a50=4)), 0.1, "msy", "maturity.a50", "jump or a kink"),
        (cod(maturity=mse.KnifeEdgeMaturity(a50=3.5)), 0.1, "msy", "maturity.a50", "in steps"),
    ],
)
def test_where_there_is_no_derivative_it_says_why(stock, f, reference, path, reason):
    ssb = mse.elasticity(stock, f, references=reference, parameters=path).iloc[0]
    assert np.isnan(ssb.elasticity) and reason in ssb.note
    assert ssb.sensitivity == 0 if "collapses" in reason else np.isnan(ssb.sensitivity)


def test_growth_under_a_knife_edge_by_length_carries_a_warning():
    stock = mse.Stock.from_life_history(lmax=60)
    table = mse.elasticity(stock, 0.1, references="f0.1", parameters=["growth.k", "mortality.m1"])
    ssb = table[table.quantity == "ssb"]
    assert ssb.elasticity.notna().all()
    assert ["moves a knife edge" in note for note in ssb.note] == [True, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"f": -0.1}, "f: "),
        ({"f": []}, "is empty"),
        ({"f": "fmsy"}, "Did you mean 'msy'"),
        ({"references": []}, "name at least one"),
        ({"parameters": "growth.lnf"}, "growth.linf|'linf'"),
        ({"parameters": "max_age"}, "has no elasticity"),
        ({"stock": "cod"}, "must be a Stock"),
        ({"stock": COD.replace({"growth.k": np.full(1000, 0.2)})}, "Give fewer values of f"),
    ],
)
def test_a_mistake_is_named(arguments, message):
    with pytest.raises(mse.InputError, match=message):
        mse.elasticity(**{"stock": COD} | arguments)

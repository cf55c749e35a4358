"""The analyses of a stock, where it has parts."""

import warnings

import attrs
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose

import mse
from tests.structured import every_part, reef_fish, structures, two_areas, two_fleets, two_sexes


@given(structures())
def test_the_biomass_budget_adds_up(stock):
    f = {"trawl": [0.1, 0.5, 0], "gillnet": 0.2} if stock.fleets else [0.1, 0.5, 0]
    run = stock.project(f=f, years=3)
    budget = mse.biomass_budget(stock, run)
    gains, losses = budget.growth + budget.recruitment, budget.catch + budget.natural_deaths
    assert_allclose(gains - losses, np.diff(run.biomass, axis=0), rtol=1e-9)
    assert (budget.recruitment > 0).all()


def test_identical_parts_change_no_term_of_the_budget():
    plain = reef_fish(plus_group=False)
    split = plain.replace({"areas": two_areas(), "groups": {"a": mse.Group(), "b": mse.Group()}})
    one, other = (mse.biomass_budget(s, s.project(f=0.3, years=4)) for s in (plain, split))
    assert_allclose(other.to_dataarray(), one.to_dataarray(), rtol=1e-10)


def test_a_form_of_m_replaces_every_groups_own():
    table = mse.compare_forms(reef_fish(groups=two_sexes()), "msy")
    same = reef_fish(groups=two_sexes(mortality=None), mortality=mse.Lorenzen())
    expected = mse.reference_points(same, "msy").f.item()
    assert table.f["mortality", "Lorenzen", "msy"] == pytest.approx(expected, rel=1e-10)


def test_one_fleets_knife_edge_is_seen_among_smooth_ones():
    fleets = two_fleets() | {
        "pots": mse.Fleet(selectivity=mse.KnifeEdgeSelectivityByLength(l50=35))
    }
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        table = mse.elasticity(every_part(fleets=fleets), 0.2, parameters=["growth.linf"])
    assert table.note.str.contains("knife edge").all()


@pytest.mark.parametrize(
    "crowded",
    [
        {"groups.male.growth": mse.DensityDependentGrowth(linf=48, k=0.4, t0=-0.5, strength=0.2)},
        {"mortality": mse.DensityDependentMortality(unfished=mse.Lorenzen(), strength=0.3)},
    ],
)
def test_a_density_dependent_stock_with_parts_ends_at_its_msy(crowded):
    stock = every_part().replace(crowded)
    msy = mse.reference_points(stock, "msy").loc["msy"]
    run = stock.project(f=msy.f, years=80)
    assert run.ssb[-1].item() == pytest.approx(msy.ssb, rel=1e-6)
    assert run.landings[-1].item() == pytest.approx(msy.landings, rel=1e-6)
    assert abs(mse.biomass_budget(stock, run).change[-1]) < 1e-3


def test_a_users_movement_is_checked(own_registry):
    @attrs.frozen(kw_only=True)
    class ToDeeperWater(mse.Movement):
        rate: mse.Parameter
        mixes: bool = False

        def shares(self, fish):
            leave = self.rate * fish.length / (fish.length.max() if self.mixes else 100)
            return [[1 - leave, leave], [0, 1]]

    mse.check_process(ToDeeperWater(rate=0.3))
    mse.check_process(ToDeeperWater(rate=0.3), stock=every_part())
    mse.check_process(mse.LogisticSelectivity(a50=2), stock=every_part())
    with pytest.raises(mse.InputError, match="replicates affect each other"):
        mse.check_process(ToDeeperWater(rate=0.3, mixes=True))
    with pytest.raises(mse.InputError, match="must add up to 1"):
        mse.check_process(ToDeeperWater(rate=3))


def test_noise_in_survival_has_its_own_term_in_the_budget():
    stock = every_part(survival_noise={"sd": 0.3})
    run = stock.project(f=0.2, years=4, seed=1, replicates=3)
    budget = mse.biomass_budget(stock, run)
    gains = budget.growth + budget.recruitment + budget.survival_noise
    assert_allclose(gains - budget.catch - budget.natural_deaths, np.diff(run.biomass, axis=0))

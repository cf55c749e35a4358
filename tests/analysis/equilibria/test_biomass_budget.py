import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import mse
from tests.stocks import cod, flat_stock, stocks, with_process


def adds_up(stock):
    run = stock.project(catch=70, years=12, seed=1, replicates=3, first_year=2020)
    budget = mse.biomass_budget(stock, run)
    net = budget.growth + budget.recruitment - budget.catch - budget.natural_deaths
    for change in (net, budget.change):
        assert_allclose(change, run.biomass.diff("year"), atol=1e-9)


def test_one_cohort_by_hand():
    growth = mse.GrowthAtAge(stock_weight=np.arange(1, 11), landings_weight=np.arange(1.5, 11))
    stock = flat_stock(growth=growth, recruitment=mse.ConstantRecruitment(r0=40))
    run = stock.project(f=0.3, years=2, numbers=[1000] + [0] * 9)
    budget, dead = mse.biomass_budget(stock, run).squeeze(), -1000 * np.expm1(-0.5)
    assert_allclose(
        [budget.recruitment, budget.catch, budget.natural_deaths, budget.growth],
        [40, 0.6 * dead * 1.5, 0.4 * dead, 1000 - dead + 0.6 * dead * 0.5],
    )


@settings(max_examples=10)
@given(stocks())
def test_it_adds_up_to_the_change_in_biomass(stock):
    adds_up(stock.replace({"recruitment.sigma": 0.5}))


@pytest.mark.parametrize("name", ["DensityDependentGrowth", "DensityDependentMortality"])
@pytest.mark.parametrize("min_age", [0, 1])
def test_it_follows_the_density(name, min_age):
    adds_up(with_process(name, cod(min_age=min_age, t0=-1, spawning_time=0.3)))


def test_it_follows_the_year():
    class _Warming(mse.NaturalMortality):
        def rate(self, fish):
            return 0.2 + 0.02 * max(fish.year - 2020, 0)

    adds_up(cod(mortality=_Warming()))


def test_one_replicate_can_be_picked_out():
    stock = cod(k=[0.15, 0.2, 0.25])
    run = stock.project(f=0.2, years=4)
    whole, one = (mse.biomass_budget(stock, part) for part in (run, run.isel(replicate=2)))
    assert_allclose(one.growth, whole.growth[:, 2])


@pytest.mark.parametrize(
    ("projection", "message"),
    [
        (lambda: cod(k=0.3).project(f=0.1, years=3), "does not follow from this stock"),
        (lambda: cod(max_age=9).project(f=0.1, years=3), "other ages"),
        (lambda: cod().project(f=0.1, years=1), "two or more years"),
        (lambda: cod().project(f=0.1, years=3).ssb, "what stock.project gives"),
    ],
)
def test_the_wrong_projection_is_refused(projection, message):
    with pytest.raises(mse.InputError, match=message):
        mse.biomass_budget(cod(), projection())

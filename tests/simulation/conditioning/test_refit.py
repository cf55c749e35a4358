"""The SSB that curves are fitted to, and bootstrap curves that leave the data behind."""

import attrs
import numpy as np
import pytest

import mse
from mse.report.answer import answer
from tests.assessments import first, fished, invented

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


def test_age_0_is_left_out_of_ssb_in_the_history_the_fit_and_the_future():
    early, never = (
        mse.condition(invented(min_age=0, maturity=np.array([share, 0.5, 1, 1, 1])))
        for share in (0.4, 0)
    )
    assert early.stock.recruitment == never.stock.recruitment
    one, other = fished(early), fished(never)
    np.testing.assert_array_equal(one.history.ssb, other.history.ssb)
    np.testing.assert_array_equal(one.projection.ssb, other.projection.ssb)
    np.testing.assert_allclose(first(one.history.ssb)[:, 0], invented(min_age=0).summary().ssb)


def test_with_a_fecundity_the_curve_is_fitted_to_the_eggs_that_it_will_see():
    lengths, assessment = np.array([20.0, 35, 45, 52, 60]), invented()
    conditioned = mse.condition(
        assessment,
        recruitment="ricker",
        growth={"lengths": lengths},
        fecundity=mse.PowerFecundity(exponent=5),
    )
    ages = conditioned.stock.at_age()
    alive = np.exp(-ages.m.iloc[0] * np.arange(5)) / [1, 1, 1, 1, -np.expm1(-ages.m.iloc[0])]
    scale = np.average(ages.weight / lengths**5, weights=alive * ages.maturity * lengths**5)
    eggs = (assessment.numbers * assessment.maturity * lengths**5).sum(axis=1) * scale
    expected = mse.fit_recruitment(eggs, assessment.numbers[1], form="ricker", lag=1)
    assert conditioned.fit.b == pytest.approx(expected.b)


def test_eggs_in_proportion_to_weight_change_nothing():
    by_weight = mse.PowerFecundityByWeight(exponent=1)
    plain, eggs = (
        fished(mse.condition(invented(), recruitment="ricker", fecundity=fecundity))
        for fecundity in (None, by_weight)
    )
    np.testing.assert_allclose(eggs.projection.recruits, plain.projection.recruits)


def with_fits(b):
    conditioned = mse.condition(invented(), recruitment="beverton_holt")
    fits = mse.RecruitmentSample(
        form=("beverton_holt",) * 2, a=[1100, 1000 + b], b=[100, b], sigma=[0, 0], rho=[0, 0]
    )
    return attrs.evolve(conditioned, uncertainty={"recruitment": fits})


def test_bootstrap_curves_far_outside_the_data_are_cautioned_in_the_answer():
    wild, tame = (" ".join(answer(fished(with_fits(b)))) for b in (1e6, 100))
    assert "1 of the 2 bootstrap stock-recruit curves lead far outside the data" in wild
    assert "bootstrap" not in tame


def test_the_equilibrium_elasticity_of_a_mixture_does_not_hang_on_the_seed():
    conditioned = mse.condition(invented(), forms={"beverton_holt": 1, "ricker": 1}, bootstrap=20)
    options = {"procedures": {"f": mse.ConstantF(f=0.25)}, "replicates": 4, "years": 3}
    found = [
        mse.closed_loop_elasticity(scenario, parameters="mortality", statistics="catch").equilibrium
        for scenario in (
            conditioned.scenario(seed=1, **options),
            conditioned.scenario(seed=2, **options),
            attrs.evolve(conditioned, uncertainty={}).scenario(**options),
        )
    ]
    np.testing.assert_allclose(found[:2], [found[2]] * 2)

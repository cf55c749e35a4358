import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mse
from tests.stocks import cod, flat_stock, stocks, with_process


def test_the_flat_stock_by_hand():
    # Each fish leaves 4·(1 − e^−0.2) recruits a year and survives with e^−Z, whatever its age.
    survival, fecundity = np.exp(-0.5), -4 * np.expm1(-0.2)
    rate, found = survival + fecundity, mse.leslie(flat_stock(), 0.3)
    expected = [
        rate,
        np.log(rate),
        fecundity / (1 - survival),
        1 / (1 - survival),
        rate / fecundity,
    ]
    assert_allclose(found.summary.drop(columns="note").loc[0.3], expected, rtol=1e-12)
    assert found.at_age.stable_share[0.3, 1] == pytest.approx(fecundity / rate)
    assert found.at_age.survival_elasticity.sum() == pytest.approx(survival / rate)


@settings(max_examples=15)
@given(stocks(), st.floats(0, 1))
def test_it_is_the_eigensystem_of_its_matrix(stock, f):
    found = mse.leslie(stock, f)
    matrix, table = found.matrix().to_numpy(), found.at_age.loc[f]
    values, vectors = np.linalg.eig(matrix)
    first = values.real.argmax()
    rate, right, left = values[first].real, vectors[:, first], np.linalg.inv(vectors)[first]
    elasticity = (np.outer(left, right) * matrix).real / rate
    older, count = table.loc[1:], len(table.loc[1:])
    assert found.summary.growth_rate[f] == pytest.approx(rate, rel=1e-9)
    shares = right.real[-count:] / right.real[-count:].sum()
    assert_allclose(older.stable_share / older.stable_share.sum(), shares, atol=1e-9)
    assert_allclose(older.fecundity_elasticity, elasticity[0, -count:], atol=1e-7)
    assert_allclose(older.survival_elasticity, elasticity[1:].sum(axis=0)[-count:], atol=1e-7)


@pytest.mark.parametrize("min_age", [0, 1, 3])
def test_a_tiny_stock_grows_at_the_rate_and_into_the_structure(min_age):
    eggs = mse.PowerFecundity(exponent=4)
    stock = cod(min_age=min_age, t0=-1, spawning_time=0.4, steepness=0.5, fecundity=eggs)
    run = stock.project(f=0.1, years=200, numbers=[1e-40] * (16 - min_age)).squeeze()
    found = mse.leslie(stock, 0.1)
    assert run.ssb[-1] / run.ssb[-2] == pytest.approx(found.summary.growth_rate[0.1], rel=1e-8)
    assert_allclose(found.at_age.stable_share, run.numbers[-1] / run.numbers[-1].sum(), rtol=1e-7)


@pytest.mark.parametrize("name", ["Ricker", "DepensatoryBevertonHolt", "DensityDependentMortality"])
def test_where_the_growth_rate_is_one(name):
    stock = with_process(name, cod(max_age=8, steepness=0.6))
    crash = mse.reference_points(stock, "crash").f["crash"]
    for density, f in {"low": crash, "unfished": 0, "equilibrium": crash / 2}.items():
        assert_allclose(mse.leslie(stock, f, density=density).summary.growth_rate, 1, rtol=1e-9)


def test_a_plus_group_beyond_the_gear_sets_the_rate():
    stock = cod(sr=2)
    found = mse.leslie(stock, 30)
    assert found.summary.growth_rate[30] == pytest.approx(found.at_age.survival[30, 15])
    assert found.at_age.survival_elasticity[30, 15] == pytest.approx(1)
    assert found.at_age.stable_share.sum() == pytest.approx(1)


def test_a_batch_equals_its_replicates_and_says_where_there_is_no_rate():
    batch, alone = (mse.leslie(cod(steepness=h), [0, 0.2]) for h in ([1, 0.6], 0.6))
    assert_allclose(batch.at_age.xs(1, level="replicate"), alone.at_age, rtol=1e-10)
    assert_allclose(batch.matrix(0.2, replicate=1), alone.matrix(0.2), rtol=1e-12)
    assert np.isnan(batch.summary.growth_rate[0, 0])
    assert "no limit" in batch.summary.note[0, 0]
    assert "collapses" in mse.leslie(cod(), 5, density="equilibrium").summary.note[5]


def test_the_elasticity_of_the_rate_to_a_parameter():
    stock = flat_stock(mortality=mse.ConstantMortality(m=0.2))
    found = mse.elasticity_of(
        lambda s: mse.leslie(s).summary.growth_rate, stock, parameters=["mortality.m"]
    )
    assert found.sensitivity[0] == pytest.approx(3 * np.exp(-0.2))  # λ = 4 − 3·e^−M


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mse.leslie(cod(), -1), "f: must be at least 0"),
        (lambda: mse.leslie(cod(), density="unfishd"), "Did you mean 'unfished'"),
        (lambda: mse.leslie(cod(classes=mse.AgeClasses())), "yearly steps"),
        (lambda: mse.leslie(cod(), [0, 0.1]).matrix(), "f: must be one of .* 0, 0.1"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(mse.InputError, match=message):
        call()

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.assessments import first
from tests.stocks import cod, example, flat_stock


def replayed(history):
    procedures = {"f": mse.ConstantF(f=0)}
    results = mse.simulate(flat_stock(), procedures, history=history, years=1, replicates=1)
    return first(results.history).isel(replicate=0)


def test_a_catch_series_is_taken_from_the_unfished_stock():
    past = replayed(mse.History(catch=[0.2360816 * 5516.6556, 0, 300], last_year=2020))
    assert list(past.year) == [2018, 2019, 2020]
    assert past.ssb[0] == pytest.approx(5516.6556)
    assert past.f[0] == pytest.approx(0.3, rel=1e-6)
    assert_allclose(past["catch"][1:], [0, 300])


def test_a_catch_that_the_stock_cannot_give_is_flagged():
    with pytest.warns(mse.Notice, match="cannot always give it"):
        past = replayed(mse.History(catch=[100, 1e5], last_year=2020))
    assert list(past.capped) == [False, True]
    assert past.f[-1] == 3


def _past(stock, history, **options):
    options = {"years": 1, "replicates": 2, "keep": "numbers", **options}
    return mse.simulate(stock, {"p": mse.ConstantF(f=0.2)}, history=history, **options)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"min_age": 0},
        {"min_age": 3},
        {"plus_group": False},
        {"growth": example("DensityDependentGrowth", cod())},
    ],
)
def test_a_fished_equilibrium_stays_as_it_is(changes):
    stock = cod().replace({"recruitment.sigma": 0, **changes})
    f = np.array([0.1, 0.2])
    results = _past(stock, mse.History(f=[f] * 6, start_f=f), reference="yearly")
    ssb = mse.equilibrium(stock, [0, *f]).ssb.to_numpy()
    assert results.history.ssb.values[0] == pytest.approx(np.tile(ssb[1:], (6, 1)), rel=1e-8)
    assert results.reference_points.dynamic_ssb0.values == pytest.approx(ssb[0])


def test_the_first_ages_have_the_noise_of_recruitment():
    stock = cod().replace({"recruitment.sigma": 0.5, "recruitment.rho": 0.6})
    smooth, noisy = (
        _past(
            stock, mse.History(f=[0.2] * 2, start_f=0.2, start_noise=noise), replicates=1000
        ).history.numbers.values[0]
        for noise in (False, True)
    )
    factors = noisy[0] / smooth[0]
    assert (factors[-1] == 1).all()
    assert factors[:-1].mean() == pytest.approx(1, abs=0.03)
    assert np.log(factors[:-1]).std(axis=1) == pytest.approx(0.5, abs=0.04)
    for neighbour in (factors[1], noisy[1, 0]):  # the year class before, and the one after
        assert np.corrcoef(np.log([factors[0], neighbour]))[0, 1] == pytest.approx(0.6, abs=0.07)


def test_a_shaped_history_may_start_fished():
    history = mse.ShapedHistory(depletion=0.3, years=10, start_f=0.1)
    results = _past(cod().replace({"recruitment.sigma": 0}), history)
    ssb = results.history.ssb.values[0, :, 0]
    assert ssb[0] == pytest.approx(mse.equilibrium(cod(), 0.1).ssb.item())
    assert ssb[-1] == pytest.approx(0.3 * results.reference_points.ssb0.values[0, 0])


def test_a_start_that_cannot_be_is_refused():
    with pytest.raises(mse.InputError, match="start_f: the stock dies out at an F of 5"):
        _past(cod(), mse.History(f=[0.1], start_f=5))
    with pytest.raises(mse.InputError, match="a start of their own"):
        mse.History(f=[0.1], numbers=[1, 1], start_noise=True)

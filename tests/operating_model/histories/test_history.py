import pytest
from numpy.testing import assert_allclose

import mse
from tests.assessments import first
from tests.stocks import flat_stock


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

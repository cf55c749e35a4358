import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.assessments import first
from tests.stocks import flat_stock

VIRGIN = 5516.655566126994


def history_of(stock, history, **options):
    procedures, options = {"f": mse.ConstantF(f=0)}, {"years": 1, "replicates": 4} | options
    return first(mse.simulate(stock, procedures, history=history, **options).history)


@pytest.mark.parametrize(
    ("shape", "relative"),
    [
        ("constant", [1] * 10),
        ("one_way_trip", np.arange(1, 11) / 10),
        ("roller_coaster", [0.2, 0.4, 0.6, 0.8, 1, 1, 1, 23 / 30, 16 / 30, 0.3]),
        ([4, 1], np.linspace(1, 0.25, 10)),
    ],
)
def test_a_shape_ends_at_its_depletion_in_every_replicate(shape, relative):
    depletion = np.array([0.1, 0.2, 0.4, 0.6])
    history = {"shape": shape, "depletion": depletion, "years": 10, "last_year": 2020}
    past = history_of(
        flat_stock(sigma=0.3), history, variation={"mortality.values": mse.AR1(sigma=0.1)}
    )
    assert_allclose(past.ssb.sel(year=2020), depletion * VIRGIN, rtol=1e-9)
    assert_allclose((past.f / past.f.max("year")).T, [relative] * 4)


def test_a_long_constant_history_finds_the_equilibrium_f():
    depletion = mse.equilibrium(flat_stock(), [0.15]).ssb.item() / VIRGIN
    past = history_of(flat_stock(), mse.ShapedHistory(depletion=depletion, years=150))
    assert_allclose(past.f, 0.15, rtol=1e-6)


def test_depletion_can_be_uncertain():
    uncertainty = {"history.depletion": mse.Uniform(lower=0.2, upper=0.4)}
    past = history_of(flat_stock(), {"depletion": 0.9, "years": 5}, uncertainty=uncertainty)
    reached = past.ssb.isel(year=-1) / VIRGIN
    assert 0.2 < reached.min() < reached.max() < 0.4


def test_a_replicate_that_is_low_even_unfished_is_flagged():
    with pytest.warns(mse.Notice, match="out of reach"):
        past = history_of(flat_stock(sigma=0.6), {"depletion": 0.95, "years": 8}, replicates=20)
    last = past.isel(year=-1)
    assert 0 < last.capped.sum() < 20
    assert (last.capped == (last.ssb < 0.9499 * VIRGIN)).all()
    assert (last.capped == (last.f == 0)).all()


def test_so_is_one_whose_draws_leave_it_out_of_the_gears_reach():
    stock = mse.Stock.from_life_history(linf=60, max_age=12, a1=np.array([2, 2, 2, 11]))
    with pytest.warns(mse.Notice, match="out of reach"):
        last = history_of(stock, {"depletion": 0.3, "years": 10}).isel(year=-1)
    assert last.capped.values.tolist() == [False, False, False, True]
    assert_allclose(last.ssb[:3], 300)
    assert last.f[3] == 3


@pytest.mark.parametrize(
    ("history", "words"),
    [
        ({"depletion": 0.001, "years": 2}, "out of reach"),
        ({"depletion": 30}, "depletion"),
        ({"depletion": 0.3, "shape": "one way trip"}, "one_way_trip"),
        ({"depletion": 0.3, "shape": [0, 0]}, "above zero"),
        ({"depletion": 0.3, "catch": [10, 20]}, "history of its own"),
        ({"shape": "constant"}, "needs a value for depletion"),
    ],
)
def test_a_mistake_is_named(history, words):
    with pytest.raises(mse.InputError, match=words):
        history_of(flat_stock(), history)

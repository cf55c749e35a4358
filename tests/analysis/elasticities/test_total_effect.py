import pytest
from numpy.testing import assert_allclose

import mse
from tests.elasticities import KELL, by_differences
from tests.stocks import cod, flat_stock


@pytest.mark.parametrize(
    ("known", "following"),
    [
        ({}, "growth.k, maturity.a50, selectivity.a1"),
        ({"k": 0.25}, "maturity.a50, selectivity.a1"),
        ({"a1": 2.5}, "growth.k, maturity.a50"),
        ({"k": 0.25, "a50": 3.3}, ""),
    ],
)
def test_what_is_derived_follows_and_what_is_known_is_held(known, following):
    table = mse.total_elasticity(cod(**known), 0.1, references="msy")
    expected = by_differences(lambda factor: cod(linf=100 * factor, **known), 0.1, "msy")
    assert_allclose(table.elasticity, expected, atol=1e-6)
    assert set(table.following) == {following}


def test_the_manuscripts_m_follows_too():
    def derived(factor):
        mortality = mse.GislasonTemperature()
        return mse.Stock.from_life_history(linf=100 * factor, max_age=40, mortality=mortality)

    table = mse.total_elasticity(KELL, 0.2, references="crash")
    assert_allclose(table.elasticity, by_differences(derived, 0.2, "crash"), atol=1e-6)


@pytest.mark.filterwarnings("error::mse.Notice")
def test_a_stock_from_lmax_follows_its_own_relationships_and_warns_of_its_knife_edge():
    def derived(factor):
        return mse.Stock.from_life_history(lmax=60 * factor ** (1 / 0.969112), max_age=15)

    table = mse.total_elasticity(derived(1), 0.1, references="f0.1")
    assert_allclose(table.elasticity, by_differences(derived, 0.1, "f0.1"), atol=1e-6)
    assert table.note.str.contains("knife edge").all()


def test_replicates_get_what_each_would_get_alone():
    together = mse.total_elasticity(cod(linf=[60, 100]), 0.1, references="f0.1")
    alone = mse.total_elasticity(cod(linf=100), 0.1, references="f0.1")
    assert_allclose(together[together.replicate == 1].elasticity, alone.elasticity, atol=1e-8)


def test_a_stock_without_linf_is_refused():
    with pytest.raises(mse.InputError, match="needs VonBertalanffy"):
        mse.total_elasticity(flat_stock())

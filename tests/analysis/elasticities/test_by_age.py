import numpy as np
import pytest
from numpy.testing import assert_allclose

import mse
from tests.elasticities import KELL, by_differences, plaice
from tests.stocks import flat_stock


def test_one_age_agrees_with_plain_differences_and_the_ages_add_up(shared):
    stock, paths = plaice(shared), ["maturity.values", "selectivity.values"]
    how = {"f": 0.3, "references": "msy", "parameters": paths}
    table = mse.elasticity_by_age(stock, **how)
    for path in paths:  # maturity is on its bound at the older ages

        def at_age_2(factor, path=path):
            moved = np.where(stock.at_age().index == 2, factor, 1)
            return stock.replace({path: stock.parameters()[path] * moved})

        found = table[(table.parameter == path) & (table.age == 2)].elasticity
        assert found.abs().max() > 0.01
        assert_allclose(found, by_differences(at_age_2, 0.3, "msy"), atol=1e-6)
    sums = table.groupby(["quantity", "parameter"], sort=False).elasticity.agg(
        lambda e: e.to_numpy().sum()
    )
    assert_allclose(sums, mse.elasticity(stock, **how).elasticity, atol=1e-6)


def test_replicates_get_what_each_would_get_alone():
    how = {"f": 0.2, "references": "spr60", "parameters": "mortality"}
    together = mse.elasticity_by_age(flat_stock([0.5, 0.7]), **how).query("replicate == 1")
    alone = mse.elasticity_by_age(flat_stock(0.7), **how)
    assert_allclose(together[["age", "elasticity"]], alone[["age", "elasticity"]], atol=1e-8)


def test_a_ranking_points_here_when_a_vectors_level_has_no_effect():
    assert "elasticity_by_age" in mse.rank_parameters(flat_stock(), parameters="maturity").note[0]


def test_a_stock_without_vectors_is_refused():
    with pytest.raises(mse.InputError, match="none is a vector by age"):
        mse.elasticity_by_age(KELL)

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from tests.elasticities import KELL, MANUSCRIPT
from tests.stocks import cod, flat_stock

CV = {"mortality.m1": 0.002, "recruitment.steepness": 0.003, "growth.k": 0.01}


@pytest.fixture(scope="module")
def exact(shared):
    """The manuscript's elasticities of SSB at F = 0.4, by parameter and reference."""
    table = pd.read_csv(shared / "reference/life_history/elasticity.csv")
    table = table.query("stock == 'paper' and quantity == 'ssb' and f == 0.4")
    return table.pivot_table("elasticity", "parameter", "reference")


def test_parameters_processes_and_references_are_in_the_exact_order(exact):
    how = {"f": 0.4, "parameters": list(exact.index)}
    ranking = mse.rank_parameters(KELL, reference="f0.1", **how)
    assert list(ranking.parameter[:13]) == list(exact["f0.1"].abs().nlargest(13).index)
    assert list(ranking["rank"][:3]) == [1, 2, 3]
    squares = (exact**2).groupby(exact.index.str.partition(".").get_level_values(0)).sum()
    processes = mse.rank_parameters(KELL, by="process", **how).set_index("process").elasticity
    references = mse.rank_references(KELL, **how).set_index("reference").elasticity
    for found, expected in [
        (processes, squares["msy"].sort_values(ascending=False)),
        (references, squares.sum().sort_values()),
    ]:
        assert list(found.index) == list(expected.index)
        assert_allclose(found, np.sqrt(expected), atol=1e-5)


def test_a_status_is_ssb_over_bmsy():
    f = mse.rank_parameters(KELL, status=0.5, parameters="growth.k").f[0]
    assert mse.equilibrium(KELL, f).ssb[0] == pytest.approx(mse.reference_points(KELL).ssb.msy / 2)


@pytest.mark.parametrize(("reference", "at"), [("f0.1",) * 2, ("crash", "msy"), ("virgin", "msy")])
def test_the_default_f_is_the_references_own_where_that_has_a_fished_stock(reference, at):
    row = mse.rank_parameters(KELL, reference=reference, parameters="mortality.m1").iloc[0]
    assert row.f == pytest.approx(mse.reference_points(KELL).f[at]) and abs(row.elasticity) > 1


def test_catch_at_its_peak_is_moved_by_nothing_and_says_so():
    ranking = mse.rank_parameters(KELL, quantity="catch")
    assert (ranking.elasticity == 0).all() and "rank at another F" in ranking.note[0]


def test_the_shares_and_the_cv_are_those_of_random_draws():
    luck, values = np.random.default_rng(1), KELL.parameters()

    def variance(paths, draws=400):
        # Errors with a mean of exactly 0, a variance of exactly 1 and no correlation.
        errors = luck.normal(size=(draws, len(paths)))
        errors = np.linalg.qr(errors - errors.mean(axis=0))[0].T * draws**0.5
        stock = KELL.replace(
            {p: values[p] * (1 + CV[p] * e) for p, e in zip(paths, errors, strict=True)}
        )
        ssb, bmsy = mse.equilibrium(stock, 0.3).ssb, mse.reference_points(stock, "msy").ssb
        return np.log(ssb.to_numpy() / bmsy.to_numpy()).var()

    ranking, total = mse.rank_parameters(KELL, f=0.3, cv=CV), variance(list(CV))
    shares = [variance([path]) / total for path in ranking.parameter]
    assert_allclose(ranking.variance_share, shares, atol=0.005)
    assert ranking.variance_share.is_monotonic_decreasing
    robust = mse.rank_references(KELL, f=0.3, cv=CV).set_index("reference").cv
    assert robust["msy"] == pytest.approx(total**0.5, rel=0.005)


def test_a_parameters_own_cv_takes_the_place_of_its_processs():
    ranking = mse.rank_parameters(KELL, cv={"maturity.a50": 0.3, "maturity": 0.1})
    assert list(ranking.cv) == [0.3, 0.1, 0.1]


def test_what_has_no_derivative_comes_last_and_is_named_in_sums():
    stock = cod(maturity=mse.KnifeEdgeMaturity(a50=3.5))
    paths = ["maturity.a50", "growth.k"]
    ranking = mse.rank_parameters(stock, parameters=paths)
    assert list(ranking.parameter) == paths[::-1] and ranking["rank"][1] is pd.NA
    assert mse.rank_references(stock, parameters=paths).note[0] == "without maturity.a50"


def test_the_top_parameters_become_models_that_run():
    ranking = mse.rank_parameters(KELL, parameters=MANUSCRIPT)
    models = mse.robustness_models(KELL, ranking, top=3, change=0.2)
    assert models["mortality_m2_low"] == {"mortality.m2": -2.04}
    assert models["recruitment_steepness_high"] == {"recruitment.steepness": 0.99}  # halved
    results = mse.simulate(KELL, {"f": mse.ConstantF(f=0.1)}, models=models, years=3, replicates=2)
    ssb = results.series.ssb.isel(year=-1, replicate=0, procedure=0)
    assert len(set(ssb.to_numpy())) == 7


def test_models_move_by_the_cv_and_one_way_from_a_bound():
    stock = cod(steepness=1)
    ranking = mse.rank_parameters(
        stock, f=0.3, reference="f0.1", cv={"recruitment.steepness": 0.25}
    )
    assert mse.robustness_models(stock, ranking) == {
        "base": {},
        "recruitment_steepness_low": {"recruitment.steepness": 0.75},
    }


def test_models_scale_a_vector_and_need_no_msy():
    models = mse.robustness_models(flat_stock(1.0), top=9)
    assert models["mortality_values_high"] == {"mortality.values": [0.22] * 10}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"f": 0.1, "status": 1}, "not both"),
        ({"status": 50}, "no F holds SSB at 50"),
        ({"cv": {}}, "is empty"),
        ({"cv": {"growth.k": -1}}, "at least 0"),
        ({"cv": {"k": 0.1}}, "Did you mean 'growth.k'"),
        ({"quantity": "yield"}, "catch"),
    ],
)
def test_a_mistake_is_named(arguments, message):
    with pytest.raises(mse.InputError, match=message):
        mse.rank_parameters(KELL, **arguments)

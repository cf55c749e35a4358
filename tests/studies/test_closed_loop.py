import attrs
import numpy as np
import pandas as pd
import pytest

import mse
from tests.stocks import cod
from tests.studies.trials import IndexShare, LeanYears, equilibrium_catch, noisy, statistic, steady


def test_under_a_constant_f_without_noise_it_is_the_equilibrium_elasticity():
    stock = cod(sigma=0, max_age=10)
    table = mse.closed_loop_elasticity(steady(stock=stock), statistics=["catch", "ssb"])
    table = table.set_index(["statistic", "parameter"])
    expected = mse.elasticity_of(lambda s: mse.equilibrium(s, 0.2)[["catch", "ssb"]], stock)
    expected = expected.set_index(["output", "parameter"]).elasticity
    assert (expected.abs() > 0.01).sum() > 20
    for column in ("elasticity", "equilibrium"):
        np.testing.assert_allclose(table[column][expected.index], expected, atol=1e-6)


def test_steepness_and_implementation_bias_match_the_closed_form():
    scenario = steady(implementation=mse.ImplementationModel(bias=0.25))
    paths = ["recruitment.steepness", "implementation.bias"]
    table = mse.closed_loop_elasticity(scenario, parameters=paths, statistics="catch")
    moved = equilibrium_catch(0.25, 0.5 + 0.5e-20j), equilibrium_catch(0.25 + 0.05e-20j, 0.5)
    np.testing.assert_allclose(table.elasticity, np.imag(moved) / np.real(moved) * 1e20, atol=1e-7)


@attrs.frozen(kw_only=True)
class ShareOfBelief(mse.ManagementProcedure):
    def advise(self, data):
        return mse.Advice(catch=0.01 * data.stock.recruitment.virgin_biomass)


@pytest.mark.parametrize("belief", [None, "model"])
def test_beliefs_stay_fixed(belief):
    scenario = noisy({"belief": ShareOfBelief(), "index": IndexShare()}, belief=belief)
    table = mse.closed_loop_elasticity(
        scenario, parameters="recruitment.virgin_biomass", statistics="catch"
    )
    np.testing.assert_allclose(table.elasticity, [0, 1], atol=1e-6)


@pytest.mark.parametrize("replicates", [50, 1001])
def test_it_matches_runs_of_models_moved_up_and_down(replicates):
    scenario = noisy({"rule": IndexShare()}, replicates=replicates, years=4)
    (row,) = mse.closed_loop_elasticity(
        scenario, parameters="observation.index_cv", statistics="catch_variation", period="all"
    ).itertuples()
    moved = attrs.evolve(scenario, model_grid={"observation.index_cv": [0.196, 0.2, 0.204]})
    catch = moved.run().series["catch"].values[:, 0, -5:]  # with the history's last year
    down, base, up = abs(np.diff(catch, axis=1)).sum(axis=1) / catch[:, 1:].sum(axis=1)
    elasticity = (up - down).mean() / 0.04 / base.mean()
    se = ((up - down) / 0.04 - elasticity * base).std(ddof=1) / np.sqrt(replicates) / base.mean()
    assert (row.value, row.elasticity) == pytest.approx((base.mean(), elasticity))
    assert row.se == pytest.approx(se, rel=0.01)
    assert np.isnan(row.equilibrium)


def test_a_drawn_parameter_moves_about_each_draw():
    draws = {"recruitment.virgin_biomass": mse.Uniform(lower=1000, upper=2000)}
    scenario = noisy(uncertainty=draws)
    (row,) = mse.closed_loop_elasticity(scenario, parameters=list(draws), statistics="ssb").values
    assert row[5:7] == pytest.approx([statistic(scenario.run(), "ssb", "long").item(), 1])


def test_workers_give_the_same_with_own_classes():
    scenario = noisy({"rule": IndexShare()}, statistics={"lean": LeanYears(floor=400)}, years=3)
    options = {"parameters": ["recruitment", "observation"], "statistics": ["lean", "catch"]}
    one, two = (mse.closed_loop_elasticity(scenario, **options, workers=n) for n in (1, 2))
    assert one.query("statistic == 'lean'").elasticity.abs().max() > 1
    pd.testing.assert_frame_equal(one, two, check_exact=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"parameters": "steepness"}, "Did you mean 'recruitment.steepness'"),
        ({"parameters": "max_age"}, "has no elasticity"),
        ({"statistics": []}, "at least one name"),
        ({"statistics": "cach"}, "Did you mean 'catch'"),
        ({"period": "end"}, "no period 'end'"),
        ({"step": 0}, "step"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(mse.InputError, match=message):
        mse.closed_loop_elasticity(noisy(), **options)

"""A model changes only what it names."""

import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import mse
from tests.assessments import fished, invented

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")
STEEP = {"type": "BevertonHolt", "steepness": 0.8}
CURVES = [STEEP, {"type": "Ricker", "steepness": 0.9}, "beverton_holt", "segmented"]
FEW = settings(max_examples=8, deadline=None, derandomize=True)


def assert_alike(results, one, other):
    for group in (results.history, results.projection, results.reference_points):
        xr.testing.assert_allclose(
            *(group.sel(model=name, drop=True) for name in (one, other)), rtol=1e-9
        )


def higher_m(conditioned):
    return {"mortality.values": 1.5 * conditioned.stock.mortality.values}


def first_recruits(results, model):
    return results.projection.recruits.sel(model=model, year=2021).values


@FEW
@given(st.sampled_from(CURVES), st.sampled_from([0, 1, 2]), st.booleans(), st.integers(0, 99))
def test_an_empty_model_equals_the_base(curve, min_age, resample, seed):
    bootstrap = 10 * isinstance(curve, str)
    options = {"bootstrap": bootstrap, "resample": resample, "numbers_cv": 0.2}
    conditioned = mse.condition(invented(min_age=min_age), recruitment=curve, **options)
    models = {"other": higher_m(conditioned), "empty": {}, "nested": {"recruitment": {}}}
    plain, among = fished(conditioned, seed=seed), fished(conditioned, seed=seed, models=models)
    assert_alike(among, "empty", "nested")
    np.testing.assert_array_equal(plain.projection.ssb[0], among.projection.ssb.sel(model="empty"))


@FEW
@given(
    st.sampled_from(CURVES),
    st.sampled_from(
        [
            *("mortality.values", "growth.stock_weight", "maturity.values"),
            *("selectivity.values", "recruitment.sigma", "scale"),
        ]
    ),
    st.floats(0.6, 0.95),
    st.sampled_from([0, 1, 2]),
    st.sampled_from(["fixed", "yearly"]),
)
def test_a_model_equals_a_shift_in_the_first_year(curve, path, factor, min_age, reference):
    assessment = invented(min_age=min_age, spawning=0.25, discards=True)
    conditioned = mse.condition(assessment, recruitment=curve, numbers_cv=0.1)
    if path == "scale":
        path = "recruitment.a" if isinstance(curve, str) else "recruitment.virgin_biomass"
    results = fished(
        conditioned,
        years=4,
        reference=reference,
        variation={path: mse.RegimeShift(year=2021, factor=1)},
        models={
            "model": {path: factor * conditioned.stock.parameters()[path]},
            "shift": {f"variation.{path}.factor": factor},
        },
    )
    assert_alike(results, "model", "shift")


def test_no_way_of_raising_m_brings_more_recruits():
    conditioned = mse.condition(invented(), recruitment=STEEP)
    stock = conditioned.stock.replace(higher_m(conditioned))
    models = {
        "base": {},
        "path": higher_m(conditioned),
        "process": {"mortality": stock.mortality},
        "stock": {"stock": stock},
        "other kind": {"mortality": mse.ConstantMortality(m=0.5)},
    }
    results = fished(conditioned, models=models)
    for name in models:
        np.testing.assert_allclose(first_recruits(results, name), first_recruits(results, "base"))
    assert_alike(results, "path", "process")
    assert_alike(results, "path", "stock")


def test_new_m_set_on_the_scenario_leaves_the_curve():
    conditioned = mse.condition(invented(), recruitment=STEEP)
    base = fished(conditioned)
    with pytest.warns(mse.Notice, match="stays as it was conditioned"):
        results = base.scenario.replace(higher_m(conditioned)).run()
    np.testing.assert_allclose(first_recruits(results, "base"), first_recruits(base, "base"))


def test_a_draw_or_a_grid_of_m_leaves_the_curve():
    conditioned = mse.condition(
        invented(), recruitment=STEEP, mortality=mse.ConstantMortality(m=0.2)
    )
    base = fished(conditioned).projection.recruits.sel(year=2021).values
    drawn = fished(conditioned, uncertainty={"mortality.m": mse.Uniform(lower=0.3, upper=0.4)})
    grid = fished(conditioned, model_grid={"mortality.m": [0.3, 0.4]})
    for results in (drawn, grid):
        np.testing.assert_allclose(results.projection.recruits.sel(year=2021) / base, 1)


def test_the_closed_loop_elasticity_to_m_leaves_the_curve():
    conditioned = mse.condition(invented(), recruitment=STEEP | {"sigma": 0})
    scenario = conditioned.scenario(
        procedures={"f": mse.ConstantF(f=0.2)},
        years=120,
        replicates=1,
        periods={"end": (2140, 2140)},
    )
    curve, ages = conditioned.stock.recruitment, conditioned.stock.at_age()
    a = mse.equilibrium(conditioned.stock, 0).recruits.item() * 4 * 0.8 / (5 * 0.8 - 1)
    classic = mse.ClassicBevertonHolt(a=a, b=curve.virgin_biomass * 0.2 / (5 * 0.8 - 1))

    def ssb(factor):
        changes = {"recruitment": classic, "mortality.values": factor * ages.m.to_numpy()}
        return mse.equilibrium(conditioned.stock.replace(changes), 0.2).ssb.item()

    expected = np.log(ssb(1.0001) / ssb(0.9999)) / 0.0002
    found = mse.closed_loop_elasticity(scenario, parameters="mortality", statistics="ssb")
    assert found.elasticity.item() == pytest.approx(expected, rel=1e-4)
    assert found.equilibrium.item() == pytest.approx(expected, rel=1e-4)


def test_a_manager_who_believes_the_model_has_its_reference_points():
    conditioned = mse.condition(invented(), recruitment=STEEP | {"bias_correct": True})
    results = fished(
        conditioned, models={"m": higher_m(conditioned)}, belief="model", reference="yearly"
    )
    believed = results.scenario.plan().beliefs["m"]
    np.testing.assert_allclose(results.reference_points.ssb0, believed.recruitment.virgin_biomass)
    assert believed.recruitment.steepness < 0.8


def test_a_model_with_its_own_stock_is_told_what_it_loses():
    uncertain = mse.condition(invented(), bootstrap=10, numbers_cv=0.3)
    plain = mse.condition(invented())
    with pytest.warns(mse.Notice, match="models.own: it loses the draws of recruitment, and .*_cv"):
        uncertain.scenario(models={"own": {"stock": plain.stock, "history": plain.history}})


def test_a_model_may_have_its_own_uncertainty(tmp_path):
    conditioned = mse.condition(invented(), bootstrap=10, numbers_cv=0.3, resample=True)
    own = {
        name: getattr(conditioned, name)
        for name in ("stock", "history", "uncertainty", "variation")
    }
    with warnings.catch_warnings():
        warnings.simplefilter("error", mse.Notice)
        models = {"base": {}, "own": own, "calm": own | {"recruitment.sigma": 0}}
        results = fished(conditioned, replicates=6, models=models)
    assert_alike(results, "base", "own")
    assert not results.truth["recruitment.sigma"].sel(model="calm").any()
    assert results.truth["recruitment.a"].sel(model="calm").std() > 0
    mse.save_scenario(results.scenario, tmp_path / "saved.toml")
    again = mse.load_scenario(tmp_path / "saved.toml").run(keep="numbers")
    xr.testing.assert_allclose(again.projection, results.projection)


def test_a_curve_restated_as_a_mean_gives_the_same_run_and_scores(shared):
    made = mse.condition(mse.read_assessment(shared / "files/taf/cod_north_sea"))
    curve = made.stock.recruitment
    mean = {"recruitment.a": curve.a * np.exp(curve.sigma**2 / 2), "recruitment.bias_correct": True}
    models, rule = {"median": {}, "mean": mean}, {"f": mse.ConstantF(f=0.2)}
    results = made.scenario(procedures=rule, models=models, replicates=5, years=5).run()
    for both in (results.projection.ssb, results.reference_points.bmsy):
        np.testing.assert_allclose(*both.values, rtol=1e-9)

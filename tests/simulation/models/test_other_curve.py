"""A model that names another stock-recruit curve."""

import numpy as np
import pytest

import mse
from tests.assessments import fished, invented

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")
STOCK = mse.Stock.from_life_history(
    linf=60, max_age=8, steepness=0.7, virgin_biomass=5e4, sigma=0.5, rho=0.3
)


def curve_of(changes, stock=STOCK, **options):
    plan = mse.Scenario(stock=stock, models={"m": changes}, replicates=2, **options).plan()
    return next(iter(plan.models.values())).stock.recruitment


def test_it_keeps_the_scale_and_noise_that_it_does_not_state():
    kept = mse.Ricker(steepness=0.7, virgin_biomass=5e4, sigma=0.5, rho=0.3)
    assert curve_of({"recruitment": {"type": "Ricker"}}) == kept
    stated = {"virgin_biomass": 1000, "sigma": 0}
    assert curve_of({"recruitment": {"type": "Ricker", **stated}}) == kept.replace(stated)
    assert curve_of({}, model_grid={"recruitment": [{"type": "Ricker"}]}) == kept


def test_the_scale_of_a_curve_without_a_virgin_biomass_is_its_unfished_ssb():
    stock = STOCK.replace({"recruitment": mse.ConstantRecruitment(r0=700)})
    found = curve_of({"recruitment": {"type": "Ricker"}}, stock)
    assert found.virgin_biomass == pytest.approx(mse.equilibrium(stock, 0).ssb.item())


def test_it_keeps_the_draws_of_what_it_does_not_state():
    uncertainty = {
        "recruitment.virgin_biomass": mse.Uniform(lower=1e4, upper=9e4),
        "recruitment.steepness": mse.Uniform(lower=0.6, upper=0.9),
    }
    models = {"base": {}, "ricker": {"recruitment": {"type": "Ricker", "steepness": 0.6}}}
    with pytest.warns(mse.Notice, match="loses the draws of recruitment.steepness, so"):
        results = mse.simulate(
            STOCK, {"f": mse.ConstantF(f=0.1)}, uncertainty=uncertainty, models=models, replicates=3
        )
    np.testing.assert_allclose(*results.reference_points.ssb0.values)


@pytest.mark.parametrize("message", ["default virgin_biomass of Ricker", "has no sigma"])
def test_an_object_that_falls_back_to_a_default_gets_a_notice(message):
    with pytest.warns(mse.Notice, match=f"models.m: .*{message}"):
        curve_of({"recruitment": mse.Ricker(steepness=0.6)})


@pytest.mark.parametrize(
    "curve",
    [
        "ricker",
        {"type": "ricker", "rho": 0},
        {"type": "BevertonHolt"},
        {"type": "BevertonHolt", "steepness": 0.8},
        {"type": "Ricker", "steepness": 0.8, "sigma": 0.1},
    ],
)
def test_after_an_assessment_it_is_fitted_as_the_stocks_own_would_be(curve, tmp_path):
    options = {"recruitment_years": (2005, 2019)}
    base = mse.condition(invented(), **options)
    changes = {"recruitment": curve, "mortality.values": [0.4] * 5}
    mse.save_scenario(base.scenario(models={"m": changes}), tmp_path / "saved.toml")
    found = mse.load_scenario(tmp_path / "saved.toml").plan().models["m"].stock.recruitment
    assert found == mse.condition(invented(), recruitment=curve, **options).stock.recruitment


def test_a_mixture_whose_curve_has_the_default_scale_gets_a_notice():
    mixture = mse.RecruitmentMixture(curves={"domed": mse.Ricker(sigma=0.5)})
    with pytest.warns(mse.Notice, match="'domed' has the default virgin_biomass"):
        curve_of({}, uncertainty={"recruitment": mixture})


def test_an_unknown_form_is_refused_with_its_path():
    with pytest.raises(mse.InputError, match=r"models\.m\.recruitment: .*'ricker'"):
        mse.condition(invented()).scenario(models={"m": {"recruitment": "rickr"}})


def test_each_steepness_of_a_grid_has_its_own_fit():
    scenario = mse.condition(invented()).scenario(
        models={"m": {"recruitment": {"type": "BevertonHolt"}}},
        model_grid={"recruitment.steepness": [0.7, 0.9]},
    )
    for h, model in zip((0.7, 0.9), scenario.plan().models.values(), strict=True):
        alone = mse.condition(invented(), recruitment={"type": "BevertonHolt", "steepness": h})
        assert model.stock.recruitment == alone.stock.recruitment


def test_another_form_has_its_own_bootstrap():
    models = {"ricker": {"recruitment": "ricker"}}
    found = fished(mse.condition(invented(), bootstrap=20), replicates=5, models=models)
    alone = fished(mse.condition(invented(), recruitment="ricker", bootstrap=20), replicates=5)
    np.testing.assert_allclose(found.projection.recruits, alone.projection.recruits)

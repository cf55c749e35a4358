"""A grid of reports in a scenario file."""

import numpy as np
import pytest

import mse
from tests.ss3 import R0, Invented

GRID = {
    "a": Invented(first=2015, steepness=0.6),
    "more/b": Invented(first=2014, steepness=0.8, sexes=1, fleets=1, oldest=4),
}
pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


@pytest.fixture
def load(tmp_path):
    for name, model in GRID.items():
        model.write(tmp_path / "grid" / name)

    def load(path="grid", more="", changes=None):
        (tmp_path / "s.toml").write_text(
            f'years = 2\nreplicates = 3\nstock.assessment = "{path}"\n'
            f'procedures.p = {{ type = "ConstantF", f = 0.1 }}\n{more}'
        )
        return mse.load_scenario(tmp_path / "s.toml", changes)

    return load


@pytest.mark.parametrize("path", ["grid", "grid/**/Report.sso"])
def test_each_report_is_a_model_with_its_own_structure(load, path):
    scenario = load(path, "weights.a = 3")
    assert scenario.plan().weights() == {"a": 0.75, "more/b": 0.25}
    results = scenario.run()
    assert results.history["year"][0] == 2015
    for name, model in GRID.items():
        first = results.series["ssb"].sel(model=name, year=2021)
        np.testing.assert_allclose(first, model.survivors[0] @ model.output, rtol=2e-5)
        points = results.reference_points.sel(model=name)
        np.testing.assert_allclose(points["msy"], model.equilibrium(model.fmsy())[1], rtol=1e-4)
        np.testing.assert_allclose(points["blim"], 0.2 * R0 * model.spr0, rtol=1e-4)


def test_the_scenarios_models_and_draws_hold_in_every_report(load):
    scenario = load(
        more="""robustness = ["high M"]
        models = { base = {}, "high M" = { "mortality.scale" = 1.5 } }
        uncertainty."recruitment.sigma" = { type = "Uniform", lower = 0.1, upper = 0.2 }"""
    )
    assert scenario.plan().weights() == {"a, base": 0.5, "more/b, base": 0.5}
    results = scenario.run()
    sigma = results.truth["recruitment.sigma"]
    assert sigma.shape == (4, 3) and ((sigma > 0.1) & (sigma < 0.2)).all()
    ssb = results.series["ssb"].sel(year=2022)
    assert (ssb.sel(model="more/b, high M") < ssb.sel(model="more/b, base")).all()


def test_a_grid_is_saved_as_a_file_that_stands_alone(load, tmp_path):
    scenario = load()
    mse.save_scenario(scenario, tmp_path / "saved.toml")
    assert mse.load_scenario(tmp_path / "saved.toml").run().series.equals(scenario.run().series)


def test_mistakes_are_named(load, tmp_path):
    with pytest.raises(mse.InputError, match="nothing fits the pattern"):
        load("grid/z*")
    with pytest.raises(mse.InputError, match="weights: there is no model 'c'"):
        load(more="weights.c = 2")
    with pytest.raises(mse.InputError, match="holds Stock Synthesis reports"):
        mse.read_assessment(tmp_path / "grid")
    short = Invented()
    short.years = short.years[:-1]
    short.write(tmp_path / "grid" / "short")
    with pytest.raises(mse.InputError, match=r"must end in the same year.*short in 2019"):
        load()


def test_reports_whose_ssb_differs_in_unit_are_a_notice(load, tmp_path):
    eggs = Invented(first=2015)
    eggs.output, eggs.spr0 = eggs.output * 1e6, eggs.spr0 * 1e6
    eggs.write(tmp_path / "grid" / "eggs")
    with pytest.warns(mse.Notice, match="output units in eggs"):
        load()

"""Operating models from Stock Synthesis reports."""

import numpy as np
import pytest

import mse
from tests.ss3 import R0, SIGMA, Invented

MODEL = Invented()
pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return mse.read_assessment(MODEL.write(tmp_path_factory.mktemp("ss3")))


def run(model, procedure=None, **options):
    procedures = {"p": procedure or mse.ConstantF(f=0.2)}
    return model.scenario(procedures=procedures, **{"years": 3, "replicates": 2} | options).run()


def test_the_history_is_the_reports_and_management_meets_its_survivors(data):
    results = run(mse.condition(data))
    past = results.history.isel(model=0, replicate=1)
    for name in data.summary():
        np.testing.assert_allclose(past[name], data.summary()[name], rtol=2e-5)
    first = results.series["ssb"].sel(year=2021)
    np.testing.assert_allclose(first, MODEL.survivors[0] @ MODEL.output, rtol=2e-5)


def test_the_curve_is_the_reports_unless_it_is_amended_or_fitted(data):
    own = mse.condition(data).stock.recruitment
    assert (own.steepness, own.sigma, own.bias_correct) == (0.7, SIGMA, True)
    amended = mse.condition(data, recruitment={"sigma": 0.9}).stock.recruitment
    assert amended == own.replace({"sigma": 0.9})
    fitted = mse.condition(data, recruitment="ricker", bootstrap=5)
    direct = mse.fit_recruitment(
        data.summary()["ssb"], data.summary()["recruits"], form="ricker", lag=0
    )
    assert fitted.fit.a == pytest.approx(direct.a, rel=1e-3)
    assert np.isfinite(run(fitted).series["ssb"]).all()


def test_other_biology_leaves_the_curve_where_it_was(data):
    stock = mse.condition(data, mortality={"scale": 1.2}).stock
    virgin = mse.reference_points(stock, "virgin").iloc[0]
    assert virgin["recruits"] == pytest.approx(MODEL.curve(virgin["ssb"]), rel=2e-5)
    assert virgin["recruits"] < 0.99 * R0


def test_selectivity_years_give_the_fleets_their_shares(data):
    fleets = mse.condition(data, selectivity_years=(2012, 2014)).stock.fleets
    f = np.sum([MODEL.f[year] for year in range(2012, 2015)], axis=0)
    assert [fleet.share for fleet in fleets.values()] == pytest.approx(f / f.sum())


def test_with_fbar_ages_past_f_is_fbar_and_the_catch_is_the_same(data):
    past = run(mse.condition(data, fbar_ages=(2, 4))).history.isel(model=0, replicate=0, year=-1)
    at_age = sum(f * own[0] for f, own in zip(MODEL.f[2020], MODEL.selectivity, strict=False))
    assert past["f"] == pytest.approx(at_age[2:5].mean(), rel=2e-5)
    assert past["catch"] == pytest.approx(sum(MODEL.catch[2020]), rel=2e-5)


def test_an_index_has_its_real_values_and_goes_on_from_their_fit(data):
    model = mse.condition(data)
    survey = model.observation.indices["acoustic"]
    assert survey.observed.start == 2013
    assert survey.observed.values[-1, 0] == pytest.approx(
        MODEL.surveyed(2020) * np.exp(0.3), rel=2e-5
    )
    assert np.log1p(survey.cv**2) == pytest.approx(0.3**2, rel=1e-4)
    biology = mse.population.biology.Biology(model.stock)
    for year in model.history.years():
        median = survey.expected(year, biology, start=2011) / np.sqrt(1 + survey.cv**2)
        assert median == pytest.approx(MODEL.surveyed(year.year), rel=5e-5)


def test_the_first_advice_in_the_loop_is_that_from_the_real_data(data):
    model, rule = mse.condition(data), mse.IndexSlope()
    scenario = model.scenario(procedures={"p": rule}, years=1, replicates=2)
    tested = scenario.replace({"observation.catch_cv": 0}).run().series["advised_catch"]
    real = rule.advise(mse.Observations.from_table(data.to_table()))
    np.testing.assert_allclose(tested.sel(year=2021), real.catch.item(), rtol=2e-5)


def test_the_unfished_past_is_the_model_without_fishing(data):
    numbers = MODEL.numbers[2011].copy()
    for year in range(2011, 2021):
        numbers[:, 0] = MODEL.curve(numbers[0] @ MODEL.output) * np.exp(SIGMA * np.sin(year)) / 2
        alive = numbers * np.exp(-MODEL.m)
        numbers = np.c_[[0, 0], alive[:, :-2], alive[:, -2:].sum(axis=1)]
    dynamic = run(mse.condition(data), reference="yearly").reference_points["dynamic_ssb0"]
    np.testing.assert_allclose(dynamic.sel(year=2021), numbers[0] @ MODEL.output, rtol=5e-5)


def test_it_is_saved_and_read_back_whole(data, tmp_path):
    scenario = mse.condition(data, numbers_cv=0.2).scenario(
        procedures={"p": mse.ConstantF(f=0.2)}, years=2, replicates=3
    )
    mse.save_scenario(scenario, tmp_path / "saved.toml")
    assert mse.load_scenario(tmp_path / "saved.toml") == scenario
    results = scenario.run(file=tmp_path / "results.nc")
    assert np.ptp(results.series["ssb"].sel(year=2021).values) > 0
    assert mse.Results.load(tmp_path / "results.nc").scenario == scenario


@pytest.mark.parametrize(
    "option",
    [{"biology_years": 3}, {"resample": True}, {"draws": 5}, {"max_age": 4}, {"seasons": 2}],
)
def test_options_that_do_not_apply_are_refused(data, option):
    with pytest.raises(mse.InputError, match=next(iter(option))):
        mse.condition(data, **option)


def test_what_needs_tables_by_age_refuses_it(data):
    with pytest.raises(mse.InputError, match="use condition"):
        mse.assess(data)

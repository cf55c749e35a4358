"""Operating models from Stock Synthesis reports."""

import re

import numpy as np
import pytest

import mse
from mse.report import words
from tests.commands import run_command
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


@pytest.mark.parametrize("given", [[], ["."], ["Report.sso"]])
def test_advise_reads_the_reports_own_data_and_shares_the_quota(
    data, tmp_path, capsys, monkeypatch, given
):
    MODEL.write(tmp_path)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rule.toml").write_text(
        'stock.assessment = "Report.sso"\nprocedures.p.type = "IndexSlope"\n'
        "implementation.allocation = { line = 1, trawl = 3 }"
    )
    said = run_command(capsys, "advise", "rule.toml", *given).out
    slope = np.polyfit(
        *np.log(data.indices["acoustic"].values.observed.loc[2016:]).reset_index().T.values, 1
    )[0]
    total = (
        0.8 * np.mean([sum(MODEL.catch[year]) for year in range(2016, 2021)]) * (1 + 0.4 * slope)
    )
    found = re.search(r"of (\S+)\n.*allocation: (\S+) for trawl, (\S+) for line", said).groups()
    assert np.array(found, float) == pytest.approx(total * np.array([1, 0.75, 0.25]), rel=2e-5)


def test_ssb_in_eggs_is_never_headed_as_tonnes(tmp_path):
    model = Invented(sexes=1, fleets=1)
    model.output, model.spr0 = model.output * 1e6, model.spr0 * 1e6
    results = run(mse.condition(mse.read_assessment(model.write(tmp_path))))
    assert (results.series.ssb.units, results.series.catch.units) == ("output units", "t")
    labels = [panel.get_ylabel() for panel in mse.plot.fans(results).axes]
    assert labels == ["SSB (output units)", "F (per year)", "Catch (t)"]
    assert results.record["statistics"]["ssb"] == "Mean SSB in output units."
    assert words.quantity("median_ssb", 5) == "5.00 output units"


def test_weights_in_grams_are_headed_so_and_refuse_lorenzen(tmp_path):
    model = Invented(sexes=1, fleets=1)
    model.weight = model.weight * 1000
    stock = mse.read_assessment(model.write(tmp_path)).benchmark
    assert "Weight (g)" in [panel.get_ylabel() for panel in mse.plot.at_age(stock).axes]
    assert stock.project(f=0.1, years=1).recruits.units == "millions"
    with pytest.raises(mse.InputError, match="needs weights in kg"):
        stock.replace({"mortality": mse.Lorenzen()})


def test_a_size_limit_does_not_change_what_the_dead_weigh(shared):
    stock = mse.read_assessment(shared / "reference" / "ss3" / "southern_hake").benchmark
    limited = stock.replace({"fleets.trawlers.retention": mse.KnifeEdgeSelectivityByLength(l50=60)})
    before, after = (mse.equilibrium(each, [0.5]).iloc[0] for each in (stock, limited))
    assert after["catch"] == pytest.approx(before["catch"], rel=1e-12)
    assert after["landings"] < 0.9 * before["landings"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"models": {"noisy": {"observation.index_cv": 0.8}}}, "indices.acoustic.cv"),
        ({"observation": {"index_cv": 0.1}}, "index_cv has no effect"),
        ({"models": {"thin": {"growth.stock_weight": [1] * 7}}}, "also change groups.male.growth"),
    ],
)
def test_a_change_that_does_not_reach_the_assessments_own_is_a_notice(data, options, said):
    with pytest.warns(mse.Notice, match=said):
        run(mse.condition(data), **options)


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

"""Operating models from a state-space fit."""

import attrs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from mse.population.assessment import Survey
from tests.assessments import YEARS, first, fished, invented
from tests.commands import run_command

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")

SPRING = "observation.indices.N.Sea spring"
SEEN = {}


def data(**years):
    """Catches to 2019, and a spring survey to 2020. Other surveys are run in these `years`."""
    truth, luck = invented(), np.random.default_rng(3)

    def seen(table, sd):
        return table * np.exp(sd * luck.normal(size=table.shape))

    drift = np.exp(0.15 * luck.normal(size=(24, 5)).cumsum(axis=1))
    drift = np.array([[drift[year - age + 4, age] for age in range(5)] for year in range(20)])
    index = 0.01 * drift * truth.numbers * np.exp(-0.25 * (truth.f + truth.m))
    indices = {
        name: Survey(
            numbers=seen(index, 0.2).loc[run, :4], effort=pd.Series(2.0, run), timing=(0.2, 0.3)
        )
        for name, run in ({"N.Sea spring": YEARS} | years).items()
    }
    caught = seen(drift * truth.catch_numbers, 0.1).loc[:2019].reindex(YEARS)
    return attrs.evolve(truth, numbers=None, f=None, catch_numbers=caught, indices=indices)


@pytest.fixture(scope="module")
def fit():
    config = mse.StateSpace(shared_catchability={"N.Sea spring": []}, f_correlation="none")
    return mse.assess(data(), config=config)


@pytest.fixture(scope="module")
def model(fit):
    return mse.condition(fit)


class _Looking(mse.ManagementProcedure):
    def advise(self, data):
        SEEN.update(index=data.indices["N.Sea spring"], catch=data.catch_at_age)
        return mse.Advice(f=0.3)


def test_replicates_spread_as_the_fits_intervals(fit, model):
    results, summary = fished(model, replicates=None, years=1), fit.summary()
    logs = np.log(first(results.series.ssb))
    assert logs.sizes["replicate"] == 1000
    assert_allclose(logs.std("replicate"), np.log(summary.ssb_upper / summary.ssb) / 2, rtol=0.08)
    first_year = np.log(first(results.series.numbers).sel(year=2020))
    assert_allclose(first_year.mean("replicate"), np.log(fit.numbers.loc[2020]), atol=0.03)
    q = np.log(model.uncertainty[f"{SPRING}.selectivity.values"].values[2])
    assert q.std() == pytest.approx(
        fit.parameters.fitted_se["catchability N.Sea spring 3"], rel=0.08
    )
    # The draws are joint: more fish go with a lower catchability.
    assert np.corrcoef(q, logs.sel(year=2019))[0, 1] < -0.2


def test_management_can_start_from_the_survivors(fit):
    model = mse.condition(fit, draws=0, from_survivors=True, survival_noise=None)
    numbers = first(fished(model).series.numbers).sel(year=2020, replicate=0)
    alive = (fit.numbers * np.exp(-fit.f - fit.data.m)).loc[2019].to_numpy()
    assert_allclose(numbers, [fit.numbers.loc[2020, 1], *alive[:3], alive[3:].sum()])


def test_procedures_see_the_real_past_and_then_the_estimated_errors(fit, model):
    results = model.scenario(procedures={"look": _Looking(lag=2)}, years=5).run(keep="numbers")
    index, catch = SEEN["index"].values, SEEN["catch"]
    assert (len(index), len(catch)) == (23, 22)  # the survey keeps its lead of a year
    for each in (0, 999):
        assert_allclose(index[:20, :, each], fit.data.indices["N.Sea spring"].index)
        assert_allclose(catch[:19, :, each], fit.data.catch_numbers.loc[:2019])
    drawn = {path: getattr(each, "values", None) for path, each in model.uncertainty.items()}
    numbers = first(results.series.numbers).transpose("year", "age", "replicate").to_numpy()
    f = 0.3 * drawn["selectivity.values"]
    z = f + model.stock.mortality.values
    expected = drawn[f"{SPRING}.selectivity.values"] * numbers[20:23] * np.exp(-0.25 * z)
    survivors = (numbers * np.exp(-z))[19:23, :3]
    errors = [
        np.log(index[20:] / expected[:, :4]) / drawn[f"{SPRING}.noise.sd"],
        np.log(catch[19:] / (numbers[19:22] * f / z * -np.expm1(-z)))
        / drawn["observation.catch_at_age_noise.sd"],
        np.log(numbers[20:24, 1:4] / survivors) / drawn["survival_noise.sd"][1:4],
    ]
    for each in errors:
        assert (each.mean(), each.std()) == pytest.approx((0, 1), abs=0.03)


def test_the_loop_starts_from_the_real_fit_with_its_settings(fit, model):
    class _Keeping(mse.HarvestControlRule):
        def advise(self, status):
            SEEN["f"] = status.f
            return mse.Advice(f=0.3)

    estimator = mse.StateSpace(intermediate_year="last_f")
    procedure = mse.AssessedProcedure(estimator=estimator, rule=_Keeping(), lag=2)
    model.scenario(procedures={"full": procedure}, years=2, replicates=2, quotas={2020: 500}).run()
    assert_allclose(SEEN["f"], fit.summary().fbar[2020], rtol=2e-3)


def test_a_table_amends_the_observation_model_and_a_whole_one_replaces_it(model):
    changes = {"catch_bias": -0.1, "indices": {"N.Sea spring": {"noise": {"sd": 0.5}}}}
    scenario = model.scenario(observation=changes)
    assert scenario.observation.catch_bias == -0.1
    assert model.uncertainty.keys() - scenario.uncertainty.keys() == {f"{SPRING}.noise.sd"}
    with pytest.warns(mse.Notice, match="replaces the assessment's"):
        scenario = model.scenario(observation=mse.ObservationModel())
    assert not any(path.startswith("observation") for path in scenario.uncertainty)
    with pytest.raises(mse.InputError, match=r"^observation\.catch_bais: no such"):
        model.scenario(observation={"catch_bais": 0.1})


def test_surveys_keep_their_calendars():
    fit = mse.assess(data(old=YEARS[:12], biennial=YEARS[::2]))
    with pytest.warns(mse.Notice, match="'old' was last run in 2012"):
        surveys = mse.condition(fit, draws=0).observation.indices
    assert (surveys["old"].last_year, surveys["old"].lag) == (2012, None)
    assert (surveys["biennial"].every, surveys["biennial"].first_year) == (2, 2019)


def test_a_fit_keeps_its_ages(fit):
    with pytest.raises(mse.InputError, match="with_plus_group"):
        mse.condition(fit, max_age=4)


@pytest.fixture(scope="module")
def trials(fit, tmp_path_factory):
    """The results of a run, and the file that its scenario is saved in."""
    full = mse.AssessedProcedure(
        estimator=mse.StateSpace(), rule=mse.HockeyStick(f_target=1, trigger=0.8), lag=2
    )
    options = {"procedures": {"full": full}, "years": 2, "quotas": {2020: 500}}
    scenario = mse.condition(fit, draws=2).scenario(**options)
    saved = tmp_path_factory.mktemp("trials") / "saved.toml"
    mse.save_scenario(scenario, saved)
    return scenario.run(), saved


def test_results_with_a_fit_are_saved_and_read_back(trials, tmp_path):
    results, saved = trials
    results.save(tmp_path / "results.nc")
    assert mse.load_scenario(saved).run().series.equals(results.series)
    assert mse.Results.load(tmp_path / "results.nc").series.equals(results.series)


def test_real_advice_on_the_data_of_the_fit_is_the_first_of_the_trials(trials, capsys):
    results, saved = trials
    said = run_command(capsys, "advise", saved).out.splitlines()[0]
    assert said.startswith("Advice for 2021 by full")
    tested = results.projection["catch"].values[0, 0, 1]
    assert tested == pytest.approx(float(said.split()[-1]), rel=2e-3)


def test_a_scenario_file_fits_a_folder_with_its_config(shared, tmp_path):
    folder = shared / "reference" / "sam" / "cod_realistic"
    (tmp_path / "cod.toml").write_text(
        f"[stock]\nassessment = {{ path = '{folder}', fit = true, draws = 5 }}\n"
        "[observation]\nindices.IBTS_Q3_gam.creep = 0.02\n"
    )
    with pytest.warns(mse.Notice, match="settings in .*model.cfg") as heard:
        scenario = mse.load_scenario(tmp_path / "cod.toml")
    assert not [each for each in heard if "lack N or F" in str(each.message)]
    sam = pd.read_csv(folder / "states.csv").query("year == 2015")
    assert_allclose(np.log(scenario.history.next_numbers[0]), sam.logN, atol=1e-4)
    assert (scenario.replicates, scenario.stock.fbar_ages) == (5, (2, 4))
    assert [each.creep for each in scenario.observation.indices.values()] == [0, 0.02]

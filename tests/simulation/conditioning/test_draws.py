"""Iterations and covariances as the replicates' histories."""

import attrs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from tests.assessments import first, fished, invented, with_iterations

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")

EVERYTHING = ("numbers", "f", "m", "stock_weight", "catch_weight", "catch_numbers")
STEADY = {"type": "segmented", "sigma": 0, "rho": 0}


@pytest.mark.parametrize(
    "kind", [{}, {"min_age": 0, "spawning": 0.3}, {"discards": True, "closed": [2019]}]
)
def test_a_replicate_is_its_iteration_conditioned_alone(kind):
    names = (*EVERYTHING[:4], "landings_weight", "discard_numbers") if "discards" in kind else ()
    assessment = with_iterations(invented(**kind), 3, names or EVERYTHING, spread=0.1)
    together = fished(mse.condition(assessment, recruitment=STEADY), replicates=None, years=4)
    assert together.series.sizes["replicate"] == 3
    for each in range(3):
        alone = fished(mse.condition(assessment.iteration(each), recruitment=STEADY), years=4)
        for name in ("ssb", "f", "catch", "landings", "recruits"):
            ours, its = (
                first(x.series[name]).transpose("replicate", ...) for x in (together, alone)
            )
            assert_allclose(ours[each], its[0], rtol=1e-5, err_msg=name)
        ours, its = (first(x.reference_points.fmsy) for x in (together, alone))
        assert_allclose(ours[each], its[0], rtol=1e-4)


def test_resampled_years_are_the_replicates_own():
    assessment = with_iterations(invented(), 3, ("numbers", "f", "stock_weight"))
    results = fished(mse.condition(assessment, resample=True), replicates=3, years=6)
    numbers = first(results.series.numbers).sel(year=slice(2021, None))
    biomass = first(results.series.biomass).sel(year=slice(2021, None))
    for each in range(3):
        weights = assessment.iterations["stock_weight"][-3:, :, each]
        possible = numbers.isel(replicate=each).transpose("year", "age").to_numpy() @ weights.T
        gaps = abs(possible / biomass.isel(replicate=each).to_numpy()[:, None] - 1)
        assert gaps.min(axis=1).max() < 1e-6


def test_draws_takes_the_first_iterations_or_the_medians():
    assessment = with_iterations(invented())
    with pytest.warns(mse.Notice, match="take the history's 2 draws in turn"):
        ssb = first(fished(mse.condition(assessment, draws=2), replicates=4).history.ssb)
    ssb = ssb.sel(year=2020).to_numpy()
    assert_allclose(ssb, [assessment.iteration(i % 2).summary().ssb[2020] for i in range(4)], 1e-6)
    assert not mse.condition(assessment, draws=0).uncertainty
    with pytest.raises(mse.InputError, match="draws: is 8, but the assessment has 7 iterations"):
        mse.condition(assessment, draws=8)
    with pytest.raises(mse.InputError, match="nothing to draw from"):
        mse.condition(invented(), draws=8)


def test_what_the_user_states_is_not_drawn():
    assessment = with_iterations(invented(), names=EVERYTHING)
    with pytest.warns(mse.Notice, match="all share the stock-recruit curve"):
        model = mse.condition(
            assessment,
            recruitment=mse.ConstantRecruitment(r0=900),
            selectivity=mse.LogisticSelectivity(a50=2),
            mortality={"values": [0.3] * 5},
        )
    assert set(model.uncertainty) == {"growth.stock_weight", "growth.landings_weight"}


def test_another_curve_is_fitted_to_each_history_too():
    assessment = with_iterations(invented(), 3)
    models = {"domed": {"recruitment": "ricker"}}
    truth = fished(mse.condition(assessment), replicates=3, models=models).truth
    for each in range(3):
        series = assessment.iteration(each).summary()
        fit = mse.fit_recruitment(series.ssb, series.recruits, form="ricker", lag=1)
        assert truth["recruitment.a"].sel(model="domed")[each] == pytest.approx(fit.a, rel=1e-6)


def test_each_replicate_resamples_its_own_residuals():
    assessment = with_iterations(invented(), 3)
    model = mse.condition(assessment, resample_residuals=True, recruitment={"breakpoint": 1})
    recruits = first(fished(model, replicates=3, years=8).series.recruits)
    for each in range(3):  # above the breakpoint, each year then repeats a year of its own past
        own = recruits.isel(replicate=each)
        past, future = own.sel(year=slice(2002, 2020)), own.sel(year=slice(2021, None))
        assert abs(future.to_numpy()[:, None] / past.to_numpy() - 1).min(axis=1).max() < 1e-6


def test_a_breakpoint_can_be_fixed():
    series = invented().summary()
    blim = series.ssb.median()
    fit = mse.condition(invented(), recruitment={"type": "segmented", "breakpoint": blim}).fit
    gaps = np.log(series.recruits[1:].to_numpy() / np.minimum(series.ssb[:-1], blim).to_numpy())
    assert (fit.a, fit.b) == pytest.approx((np.exp(gaps.mean()), blim))
    drawn = mse.condition(invented(), recruitment={"breakpoint": blim}, bootstrap=20).uncertainty
    assert (drawn["recruitment"].b == blim).all()
    with pytest.raises(mse.InputError, match=r"recruitment\.breakpoint: belongs to a segmented"):
        mse.condition(invented(), recruitment={"type": "ricker", "breakpoint": blim})


@pytest.mark.parametrize("bias_correct", [True, False])
def test_smoothing_adds_normal_noise_to_the_residuals(bias_correct):
    residuals = np.array([-0.5, 0.1, 0.4])
    curve = mse.ConstantRecruitment(
        r0=1, residuals=residuals, bandwidth=0.3, bias_correct=bias_correct
    )
    factors = curve.deviation(np.random.default_rng(1).normal(size=200_000))
    assert np.log(factors).var() == pytest.approx(residuals.var() + 0.3**2, rel=0.01)
    mean = 1 if bias_correct else np.exp(residuals).mean() * np.exp(0.3**2 / 2)
    assert factors.mean() == pytest.approx(mean, rel=0.005)
    stock = mse.Stock.from_life_history(linf=50, max_age=6, recruitment=curve)
    unfished = [
        mse.simulate(each, {"f": mse.ConstantF(f=0)}, years=1, replicates=1).reference_points.ssb0
        for each in (stock, stock.replace({"recruitment": mse.ConstantRecruitment(r0=mean)}))
    ]
    assert_allclose(*unfished, rtol=1e-6)


def test_a_covariance_gives_the_last_years_draws():
    covariance = 0.04 * 0.5 ** abs(np.subtract.outer(range(10), range(10)))
    assessment = attrs.evolve(invented(), covariance={2020: covariance})
    draws = mse.condition(assessment, draws=4000).history.draws
    logs = np.log(np.vstack([draws["stock_numbers"][0], draws["f_at_age"][0]]))
    assert_allclose(np.cov(logs), covariance, atol=0.003)
    centre = pd.concat([assessment.numbers.loc[2020], assessment.f.loc[2020]])
    assert_allclose(logs.mean(axis=1), np.log(centre), atol=0.012)
    with pytest.raises(mse.InputError, match="not symmetric and positive"):
        mse.condition(attrs.evolve(assessment, covariance={2020: -covariance}))


def test_a_saved_fit_of_sam_starts_from_its_last_year(shared):
    folder = shared / "reference" / "sam"
    model = mse.condition(mse.read_assessment(folder / "saved_fits" / "model.RData"))
    states = pd.read_csv(folder / "cod_realistic" / "states.csv").query("year == 2015")
    numbers = first(fished(model, replicates=None, years=1).series.numbers).sel(year=2015)
    assert_allclose(np.log(numbers).mean("replicate"), states.logN, atol=0.03)
    assert_allclose(np.log(numbers).std("replicate"), states.logN_sd, rtol=0.07)


def test_draws_are_saved_and_do_not_depend_on_the_batch(tmp_path):
    assessment = with_iterations(invented(), names=EVERYTHING)
    model = mse.condition(assessment, resample=True, resample_residuals="smoothed", numbers_cv=0.1)
    scenario = model.scenario(procedures={"f": mse.ConstantF(f=0.3)}, years=3)
    mse.save_scenario(scenario, tmp_path / "saved.toml")
    again = mse.load_scenario(tmp_path / "saved.toml", {"replicates": 3})
    assert again.run().series.equals(scenario.run().series.isel(replicate=slice(3)))


def test_a_later_change_is_not_overwritten_by_the_draws():
    model = mse.condition(with_iterations(invented(), names=EVERYTHING), recruitment=STEADY)
    scenario = model.scenario(procedures={"f": mse.ConstantF(f=0)}, years=2)
    with pytest.warns(mse.Notice, match="give way to what is stated for mortality"):
        results = scenario.replace({"mortality.values": [0.5] * 5}).run(keep="numbers")
    numbers = first(results.series.numbers)
    assert_allclose(numbers.sel(year=2022, age=3) / numbers.sel(year=2021, age=2), np.exp(-0.5))
    assert scenario.replace({"discard_survival": 0.1}).uncertainty == scenario.uncertainty
    with pytest.warns(mse.Notice, match="reaches only what procedures believe"):
        scenario.replace({"recruitment.sigma": 0.3})


def test_an_assessed_history_refuses_areas():
    areas = {name: mse.Area(recruits=0.5) for name in ("north", "south")}
    with pytest.raises(mse.InputError, match="areas"):
        fished(mse.condition(invented(), areas=areas))

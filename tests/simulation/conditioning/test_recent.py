import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from tests.assessments import first, fished, invented

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")
LEVEL = mse.SegmentedRegression(a=1000, b=1)


def selectivity(assessment, years):
    return assessment.f.div(assessment.summary().fbar, axis="index").loc[years].mean()


@pytest.mark.parametrize(
    ("choice", "years"),
    [
        (None, [2018, 2019, 2020]),
        (1, [2020]),
        ((2003, 2005), [2003, 2004, 2005]),
        (range(2003, 2006), [2003, 2004, 2005]),
    ],
)
def test_the_future_is_the_mean_of_the_chosen_years(choice, years):
    assessment = invented(discards=True)
    table = mse.condition(assessment, recruitment=LEVEL, biology_years=choice).stock.at_age()
    assert_allclose(table.weight, assessment.stock_weight.loc[years].mean())
    assert_allclose(table.m, assessment.m.loc[years].mean())
    assert_allclose(table.catch_weight, assessment.catch_weight.loc[years].mean())
    assert_allclose(table.selectivity, selectivity(assessment, years))
    assert_allclose(table.retention, [0.1, 0.6, 0.9, 1, 1])


@pytest.mark.parametrize(
    ("choice", "years"), [(3, [2016, 2017, 2019]), ((2017, 2020), [2017, 2019])]
)
def test_years_without_fishing_stay_out_of_selectivity_but_not_of_biology(choice, years):
    assessment = invented(closed=[2018, 2020])
    table = mse.condition(assessment, recruitment=LEVEL, selectivity_years=choice).stock.at_age()
    assert_allclose(table.selectivity, selectivity(assessment, years))
    assert_allclose(table.m, assessment.m.loc[2018:].mean())


def test_spawning_time_fbar_ages_and_the_plus_group_carry_over():
    assessment = invented(spawning=0.6, f_before_spawning=0.2, plus_group=False, min_age=2)
    stock = mse.condition(assessment, recruitment=LEVEL).stock
    assert (stock.spawning_time, stock.f_before_spawning) == (0.6, 0.2)
    assert (stock.min_age, stock.fbar_ages, stock.plus_group) == (2, (4, 5), False)


def test_resampling_gives_each_future_year_the_whole_of_one_recent_year():
    assessment = invented(discards=True)
    conditioned = mse.condition(assessment, recruitment=LEVEL, biology_years=4, resample=True)
    year = first(fished(conditioned, replicates=400).projection).sel(year=2021)
    numbers = year.numbers.isel(replicate=0).values
    f = 0.3 * assessment.f.div(assessment.summary().fbar, axis="index")
    z = f + assessment.m
    catch = (numbers * f / z * (1 - np.exp(-z)) * assessment.catch_weight).sum(axis=1).loc[2017:]
    biomass = (numbers * assessment.stock_weight).sum(axis=1).loc[2017:].to_numpy()
    taken = abs(year.biomass.values - biomass[:, None]).argmin(axis=0)
    assert_allclose(year.biomass, biomass[taken])
    assert_allclose(year["catch"], catch.iloc[taken])
    assert_allclose(np.bincount(taken) / 400, 0.25, atol=0.07)


def test_resampling_never_draws_the_selectivity_of_a_closed_year():
    conditioned = mse.condition(invented(closed=[2019]), recruitment=LEVEL, resample=True)
    assert (fished(conditioned, replicates=50).projection["catch"] > 0).all()


def test_a_replaced_process_is_not_resampled_and_your_variation_takes_over_its_path():
    m, mine = mse.MortalityAtAge(values=[0.3] * 5), mse.AR1(sigma=0.1)
    conditioned = mse.condition(invented(), recruitment=LEVEL, resample=True, mortality=m)
    variation = conditioned.scenario(variation={"growth.stock_weight": mine}).variation
    assert "mortality.values" not in variation
    assert variation["growth.stock_weight"] == mine


def test_plaice_has_flrs_biology_reference_points_and_projection(shared):
    folder = shared / "reference/plaice"
    points = pd.read_csv(folder / "reference_points.csv").query("model == 'beverton_holt'")
    curve = mse.ClassicBevertonHolt(a=points.a.iloc[0], b=points.b.iloc[0])
    plaice = mse.read_assessment(folder)
    table = pd.read_csv(folder / "at_age.csv", index_col="age")
    # FLR's means count weights of 0: two years of landings at age 1, and discards at age 10.
    own = mse.condition(plaice, recruitment=curve).stock.at_age()[table.columns]
    assert np.argwhere(~np.isclose(own, table, rtol=1e-9, atol=0)).tolist() == [[0, 1], [9, 2]]
    assert own.landings_weight[1] == plaice.landings_weight.at[2017, 1]
    weights = {name: table[name] for name in ("landings_weight", "discard_weight")}
    conditioned = mse.condition(plaice, recruitment=curve, growth=weights)
    assert_allclose(conditioned.stock.at_age()[table.columns], table, rtol=1e-9)
    results = fished(conditioned, years=20)
    msy = points.set_index("reference").loc["msy"]
    assert_allclose(results.reference_points.fmsy, msy.f, rtol=1e-5)
    flr = pd.read_csv(folder / "projections.csv").query("scenario == 'constant_f'")
    for name in ("ssb", "recruits", "catch", "landings"):
        assert_allclose(first(results.projection[name]).isel(replicate=0), flr[name], rtol=1e-7)

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from tests.assessments import YEARS, first, fished, invented

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")
LEVEL = mse.SegmentedRegression(a=1000, b=1)  # 1,000 recruits from any stock


@pytest.mark.parametrize(
    "kind",
    [
        {"min_age": 0, "spawning": 0.4},
        {"min_age": 3, "discards": True},
        {"plus_group": False, "closed": [2010, 2020]},
    ],
    ids=str,
)
def test_the_history_is_the_assessments_and_its_survivors_meet_management(kind):
    assessment = invented(**kind)
    results = fished(mse.condition(assessment, recruitment=LEVEL))
    history, summary = first(results.history).isel(replicate=1), assessment.summary()
    assert list(history.year) == list(YEARS)
    for name in ("ssb", "catch", "recruits"):
        assert_allclose(history[name], summary[name], rtol=1e-12)
    assert_allclose(history.f, summary.fbar, rtol=1e-12)
    assert_allclose(history.landings, summary.landings.fillna(summary["catch"]), rtol=1e-12)
    alive = (assessment.numbers * np.exp(-assessment.f - assessment.m)).loc[2020].to_numpy()
    expected = [1000, *alive[:3], alive[3] + alive[4] * assessment.plus_group]
    assert_allclose(first(results.projection.numbers).sel(year=2021, replicate=0), expected)


@pytest.mark.parametrize("lag", [0, 1, 3])
def test_recruits_come_from_the_spawners_of_their_age_before(lag):
    curve = mse.ClassicBevertonHolt(a=1500, b=500)
    run = fished(mse.condition(invented(min_age=lag, spawning=0.5), recruitment=curve), years=5)
    series = first(run.series).isel(replicate=0)
    parents = series.ssb.sel(year=np.arange(2021, 2026) - lag).values
    assert_allclose(series.recruits[-5:], 1500 * parents / (500 + parents), rtol=1e-9)


def test_the_last_deviation_of_recruitment_fades_at_rho():
    assessment, curve = invented(), LEVEL.replace({"sigma": 0.1, "rho": 0.8, "bias_correct": False})
    run = fished(mse.condition(assessment, recruitment=curve), replicates=1000)
    last = np.log(assessment.numbers.loc[2020, 1] / 1000)
    future = np.log(first(run.projection.recruits) / 1000).mean("replicate")
    assert_allclose(future, [0.8 * last, 0.64 * last], atol=0.008)


def test_starting_numbers_have_the_stated_error_and_leave_the_history_alone():
    options = {"numbers_cv": [0, 0.4, 0.2, 0.2, 0], "numbers_correlation": 0.5}
    sure = fished(mse.condition(invented(), recruitment=LEVEL))
    unsure = fished(mse.condition(invented(), recruitment=LEVEL, **options), replicates=2000)
    known = first(sure.projection.numbers).sel(year=2021, replicate=0).values
    error = first(unsure.projection.numbers).sel(year=2021).values / known[:, None]
    assert_allclose(error.mean(axis=1), 1, atol=0.03)
    assert_allclose(error.std(axis=1), options["numbers_cv"], atol=0.025)
    assert np.corrcoef(np.log(error[1:3]))[0, 1] == pytest.approx(0.5, abs=0.05)
    assert (unsure.history.ssb == sure.history.ssb.isel(replicate=0, drop=True)).all()


@pytest.mark.parametrize("min_age", [0, 2])
def test_dynamic_unfished_ssb_is_that_of_the_same_recruits_had_nobody_fished(min_age):
    with_f, without = (invented(min_age=min_age, closed=closed) for closed in ((), YEARS))
    run = fished(mse.condition(with_f, recruitment=LEVEL), reference="yearly")
    alive = (without.numbers * np.exp(-without.m)).loc[2020].to_numpy()
    numbers = [1000, *alive[:3], alive[3:].sum()]
    per_fish = (without.stock_weight * without.maturity).loc[2018:].mean()
    assert_allclose(first(run.reference_points.dynamic_ssb0).sel(year=2021), per_fish @ numbers)


def test_neither_a_model_nor_variation_rewrites_the_history():
    run = fished(
        mse.condition(invented(), recruitment=LEVEL),
        models={"base": {}, "deadly": {"mortality.values": [0.6] * 5}},
        variation={"growth.stock_weight": mse.AR1(sigma=0.2)},
    )
    assert_allclose(run.history.ssb.isel(replicate=0), [invented().summary().ssb] * 2)
    later = run.projection.ssb.sel(year=2022)
    assert (later.sel(model="deadly") < later.sel(model="base")).all()


@pytest.mark.parametrize(
    ("path", "published", "options", "last", "ssb_within", "f_within"),
    [
        ("flr/ple4_full.csv", "reference/plaice", {"fbar_ages": (2, 6)}, 2017, 1e-9, 1e-9),
        ("taf/cod_north_sea", "files/taf/cod_north_sea", {}, 2015, 1e-3, 1e-3),
        ("taf/haddock_iceland", "files/taf/haddock_iceland", {}, 2014, 1e-3, 1e-3),
    ],
)
def test_real_stocks_replay_their_published_summaries(
    shared, path, published, options, last, ssb_within, f_within
):
    summary = pd.read_csv(shared / published / "summary.csv", index_col=0).rename(columns=str.lower)
    conditioned = mse.condition(mse.read_assessment(shared / "files" / path, **options))
    history = first(fished(conditioned).history).isel(replicate=0)
    assert history.year[-1] == last
    assert_allclose(history.ssb, summary.ssb.loc[:last], rtol=ssb_within)
    assert_allclose(history.f, summary.fbar.loc[:last], atol=f_within)

import attrs
import numpy as np
import pandas as pd
import pytest

import mse
from mse.performance.on_request import statistic_called
from mse.performance.statistics import BUILT_IN
from tests.studies.trials import IndexShare, LeanYears, noisy, statistic, steady

RULES = {"a": IndexShare(share=0.15), "b": IndexShare(share=0.17)}
MODELS = {"base": {}, "poor": {"recruitment.virgin_biomass": 3000}}
MOST = {"statistic": "median_catch", "seek": "greatest"}


def test_each_by_hand():
    """Three years down, and two replicates across."""
    nan = np.nan
    arrays = dict.fromkeys(("biomass", "recruits", "landings", "capped", "failed", "msy"), 1)
    arrays |= {"fmsy": 0.2, "bmsy": 50, "ssb0": 100, "blim": 20}
    arrays |= {"ssb": [[10, 60], [15, 10], [30, 15]], "f": [[0.1, 0.3], [0.3, 0.1], [0.2, 0.3]]}
    arrays |= {"catch": [[4, 0], [2, 0], [6, 1]]}
    outcome = mse.Outcome(
        **{name: np.broadcast_to(values, (3, 2)) * 1.0 for name, values in arrays.items()},
        advice={
            "catch": np.array([[4, 0], [3, nan], [6, 1]]),
            "f": np.array([[nan, nan], [nan, 0], [nan, nan]]),
        },
        details={"trigger_ratio": np.array([[0.5, 1], [nan, nan], [2, np.inf]])},
        years=np.arange(3),
        _catch_before=np.array([5.0, 0]),
    )
    expected = {
        "years_closed": [0, 2],
        "years_to_recovery": [2, 0],
        "years_to_bmsy": [3, 0],
        "kobe_red": [1 / 3, 1 / 3],
        "below_trigger": [0.5, 0],
        "quota": [13 / 3, 0.5],
        "median_catch_change": [[0.2, 0], [0.5, 0], [2, np.inf]],
        "median_quota_change": [[0.25, nan], [1, nan]],
        "p5_ssb_over_blim": [[0.5, 3], [0.75, 0.5], [1.5, 0.75]],
    }
    for name, values in expected.items():
        with np.errstate(all="ignore"):
            np.testing.assert_allclose(statistic_called(name).values(outcome), values, err_msg=name)


@pytest.mark.parametrize("replicates", [1, 40, 2300])
def test_they_are_the_quantiles_of_the_series(replicates, tmp_path):
    names = ["median_catch", "p2.5_ssb", "median_catch_change", "median_quota_change"]
    scenario = noisy(RULES, statistics=names, replicates=replicates, periods={"late": (3, 6)})
    results = scenario.run()
    series = results.series.sel(procedure="b", year=slice(2, 6)).isel(model=0)
    catch, ssb, quota = (series[name].values for name in ("catch", "ssb", "advised_catch"))
    expected = [np.median(catch[1:]), np.quantile(ssb[1:], 0.025)]
    expected += [np.median(abs(x[1:] / x[:-1] - 1)) for x in (catch, quota[1:])]
    found = [statistic(results, name, "late")["base", "b"] for name in names]
    assert found == pytest.approx(expected, rel=1e-12)
    assert found[0] == expected[0]
    saved = scenario.run(keep="statistics", file=tmp_path / "r.nc")
    pd.testing.assert_frame_equal(saved.performance(), results.performance(), check_exact=True)
    assert mse.Results.load(tmp_path / "r.nc").scenario == scenario


def test_a_run_has_only_those_that_it_asks_for():
    plain, asking = noisy().run(), noisy(objectives={"yield": MOST}).run()
    assert set(plain.performance().statistic) == set(BUILT_IN)
    rest = asking.performance().query("statistic != 'median_catch'").reset_index(drop=True)
    pd.testing.assert_frame_equal(rest, plain.performance())
    assert asking.ranking().value[0] == np.median(asking.projection["catch"])
    with pytest.raises(mse.InputError, match=r'statistics = \["median_catch"\]'):
        plain.ranking({"yield": MOST})


def test_over_100_seeds_the_errors_of_values_means_and_differences_match_the_spread():
    names = ["median_catch", "p10_ssb", "median_catch_change"]
    scenario = noisy(RULES, models=MODELS, years=4, periods={"all": (1, 4)}, statistics=names)
    runs = [attrs.evolve(scenario, seed=seed).run(keep="statistics") for seed in range(100)]
    means = pd.concat(run.weighted_performance() for run in runs).query("statistic in @names")
    gaps = pd.concat(run.differences("a") for run in runs).query("statistic in @names")
    means, gaps = means.groupby(["procedure", "statistic"]), gaps.groupby(["model", "statistic"])
    for ratio in (means.se.mean() / means.value.std(), gaps.se.mean() / gaps.difference.std()):
        assert ratio.between(0.75, 1.35).all(), ratio
    medians = runs[0].performance().query("statistic == 'median_catch' and procedure == 'a'")
    assert means.value.first()["a", "median_catch"] == pytest.approx(medians.value.mean())


def test_medians_that_are_nearly_alike_are_not_told_apart_by_chance():
    """Too few values change sides between them for the paired error to be seen."""
    rules = {"a": IndexShare(share=0.15), "same": IndexShare(share=0.15)}
    rules["near"] = IndexShare(share=0.1501)
    scenario = noisy(rules, years=4, periods={"all": (1, 4)}, statistics=["median_catch"])
    runs = (attrs.evolve(scenario, seed=seed).run(keep="statistics") for seed in range(20))
    gaps = pd.concat(run.differences("a") for run in runs).query("statistic == 'median_catch'")
    near = gaps.query("procedure == 'near'")
    assert (abs(near.difference - near.difference.mean()) > 2 * near.se).mean() <= 0.1
    assert not gaps.query("procedure == 'same'").se.any()


def test_a_missing_series_fails_its_limit():
    steady_quota = {"statistic": "median_quota_change", "at_most": 0.1}
    results = noisy(objectives={"steady": steady_quota}).run()
    assert results.verdicts().verdict.tolist() == ["fail"]
    assert set(results.performance().query("statistic == 'median_quota_change'").missing) == {100}


@attrs.frozen(kw_only=True)
class Unused(mse.Quantile):
    """Quota left in the water."""

    def values(self, outcome):
        return outcome.advice["catch"] - outcome.catch


def test_a_users_statistic_sees_the_advice_and_keeps_its_name():
    own = {"left": Unused(q=0.9), "kobe_red": LeanYears(floor=1e9), "median_ssb": "ssb"}
    limit = {"few": {"statistic": "kobe_red", "at_most": 5}}
    results = noisy(RULES, statistics=own, objectives=limit, max_f=0.1).run()
    left = results.projection["advised_catch"] - results.projection["catch"]
    assert statistic(results, "left").iloc[0] == pytest.approx(np.quantile(left[0, 0], 0.9))
    assert (statistic(results, "kobe_red") == 1).all()
    assert statistic(results, "median_ssb").equals(statistic(results, "ssb"))
    assert results.record["statistics"]["left"] == "Quota left in the water."


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"statistics": ["median_cach"]}, "statistics.median_cach: .* mean 'median_catch'"),
        ({"statistics": ["p0_ssb"]}, "no statistic 'p0_ssb'"),
        ({"statistics": {"x": {"type": "Quantile", "series": "sbb"}}}, "x.series: .* mean 'ssb'"),
        ({"statistics": {"x": {"type": "Quantile", "series": "ssb", "q": 5}}}, "x.q: must be"),
        ({"objectives": {"x": {"statistic": "kobe_red", "at_most": 5}}}, "For 5%, write 0.05"),
    ],
)
def test_bad_requests_are_refused(changes, message):
    with pytest.raises(mse.InputError, match=message):
        noisy(**changes)


def test_a_median_is_tuned_without_being_in_the_scenario():
    tuning = mse.tune(noisy(), "procedures.fixed.f", statistic="median_ssb", target=3000)
    results = tuning.scenario.run()
    assert np.median(results.projection["ssb"]) == pytest.approx(3000, rel=2e-3)
    assert tuning.figures.tuned[0] == pytest.approx(np.median(results.projection["ssb"]))


def test_every_quantile_of_catch_is_in_proportion_to_the_size_of_the_stock():
    asked = {"parameters": "recruitment.virgin_biomass", "statistics": ["median_catch", "p5_ssb"]}
    for scenario in (noisy(), steady()):
        table = mse.closed_loop_elasticity(scenario, **asked)
        assert table.elasticity.tolist() == pytest.approx([1, 1])
    catch = noisy().run().projection["catch"]
    table = mse.closed_loop_elasticity(noisy(), **asked, period="all")
    assert table.value[0] == pytest.approx(np.median(catch))
    assert table.se[0] == pytest.approx(0, abs=1e-9)


def test_the_value_of_information_keeps_a_limit_on_a_quantile_and_cannot_seek_one():
    rules = {"low": mse.ConstantF(f=0.05), "high": mse.ConstantF(f=0.3)}
    scenario = noisy(rules, models=MODELS, statistics=["p10_ssb", "median_catch"])
    results = scenario.run()
    low = statistic(results, "p10_ssb")
    for factor, before in ((0.99, "high"), (1.01, "low")):
        limit = {"statistic": "p10_ssb", "at_least": factor * low["poor", "high"]}
        table = mse.value_of_information(results, {"safe": limit})
        assert table.before[0] == before
        assert (table.value[0] > 0) == (before == "low")
    with pytest.raises(mse.InputError, match="p10_ssb as a mean over models"):
        mse.value_of_information(results, {"safe": limit | {"models": "mean"}})
    with pytest.raises(mse.InputError, match="median_catch is no mean over replicates"):
        mse.value_of_information(results, {"yield": MOST})

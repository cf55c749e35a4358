import attrs
import numpy as np
import pandas as pd
import pytest

import mse
from mse.performance.statistics import BUILT_IN
from tests.studies.trials import LeanYears, noisy


def test_each_statistic_by_hand():
    """Three years down, and two replicates across."""
    series = {
        "ssb": [[10, 60], [30, 10], [50, 15]],
        "f": [[0.1, 0.3], [0.2, 0.1], [0.2, 0.3]],
        "catch": [[4, 0], [2, 0], [6, 0]],
        "landings": [[3, 0], [1, 0], [2, 0]],
        "capped": [[0, 0], [0, 1], [0, 0]],
        "failed": [[1, 0], [1, 0], [0, 0]],
    }
    points = {"fmsy": 0.2, "bmsy": 50, "msy": 4, "ssb0": 100, "blim": 20}
    outcome = mse.Outcome(
        **{name: np.array(values, dtype=float) for name, values in series.items()},
        **{
            name: np.full((3, 2), n) for name, n in (points | {"biomass": 1, "recruits": 1}).items()
        },
        years=np.arange(3),
    )
    found = {n: np.atleast_2d(s.values(outcome)).mean(axis=1).max() for n, s in BUILT_IN.items()}
    expected = {"prob1": 1 / 2, "prob2": 1, "prob3": 1 / 2, "kobe_green": 1 / 6, "catch": 2}
    expected |= {"landings": 1, "catch_variation": 1 / 4, "ssb": 175 / 6, "f": 0.2}
    expected |= {"ssb_over_bmsy": 3.5 / 6, "f_over_fmsy": 1, "landings_over_msy": 1 / 4}
    assert found == pytest.approx(expected | {"capped": 1 / 6, "failed": 1 / 3})


@pytest.mark.parametrize("replicates", [40, 2300])
def test_values_and_errors_are_those_of_the_series(replicates):
    scenario = noisy(statistics={"lean": LeanYears(floor=600)}, replicates=replicates, years=3)
    results = scenario.run()
    table = results.performance().query("period == 'all'").set_index("statistic")
    catch = results.projection["catch"].values[0, 0]
    for name, scores in {"catch": catch.mean(axis=0), "lean": (catch < 600).mean(axis=0)}.items():
        expected = scores.mean(), scores.std(ddof=1) / np.sqrt(replicates)
        assert table.loc[name, ["value", "se"]].tolist() == pytest.approx(expected)


@attrs.frozen(kw_only=True)
class Erratic(mse.ManagementProcedure):
    """Follows the index, and gives no advice when it leaps."""

    share: mse.Parameter

    def advise(self, data):
        leaps = data.index[-1] > 1.5 * data.index[-2]
        return mse.Advice(catch=np.where(leaps, np.nan, self.share * data.index[-1]))


def test_over_200_seeds_the_stated_errors_match_the_spread():
    rules = {"a": Erratic(share=0.17), "b": Erratic(share=0.2)}
    scenario = noisy(rules, years=6, blim="0.3 * virgin", max_f=0.3, periods={"all": (1, 6)})
    runs = [attrs.evolve(scenario, seed=seed).run(keep="statistics") for seed in range(200)]
    levels = pd.concat(run.performance() for run in runs).groupby(["procedure", "statistic"])
    gaps = pd.concat(run.differences("a") for run in runs).groupby("statistic")
    ratios = levels.se.mean() / levels.value.std(), gaps.se.mean() / gaps.difference.std()
    for ratio in ratios:
        assert set(ratio.index.get_level_values("statistic")) == set(BUILT_IN)
        assert ratio.between(0.75, 1.25).all(), ratio


def test_catch_variation_counts_the_step_into_each_period():
    periods = {"first": (1, 3), "second": (4, 6)}
    results = noisy(years=6, periods=periods).run()
    catch = results.series["catch"].values[0, 0, -7:]
    table = results.performance().query("statistic == 'catch_variation'").set_index("period")
    for period, (first, last) in periods.items():
        steps = sum(abs(catch[year] - catch[year - 1]) for year in range(first, last + 1))
        expected = (steps / catch[first : last + 1].sum(axis=0)).mean()
        assert table.value[period] == pytest.approx(expected)


@attrs.frozen(kw_only=True)
class FailsOnce(mse.ManagementProcedure):
    def advise(self, data):
        return mse.Advice(f=np.nan if data.year == 4 else 0.1)


def test_a_failed_decision_counts_until_the_next_one():
    results = noisy({"triennial": FailsOnce(interval=3)}, replicates=2).run()
    assert results.projection["failed"].values[0, 0, :, 0].tolist() == [0, 0, 0, 1, 1, 1, 0, 0]
    assert results.performance().query("statistic == 'failed'").value.iloc[0] == 3 / 8

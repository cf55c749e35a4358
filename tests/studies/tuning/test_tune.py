import attrs
import numpy as np
import pandas as pd
import pytest

import mse
from mse.simulation.block import run_block
from tests.studies.trials import IndexShare, LeanYears, equilibrium_catch, noisy, statistic, steady

SAFE = {"safe": {"statistic": "prob3", "at_most": 0.1}}
FAR = {"statistic": "catch", "period": "long", "target": 1000}
TWO_MODELS = {"base": {}, "poor": {"recruitment.steepness": 0.35}}


def test_the_constant_f_of_the_greatest_long_term_catch_is_fmsy():
    tuned = mse.tune(steady(), "procedures.fixed.f", statistic="catch", period="long")
    assert tuned.settings["procedures.fixed.f"] == pytest.approx(0.251608, abs=2e-6)
    assert tuned.figures.fresh[0] == pytest.approx(370.5465, abs=1e-3)
    assert "No objective limits the risk" in tuned.summary


def test_a_tuned_probability_holds_on_fresh_draws():
    scenario = noisy({"rule": IndexShare()}, replicates=1000)
    tuned = mse.tune(scenario, "rule.share", statistic="kobe_green", target=0.6)
    row = tuned.figures.iloc[0]
    assert tuned.reached
    assert row.tuned == pytest.approx(0.6, abs=0.002)
    assert 0 < abs(row.fresh - row.tuned) < 3 * np.hypot(row.tuned_se, row.fresh_se)
    fresh = tuned.scenario.replace({"seed": tuned.fresh_seed}).run()
    assert statistic(fresh, "kobe_green").item() == pytest.approx(row.fresh)


def test_candidates_side_by_side_score_as_they_do_in_a_run():
    scenario = noisy(
        {"rule": IndexShare()},
        models=TWO_MODELS,
        weights={"base": 3},
        uncertainty={"recruitment.sigma": mse.Uniform(lower=0.2, upper=0.6)},
        replicates=30,
    )
    tried = mse.tune(scenario, "rule.share").candidates[::8]
    grid = {"rule": {"share": tried["procedures.rule.share"].tolist()}}
    table = attrs.evolve(scenario, procedure_grid=grid).run().weighted_performance()
    expected = table.query("statistic == 'catch' and period == 'all'")
    np.testing.assert_allclose(tried[["value", "se"]], expected[["value", "se"]], rtol=1e-9)


def test_several_settings_do_as_well_as_a_fine_grid_within_the_limits():
    rule = mse.AssessedProcedure(estimator=mse.Shortcut(), rule=mse.HockeyStick())
    scenario = noisy({"rule": rule}, objectives=SAFE, replicates=20, years=5)
    ranges = {"rule.rule.f_target": (0.2, 3), "rule.rule.trigger": (0.2, 3)}
    tuned = mse.tune(scenario, ranges)
    f, trigger = (axis.ravel().repeat(20) for axis in np.meshgrid(*[np.linspace(0.2, 3, 12)] * 2))
    wide = rule.replace({"rule.f_target": f, "rule.trigger": trigger})
    plan = attrs.evolve(scenario, procedures={"rule": wide}, replicates=len(f)).plan()
    columns = np.arange(len(f))
    scores = run_block(plan, "base", columns, draws=columns % 20).trials["rule"].scores
    catch, risk = (scores["all", s].reshape(-1, 144, 20).mean(2).max(0) for s in ("catch", "prob3"))
    results = tuned.scenario.run()
    assert statistic(results, "prob3").item() <= 0.1 < risk[catch.argmax()]
    assert statistic(results, "catch").item() >= 0.995 * catch[risk <= 0.1].max()


def test_a_limit_binds_in_the_worst_model_but_not_in_the_robustness_set():
    scenario = noisy(models=TWO_MODELS, objectives=SAFE)
    risks = statistic(mse.tune(scenario, "fixed.f").scenario.run(), "prob3")
    assert risks["base", "fixed"] < risks["poor", "fixed"] == pytest.approx(0.1)
    apart = mse.tune(attrs.evolve(scenario, robustness=("poor",)), "fixed.f")
    risks = statistic(apart.scenario.run(), "prob3")
    assert risks["poor", "fixed"] > risks["base", "fixed"] == pytest.approx(0.1)


def test_a_margin_keeps_the_limit_by_so_many_standard_errors():
    row = mse.tune(noisy(objectives=SAFE), "fixed.f", margin=2).figures.iloc[1]
    assert 0 < row.tuned <= 0.1 - 2 * row.tuned_se


def test_a_target_out_of_reach_gives_the_best_attained():
    tuned = mse.tune(steady(years=60, periods={"long": (60, 60)}), "fixed.f", **FAR)
    assert not tuned.reached
    assert tuned.figures.tuned[0] == pytest.approx(370.5465, rel=1e-3)
    assert "out of reach" in tuned.summary


def test_limits_out_of_reach_give_the_nearest():
    rich = {"rich": {"statistic": "catch", "at_least": 1e6}}
    tuned = mse.tune(noisy(), {"fixed.f": (0, 0.1)}, objectives=rich)
    assert not tuned.reached
    assert tuned.settings == {"procedures.fixed.f": 0.1}
    assert "at an end of the range" in tuned.summary
    assert "it fails: rich" in tuned.summary


def test_a_statistic_that_jumps_past_its_target_is_said_to():
    tuned = mse.tune(noisy(years=2), "fixed.f", statistic="kobe_green", target=0.5)
    assert not tuned.reached
    assert "jumps past the target" in tuned.summary


def test_of_two_solutions_the_safer_is_taken():
    scenario = steady(years=60, periods={"long": (60, 60)})
    tuned = mse.tune(scenario, "fixed.f", statistic="catch", period="long", target=300)
    (f,) = tuned.settings.values()
    assert f < 0.25
    assert equilibrium_catch(f, 0.5) == pytest.approx(300, rel=1e-3)
    assert "also met at" in tuned.summary


def test_a_whole_number_stays_whole():
    scenario = noisy({"rule": IndexShare()})
    tuned = mse.tune(scenario, {"rule.window": (1, 3)}, statistic="catch_variation", seek="least")
    assert tuned.scenario.procedures["rule"].window == 3


@attrs.frozen(kw_only=True)
class OnlyNumbers(mse.ManagementProcedure):
    f: mse.Parameter = 0.2

    def advise(self, data):
        return mse.Advice(f=max(self.f, 0))


@attrs.frozen(kw_only=True)
class AcrossReplicates(OnlyNumbers):
    def advise(self, data):
        return mse.Advice(f=np.mean(self.f))


@pytest.mark.parametrize("rule", [OnlyNumbers(), AcrossReplicates()])
def test_a_rule_that_cannot_take_arrays_is_tuned_one_candidate_at_a_time(rule):
    tuned = mse.tune(noisy({"own": rule}), {"own.f": (0, 1)}, statistic="f", target=0.3)
    assert tuned.settings["procedures.own.f"] == pytest.approx(0.3)


def test_a_winner_whose_quota_cannot_be_taken_is_said_to_be_one():
    scenario = noisy({"quota": mse.ConstantCatch(catch=1)}, years=2)
    assert "misses its quota" in mse.tune(scenario, {"quota.catch": (4e3, 5e3)}).summary


def test_own_rule_and_statistic_give_the_same_on_workers():
    scenario = noisy({"F0.1": IndexShare()}, statistics={"lean": LeanYears(floor=300)}, years=4)
    one, two = (
        mse.tune(scenario, {"F0.1.share": (0, 0.15)}, statistic="lean", target=0.2, workers=n)
        for n in (1, 2)
    )
    pd.testing.assert_frame_equal(one.candidates, two.candidates, check_exact=True)
    pd.testing.assert_frame_equal(one.figures, two.figures, check_exact=True)
    catch = one.scenario.run().projection["catch"]
    assert float((catch < 300).mean()) == pytest.approx(0.2, abs=0.005)


def test_a_grid_over_the_setting_gives_way_to_the_tuned_value():
    scenario = noisy(procedure_grid={"fixed": {"f": [0.1, 0.2]}})
    assert not mse.tune(scenario, "fixed.f", statistic="f", target=0.3).scenario.procedure_grid


@pytest.mark.parametrize(
    ("settings", "options", "message"),
    [
        ([], {}, "This scenario has: procedures.fixed.f"),
        ("f", {}, "Did you mean 'procedures.fixed.f'"),
        ("fixed.ff", {}, "Did you mean 'f'"),
        ("fixed.limits", {}, "is not a number"),
        (["fixed.f", "rule.share"], {}, "several procedures"),
        ({"fixed.f": (1, 0)}, {}, "low end and then a higher"),
        ({"fixed.f": (-1, 1)}, {}, "must be at least 0"),
        ("fixed.f", {"target": 0.5}, "needs a statistic"),
        ("fixed.f", {"statistic": "prob3"}, "give prob3 a target"),
        ("fixed.f", {"statistic": "prob3", "target": 5}, "For 5%, write 0.05"),
        ("fixed.f", {"statistic": "kobe", "target": 0.5}, "no statistic 'kobe'"),
        ("fixed.f", {"period": "lng"}, "Did you mean 'long'"),
        ("fixed.f", {"model": "other"}, "no model 'other'"),
        (["rule.share", "rule.window"], {"statistic": "f", "target": 0.1}, "fixes one setting"),
    ],
)
def test_mistakes_are_named(settings, options, message):
    scenario = noisy({"fixed": mse.ConstantF(f=0.2), "rule": IndexShare()})
    with pytest.raises(mse.InputError, match=message):
        mse.tune(scenario, settings, **options)

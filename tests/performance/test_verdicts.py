import attrs
import numpy as np
import pytest
from scipy.stats import binom

import mse
from mse.cli.run_tables import print_performance
from mse.report.findings import Findings
from tests.stocks import cod
from tests.studies.trials import noisy

Z = 1.959964
RULES = {"low": mse.ConstantF(f=0.05), "mid": mse.ConstantF(f=0.15), "high": mse.ConstantF(f=0.6)}
MODELS = {"base": {}, "big": {"recruitment.virgin_biomass": 11033.311}}
SAFE = {"safe": {"statistic": "prob3", "at_most": 0.05}}


@attrs.frozen(kw_only=True)
class EverEmpty(mse.Statistic):
    def values(self, outcome):
        return (outcome.ssb == 0).any(axis=0)


@pytest.fixture(scope="module")
def results():
    models = MODELS | {"doom": {"recruitment.steepness": 0.21}}
    options = {"models": models, "weights": {"base": 3}, "robustness": ["doom"], "years": 15}
    return noisy(RULES, objectives=SAFE, blim="0.15 * virgin", **options).run()


def catches(results, model, procedure):
    return results.projection["catch"].sel(model=model, procedure=procedure).mean("year").values


def test_the_robustness_set_is_judged_apart(results):
    table = results.verdicts().set_index(["procedure", "model"]).verdict
    assert table.unstack().to_dict("index") == {
        name: dict.fromkeys(MODELS, verdict)
        for name, verdict in {"low": "pass", "mid": "pass", "high": "fail"}.items()
    }
    apart = results.verdicts(robustness=True).set_index(["procedure", "model"]).verdict
    assert apart["mid"].to_dict() == {"doom": "fail"}


@pytest.mark.parametrize(
    ("errors", "verdict"),
    [(-2.1, "pass"), (-1, "too close to call"), (0.5, "too close to call"), (2.1, "fail")],
)
def test_a_limit_within_noise_gives_the_replicates_that_would_settle_it(results, errors, verdict):
    mean = 0.75 * catches(results, "base", "mid") + 0.25 * catches(results, "big", "mid")
    limit = mean.mean() + errors * mean.std(ddof=1) / 10
    goal = {"rich": mse.Objective(statistic="catch", at_least=limit, models="mean")}
    (row,) = results.verdicts(goal).query("procedure == 'mid'").itertuples()
    needed = np.ceil(100 * (Z / errors) ** 2) if abs(errors) < Z else np.nan
    assert (row.model, row.verdict) == ("weighted mean", verdict)
    assert row.replicates_needed == pytest.approx(needed, nan_ok=True)


@pytest.mark.parametrize("name", ["prob2", "empty"])
def test_no_event_in_a_few_replicates_proves_no_small_risk(name):
    """Wilson's upper bound for none in n is z² / (n + z²), which is below 0.05 from n = 73."""
    run = noisy({"low": RULES["low"]}, replicates=20, statistics={"empty": EverEmpty()}).run()
    (row,) = run.verdicts({"safe": {"statistic": name, "at_most": 0.05}}).itertuples()
    assert (row.value, row.verdict, row.replicates_needed) == (0, "too close to call", 73)


def test_a_statistic_without_its_reference_point_never_passes():
    run = noisy(blim="1 * fmax", objectives=SAFE).run()  # the flat stock has no Fmax
    assert run.verdicts().verdict.tolist() == ["fail"]


def test_the_ranking_puts_the_greatest_catch_within_the_limits_first(results):
    table = results.ranking()
    assert table.procedure.tolist() == ["mid", "low", "high"]
    assert table.verdict.tolist() == ["pass", "pass", "fail"]
    assert table.difference.tolist() == pytest.approx(table.value - table.value[0])


def test_weighted_differences_carry_paired_errors(results):
    gaps = [catches(results, m, "mid") - catches(results, m, "low") for m in MODELS]
    table = results.differences("low").query("procedure == 'mid' and statistic == 'catch'")
    table = table.query("period == 'all'").set_index("model")[["difference", "se"]]
    for model, gap in {"base": gaps[0], "weighted mean": 0.75 * gaps[0] + 0.25 * gaps[1]}.items():
        assert table.loc[model].tolist() == pytest.approx([gap.mean(), gap.std(ddof=1) / 10])


def test_twins_do_not_differ_in_any_statistic():
    table = noisy({"a": RULES["high"], "b": RULES["high"]}).run().differences("a")
    assert not table[["difference", "se"]].to_numpy().any()
    assert table.within_noise.all()


def test_the_pareto_front_leaves_out_what_is_beaten_in_everything(results):
    front = results.pareto({"catch": "greatest", "ssb": "greatest"}, period="long")
    assert front.on_front.tolist() == [True, True, False]
    assert front.beaten_by[2] == "mid"
    assert list(results.pareto().columns[1:4]) == ["catch", "prob3", "catch_variation"]


def test_saved_results_give_the_same_verdicts(results, tmp_path):
    results.save(tmp_path / "results.nc")
    assert mse.Results.load(tmp_path / "results.nc").verdicts().equals(results.verdicts())


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ({"statistic": "prob3"}, "exactly one of"),
        ({"statistic": "prob3", "at_most": 0.1, "seek": "least"}, "exactly one of"),
        ({"statistic": "prob3", "at_most": 5}, "For 5%, write 0.05"),
        ({"statistic": "cach", "at_least": 1}, "Did you mean 'catch'"),
        ({"statistic": "catch", "period": "lng", "at_least": 1}, "Did you mean 'long'"),
    ],
)
def test_a_wrong_objective_is_refused(results, objective, message):
    with pytest.raises(mse.InputError, match=message):
        results.verdicts({"mine": objective})


def test_a_wrong_name_is_refused(results):
    with pytest.raises(mse.InputError, match="Did you mean 'low'"):
        results.differences("lo")
    with pytest.raises(mse.InputError, match="Did you mean 'big'"):
        results.pareto(model="bigg")


def test_without_a_limit_nothing_is_said_to_pass():
    procedures = {"light": mse.ConstantF(f=0.05), "ruinous": mse.ConstantF(f=2)}
    ranking = mse.simulate(cod(), procedures, years=3, replicates=5).ranking()
    assert list(ranking["verdict"]) == ["", ""]


@attrs.frozen(kw_only=True)
class Events(mse.Statistic):
    """An event in the first `count` replicates of one of `rows` rows, or in all but those."""

    count: int
    rows: int
    opposite: bool = False

    def values(self, outcome):
        events = np.zeros((self.rows, outcome.ssb.shape[1]), dtype=bool)
        events[-1, : self.count] = True
        return events ^ self.opposite


@pytest.mark.parametrize(("replicates", "rows"), [(20, 1), (100, 1), (100, 30), (1000, 30)])
@pytest.mark.parametrize("opposite", [False, True])
def test_a_probability_fails_by_the_exact_test_of_its_worst_year(replicates, rows, opposite):
    least = int(binom.isf(0.025 / rows, replicates, 0.05)) + 1
    assert rows * binom.sf(least - 1, replicates, 0.05) <= 0.025
    counts = {"under": least - 1, "over": least}
    own = {n: Events(count=count, rows=rows, opposite=opposite) for n, count in counts.items()}
    limit = {"at_least": 0.95} if opposite else {"at_most": 0.05}
    run = noisy(statistics=own, replicates=replicates, years=1).run(keep="statistics")
    table = run.verdicts({name: {"statistic": name, **limit} for name in own})
    assert table.verdict.tolist() == ["too close to call", "fail"]
    assert table.value[1] == pytest.approx(abs(opposite - least / replicates))
    assert table.replicates_needed[0] > replicates


def test_the_terminal_shows_the_year_that_a_limit_judges(capsys):
    own = {"safe": Events(count=25, rows=3, opposite=True)}
    wanted = {"safe": {"statistic": "safe", "at_least": 0.95}}
    print_performance(Findings(noisy(statistics=own, objectives=wanted, years=3).run()))
    assert "0.750" in capsys.readouterr().out


def test_the_worst_year_over_models_is_that_of_their_weighted_mean():
    shift = "variation.recruitment.virgin_biomass.factor"
    run = noisy(
        variation={"recruitment.virgin_biomass": mse.RegimeShift(year=2, factor=1)},
        models={"depleted": {"history.f": [1.0] * 3}, "shifted": {shift: 0.3}},
        weights={"depleted": 3},
        blim="0.4 * virgin",
    ).run()
    below = (run.projection["ssb"] < run.reference_points["blim"]).values[:, 0]
    pooled = (0.75 * below[0] + 0.25 * below[1]).mean(axis=1).max()
    assert pooled < np.dot([0.75, 0.25], below.mean(axis=2).max(axis=1)) - 0.05
    safe = {"safe": {"statistic": "prob3", "at_most": 0.05, "models": "mean"}}
    assert run.verdicts(safe).value.item() == pytest.approx(pooled)
    assert run.pareto().prob3.item() == pytest.approx(pooled)

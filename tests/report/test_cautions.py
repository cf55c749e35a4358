from pathlib import Path

import attrs
import numpy as np
import pytest

import mse
from mse.report.answer import answer
from tests.report.runs import Silent
from tests.studies.trials import noisy

SAFE = {"safe": {"statistic": "prob3", "at_most": 0.05}}
STOCK = mse.Stock.from_life_history(linf=60, max_age=12, sigma=0.5)


def said(**options):
    return " ".join(answer(noisy(**options).run(keep="statistics")))


def depleted(stock=STOCK):
    history = mse.History(f=np.full(15, 0.3), last_year=2025)
    return noisy({"shut": mse.ConstantF(f=0)}, stock=stock, history=history, objectives=SAFE)


def test_the_answer_names_the_worst_year():
    run = noisy({"hard": mse.ConstantF(f=0.6)}, objectives=SAFE).run()
    risk = (run.projection["ssb"] < run.reference_points["blim"]).mean("replicate").squeeze()
    text = " ".join(answer(run))
    assert f"The worst year under hard comes in year {int(risk.idxmax('year'))}." in text
    assert "could have changed" not in text


def test_a_risk_that_the_history_sets_is_said_to_be_beyond_management():
    assert "could have changed the risk in the first year, 2026" in " ".join(
        answer(depleted().run())
    )
    assert "the first year, 2026, whose SSB" in mse.tune(depleted(), {"shut.f": (0, 0.3)}).summary


def test_fishing_before_spawning_can_change_the_first_year():
    text = " ".join(answer(depleted(STOCK.replace({"spawning_time": 0.5})).run()))
    assert "comes in 2026." in text
    assert "could have changed" not in text


@pytest.mark.parametrize(("multiple", "cautioned"), [(0.9, False), (1, True), (1.5, True)])
def test_a_blim_at_or_above_bmsy_is_cautioned(multiple, cautioned):
    assert ("at or above BMSY" in said(stock=STOCK, blim=f"{multiple} * msy")) == cautioned


@pytest.mark.parametrize(
    ("rule", "cautioned"),
    [
        (mse.ICESAdviceRule(trigger=0.5), True),
        (mse.ICESAdviceRule(trigger=0.6), False),
        (mse.HockeyStick(trigger=50, ssb_reference="absolute"), True),
        (mse.FortyTen(), False),
    ],
)
def test_a_trigger_below_blim_is_cautioned(rule, cautioned):
    procedures = {"rule": mse.AssessedProcedure(estimator=mse.Shortcut(), rule=rule)}
    text = said(stock=STOCK, procedures=procedures, blim="0.6 * msy", years=1)
    assert ("The trigger of rule is below Blim" in text) == cautioned


def test_a_model_without_recruitment_noise_is_named():
    assert "no recruitment noise" not in said()
    models = {"base": {}, "calm": {"recruitment.sigma": 0}}
    assert "no recruitment noise in the model calm" in said(models=models)
    found = mse.stochastic_fmsy(noisy(models=models), f=[0, 0.1, 0.2], years=2, last_years=1)
    assert set(found.points.model[found.points.note.str.contains("noise")]) == {"calm"}


def test_a_procedure_that_mostly_failed_does_not_head_the_answer():
    loose = {"alive": {"statistic": "ssb", "at_least": 1}}
    procedures = {"silent": Silent(), "light": mse.ConstantF(f=0.01)}
    run = noisy(procedures, objectives=loose, years=3).run()
    assert run.ranking().procedure.tolist() == ["light", "silent"]
    assert answer(run)[0] == "light meets the objectives."
    assert "silent keeps the limits, but failed to give advice in 100%" in " ".join(answer(run))
    alone = answer(noisy({"silent": Silent()}, objectives=loose, years=3).run())
    assert alone[0] == "No procedure is yet shown to meet the objectives."
    seeking = {"yield": {"statistic": "catch", "seek": "greatest"}}
    assert "advice failed in 100%" in said(procedures={"s": Silent()}, objectives=seeking)[:70]


def test_saved_results_keep_their_cautions(tmp_path):
    run = attrs.evolve(depleted(), blim="2 * msy").run(keep="statistics")
    run.save(tmp_path / "results.nc")
    assert answer(mse.Results.load(tmp_path / "results.nc")) == answer(run)


def test_results_of_the_first_release_are_answered_with_a_caution():
    old = mse.Results.load(Path(__file__).parents[1] / "formats/results-1.nc")
    assert "An earlier version" in " ".join(answer(old))

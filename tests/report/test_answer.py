import numpy as np
import pytest

import mse
from mse.report.answer import answer
from tests.report.runs import Silent, late, settled
from tests.stocks import cod

YIELD = late("catch", seek="greatest")


def said(least_ssb, *, limit_on="every", **options):
    objectives = {"stock": late("ssb", at_least=least_ssb, models=limit_on), "yield": YIELD}
    return answer(settled(objectives=objectives, **options))


def test_it_says_who_passes_where_and_at_what_cost():
    assert said(2500)[:6] == [
        "Only low meets the objectives in both models.",
        "To pass, a procedure needs its SSB to be at least 2,500 t in years 101–110, "
        "in every model.",
        "The catch under low is 160 t a year in years 101–110, as a mean over models.",
        "The cost in catch is 75.0%: low takes 480 t a year less in years 101–110 than high, "
        "which fails.",
        "high fails in both models.",
        "mid fails in the model poor.",
    ]


def test_a_limit_on_the_mean_follows_the_weights():
    # Under mid, mean SSB is 2,730 t with these weights, and 2,427 t without.
    sentences = said(2500, limit_on="mean", weights={"base": 3})
    assert sentences[0] == "mid and low meet the objectives."
    assert sentences[2].startswith("Of those that pass, mid has the greatest catch: 450 t a year")
    assert sentences[3].startswith("The cost in catch is 37.5%: mid takes 270 t a year less")
    assert sentences[4] == "high fails as a mean over models."


def test_the_robustness_set_changes_no_verdict_and_has_its_own_sentence():
    sentences = said(2500, robustness=("poor",))
    assert sentences[0] == "mid and low meet the objectives."
    assert "greatest catch: 500 t a year in years 101–110." in sentences[2]
    assert sentences[5] == (
        "The robustness set (poor) is left out of the above. There, low still passes; mid fails."
    )


def test_it_costs_nothing_when_the_richest_passes():
    assert "Meeting the objectives costs no catch" in said(900)[3]


def test_when_all_fail_it_names_the_nearest():
    sentences = said(5000)
    assert sentences[0] == "No procedure meets the objectives in both models."
    assert sentences[2:4] == [
        "Every procedure fails in both models.",
        "On stock, low does best: the SSB is 2,712 t in the worst model.",
    ]


def test_no_procedure_is_called_best_among_equals():
    twins = dict.fromkeys("ab", mse.ConstantF(f=0.2))
    assert "On stock, all do alike" in said(5000, procedures=twins)[3]
    assert said(900, procedures=twins)[3] == "In this, b is within simulation noise of it."


def test_without_objectives_it_gives_the_trade_off():
    headline, richest, safest, last = answer(settled())[:4]
    assert headline.startswith("Catch runs from 160 to 640 t a year, and the worst-year risk")
    assert last == "The scenario sets no objectives, so no procedure passes or fails."
    assert "high takes the most, 640 t a year" in richest
    assert richest.endswith("is 100%.")
    assert safest.startswith("The safest is low, for 75.0% less catch: 160 t a year")


def test_no_event_in_few_replicates_is_too_close_to_call():
    # By Wilson's interval, none in n is below 5% from n = 1.96² × 0.95 / 0.05 = 73.
    sentences = answer(settled(objectives={"safe": late("prob3", at_most=0.05)}, models={}))
    assert sentences[0] == "No procedure is yet shown to meet the objectives."
    assert "mid and low are too close to call with 2 replicates. About 73 would" in sentences[2]


def test_an_unknown_statistic_is_not_called_a_plain_failure():
    sentences = answer(settled(objectives={"green": late("kobe_green", at_least=0.6)}, models={}))
    assert sentences[0].startswith("No procedure can be judged")
    assert "missing in 2 of 2 replicates, so there is no figure for kobe_green" in sentences[-1]


def test_it_warns_of_failed_advice_capped_years_and_a_lone_replicate():
    procedures = {"silent": Silent(), "all of it": mse.ConstantCatch(catch=1e9)}
    with pytest.warns(mse.Notice):
        results = mse.simulate(
            cod(), procedures, history=mse.History(catch=np.full(3, 1e9)), years=2, replicates=1
        )
    text = " ".join(answer(results))
    assert "Advice failed in 100% of years under silent." in text
    assert "The catch missed the quota in 100% of years under" in text
    assert '"all of it"' in text
    assert "could not supply the historical catch in 100% of replicates." in text
    assert "With one replicate there are no standard errors" in text


def test_a_depletion_that_is_missed_is_not_called_a_catch():
    history = mse.ShapedHistory(depletion=0.99, years=8)
    with pytest.warns(mse.Notice, match="out of reach"):
        results = mse.simulate(
            cod(sigma=0.8), {"f": mse.ConstantF(f=0)}, history=history, years=2, replicates=20
        )
    assert "could not reach the history's depletion in" in " ".join(answer(results))

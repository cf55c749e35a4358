from collections.abc import Callable

import attrs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mse
from tests.management.cases import advise, assessed, loop, series, table, watch
from tests.stocks import cod, flat_stock, stocks

PERFECT = mse.ObservationModel.perfect()
ABSOLUTE = {"f_reference": "absolute", "ssb_reference": "absolute"}
# Advice with a long lag can only assume that the last F it saw went on until the first quota.
SETTLED = mse.History(f=[0.05, 0.3, 0.2, 0.4, 0.1, 0.1, 0.1])


def assert_exact(stock, lag):
    rule = mse.HockeyStick(f_target=0.25, trigger=1500, **ABSOLUTE)
    procedure = assessed(mse.Shortcut(), rule, lag=lag)
    results = loop(procedure, stock, observation=PERFECT, history=SETTLED, replicates=1)
    np.testing.assert_allclose(series(results, "f"), results.details["p"].rule_f[0], rtol=1e-8)


@given(stocks(), st.integers(0, 3))
def test_the_quota_takes_the_rules_f(stock, lag):
    assert_exact(stock, lag)


@pytest.mark.parametrize("lag", [0, 1, 2, 3])
@pytest.mark.parametrize("min_age", [0, 1, 3])
def test_it_does_so_when_recruits_are_fished_before_spawning(min_age, lag):
    discards = {"retention": mse.LogisticSelectivityByLength(l50=30, lto95=9), "t0": -1}
    stock = cod(sigma=0, sl=9, min_age=min_age, spawning_time=0.6, discard_survival=0.3, **discards)
    assert_exact(stock, lag)


def test_escapement_is_what_is_left():
    stock, rule = cod(sigma=0), mse.Escapement(escapement=350, f_cap=2, **ABSOLUTE)
    results = loop(assessed(mse.Shortcut(), rule), stock, observation=PERFECT, history=SETTLED)
    np.testing.assert_allclose(series(results, "ssb")[1:], 350, rtol=1e-8)


def test_bias_carries_into_the_estimate():
    procedure = assessed(mse.Shortcut(), mse.HockeyStick(), lag=0)
    results = loop(procedure, observation=PERFECT.replace({"assessment_bias": 0.2}))
    np.testing.assert_allclose(results.details["p"].estimated_ssb[0], 1.2 * series(results, "ssb"))


def test_refusals():
    procedure = assessed(mse.Shortcut(), mse.HockeyStick())
    with pytest.raises(mse.InputError, match="gives no real advice"):
        advise(procedure, table(), stock=cod())
    with pytest.raises(mse.InputError, match="true ages, 1 to 15"):
        loop(procedure, belief=cod(min_age=2, max_age=16))


@attrs.frozen(kw_only=True)
class _OwnRule(mse.HarvestControlRule):
    kind: str
    of_ssb: Callable

    def advise(self, status):
        return mse.Advice(**{self.kind: self.of_ssb(status.ssb)})


def late_loop(rule, lag=1, min_age=1):
    stock = cod(sigma=0, spawning_time=0.67, min_age=min_age)
    options = {"observation": PERFECT, "history": SETTLED, "replicates": 1, "years": 3}
    results = loop(assessed(mse.Shortcut(), rule, lag=lag), stock, **options)
    return results, series(results, "ssb")


@pytest.mark.parametrize(("lag", "min_age"), [(0, 0), (1, 1), (2, 0)])
@pytest.mark.parametrize(
    ("kind", "of_ssb", "outcome", "unit"),
    [
        ("f", lambda ssb: ssb / 1000, "f", 1),
        ("f", lambda ssb: 20 / ssb, "f", 1),
        ("catch", lambda ssb: 0.3 * ssb, "catch", 1),
        ("effort", lambda ssb: ssb / 100, "f", 0.1),
    ],
)
def test_with_late_spawning_the_rule_holds_at_the_ssb_it_leaves(
    kind, of_ssb, outcome, unit, lag, min_age
):
    if kind == "effort":  # no quota tells what an unseen year's effort took
        lag = min(lag, 1)
    results, ssb = late_loop(_OwnRule(kind=kind, of_ssb=of_ssb), lag, min_age)
    np.testing.assert_allclose(results.details["p"].estimated_ssb[0], ssb, rtol=1e-7)
    np.testing.assert_allclose(series(results, outcome), unit * of_ssb(ssb), rtol=1e-7)


def test_a_rule_that_jumps_leaves_the_ssb_of_the_jump():
    results, ssb = late_loop(_OwnRule(kind="f", of_ssb=lambda ssb: 2.5 * (ssb > 250)))
    fished = series(results, "f") > 0
    assert fished.any()
    assert (ssb[~fished] < 250).all()
    np.testing.assert_allclose(ssb[fished], 250, rtol=1e-7)


def test_years_without_a_quota_are_forecast_at_the_latest_f():
    results, ssb = late_loop(_OwnRule(kind="effort", of_ssb=lambda ssb: 1), lag=2)
    np.testing.assert_allclose(results.details["p"].estimated_ssb[0], ssb, rtol=1e-7)


@pytest.mark.parametrize(("max_f", "fished"), [(10, 4), (3, 3)])
def test_the_only_cap_is_the_scenarios(max_f, fished):
    procedure = assessed(mse.Shortcut(), mse.HockeyStick(f_target=4, trigger=0, **ABSOLUTE))
    options = {"observation": PERFECT, "history": mse.History(f=[4] * 5), "max_f": max_f}
    results = loop(procedure, flat_stock(1), **options)
    np.testing.assert_allclose(series(results, "f"), fished, rtol=1e-6)
    np.testing.assert_allclose(results.details["p"].estimated_f[0, 0], 4, rtol=1e-6)


def test_a_catch_that_the_estimated_stock_cannot_give_is_flagged():
    observation = PERFECT.replace({"assessment_bias": np.array([0, -0.99])})
    procedure = assessed(mse.Shortcut(), mse.HockeyStick())
    results = loop(procedure, observation=observation, years=1, replicates=2)
    assert results.details["p"].forecast_capped[0, 0].values.tolist() == [0, 1]


@pytest.mark.parametrize(("spawning_time", "known"), [(0, True), (0.7, False)])
def test_no_data_show_fish_that_are_yet_to_be_spawned(spawning_time, known):
    stock = cod(steepness=1, min_age=0, spawning_time=spawning_time)
    survey = mse.Survey(ages=(0, 0), measure="numbers")
    seen, _ = watch(
        lambda data: (data.index[-2:].copy(), data.numbers[-2:, 0].copy()),
        mse.ConstantF(f=0.1, lag=0),
        stock,
        observation=PERFECT.replace({"indices": {"young": survey}}),
    )
    for last_year, this_year in seen[-1]:
        assert last_year.std() > 0.01 * last_year.mean()
        assert (this_year.std() > 1e-9 * this_year.mean()) == known

from contextlib import nullcontext

import numpy as np
import pytest

import mse
from tests.management.cases import advise, assessed, loop, series, table, watch
from tests.stocks import cod, flat_stock

PERFECT = mse.ObservationModel.perfect()
LIFE = {"linf": 100, "m_over_k": 1.5, "l50": 55, "l95": 65}
SPR40 = mse.HockeyStick(trigger=0, f_reference="spr40", ssb_reference="virgin")
LENGTHS = np.arange(2.5, 125, 5)


def lengths_at(f_over_m):
    shares, spr = mse.simulate_lbspr(LENGTHS, f_over_m=f_over_m, sl50=40, sl95=50, **LIFE)
    return table(**{f"length_{x}": share for x, share in zip(LENGTHS, shares, strict=True)}), spr


def test_lbspr_recovers_a_model_of_its_own_form():
    frame, spr = lengths_at(2)
    advice = advise(assessed(mse.LBSPR(m=0.2, **LIFE), SPR40), frame)
    found = [advice.details[name][0] for name in ("estimated_f", "estimated_spr", "sl50", "sl95")]
    np.testing.assert_allclose(found, [0.4, spr, 40, 50], rtol=1e-6)
    f = advice.details["rule_f"][0]
    assert lengths_at(f / 0.2)[1] == pytest.approx(0.4, rel=1e-6)
    taken = [x / (x + 0.2) * (1 - np.exp(-x - 0.2)) for x in (f, 0.4)]
    assert advice.catch == pytest.approx(100 * taken[0] / taken[1], rel=1e-6)


def test_light_fishing_does_not_make_the_stock_boundless():
    assert advise(assessed(mse.LBSPR(m=0.2, **LIFE), SPR40), lengths_at(0)[0]).catch == 200


def test_the_catch_curve_recovers_f_and_the_quota_takes_the_target():
    history = mse.History(f=[0.15] * 250)
    procedure = assessed(mse.CatchCurve(max_scaling=5), SPR40)
    results = loop(procedure, flat_stock(), history=history, observation=PERFECT, years=1)
    np.testing.assert_allclose(results.details["p"].estimated_f, 0.15, rtol=1e-8)
    spr = (1 - np.exp(-0.2)) / (1 - np.exp(-0.35))
    np.testing.assert_allclose(results.details["p"].estimated_spr, spr, rtol=1e-8)
    np.testing.assert_allclose(series(results, "f"), 0.403623, rtol=2e-6)


@pytest.mark.parametrize("estimator", [mse.LBSPR(), mse.CatchCurve()])
def test_without_a_sample_the_failure_is_counted(estimator):
    history = mse.History(f=np.r_[[[0.2, 0.2]] * 9, [[0.2, 0]]])
    results = loop(
        assessed(estimator, SPR40), history=history, observation=PERFECT, years=1, replicates=2
    )
    assert series(results, "failed").tolist() == [[False, True]]


@pytest.mark.parametrize(
    ("estimator", "rule", "message"),
    [
        (mse.LBSPR(), mse.HockeyStick(), "LBSPR has no 'msy' reference point"),
        (mse.CatchCurve(), mse.HockeyStick(ssb_reference="absolute"), "no SSB in tonnes"),
        (mse.CatchCurve(), mse.ConstantHarvestRate(rate=0.1), "needs biomass in tonnes"),
        (mse.CatchCurve(), mse.Escapement(), "needs a forecast of SSB"),
    ],
)
def test_a_rule_that_asks_too_much_is_refused(estimator, rule, message):
    with pytest.raises(mse.InputError, match=message):
        loop(assessed(estimator, rule), cod(), observation=PERFECT)


def test_lbspr_reads_a_plus_class():
    frame, _ = lengths_at(0.5)
    longest = [f"length_{x}" for x in LENGTHS[LENGTHS > 70]]
    pooled = frame.drop(columns=longest).assign(**{"length_72.5+": frame[longest].sum(axis=1)})
    procedure = assessed(mse.LBSPR(m=0.2, **LIFE), SPR40)
    advice = advise(procedure, pooled)
    assert advice.details["f_over_m"] == pytest.approx(0.5, rel=1e-5)
    assert advice.catch == pytest.approx(advise(procedure, frame).catch, rel=1e-5)


def test_in_the_loop_the_last_length_class_is_a_plus_class():
    short = PERFECT.replace({"max_length": 70, "length_bin": 2})
    procedure = assessed(mse.LBSPR(), SPR40)
    (frame,), results = watch(lambda data: data.to_table(), procedure, observation=short, years=1)
    back = advise(procedure, frame, stock=cod())
    assert "length_69+" in frame
    assert back.catch == pytest.approx(series(results, "advised_catch")[0, 0])


def test_a_sampled_mean_length_does_not_depend_on_where_the_classes_end():
    sampled = PERFECT.replace({"max_length": 60, "length_bin": 1, "length_sample": 100_000})
    exact, found = (
        watch(lambda data: data.mean_length, observation=model, years=1, replicates=1)[0]
        for model in (PERFECT, sampled)
    )
    np.testing.assert_allclose(found, exact, rtol=0.005)


@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize("last", ["age_6+", "Age 6 +", "age_6"])
def test_the_catch_curve_reads_the_last_age_as_it_is_headed(last, plus_group):
    ages = {f"age_{age}": np.exp(-0.5 * age) for age in range(1, 6)}
    ages[last] = np.exp(-3) / (1 - np.exp(-0.5) * last.endswith("+"))
    doubtful = plus_group and last == "age_6"
    with pytest.warns(mse.Notice, match="that age alone") if doubtful else nullcontext():
        advice = advise(
            assessed(mse.CatchCurve(), SPR40),
            table(**ages),
            stock=flat_stock(plus_group=plus_group),
        )
    assert advice.details["z"] == pytest.approx(0.5)

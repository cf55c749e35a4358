import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from tests.stocks import flat_stock

QUICK = {"f": [0.1, 0.25, 0.5], "years": 12, "last_years": 4}


def test_saithe_agrees_with_eqsim(shared):
    folder = shared / "reference/saithe"
    saithe = mse.condition(
        mse.read_assessment(folder, fbar_ages=(3, 6)),
        biology_years=(2004, 2013),
        recruitment=mse.SegmentedRegression(a=1.2, b=106_000, sigma=0.5, bias_correct=False),
    )
    scenario = saithe.scenario(blim=106_000, replicates=500)
    f = [0.14, 0.16, 0.18, 0.26, 0.28, 0.3, 0.32, 0.34, 0.42, 0.44, 0.48, 0.5, 0.52, 0.6, 0.64]
    result = mse.stochastic_fmsy(scenario, f=f, trigger=150_000, f_cv=0.2, f_phi=0.4)
    assert_allclose(result.points.fmsy, 0.30, atol=0.03)
    expected = [[0.166, 0.483, 0.424], [0.166, 0.616, 0.504]]
    assert_allclose(result.points[["lower", "upper", "fp05"]], expected, rtol=0.03)
    both = result.curves.merge(pd.read_csv(folder / "eqsim.csv"), on=["trigger", "f"])
    both = both[both.f <= 0.46]
    assert len(both) >= 16
    assert_allclose(both.median_landings_x, both.median_landings_y, rtol=0.02)
    assert_allclose(both.risk_x, both.risk_y, atol=0.01)


def test_without_noise_the_search_finds_the_deterministic_points():
    scenario = mse.Scenario(stock=flat_stock(), replicates=1)
    result = mse.stochastic_fmsy(scenario, f_cv=0, trigger=0, years=120, last_years=1)
    (point,) = result.points.itertuples()
    assert point.fmsy == pytest.approx(0.251608, rel=0.03)
    assert point.msy == pytest.approx(370.5465, rel=1e-3)
    edges = mse.equilibrium(flat_stock(), [point.lower, point.upper, point.fp05])
    assert_allclose(edges.landings[:2], 0.95 * 370.5465, rtol=1e-3)
    assert edges.ssb.iloc[2] == pytest.approx(0.2 * 5516.66, rel=0.05)
    assert mse.equilibrium(flat_stock(), [point.flim]).ssb.item() == pytest.approx(
        0.2 * 5516.66, rel=1e-3
    )
    assert point.bmsy_p05 == pytest.approx(point.bmsy)
    assert point.msy_btrigger == pytest.approx(max(point.bmsy, 1.39 * 0.2 * 5516.66), rel=1e-3)


def test_flim_and_btrigger_leave_out_the_error_that_the_realised_f_has():
    scenario = mse.Scenario(stock=flat_stock(sigma=0.5), replicates=300)
    options = {"f": [0.1, 0.25, 0.3, 0.35, 0.5, 0.8], "years": 40, "last_years": 10}
    result = mse.stochastic_fmsy(scenario, f_cv=0.4, f_phi=0, trigger=2500, **options)
    constant, ruled = result.points.itertuples()
    assert constant.realised_f == pytest.approx(constant.fmsy * np.exp(0.4**2 / 2), rel=0.02)
    assert ruled.realised_f < 0.9 * ruled.fmsy
    fixed = {"fmsy": mse.ConstantF(f=constant.fmsy), "flim": mse.ConstantF(f=constant.flim)}
    ssb = scenario.replace({"procedures": fixed, "years": 40}).run().projection.ssb[0, :, -10:]
    assert np.quantile(ssb[0], 0.05) == pytest.approx(constant.bmsy_p05, rel=1e-5)
    assert (ssb[1] < 0.2 * 5516.66).mean() == pytest.approx(0.5, abs=0.02)


def test_a_target_gives_the_same_whatever_the_workers_and_the_other_targets():
    scenario = mse.Scenario(
        stock=flat_stock(sigma=0.5),
        replicates=30,
        uncertainty={"recruitment.steepness": mse.Uniform(lower=0.5, upper=0.7)},
        variation={"mortality.values": mse.AR1(sigma=0.1, by="cohort")},
        models={"base": {}, "noisy": {"recruitment.sigma": 0.9}},
    )
    alone = mse.stochastic_fmsy(scenario, **QUICK).curves
    more = mse.stochastic_fmsy(scenario, **QUICK | {"f": [0.1, 0.2, 0.25, 0.5]}, workers=2).curves
    pd.testing.assert_frame_equal(
        alone, more[more.f != 0.2].reset_index(drop=True), check_exact=True
    )
    assert alone.trigger.max() == pytest.approx(1.39 * 0.2 * 5516.66, rel=1e-3)


def test_a_trigger_that_looks_like_a_multiple_gets_a_notice():
    with pytest.warns(mse.Notice, match="taken as tonnes"):
        mse.stochastic_fmsy(mse.Scenario(stock=flat_stock(), replicates=1), trigger=0.8, **QUICK)


def test_a_trend_without_an_end_gets_a_notice():
    trend = {"mortality.values": mse.Trend(rate=0.01, start=1)}
    with pytest.warns(mse.Notice, match="has no end"):
        mse.stochastic_fmsy(
            mse.Scenario(stock=flat_stock(), variation=trend, replicates=1), **QUICK
        )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"f": [0.1, 0.2]}, "at least three"),
        ({"last_years": 50}, "a run has 12 years"),
        ({"f_phi": 1}, "f_phi"),
        ({"trigger": -5}, "trigger"),
        ({"trigger": "0.8 * mys"}, "trigger"),
    ],
)
def test_a_mistake_is_named(options, words):
    with pytest.raises(mse.InputError, match=words):
        mse.stochastic_fmsy(mse.Scenario(stock=flat_stock(), replicates=1), **QUICK | options)

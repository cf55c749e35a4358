import numpy as np
import pytest

import mse
from tests.management.cases import advise, assessed, loop, series, table
from tests.stocks import flat_stock

SPR = {"f_reference": "spr40", "ssb_reference": "virgin"}
ON_CPUE = mse.ObservationModel.perfect().replace({"indices": {"fleet": mse.CPUE()}})
RULES = [
    mse.Rb(),
    mse.Rfb(),
    mse.Chr(harvest_rate=0.1),
    mse.TwoOverThree(),
    mse.AverageCatch(),
    mse.RecentCatch(),
    mse.IndexSlope(),
    mse.CappedIndexSlope(),
    mse.AsymmetricIndexSlope(),
    mse.IndexRatio(),
    mse.IndexTarget(),
    mse.LengthTarget(),
    mse.LengthStep(),
    assessed(mse.LBSPR(), mse.FortyTen(**SPR)),
    assessed(mse.CatchCurve(n_years=2), mse.FortyTen(**SPR)),
    assessed(mse.Shortcut(), mse.ICESAdviceRule()),
    assessed(mse.SurplusProduction(), mse.HockeyStick()),
]


@pytest.mark.parametrize(("closed", "lag"), [(1, 1), (12, 2)])
@pytest.mark.parametrize("rule", RULES, ids=lambda rule: type(rule).__name__)
def test_every_rule_reopens_with_only_the_fisherys_own_data(rule, closed, lag):
    f = np.r_[np.interp(range(25), [0, 12, 18, 24], [0.02, 0.35, 0.05, 0.1]), [0] * closed]
    options = {"history": mse.History(f=f), "observation": ON_CPUE, "years": 2, "replicates": 2}
    assert (series(loop(rule.replace({"lag": lag}), **options), "catch") > 0).all()


def test_the_stability_clause_lapses_after_a_quota_of_zero():
    advice = advise(mse.Chr(harvest_rate=100), table(), last_advice=0)
    assert advice.catch == pytest.approx(4.6 * 100 * 0.5)


def test_a_rule_starts_again_from_the_last_catch_and_the_last_length():
    frame = table(catch=[100] * 7 + [80, 0, 0], mean_length=[40] * 7 + [36, None, None])
    with pytest.warns(mse.Notice, match="last catch, 80|gave no mean_length"):
        advice = advise(mse.Rfb(target_length=40, multiplier=1), frame)
    assert advice.catch == pytest.approx(80 * 1.1 * 0.9)
    assert advice.failed


def test_without_any_catch_it_says_why_it_stays_shut():
    with pytest.warns(mse.Notice, match="give the catches"):
        assert advise(mse.Rb(), table().drop(columns="catch"), last_advice=0).catch == 0


def test_spr_recovers_as_the_stock_does():
    history = mse.History(f=np.r_[[[0.5] * 3] * 200, [[0.5, 0.5, 0]] * 3, [[0.5, 0, 0]]])
    procedure = assessed(mse.CatchCurve(), mse.FortyTen(**SPR))
    options = {"history": history, "observation": ON_CPUE, "years": 1, "replicates": 3}
    results = loop(procedure, flat_stock(1), **options)
    fished = (1 - np.exp(-0.2)) / (1 - np.exp(-0.7))
    expected = 1 - (1 - fished) * np.exp(-0.2 * np.array([0, 1, 4]))
    np.testing.assert_allclose(results.details["p"].estimated_spr[0, 0], expected, rtol=1e-8)


def test_a_last_sample_that_cannot_be_fitted_gives_way_to_the_one_before():
    ages = {f"age_{age}": [100 * np.exp(-0.5 * age)] * 8 + [age, 0] for age in range(1, 6)}
    frame = table(catch=[100] * 9 + [0], **ages)
    procedure = assessed(mse.CatchCurve(), mse.FortyTen(**SPR))
    with pytest.warns(mse.Notice, match="fishing of 2018"):
        advice = advise(procedure, frame, stock=flat_stock(plus_group=False))
    assert advice.details["z"] == pytest.approx(0.5)

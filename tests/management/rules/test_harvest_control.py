import numpy as np
import pandas as pd
import pytest

import mse

POINTS = {"virgin": {"f": 0, "ssb": 1000}, "msy": {"f": 0.2, "ssb": 400}}


def status(*ssb):
    """A stock that keeps e^−F of its SSB, and whose catch is F × SSB."""
    ssb = np.array(ssb, dtype=float)
    return mse.Status(
        ssb=ssb,
        biomass=2 * ssb,
        f=ssb * 0,
        catch_at=lambda f: f * ssb,
        ssb_after=lambda f: ssb * np.exp(-f),
        reference=POINTS.__getitem__,
    )


def test_forty_ten_matches_the_reference(shared):
    rows = pd.read_csv(shared / "reference" / "rules" / "ramp_40_10.csv")
    rule = mse.FortyTen(limit=rows.limit, trigger=rows.trigger)
    f = rule.advise(status(*1000 * rows.depletion)).f
    np.testing.assert_allclose(f / 0.2, rows.multiplier, rtol=1e-9, atol=1e-15)


def test_forty_ten_can_make_the_catch_linear():
    catch = mse.FortyTen(linear_in="catch").advise(status(0, 100, 250, 400, 800, np.nan)).catch
    np.testing.assert_allclose(catch, [0, 0, 40, 80, 160, np.nan])


def test_hockey_stick():
    rule = mse.HockeyStick(f_target=0.3, trigger=200, limit=100).replace(
        {"f_reference": "absolute", "ssb_reference": "absolute"}
    )
    f = rule.advise(status(50, 150, 200, 900, np.nan)).f
    np.testing.assert_allclose(f, [0, 0.15, 0.3, 0.3, np.nan])


def test_the_ices_rule_has_four_zones():
    f = mse.ICESAdviceRule().advise(status(300, 180, 125, 110, np.nan)).f
    np.testing.assert_allclose(f, [0.2, 0.18, np.log(125 / 120), 0, np.nan], rtol=1e-12)


def test_escapement_takes_the_surplus_up_to_the_cap():
    f = mse.Escapement(f_cap=2).advise(status(300, 500, 900, np.nan)).f
    np.testing.assert_allclose(f, [0, np.log(500 / 400), 0.4, np.nan], rtol=1e-12)


def test_constant_harvest_rate():
    assert mse.ConstantHarvestRate(rate=0.1).advise(status(300)).catch == 60


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"f_reference": "virgin"}, "f_reference: is zero"),
        ({"ssb_reference": "crash"}, "ssb_reference: is zero"),
        ({"f_reference": "fmsy"}, "Did you mean 'msy'"),
        ({"limit": 2}, "above trigger"),
    ],
)
def test_refusals(settings, message):
    with pytest.raises(mse.InputError, match=message):
        mse.HockeyStick(**settings)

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


def test_the_ices_rule_can_have_a_floor():
    f = mse.ICESAdviceRule(floor=0.25).advise(status(300, 130, 125, 110, 20, np.nan)).f
    np.testing.assert_allclose(f, [0.2, np.log(130 / 120), 0.05, 0.05, 0.05, np.nan], rtol=1e-12)
    # Above Blim, it undoes the cut but leaves the line.
    assert mse.ICESAdviceRule(floor=0.9).advise(status(130)).f == pytest.approx(0.13)
    with pytest.raises(mse.InputError, match="floor: has no effect"):
        mse.ICESAdviceRule(floor=0.25, blim=0)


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


@pytest.mark.parametrize(
    ("below", "shares"),
    [
        ({"floor": 0.25, "ceiling": 0.25}, [0.25, 0.25, 0.5, 1, np.nan]),
        ({"floor": 0.25}, [0.25, 0.4, 0.5, 1, np.nan]),
        ({"ceiling": 0}, [0, 0, 0.5, 1, np.nan]),
    ],
)
def test_f_has_a_floor_and_a_ceiling_below_blim(below, shares):
    ssb = np.array([10, 40, 50, 200, np.nan])
    seen = mse.Status(ssb=ssb, biomass=ssb, f=ssb, catch_at=lambda f: 7 * f, reference=dict)
    settings = {"f_target": 0.4, "trigger": 100, "limit": 0, "blim": 50, **below}
    settings |= {"f_reference": "absolute", "ssb_reference": "absolute"}
    f = 0.4 * np.array(shares)
    assert mse.HockeyStick(**settings).advise(seen).f == pytest.approx(f, nan_ok=True)
    catch = mse.FortyTen(**settings, linear_in="catch").advise(seen).catch
    assert catch[0] == pytest.approx(7 * 0.4 * below.get("ceiling", 1))


@pytest.mark.parametrize("given", [{"floor": 0.2}, {"blim": 0.2}])
def test_a_floor_needs_its_blim(given):
    with pytest.raises(mse.InputError, match="Give both"):
        mse.HockeyStick(**given)

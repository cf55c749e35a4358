import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import mse
from tests.stocks import flat_stock

# The flat stock has 1/(1 − e^−Z) spawners per recruit, and this curve is R = A·S²/(B² + S²):
# with a steepness of 0.52, q = 0.04.
S0 = 1000 / -np.expm1(-0.2)
A, B = 1040, 0.2 * S0
STOCK = flat_stock(recruitment=mse.DepensatoryBevertonHolt(steepness=0.52, virgin_biomass=S0))
FCRASH = -np.log1p(-A / (2 * B)) - 0.2


def ssb(f, sign=1):
    """The roots of S² − A·spr·S + B² = 0: the equilibrium, and with −1 the threshold."""
    half = A / -np.expm1(-0.2 - f) / 2
    return half + sign * np.sqrt(half**2 - B**2)


@pytest.mark.parametrize(
    "curve",
    [
        mse.Shepherd(steepness=0.45, shape=np.array([0.6, 1, 3])),
        mse.SurvivalBased(steepness=0.45, shape=np.array([0.6, 1, 3])),
        mse.DepensatoryBevertonHolt(steepness=0.45, depensation=np.array([1, 2, 5])),
    ],
)
def test_a_curve_has_its_steepness_and_its_unfished_state(curve):
    assert_allclose(curve.recruits(np.array([[0], [200], [1000]]), 4).T, [[0, 112.5, 250]] * 3)
    assert_allclose(curve.equilibrium(np.array([4.0]), np.array([4.0])), 250)


@pytest.mark.parametrize("steepness", [0.5, 0.75, 1])
@pytest.mark.parametrize(
    "plain", [mse.Shepherd(shape=1), mse.DepensatoryBevertonHolt(depensation=1)]
)
def test_a_third_parameter_of_one_is_beverton_holt(plain, steepness):
    curve = plain.replace({"steepness": steepness, "virgin_biomass": S0})
    found, expected = (
        mse.reference_points(stock).drop(columns="note")
        for stock in (flat_stock(recruitment=curve), flat_stock(steepness))
    )
    assert_allclose(found, expected, rtol=1e-10)


def test_classic_shepherd():
    assert mse.ClassicShepherd(a=3, b=100, c=2).recruits(200, 1) == pytest.approx(120)


def test_a_steepness_that_shepherd_cannot_reach_is_refused():
    with pytest.raises(mse.InputError, match=r"recruitment.steepness: must be at most .* 0.4472"):
        mse.Shepherd(steepness=[0.4, 0.5], shape=0.5)


def test_a_depensatory_stock_collapses_from_a_positive_ssb():
    assert mse.reference_points(STOCK).f["crash"] == pytest.approx(FCRASH, rel=1e-12)
    f = FCRASH * np.array([0, 0.5, 0.99, 1 - 1e-9])
    assert_allclose(mse.equilibrium(STOCK, f).ssb, ssb(f), rtol=1e-10)
    assert ssb(f)[-1] == pytest.approx(B, rel=1e-4)
    assert mse.equilibrium(STOCK, FCRASH * (1 + 1e-9)).ssb[0] == 0


def test_its_msy_is_the_peak_of_the_closed_form():
    def catch(f):
        return ssb(f) * f / (f + 0.2) * -np.expm1(-f - 0.2)

    fmsy = brentq(lambda f: catch(f + 1e-20j).imag * 1e20, 0.01, FCRASH * 0.999, xtol=1e-14)
    msy = mse.reference_points(STOCK).loc["msy"]
    assert_allclose([msy.f, msy.catch, msy.ssb], [fmsy, catch(fmsy), ssb(fmsy)], rtol=1e-10)


@pytest.mark.parametrize("f", [0, 0.3])
def test_it_dies_out_from_below_the_threshold_and_recovers_from_above(f):
    shares = np.exp(-(0.2 + f) * np.arange(10.0)) * np.append([-np.expm1(-0.2 - f)] * 9, 1)
    numbers = shares[:, None] * ssb(f, -1) * np.array([0.999, 1.001])
    end = STOCK.project(f=f, years=400, numbers=numbers).ssb[-1]
    assert_allclose(end, [0, ssb(f)], rtol=1e-9, atol=1e-9)


def test_it_lasts_just_below_fcrash_and_not_just_above():
    f = FCRASH * np.array([0.99, 1.01])
    assert_allclose(STOCK.project(f=[f], years=500).ssb[-1], [ssb(f[0]), 0], rtol=1e-6, atol=1e-9)

import numpy as np
import pytest

from mse import InputError
from mse.fitting import FitError, fit_maturity

AGE = np.arange(1, 9)


@pytest.mark.parametrize(("by", "subset"), [("length", "maturity known"), ("age", "and age")])
def test_rockfish(samples, assert_matches, by, subset):
    fish = samples("YERockfish.csv")
    mature = fish.maturity.map({"Immature": 0, "Mature": 1})
    assert_matches(fit_maturity(mature, **{by: fish[by]}), "YERockfish", subset)


def test_cod(cod, assert_matches):
    fish = cod.query("Quarter == 1 and Maturity > 0")
    fit = fit_maturity(~fish.Maturity.isin([1, 61]), length=fish.length, counts=fish.CANoAtLngt)
    assert_matches(fit, "datras", "Maturity")


def test_two_ages_by_hand():
    fit = fit_maturity([0.5, 0.95], age=[3, 5], counts=[40, 100])
    assert (fit.x50, fit.x95) == pytest.approx((3, 5))
    assert fit.se["slope"] == pytest.approx(np.sqrt(1 / 20 + 1 / 20 + 1 / 95 + 1 / 5) / 2)


def test_intervals_cover_the_truth(assert_covers):
    shares = np.random.default_rng(1).binomial(40, 1 / (1 + np.exp(5 - 1.25 * AGE)), (500, 8)) / 40
    fits = [fit_maturity(each, age=AGE, counts=np.full(8, 40)) for each in shares]
    assert_covers(fits, intercept=-5, slope=1.25, x50=4, x95=4 + np.log(19) / 1.25)


@pytest.mark.parametrize(
    ("shares", "reason"),
    [
        ([1] * 8, "all the fish are mature"),
        ([0] * 8, "all the fish are immature"),
        ([0, 0, 0, 1, 1, 1, 1, 1], "completely separated"),
        ([0, 0, 0, 0.5, 1, 1, 1, 1], "completely separated"),
        ([1, 1, 1, 0, 0, 0, 0, 0], "falls with age"),
        ([1, 0.9, 0.7, 0.5, 0.2, 0, 0, 0], "falls with age"),
        ([0.5, 0.4, 0.5, 0.6, 0.5, 0.4, 0.5, 0.6], "does not clearly rise"),
        ([0.7, 0.8, 0.8, 0.9, 0.9, 1, 1, 1], "at age zero"),
    ],
)
def test_refusals_say_why(shares, reason):
    with pytest.raises(FitError, match=reason):
        fit_maturity(shares, age=AGE, counts=np.full(8, 20))


@pytest.mark.parametrize(
    ("mature", "given", "message"),
    [
        ([0, 1, 0], {"age": [1, 2, 3]}, "from 3 fish"),
        ([0, 1] * 6, {"age": [2] * 12}, "same age"),
        ([1, 2] * 6, {"age": range(12)}, "Recode stages"),
        ([0, 0.5] * 6, {"age": range(12)}, "Give counts"),
        ([0, 1] * 6, {}, "either age= or length="),
    ],
)
def test_mistakes_are_named(mature, given, message):
    with pytest.raises(InputError, match=message):
        fit_maturity(mature, **given)

import numpy as np
import pytest

from mse.fitting import FitError, fit_length_weight, local_lmax

LENGTH = np.linspace(10, 80, 30)


@pytest.mark.parametrize("year", [1990, 1995, 2000])
def test_ruffe(samples, assert_matches, year):
    fish = samples("RuffeSLRH.csv").query("month == 7 and year == @year")
    assert_matches(fit_length_weight(fish.tl, fish.wt), "Ruffe", f"year {year}")


def test_cod(cod, assert_matches):
    fish = cod.query("CANoAtLngt == 1")
    assert_matches(fit_length_weight(fish.length, fish.IndWgt), "datras", "IndWgt")


def test_intervals_cover_the_truth(assert_covers):
    noise = np.random.default_rng(1).lognormal(0, 0.15, (1000, 30))
    fits = [fit_length_weight(LENGTH, 0.01 * LENGTH**3.1 * each) for each in noise]
    assert_covers(fits, a=0.01, log10_a=-2, b=3.1)


def test_counts_stand_for_repeated_rows():
    rng = np.random.default_rng(1)
    weight, counts = LENGTH**3 * rng.lognormal(0, 0.1, 30), rng.integers(0, 5, 30)
    counted = fit_length_weight(LENGTH, weight, counts=counts)
    repeated = fit_length_weight(LENGTH.repeat(counts), weight.repeat(counts))
    assert (counted.a, counted.b) == pytest.approx((repeated.a, repeated.b))
    np.testing.assert_allclose(counted.covariance, repeated.covariance)


@pytest.mark.parametrize(
    ("length", "weight", "reason"),
    [
        ([10, 20, 30], [1, 8, 27], "from 3 fish"),
        ([10, 20] * 6, [1, 8] * 6, "three lengths"),
        (LENGTH, 1 / LENGTH, "does not clearly rise"),
        (LENGTH, np.full(30, 7), "does not clearly rise"),
    ],
)
def test_refusals_say_why(length, weight, reason):
    with pytest.raises(FitError, match=reason):
        fit_length_weight(length, weight)


def test_lmax_is_the_longest_fish_that_was_seen():
    assert local_lmax([30, 71, np.nan, -9, 90], counts=[20, 1, 1, 1, 0]) == 71
    with pytest.raises(FitError, match="from 3 fish"):
        local_lmax([30, 40, 50])

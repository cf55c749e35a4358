import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from mse.fitting import FitError, fit_growth

AGE = np.arange(1.0, 13).repeat(10)
MEAN = 80 * (1 - np.exp(-0.3 * (AGE + 0.3)))
NOISE = np.random.default_rng(1).normal(size=(400, len(AGE)))


def test_black_drum(samples, assert_matches):
    fish = samples("BlackDrum2001.csv").query("sex == 'male' and otoage < 50")
    assert_matches(fit_growth(fish.otoage, fish.tl), "BlackDrum", "male")


def test_cod(cod, assert_matches):
    fish = cod.query("Quarter == 1")
    fit = fit_growth(fish.AgeRings, fish.length, counts=fish.CANoAtLngt)
    assert_matches(fit, "datras", "AgeRings")


@given(linf=st.floats(1, 3000), k=st.floats(0.07, 2), t0=st.floats(-1, 0.9))
def test_exact_data_give_the_truth(linf, k, t0):
    fit = fit_growth(AGE, linf * (1 - np.exp(-k * (AGE - t0))))
    assert (fit.linf, fit.k, fit.t0) == pytest.approx((linf, k, t0), abs=1e-7)


@pytest.mark.parametrize(("scatter", "robust"), [(5, False), (0.1 * MEAN, True)])
def test_intervals_cover_the_truth(assert_covers, scatter, robust):
    fits = [fit_growth(AGE, MEAN + scatter * each, robust=robust) for each in NOISE]
    assert_covers(fits, linf=80, k=0.3, t0=-0.3)


@pytest.mark.parametrize("robust", [False, True])
def test_counts_stand_for_repeated_rows(robust):
    length, counts = MEAN + 4 * NOISE[0], np.arange(len(AGE)) % 4
    counted = fit_growth(AGE, length, counts=counts, robust=robust)
    repeated = fit_growth(AGE.repeat(counts), length.repeat(counts), robust=robust)
    np.testing.assert_allclose(counted.covariance, repeated.covariance, rtol=1e-6)


def test_no_straight_line_passes_for_growth():
    for each in NOISE[:100]:
        with pytest.raises(FitError, match="no sign of an asymptote"):
            fit_growth(AGE, 10 + 5 * AGE + 3 * each)


@pytest.mark.parametrize(
    ("age", "length", "reason"),
    [
        ([1, 2, 3], [20, 30, 35], "from 3 fish"),
        (AGE[:20], MEAN[:20], "three ages"),
        (AGE, AGE**2, "no sign of an asymptote"),
        (AGE, 100 - MEAN, "does not clearly rise"),
        (AGE, np.full(len(AGE), 50.1), "does not clearly rise"),
        (AGE, 50 + NOISE[0], "Cannot estimate growth"),
    ],
)
def test_refusals_say_why(age, length, reason):
    with pytest.raises(FitError, match=reason):
        fit_growth(age, length)


@given(arrays(int, (2, 12), elements=st.integers(0, 60), fill=st.nothing()))
def test_any_sample_gives_a_fish_or_a_refusal(data):
    try:
        fit = fit_growth(*np.sort(data))
    except FitError:
        return
    assert fit.linf > 0 and fit.k > 0 and np.isfinite(fit.covariance).all()

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mse import InputError
from mse.fitting import FitError, fit_catch_curve

AGES = np.arange(1, 13)


def invent(z, plus_group):
    """A catch at equilibrium, fully selected from age 3."""
    catch = np.exp(-z * np.maximum(AGES - 3, 0)) * np.minimum(AGES / 3, 1) ** 2
    if plus_group:
        catch[-1] /= 1 - np.exp(-z)
    return catch


@given(z=st.floats(0.02, 3), plus_group=st.booleans())
def test_exact_data_give_the_truth(z, plus_group):
    fit = fit_catch_curve(invent(z, plus_group), AGES, plus_group=plus_group)
    assert (fit.z, fit.first_age) == pytest.approx((z, 4), rel=1e-9)


def test_a_given_first_age_leaves_out_a_slow_rise_in_selectivity():
    catch = invent(0.6, True) * np.minimum(0.7 + AGES / 20, 1)
    assert fit_catch_curve(catch, AGES, plus_group=True).z < 0.59
    assert fit_catch_curve(catch, AGES, plus_group=True, first_age=6).z == pytest.approx(0.6)


def test_z_is_per_year_whatever_the_classes():
    assert fit_catch_curve(invent(0.2, True), AGES / 4, plus_group=True).z == pytest.approx(0.8)


@pytest.mark.parametrize("plus_group", [True, False])
def test_samples_with_empty_ages_are_nearly_unbiased(plus_group):
    shares = invent(0.8, plus_group)
    counts = np.random.default_rng(1).multinomial(300, shares / shares.sum(), 1000).T
    fit = fit_catch_curve(counts, AGES, plus_group=plus_group)
    assert fit.z.mean() == pytest.approx(0.8, rel=0.02)
    assert fit_catch_curve(counts[:, 5], AGES, plus_group=plus_group).z == fit.z[5]


@pytest.mark.parametrize("plus_group", [True, False])
def test_a_batch_flags_its_failures(plus_group):
    good = invent(0.5, plus_group)
    counts = np.column_stack([good, 0 * good, np.nan * good, AGES, AGES == 4])
    fit = fit_catch_curve(counts, AGES, plus_group=plus_group)
    np.testing.assert_allclose(fit.z, [0.5] + [np.nan] * 4)
    assert fit.converged.tolist() == [True] + [False] * 4


def test_refusals_say_why():
    with pytest.raises(FitError, match="do not fall"):
        fit_catch_curve(AGES, AGES, plus_group=False, first_age=2)
    with pytest.raises(InputError, match="11 or less"):
        fit_catch_curve(AGES, AGES, plus_group=True, first_age=12)
    with pytest.raises(InputError, match="11 ages for 12 rows"):
        fit_catch_curve(AGES, AGES[1:], plus_group=True)

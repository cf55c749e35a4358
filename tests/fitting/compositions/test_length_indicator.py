import numpy as np
import pandas as pd
import pytest

from mse.fitting import FitError, fit_length_indicator

LENGTHS = [10, 20, 30, 40]


@pytest.mark.parametrize("case", ["plaice_2021", "invented"])
def test_reference_values(shared, case):
    data = pd.read_csv(shared / "reference/rules/length_indicator.csv").query("case == @case")
    row = data.iloc[0]
    life = {"linf": row.l_inf, "m_over_k": row.m_over_k, "f_over_m": row.f_over_m}
    fit = fit_length_indicator(data.numbers, data.length, **life)
    strict = fit_length_indicator(data.numbers, data.length, include_lc=False)
    found = fit.lc, fit.mean_length, strict.mean_length, fit.reference_length
    expected = row.lc, row.mean_length, row.mean_length_strict, row.l_ref
    assert found == pytest.approx(expected, rel=1e-10)


def test_a_batch_by_hand():
    counts = np.array([[1, 5, 10, 5], [0, 0, 0, 0], [0, 4, 10, 10], [1, np.nan, 1, 1]]).T
    fit = fit_length_indicator(counts, LENGTHS, linf=60)
    np.testing.assert_array_equal(fit.lc, [20, np.nan, 30, np.nan])
    np.testing.assert_array_equal(fit.mean_length, [30, np.nan, 35, np.nan])
    np.testing.assert_array_equal(fit.reference_length, [30, np.nan, 37.5, np.nan])


def test_a_given_lc_is_kept():
    fit = fit_length_indicator([1, 5, 10, 10], LENGTHS, lc=25)
    assert (fit.lc, fit.mean_length) == (25, 35)


@pytest.mark.parametrize(("given", "reason"), [({"lc": 50}, "no fish"), ({"linf": 6}, "same unit")])
def test_refusals_say_why(given, reason):
    with pytest.raises(FitError, match=reason):
        fit_length_indicator([1, 5, 10, 5], LENGTHS, **given)

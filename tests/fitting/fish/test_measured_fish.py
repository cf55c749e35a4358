import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mse import InputError
from mse.fitting import fit_length_weight
from mse.fitting.fish.measured_fish import inverse_information, measured_fish


def test_missing_values_and_their_codes_are_never_data():
    age, length, counts = measured_fish(
        "growth",
        [12, 1, 1, 1, 1, 0, -9],
        age=[0, -9, np.nan, 2, 2, 3, 3],
        length=[5, 5, 5, -9, 0, 7, 7],
    )
    assert (age.tolist(), length.tolist(), counts.tolist()) == ([0], [5], [12])


@pytest.mark.parametrize(
    ("counts", "length", "message"),
    [([20.5], [5], "whole numbers"), ([20, 1], [5], "2 rows, not 1"), ([20], [np.inf], "row 1")],
)
def test_mistakes_are_named(counts, length, message):
    with pytest.raises(InputError, match=message):
        measured_fish("Lmax", counts, length=length)


def test_an_interval_is_students():
    length = np.arange(10.0, 22)
    weight = length**3 * np.random.default_rng(1).lognormal(0, 0.1, 12)
    line, fit = stats.linregress(np.log(length), np.log(weight)), fit_length_weight(length, weight)
    expected = stats.t.interval(0.75, 10, line.slope, line.stderr)
    assert fit.interval("b", level=0.75) == pytest.approx(expected)
    with pytest.raises(InputError, match="between 0 and 1"):
        fit.interval("b", level=95)
    with pytest.raises(InputError, match="no interval for 'k'"):
        fit.interval("k")


def test_parameters_that_cannot_be_told_apart_have_no_finite_error():
    assert np.isinf(inverse_information(np.ones((5, 2)), np.ones(5))).all()


def test_series_are_matched_by_label_and_a_weight_of_zero_is_left_out():
    length = pd.Series(np.arange(10.0, 30))
    weight = (0.01 * length**3).mask(length == 12, 0).mask(length == 15)
    fit = fit_length_weight(length, weight.sample(frac=1, random_state=1))
    assert (fit.a, fit.b, fit.n) == pytest.approx((0.01, 3, 18))

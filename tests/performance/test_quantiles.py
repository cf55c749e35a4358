import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mse.performance.quantiles import EXACT, POINTS, Pool, quantile


def pooled(values, q, cuts):
    pool = Pool(q, values.shape[1])
    influence = np.concatenate([i for part in np.hsplit(values, cuts) for i in pool.add(part)])
    return pool.value, influence


def error(influence):
    return influence.std(ddof=1) / np.sqrt(len(influence))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(1, 6), st.integers(1, 2500), st.floats(0.001, 0.999), st.integers(0, 3))
def test_it_is_numpys_however_the_replicates_are_split(years, replicates, q, decimals):
    rng = np.random.default_rng(replicates)
    values = rng.lognormal(size=(years, replicates)).round(decimals)
    values[1:][rng.random((years - 1, replicates)) < 0.2] = np.nan
    cuts = np.unique(rng.integers(1, replicates, 3)) if replicates > 1 else []
    value, influence = pooled(values, q, cuts)
    assert value == pytest.approx(np.nanquantile(values, q), rel=1e-12)
    assert np.array_equal(influence, quantile(values, q)[1])
    assert influence.mean() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("q", [0.05, 0.5])
@pytest.mark.parametrize("in_order", [False, True])
def test_a_long_run_keeps_its_rank_whatever_the_order(q, in_order):
    values = np.random.default_rng(1).lognormal(size=(7, 3 * EXACT + 1))
    values = np.sort(values, axis=1) if in_order else values
    value, influence = pooled(values, q, range(1000, values.shape[1], 1000))
    assert abs((values < value).mean() - q) < 6 / (2 * POINTS)  # five levels, and the reading
    other = pooled(values, q, [250, 4001, 29_999])
    assert other[0] == value
    assert np.array_equal(other[1], influence)
    if not in_order:
        assert error(influence) == pytest.approx(error(quantile(values, q)[1]), rel=0.15)


def test_the_error_is_that_of_theory_and_repeated_years_add_nothing():
    values = np.random.default_rng(2).standard_normal((1, 100_000))
    for years in (1, 5):
        found = error(quantile(values.repeat(years, axis=0), 0.5)[1])
        assert found == pytest.approx(np.sqrt(np.pi / 2 / 100_000), rel=0.1)


def test_a_common_value_has_no_error_in_any_length_of_run():
    values = np.minimum(np.random.default_rng(3).random((3, 2 * EXACT)), 0.2)
    for some in (values[:, :500], values):
        value, influence = pooled(some, 0.5, [])
        assert (value, error(influence)) == (0.2, 0)


def test_between_years_that_never_overlap_the_error_is_not_too_small():
    rng = np.random.default_rng(4)
    runs = [quantile(rng.standard_normal((2, 50)) + np.c_[[0, 100]], 0.5) for _ in range(100)]
    spread = np.std([value for value, _ in runs])
    assert spread < np.mean([error(influence) for _, influence in runs]) < 4 * spread


def test_infinite_values_are_the_greatest_and_an_empty_replicate_is_missing():
    value, influence = quantile(np.array([[1, 2, 3, np.inf, np.inf]]), 0.5)
    assert value == 3
    assert 0 < error(influence) < np.inf
    assert quantile(np.array([[1, np.inf]]), 0.5)[0] == np.inf
    value, influence = quantile(np.array([[1, np.nan], [2, np.nan]]), 0.5)
    assert np.isnan([value, *influence]).tolist() == [True, False, True]


def test_the_interval_of_whole_numbers_reaches_the_next_one():
    """The true median is 0, but nearly half of all samples have 1."""
    rng = np.random.default_rng(5)
    runs = [quantile(1.0 * (rng.random((1, 101)) < 0.49), 0.5) for _ in range(200)]
    assert np.mean([value for value, _ in runs]) > 0.3
    assert np.mean([value <= 1.96 * error(influence) for value, influence in runs]) > 0.93

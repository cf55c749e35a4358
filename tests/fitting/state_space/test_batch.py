import attrs
import numpy as np
import pytest

from mse.fitting.state_space import batch
from mse.fitting.state_space.batch import fit_batch
from tests.fitting.state_space.simulated import first_years, small_stock, true_parameters


@pytest.fixture(scope="module")
def fitted():
    """A model, 25 years of data, a fit to 24 of them, and the refit from that."""
    model, data, _ = small_stock(years=25, replicates=8)
    earlier = fit_batch(model, first_years(data, 24))
    return model, data, earlier, fit_batch(model, data, earlier)


def assert_same(one, other):
    for name in ("parameters", "states", "nll", "evaluations", "last_covariance"):
        np.testing.assert_array_equal(getattr(one, name), getattr(other, name))


def test_a_batch_equals_its_replicates_to_the_last_digit(fitted, monkeypatch):
    model, data, earlier, refit = fitted
    one = np.array([3])
    assert_same(fit_batch(model, first_years(data, 24).take(one)), earlier.take(one))
    assert_same(fit_batch(model, data.take(one), earlier.take(one)), refit.take(one))
    monkeypatch.setattr(batch, "CELLS", 3 * model.states * model.band * data.years)
    assert_same(fit_batch(model, data, earlier), refit)


def test_a_warm_refit_finds_what_a_cold_fit_does_in_fewer_steps(fitted):
    model, data, _, refit = fitted
    cold = fit_batch(model, data)
    assert cold.converged.all() and refit.converged.all()
    assert np.sqrt(np.mean(np.log(refit.numbers[-1] / cold.numbers[-1]) ** 2)) < 3e-3
    assert refit.evaluations.mean() < cold.evaluations.mean() / 3


def test_the_true_catchabilities_are_found(fitted):
    model, _, _, refit = fitted
    errors = (refit.parameters - true_parameters(model))[model.of_kind("catchability")]
    assert (abs(errors.mean(axis=1)) < 3 * errors.std(axis=1, ddof=1) / 8**0.5).all()


def test_a_replicate_that_fails_is_flagged_and_leaves_the_others_alone(fitted):
    model, data, earlier, refit = fitted
    spoilt = attrs.evolve(data, m=np.where(np.arange(8) == 2, np.nan, data.m))
    found, others = fit_batch(model, spoilt, earlier), np.delete(np.arange(8), 2)
    assert list(np.flatnonzero(~found.converged)) == [2]
    assert_same(found.take(others), refit.take(others))


def test_a_cold_fit_that_loses_its_way_starts_again_from_a_heavy_f(fitted, monkeypatch):
    model, data, _, refit = fitted
    monkeypatch.setattr(batch, "MIDDLING_F", np.nan)
    again = fit_batch(model, data.take(np.arange(2)))
    assert again.converged.all()
    np.testing.assert_allclose(again.nll, refit.nll[:2], atol=0.005)

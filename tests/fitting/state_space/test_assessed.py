import attrs
import numpy as np
import pytest

import mse
from mse.fitting.state_space import uncertainty
from tests.fitting.state_space.simulated import TRUTH, as_tables, small_stock


@pytest.fixture(scope="module")
def truth():
    return small_stock(years=25)


@pytest.fixture(scope="module")
def fit(truth):
    return mse.assess(as_tables(truth[1]))


def test_intervals_hold_the_true_numbers(truth, fit):
    model, _, states = truth
    found, numbers = fit.at_age(), model.numbers(states).ravel()
    assert numbers.size == len(found)
    assert ((found["numbers_lower"] < numbers) & (numbers < found["numbers_upper"])).mean() > 0.85
    assert fit.converged and not fit.notes


def test_the_summary_is_of_the_numbers_and_f(fit):
    spawners = fit.numbers * np.exp(-0.2 * (fit.f + 0.25)) * [0, 0.3, 1, 2, 3]
    np.testing.assert_allclose(fit.summary()["ssb"], spawners.sum(axis=1))
    np.testing.assert_allclose(fit.summary()["fbar"], fit.f[[2, 3, 4]].mean(axis=1))


def test_draws_spread_as_the_intervals_say(fit):
    drawn = fit.draw(np.random.default_rng(1).normal(size=(fit.size, 4000)))
    spawners = drawn.numbers * np.exp(-0.2 * (drawn.f + 0.25)) * np.c_[[0, 0.3, 1, 2, 3]]
    stated = np.log(fit.summary()["ssb_upper"] / fit.summary()["ssb"]) / 2
    np.testing.assert_allclose(np.log(spawners.sum(axis=1)).std(axis=1), stated, rtol=0.06)


def test_residuals_are_observed_over_expected(fit):
    z, sd = fit.f + 0.25, fit.parameters.loc["catch_sd 1-5", "estimate"]
    expected = (fit.numbers * fit.f / z * (1 - np.exp(-z))).stack()
    found = fit.residuals().loc["catch"]
    np.testing.assert_allclose(found["expected"], expected)
    np.testing.assert_allclose(
        found["residual"], np.log(fit.data.catch_numbers.stack() / expected) / sd
    )
    assert len(fit.residuals().loc["spring"]) == 25 * 4


def test_a_peel_is_the_fit_to_a_year_less(fit):
    survey = fit.data.indices["spring"]
    shorter = attrs.evolve(survey, numbers=survey.numbers[:-1], effort=survey.effort[:-1])
    catch = fit.data.catch_numbers[:-1].reindex(fit.data.years)
    peel = mse.assess(attrs.evolve(fit.data, catch_numbers=catch, indices={"spring": shorter}))
    expected = (peel.summary() / fit.summary() - 1).loc[2023, ["ssb", "fbar", "recruits"]]
    np.testing.assert_allclose(fit.retrospective(1).mohn, expected, atol=1e-5)
    with pytest.raises(mse.InputError, match=r"Take fewer peels. In peel 21, .* at least 5 years"):
        fit.retrospective(30)


def test_a_variance_that_collapses_is_reported_with_the_estimates(monkeypatch):
    monkeypatch.setitem(TRUTH, "n_sd", -20)
    with pytest.warns(mse.Notice, match="'n_sd 2-5' has collapsed") as heard:
        fit = mse.assess(as_tables(small_stock()[1]))
    assert [str(each.message) for each in heard] == list(fit.notes)
    assert "collapsed" in repr(fit)
    assert np.isfinite(fit.summary()).all(axis=None)


def test_a_hessian_that_is_not_positive_definite_is_reported(fit, monkeypatch):
    def saddle(*given, true=uncertainty._differences):
        hessian, *rest = true(*given)
        hessian[0, 0] *= -1
        return hessian, *rest

    monkeypatch.setattr(uncertainty, "_differences", saddle)
    found = uncertainty.Uncertainty.at(fit.batch, fit.observed)
    assert "not positive definite, so there are no intervals" in " ".join(found.doubts(fit.batch))
    summary = attrs.evolve(fit, uncertainty=found).summary()
    assert summary["ssb"].notna().all() and summary["ssb_upper"].isna().all()
    with pytest.raises(mse.InputError, match="Nothing can be drawn"):
        found.deviations(np.zeros((fit.size, 2)))

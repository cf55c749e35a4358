import functools

import attrs
import numpy as np
import pandas as pd
import pytest

import mse
from mse.management.estimators import yearly_refit
from tests.management.cases import advise, assessed, loop, series, watch

ABSOLUTE = {"f_reference": "absolute", "ssb_reference": "absolute"}
RULE = mse.HockeyStick(f_target=0.3, trigger=0, **ABSOLUTE)
HISTORY = mse.History(
    f=[0.1, 0.16, 0.2, 0.33, 0.3, 0.48, 0.6, 0.45, 0.5, 0.33, 0.4, 0.28, 0.3, 0.2], last_year=2025
)
PROCEDURE = assessed(mse.StateSpace(), RULE, lag=2)


def stock(**changes):
    known = {"linf": 50, "k": 0.6, "a50": 2, "min_age": 1, "max_age": 4, "sigma": 0.5}
    return mse.Stock.from_life_history(**known | changes)


def observation(sd=0.15, **survey):
    index = mse.Survey(by_age=True, measure="numbers", noise=mse.Noise(sd=sd), **survey)
    return mse.ObservationModel(catch_at_age_noise=mse.Noise(sd=sd), indices={"s": index})


NOISY = {"history": HISTORY, "observation": observation(lag=1, timing=0.2), "years": 3}


@functools.cache
def usual():
    return watch(lambda data: data.to_table(1), PROCEDURE, stock(), **NOISY)


@pytest.mark.parametrize(
    ("fish", "settings", "lag"),
    [
        ({"min_age": 0, "t0": -0.5, "spawning_time": 0.4, "fbar_ages": (1, 3)}, {}, 1),
        ({"max_age": 9}, {"oldest_age": 5}, 2),
    ],
)
def test_data_without_error_give_the_true_ssb_and_the_quota_takes_the_f(fish, settings, lag):
    flat = {"selectivity": mse.LogisticSelectivity(a50=1.2, ato95=0.6)}  # the oldest alike
    flat |= {"mortality": mse.ConstantMortality(m=0.3)}
    truth = stock(sigma=0, steepness=1, **fish).replace(flat)
    procedure = assessed(mse.StateSpace(**settings), RULE, lag=lag)
    options = {"history": HISTORY, "observation": observation(0), "quotas": {2026: 30}}
    results = loop(procedure, truth, years=3, replicates=1, **options)
    estimated = results.details["p"]["estimated_ssb"].values[0]
    assert not series(results, "failed").any()
    np.testing.assert_allclose(estimated[1:], series(results, "ssb")[1:], rtol=0.003)
    np.testing.assert_allclose(series(results, "f")[1:], 0.3, rtol=0.003)


def test_real_advice_from_a_cold_fit_is_that_of_the_warm_refit():
    tables, results = usual()
    known = {"stock": stock(), "observation": NOISY["observation"]}
    advice = advise(PROCEDURE, tables[-1], **known)
    warm = results.details["p"]["estimated_ssb"].values[0, -1, 1]
    assert advice.details["estimated_ssb"] == pytest.approx(warm, rel=0.005)
    assert advice.catch == pytest.approx(series(results, "catch")[-1, 1], rel=0.005)


def test_real_advice_tells_of_a_survey_without_a_time_and_of_a_collapsed_variance():
    options = NOISY | {"observation": observation(0), "years": 1}
    (exact,), _ = watch(lambda data: data.to_table(0), stock=stock(), **options)
    with pytest.warns(mse.Notice) as heard:
        advise(assessed(mse.StateSpace(), RULE), exact, stock=stock())
    said = " ".join(str(each.message) for each in heard)
    assert "to be of 1 January" in said and "'survey_sd index 1-4' has collapsed" in said


def test_a_replicate_owes_nothing_to_those_that_share_its_task(monkeypatch):
    monkeypatch.setattr(mse.StateSpace, "_replicates_at_once", 2)
    in_pairs = loop(PROCEDURE, stock(), **NOISY)
    np.testing.assert_array_equal(series(in_pairs, "catch"), series(usual()[1], "catch"))


def test_a_failed_fit_is_counted_and_carried_on_and_its_neighbours_are_untouched(monkeypatch):
    fit_batch = yearly_refit.fit_batch

    def spoilt(model, data, **options):
        """Replicate 0 has no usable M in the second year, and replicate 1 in the first."""
        m = data.m.copy()
        if options.get("start") and data.years in (14, 15):
            m[..., 15 - data.years] = np.nan
        return fit_batch(model, attrs.evolve(data, m=m), **options)

    whole = usual()[1]
    monkeypatch.setattr(yearly_refit, "fit_batch", spoilt)
    results = loop(PROCEDURE, stock(), replicates=3, **NOISY)
    assert series(results, "failed").T.tolist() == [[0, 1, 0], [1, 0, 0], [0, 0, 0]]
    np.testing.assert_array_equal(series(results, "catch")[:, 2], series(whole, "catch")[:, 2])
    carried, fitted = (each.details["p"]["estimated_ssb"].values[0] for each in (results, whole))
    assert carried[1, 0] == pytest.approx(fitted[1, 0], rel=0.3)
    assert np.isnan(carried[0, 1])  # with no fit to carry on, the last catch is the quota
    assert series(results, "catch")[0, 1] == pytest.approx(results.history["catch"][0, -2, 1])


def test_a_closed_fishery_is_still_assessed():
    closed = mse.HockeyStick(trigger=2e9, limit=1e9, **ABSOLUTE)
    procedure = assessed(mse.StateSpace(), closed)
    options = {"history": HISTORY, "observation": observation(0.05), "replicates": 1}
    results = loop(procedure, stock(), years=4, **options)
    details = results.details["p"]
    assert not series(results, "failed").any()
    assert not details["estimated_f"].values[0, 1:].any()
    assert details["estimated_ssb"][0, -1] == pytest.approx(series(results, "ssb")[-1], rel=0.15)


def frame(years=8, survey=(1, 2, 3), ages=(1, 2, 3, 4), **columns):
    columns |= {f"age_{age}": 100.0 for age in ages} | {f"index_s_age_{a}": 1.0 for a in survey}
    return pd.DataFrame({"year": range(2021 - years, 2021), **columns})


@pytest.mark.parametrize(
    ("table", "settings", "message"),
    [
        (frame(survey=(), index=1.0), {}, "needs a survey by age"),
        (frame(years=3), {}, "5 years of data or more, and has 3"),
        (frame(survey=(4, 5)), {}, "ages that the stock lacks"),
        (frame(ages=(1, 2, 3)), {}, "each age of the believed stock, 1 to 4"),
        (frame(catch=1e6), {}, "whole catch at age, in thousands"),
        (frame(), {"fbar_ages": (2, 3)}, "Give the stock the same fbar_ages"),
        (frame(), {"oldest_age": 9}, "oldest_age must be from 3 to 4"),
        (frame(), {"shared_survey_sd": {"t": "all"}}, "there is no survey 't'"),
    ],
)
def test_bad_data_and_settings_are_refused_by_name(table, settings, message):
    with pytest.raises(mse.InputError, match=message):
        advise(assessed(mse.StateSpace(**settings), RULE), table, stock=stock())

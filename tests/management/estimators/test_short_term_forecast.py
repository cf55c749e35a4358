"""The forecast's choices, from invented estimates that stand in for a fit."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import mse
from mse.management.estimators.data_at_age import by_age
from mse.management.estimators.yearly_refit import Estimates
from mse.population.biology import Biology
from tests.management.cases import advise, assessed
from tests.stocks import cod, stocks

M, WEIGHT, MATURITY = 0.2, np.array([1.0, 2, 4]), np.array([0, 0.5, 1])
RECRUITS = np.array([50.0, 900, 100, 400, 200])  # of 2016 to 2020
NUMBERS = np.column_stack([RECRUITS, np.full(5, 80), np.full(5, 60)])
F = np.array([[0.3, 0.3, 0.3]] * 3 + [[0.1, 0.3, 0.5], [0.1, 0.5, 0.3]])
TABLE = {"age": [1, 2, 3], "m": M, "weight": WEIGHT, "catch_weight": WEIGHT, "maturity": MATURITY}
STOCK = mse.Stock.from_table(
    pd.DataFrame(TABLE | {"selectivity": 1.0}),
    recruitment=mse.BevertonHolt(steepness=0.8, virgin_biomass=1000),
    fbar_ages=(2, 3),
)


@pytest.fixture(autouse=True)
def known_estimates(monkeypatch):
    estimates = Estimates(
        numbers=NUMBERS[..., None],
        f=F[..., None],
        caught=np.ones((5, 1), bool),
        covariance=0.04 * np.eye(6)[..., None],
        survival_sd=np.full((3, 1), 0.1),
    )
    monkeypatch.setattr(mse.StateSpace, "_estimates", lambda *_: (estimates, np.ones(1, bool)))


def advice(quota=150, rule=None, observation=None, **choices):
    """For 2022, at an F of 0.25, with this quota in 2021."""
    columns = {f"{kind}age_{age}": 10.0 for kind in ("", "index_s_") for age in (1, 2, 3)}
    frame = pd.DataFrame({"year": range(2016, 2021), **columns})
    absolute = {"f_reference": "absolute", "ssb_reference": "absolute"}
    rule = rule or mse.HockeyStick(f_target=0.25, trigger=0, **absolute)
    procedure = assessed(mse.StateSpace(**choices), rule, lag=2)
    return advise(procedure, frame, stock=STOCK, last_advice=quota, observation=observation)


def catch(numbers, f):
    return (numbers * f / (f + M) * (1 - np.exp(-f - M))) @ WEIGHT


def step(numbers, f, recruits):
    alive = numbers * np.exp(-f - M)
    return np.array([recruits, alive[0], alive[1] + alive[2]])


def by_hand(quota, selectivity_years=3, recruits=RECRUITS):
    """The numbers in 2022, and the selectivity."""
    typical, mean = np.exp(np.log(recruits).mean()), F[-selectivity_years:].mean(axis=0)
    selectivity, numbers, f = mean / mean[1:].mean(), step(NUMBERS[-1], F[-1], typical), F[-1]
    if quota is not None:
        f = selectivity * brentq(lambda f: catch(numbers, f * selectivity) - quota, 0, 5)
    return step(numbers, f, typical), selectivity


@pytest.mark.parametrize(
    ("choices", "hand"),
    [
        ({}, (150,)),
        ({"intermediate_year": "last_f"}, (None,)),
        ({"intermediate_year": "last_f", "quota": 0}, (0,)),
        ({"selectivity_years": 1}, (150, 1)),
        ({"recruitment_years": 2}, (150, 3, RECRUITS[-2:])),
        ({"recruits_since": 2017}, (150, 3, RECRUITS[1:])),
    ],
)
def test_each_choice_gives_the_forecast_by_hand(choices, hand):
    found, (numbers, selectivity) = advice(**choices), by_hand(*hand)
    assert found.details["estimated_ssb"] == pytest.approx(numbers @ (WEIGHT * MATURITY))
    assert found.catch == pytest.approx(catch(numbers, 0.25 * selectivity))


def test_a_year_without_a_quota_keeps_the_last_f_and_says_so():
    with pytest.warns(mse.Notice, match="no quota for 2021"):
        assert advice(quota=None).catch == advice(intermediate_year="last_f").catch


def test_a_rule_that_looks_ahead_leaves_its_escapement():
    absolute = {"f_reference": "absolute", "ssb_reference": "absolute"}
    f = advice(rule=mse.Escapement(escapement=600, f_cap=2, **absolute)).details["rule_f"]
    numbers, selectivity = by_hand(150)
    assert step(numbers, f * selectivity, 0) @ (WEIGHT * MATURITY) == pytest.approx(600)


def test_reference_points_are_the_believed_stocks():
    found = advice(rule=mse.HockeyStick(f_target=0.5, trigger=0, f_reference="spr40"))
    expected = 0.5 * mse.reference_points(STOCK, ["spr40"])["f"].item()
    assert found.details["rule_f"] == pytest.approx(expected)


def test_the_biology_of_a_real_assessment_is_averaged_over_its_last_years():
    ones = np.ones((5, 3))
    last = {"first_year": 2016, "min_age": 1, "numbers": NUMBERS, "f": F, "m": M * ones}
    last |= {"maturity": MATURITY * ones, "catch_weight": WEIGHT * ones}
    last |= {"stock_weight": np.outer([9, 9, 9, 1, 2], WEIGHT)}
    last |= {"f_before_spawning": 0 * ones, "m_before_spawning": 0 * ones}
    surveys = {"s": mse.Survey(by_age=True)}
    observation = mse.ObservationModel(last_assessment=last, indices=surveys)
    found = advice(observation=observation, biology_years=2).details["estimated_ssb"]
    assert found == pytest.approx(1.5 * by_hand(150)[0] @ (WEIGHT * MATURITY))


def test_a_forecast_in_draws_gives_the_medians_of_a_plain_simulation():
    rng, selectivity = np.random.default_rng(0), by_hand(None)[1][:, None]

    def noise(sd):
        return rng.lognormal(0, sd, (3, 100_000))

    numbers, errors = NUMBERS[-1, :, None] * noise(0.2), noise(0.2)
    spread = (selectivity * errors)[1:].sum(axis=0)
    spread /= np.median(spread)
    for _ in range(2):
        numbers = step(numbers, F[-1, :, None] * spread, 0 * spread) * noise(0.1)
        numbers[0] = rng.choice(RECRUITS, len(spread))
    found = advice(intermediate_year="last_f", forecast_draws=5000)
    ssb = np.median(numbers, axis=1) @ (WEIGHT * MATURITY)
    assert found.details["estimated_ssb"] == pytest.approx(ssb, rel=0.015)
    caught = catch(numbers.T, (0.25 * selectivity * spread).T)
    assert found.catch == pytest.approx(np.median(caught), rel=0.015)


def test_recruits_from_years_without_estimates_are_refused():
    with pytest.raises(mse.InputError, match=r"recruits_since is 1998.*2016 to 2020"):
        advice(recruits_since=1998)


SEXES = {
    "female": mse.Group(recruits=0.4),
    "male": mse.Group(recruits=0.6, spawns=False, mortality=mse.ConstantMortality(m=0.5)),
}


@given(st.one_of(stocks(), st.just(cod().replace({"groups": SEXES, "seasons": 2}))))
def test_the_biology_by_age_keeps_the_unfished_ssb(stock):
    believed = Biology(stock)
    fish = by_age(believed, believed.schedule)
    numbers = believed.schedule.layout.by_age(believed.unfished_numbers)
    spawning = np.exp(-fish["m_before_spawning"] * fish["m"]) * fish["maturity"]
    ssb = (numbers * spawning * fish["stock_weight"]).sum()
    assert ssb == pytest.approx(mse.equilibrium(stock, 0).ssb.item())

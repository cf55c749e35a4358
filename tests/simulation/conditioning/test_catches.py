"""A weight of 0 or a blank is not data. The stock is invented, and in equilibrium."""

import numpy as np
import pandas as pd
import pytest

import mse

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")

F, M = np.array([0.06, 0.15, 0.24, 0.3, 0.3, 0.3]), 0.25
WEIGHT, LANDED = np.linspace(0.3, 2.3, 6), np.array([0.1, 0.4, 0.8, 1, 1, 1])
NUMBERS = 1000 * np.exp(F + M - np.cumsum(F + M)) / np.r_[np.ones(5), 1 - np.exp(-0.55)]
CAUGHT = NUMBERS * F / (F + M) * (1 - np.exp(-F - M))


def assessment(discards=False, **changes):
    """`changes` are, by table, the values of some years."""
    rows = {"numbers": NUMBERS, "f": F, "m": M, "maturity": np.minimum(np.arange(6) / 3, 1)}
    rows |= {"stock_weight": WEIGHT - 0.1, "f_before_spawning": 0, "m_before_spawning": 0}
    rows |= {"catch_numbers": CAUGHT, "catch_weight": WEIGHT}
    if discards:
        rows |= {"landings_numbers": CAUGHT * LANDED, "discard_numbers": CAUGHT * (1 - LANDED)}
        rows |= {"landings_weight": WEIGHT, "discard_weight": 0.4 * WEIGHT}
        rows["catch_weight"] = WEIGHT * (0.4 + 0.6 * LANDED)
    blank = pd.DataFrame(0.0, range(2000, 2012), range(1, 7))
    tables = {name: blank + row for name, row in rows.items()}
    for name, years in changes.items():
        for year, row in years.items():
            tables[name].loc[year] = row
    return mse.Assessment(**tables, fbar_ages=(4, 6))


def conditioned(assessed, **options):
    return mse.condition(assessed, recruitment=mse.ConstantRecruitment(r0=1000), **options)


def series(model):
    run = model.scenario(procedures={"f": mse.ConstantF(f=0.3)}, years=6, replicates=5).run()
    return run.series


@pytest.mark.parametrize("resample", [False, True])
@pytest.mark.parametrize("gap", [0, np.nan])
def test_unweighed_fish_leave_the_catch_as_it_was(gap, resample):
    with pytest.warns(mse.Notice, match="catch weight is 0 or blank at age 5 in 2010"):
        unweighed = assessment(catch_weight={2010: np.r_[WEIGHT[:4], gap, gap]})
        model = conditioned(unweighed, resample=resample)
    np.testing.assert_allclose(series(model).catch, 487.8, atol=0.05)
    np.testing.assert_allclose(model.history.total_catch, CAUGHT @ WEIGHT)


@pytest.mark.parametrize("name", ["stock_weight", "landings_weight", "discard_weight"])
def test_the_mean_and_the_resample_are_of_the_weighed_years(name):
    assessed = assessment(True, **{name: {2009: WEIGHT, 2010: 0, 2011: 2 * WEIGHT}})
    model = conditioned(assessed, resample=True)
    np.testing.assert_allclose(getattr(model.stock.growth, name)[:, 0], 1.5 * WEIGHT)
    np.testing.assert_allclose(model.variation[f"growth.{name}"].values[:, 0], [2 / 3, 1, 4 / 3])


def test_an_age_without_recent_weights_takes_the_last_one_known():
    years = {2008: 2 * WEIGHT} | dict.fromkeys((2009, 2010, 2011), 0)
    stock = conditioned(assessment(catch_weight=years)).stock
    np.testing.assert_allclose(stock.at_age().catch_weight, 2 * WEIGHT)


@pytest.mark.parametrize(
    "blank",
    [("discard",), ("landings",), ("catch", "discard"), ("catch", "landings", "discard")],
)
def test_a_blank_year_is_not_one_without_discards(blank):
    model = conditioned(assessment(True, **{f"{part}_numbers": {2010: np.nan} for part in blank}))
    np.testing.assert_allclose(model.stock.at_age().retention, LANDED)
    np.testing.assert_allclose(series(model).landings, 415.2, atol=0.05)
    np.testing.assert_allclose(model.history.total_catch, 444.3, atol=0.05)


def test_a_borrowed_share_does_not_count_twice():
    landed, discarded = {2009: CAUGHT / 2, 2010: np.nan}, {2009: CAUGHT / 2, 2010: np.nan}
    model = conditioned(assessment(True, landings_numbers=landed, discard_numbers=discarded))
    np.testing.assert_allclose(model.stock.at_age().retention, (0.5 + LANDED) / 2)

"""An FLStock with two sexes."""

import numpy as np
import pandas as pd
import pytest

import mse
from mse.population.structured_assessment import GroupedAssessment

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


def past_and_future(data, **options):
    model = mse.condition(data, **options)
    results = model.scenario(procedures={"p": mse.ConstantF(f=0.3)}, years=3, replicates=2).run()
    return model, results.history.isel(model=0, replicate=0), results.series


def test_plaice_by_sex_has_the_values_that_r_gives(shared):
    folder = shared / "files" / "flr_objects"
    data = mse.read_assessment(folder / "ple4sex.RData")
    expected = pd.read_csv(folder / "expected.csv").query("object == 'ple4sex'")
    expected = expected.assign(catch=expected["catch_from_ages"])
    columns = ["ssb", "fbar", "recruits", "catch"]
    for unit, rows in expected.groupby("unit"):
        np.testing.assert_allclose(data.groups[unit].summary()[columns], rows[columns], rtol=1e-8)
    model, past, _ = past_and_future(data)
    assert {name: group.spawns for name, group in model.stock.groups.items()} == {
        "F": True,
        "M": False,
    }
    for name in ("ssb", "recruits", "catch"):
        # A catch weight is 0 in 1993, which the history fills in with a notice.
        printed = expected.groupby("year")[name].sum().drop([1993] * (name == "catch"))
        np.testing.assert_allclose(past[name].sel(year=printed.index), printed, rtol=1e-8)
    np.testing.assert_allclose(past["f"], data.summary()["fbar"], rtol=1e-8)


def test_two_equal_halves_are_the_whole_stock():
    years, ages = pd.RangeIndex(2001, 2011, name="year"), pd.RangeIndex(1, 6, name="age")
    luck = np.random.default_rng(1)

    def table(low, high):
        return pd.DataFrame(luck.uniform(low, high, (10, 5)), years, ages)

    tables = {
        name: table(0.2, 0.9) for name in ("f", "m", "maturity", "stock_weight", "catch_weight")
    }
    tables |= {"f_before_spawning": table(0.2, 0.2), "m_before_spawning": table(0.4, 0.4)}
    numbers, catch = table(500, 900) * 0.4 ** ages.to_numpy(), table(10, 20)
    whole, half = (
        mse.Assessment(**tables, numbers=numbers * x, catch_numbers=catch * x, fbar_ages=(2, 4))
        for x in (1, 0.5)
    )
    halves = GroupedAssessment(groups={"F": half, "M": half})
    other_m = mse.condition(halves, mortality=mse.ConstantMortality(m=0.3)).stock
    np.testing.assert_allclose(other_m.at_age()["m"], 0.3)
    for one, other in zip(past_and_future(whole)[1:], past_and_future(halves)[1:], strict=True):
        for name in ("ssb", "f", "catch", "recruits"):
            np.testing.assert_allclose(other[name], one[name], rtol=1e-6)

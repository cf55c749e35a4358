import attrs
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mse
from mse.component import leaves
from tests.stocks import BUILT_IN, cod, flat_stock, stocks, with_process


@pytest.mark.parametrize(
    "case", ["constant_f", "constant_catch", "capped_catch", "recruitment_multipliers"]
)
def test_plaice_matches_flasher(shared, case):
    def read(name):
        return pd.read_csv(shared / f"reference/plaice/{name}.csv")

    a, b = read("reference_points").loc[0, ["a", "b"]]
    curve = mse.ClassicBevertonHolt(a=a, b=b)
    stock = mse.Stock.from_table(read("at_age"), recruitment=curve, fbar_ages=(2, 6))
    expected = read("projections").query("scenario == @case").rename(columns={"fbar": "f"})
    found = stock.project(
        **{"catch" if "catch" in case else "f": expected.target},
        numbers=read("start_numbers").numbers,
        deviations=expected.multiplier,
        max_f=1.5,
    )
    for name in ["recruits", "ssb", "f", "catch", "landings"]:
        assert_allclose(found[name][:, 0], expected[name], rtol=1e-7)


@pytest.mark.parametrize(
    ("quota", "f", "catch", "capped"), [(236.0816, 0.3, 236.0816, False), (5000, 3, 899.2854, True)]
)
def test_quotas_checked_by_hand(quota, f, catch, capped):
    year = flat_stock().project(catch=quota, years=1, numbers=[1000] + [0] * 9).squeeze()
    assert_allclose([year.f, year.catch], [f, catch], rtol=1e-6)
    assert year.capped == capped


def stays_put(stock):
    run = stock.project(f=0, years=30).isel(replicate=0)
    assert_allclose(run.ssb, mse.equilibrium(stock, 0).ssb[0], rtol=1e-9)
    assert_allclose(run.numbers[-1], run.numbers[0], rtol=1e-9)
    return run


def ends_at_msy(stock, years=500):
    msy = mse.reference_points(stock, "msy").loc["msy"]
    if np.isnan(msy.f):
        reject()
    end = stock.project(f=msy.f, years=years).isel(year=-1, replicate=0)
    for name in ["ssb", "biomass", "catch", "landings", "recruits"]:
        assert end[name] == pytest.approx(msy[name], rel=1e-6)


def meets_or_flags(stock, quota, seed):
    run = stock.replace({"recruitment.sigma": 0.6}).project(
        catch=quota, years=25, seed=seed, replicates=5
    )
    capped = run.capped.values
    assert_allclose(run.catch.values[~capped], quota, rtol=1e-9, atol=1e-290)
    assert (run.f.values[capped] == 3).all()
    assert (run.catch.values[capped] < quota).all()


def equals_its_replicates(stock, changes):
    batch = stock.replace(changes).project(catch=60, years=20)
    for replicate in batch.replicate.values:
        one = stock.replace({path: values[..., replicate] for path, values in changes.items()})
        alone = one.project(catch=60, years=20)
        assert_allclose(batch.numbers[..., replicate], alone.numbers[..., 0], rtol=1e-8)


@given(stocks())
def test_an_unfished_stock_stays_put(stock):
    assert_allclose(stays_put(stock).ssb, 1000, rtol=1e-9)


@given(stocks())
def test_fishing_at_fmsy_ends_at_bmsy(stock):
    ends_at_msy(stock)


@given(stocks(), st.floats(0, 400), st.integers(0, 100))
def test_a_quota_is_met_or_flagged(stock, quota, seed):
    meets_or_flags(stock, quota, seed)


@given(stocks())
def test_a_batch_equals_its_replicates(stock):
    equals_its_replicates(stock, {"mortality.m1": np.array([0.3, 0.55, 0.8])})


def has_the_four_properties(name, stock, quota, seed):
    stock, role = with_process(name, stock), getattr(mse, name)._role
    stays_put(stock)
    ends_at_msy(stock, years=400)
    meets_or_flags(stock, quota, seed)
    own = leaves(getattr(stock, role), role)
    equals_its_replicates(stock, {path: value * np.array([1, 0.93]) for path, _, value in own})


SLOW = [name for name in BUILT_IN if name.startswith("DensityDependent")]


@pytest.mark.parametrize("name", [name for name in BUILT_IN if name not in SLOW])
def test_every_process_has_the_four_properties(name):
    stock = cod(min_age=1, max_age=12, t0=-0.5, spawning_time=0.3, steepness=0.7, fbar_ages=(3, 6))
    has_the_four_properties(name, stock, quota=150, seed=1)


@settings(max_examples=8)
@given(st.sampled_from(sorted({*BUILT_IN} - {*SLOW})), stocks(), st.floats(20, 400))
def test_so_it_has_in_any_stock(name, stock, quota):
    has_the_four_properties(name, stock, quota, seed=2)


@pytest.mark.parametrize("name", SLOW)
def test_so_has_each_that_depends_on_density(name):
    stock = cod(min_age=0, max_age=5, t0=-1, k=0.3, spawning_time=0.3, steepness=0.6)
    has_the_four_properties(name, stock, quota=150, seed=1)


@pytest.mark.parametrize("min_age", [0, 1, 3])
def test_recruits_come_from_the_spawners_min_age_years_before(min_age):
    stock = cod(min_age=min_age, spawning_time=0.4, t0=-1)
    stock = stock.replace({"recruitment": mse.ClassicRicker(a=40, b=0.002)})
    run = stock.project(catch=np.linspace(20, 90, 12)).squeeze()
    ssb = run.ssb.values[: 12 - min_age]
    assert_allclose(run.recruits[min_age:], 40 * ssb * np.exp(-0.002 * ssb), rtol=1e-9)


@pytest.mark.parametrize("bias_correct", [True, False])
def test_deviations_have_the_stated_mean_sigma_and_rho(bias_correct):
    stock = flat_stock(1, sigma=0.6, rho=0.5).replace({"recruitment.bias_correct": bias_correct})
    deviations = stock.project(f=0, years=41, seed=3, replicates=4000).recruits.values[1:] / 1000
    centre = deviations.mean() if bias_correct else np.median(deviations)
    logs = np.log(deviations)
    assert centre == pytest.approx(1, abs=0.01)
    assert logs.std() == pytest.approx(0.6, abs=0.006)
    assert logs[0].std() == pytest.approx(0.6, abs=0.03)
    assert np.corrcoef(logs[1:].ravel(), logs[:-1].ravel())[0, 1] == pytest.approx(0.5, abs=0.01)


def test_residuals_are_resampled():
    stock = flat_stock(1).replace(
        {"recruitment.residuals": np.log([0.5, 1, 3]), "recruitment.bias_correct": False}
    )
    recruits = stock.project(f=0, years=4, seed=1, replicates=2000).recruits.values[1:]
    values, counts = np.unique(recruits.round(6), return_counts=True)
    assert_allclose(values, [500, 1000, 3000])
    assert_allclose(counts / counts.sum(), 1 / 3, atol=0.02)


@pytest.mark.parametrize(
    "changes", [{"steepness": 1}, {"max_age": 2}, {"t0": 1.7}, {"min_age": 0, "t0": 0.7}]
)
@pytest.mark.parametrize("target", [{"f": 0}, {"f": 50}, {"catch": 1e9}, {"catch": 0}])
def test_extremes_give_numbers(changes, target):
    run = cod(**changes).project(**target, years=150, seed=1)
    assert all(np.isfinite(values).all() for values in run.values())


@attrs.frozen(kw_only=True)
class _Crowded(mse.VonBertalanffy):
    def increment(self, fish):
        return super().increment(fish) * (1.3 - 0.3 * fish.density)


class _Cannibal(mse.NaturalMortality):
    def rate(self, fish):
        return 0.15 + 0.3 * fish.density / fish.age


@pytest.mark.parametrize(
    "changes", [{"mortality": _Cannibal()}, {"growth": _Crowded(linf=100, k=0.2)}]
)
def test_with_density_dependence_fmsy_still_ends_at_bmsy(changes):
    stock = cod(spawning_time=0.25, max_age=10).replace(changes)
    msy = mse.reference_points(stock, ["msy"]).loc["msy"]
    run = stock.project(f=[[0, 0.98 * msy.f, msy.f, 1.02 * msy.f]], years=200).isel(year=-1)
    assert_allclose(run.ssb[[0, 2]], [1000, msy.ssb], rtol=1e-7)
    assert run.landings.argmax("replicate") == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"years": 5}, "either f= or catch="),
        ({"f": 0.1}, "needs years="),
        ({"f": -0.1, "years": 5}, "f: must be at least 0"),
        ({"f": [0.1, 0.2], "years": 5}, "2 values for 5 years"),
        ({"f": 0.1, "years": 5, "numbers": [1, 2]}, "15 ages"),
        ({"f": [[0.1, 0.2]], "years": 5, "replicates": 3}, "replicates differ"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(mse.InputError, match=message):
        cod().project(**arguments)

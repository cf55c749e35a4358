import attrs
import numpy as np
import pytest
import xarray as xr

import mse
from tests.fisheries import HISTORY, NOISY, fishery, other_stock, scenario
from tests.structured import reef_fish

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


def close(found, expected):
    np.testing.assert_allclose(*np.broadcast_arrays(found, expected), rtol=1e-8, atol=1e-12)


def test_a_total_quota_is_shared_as_the_last_catch_was_or_else_as_allocated():
    shared_out = mse.ImplementationModel(allocation={"trawl": 3, "gillnet": 1})
    results = fishery(300, 200).replace({"stocks.wrasse.implementation": shared_out}).run()
    last = results["bream"].history.isel(year=-1)
    bream, wrasse = (results.quotas.sel(stock=name) for name in results)
    close(bream - 300 * last.catch_by_fleet / last.catch, 0)
    close(wrasse.sel(fleet="trawl"), 150)


def test_each_fleet_may_stop_in_its_own_way():
    results = fishery(300, 900, stop={"gillnet": "never", "trawl": "last"}).run()
    close(results.fleets.effort.sel(fleet="gillnet"), 1)
    close(results["wrasse"].projection.f_by_fleet.sel(fleet="gillnet"), 0.2 * 0.8)
    assert set(results.fleets.limiting_stock.sel(fleet="gillnet").values.flat) == {""}
    trawl = results["wrasse"].projection.catch_by_fleet.sel(fleet="trawl")
    close(trawl / results.quotas.sel(stock="wrasse", fleet="trawl"), 1)


def test_advice_on_f_limits_effort_as_a_quota_does():
    history = mse.History(f={"trawl": [0.3], "gillnet": [0.1]}, last_year=2025)
    results = fishery(mse.ConstantF(f=0.2), 1e5, each={"history": history}).run()
    close(results.fleets.effort, 0.5)
    assert (results.fleets.limiting_stock == "bream").all()
    close(results.quotas.sel(stock="bream"), results["bream"].projection.catch_by_fleet)


def test_a_bycatch_stock_stops_no_fleet_and_a_fleet_may_miss_a_stock():
    stocks = {"bream": scenario(400, other_stock("trawl")), "skate": scenario(None, other_stock())}
    with pytest.warns(mse.Notice, match="'gillnet' catches no stock with a quota"):
        results = mse.MixedFishery(stocks=stocks).run()
    effort, skate = results.fleets.effort, results["skate"].projection
    close(results["bream"].projection.catch, 400)
    close(effort.sel(fleet="gillnet"), 1)
    close(skate.f_by_fleet.sel(fleet="trawl"), 0.2 * 0.2 * effort.sel(fleet="trawl"))
    assert skate.advised_catch.isnull().all()
    assert results.quotas.sel(stock="skate").isnull().all()


def test_stocks_without_fleets_have_the_same_one():
    stocks = {"a": scenario(300, reef_fish()), "b": scenario(900, reef_fish(max_age=6))}
    results = mse.MixedFishery(stocks=stocks).run()
    close(results["a"].projection.catch, 300)
    close(results["b"].projection.f, results["a"].projection.f)


def test_the_ceiling_is_flagged_where_it_binds():
    results = fishery(100, 1e5, stop="last", max_effort={"trawl": 2, "gillnet": 3}).run()
    close(results.fleets.effort.sel(fleet=["trawl", "gillnet"]), [[2], [3]])
    assert results.fleets.capped.all()
    assert results["wrasse"].projection.capped.all()
    assert not results["bream"].projection.capped.any()


def test_a_limit_on_the_change_in_effort_holds_the_fleet_for_every_stock():
    slow = mse.ImplementationModel(max_effort_decrease=0.1)
    results = fishery(0, 1e4).replace({"stocks.wrasse.implementation": slow}).run()
    close(results.fleets.effort, np.array([0.9, 0.81, 0.729])[:, None, None])
    assert results["bream"].projection.capped.all()
    taken = results.by_fleet().query("statistic == 'quota_taken' and stock == 'bream'")
    assert set(taken["value"]) == {np.inf}


def test_the_means_are_those_of_the_series():
    biased = {"implementation": mse.ImplementationModel(bias=0.2), "replicates": 30}
    results = fishery(900, 700, each=biased).run()
    table = results.by_fleet().set_index(["period", "fleet", "stock", "statistic"]).loc["all"]
    trawl = results.fleets.sel(fleet="trawl").squeeze()
    for key, values in {
        ("", "effort"): trawl.effort,
        ("bream", "limiting"): trawl.limiting_stock == "bream",
    }.items():
        means = values.mean("year")
        assert means.std() > 0
        close(
            list(table.loc[("trawl", *key), ["value", "se"]]),
            [means.mean(), means.std(ddof=1) / 30**0.5],
        )
    close(table.value["", "bream", "quota_taken"], results["bream"].projection.catch.mean() / 900)
    bound = results["bream"].projection.catch_by_fleet / results.quotas.sel(stock="bream")
    close(bound.max(), 1.2)


@attrs.frozen(kw_only=True)
class _Overshoot(mse.FleetBehaviour):
    by: mse.Parameter

    def effort(self, limits):
        return (1 + self.by) * np.min(list(limits.values()), axis=0)


@attrs.frozen(kw_only=True)
class _Does(mse.FleetBehaviour):
    does: object

    def effort(self, limits):
        return self.does(limits["bream"])


def test_a_users_behaviour_is_solved_with_the_rest():
    by = np.array([0, 0.1, 0.2, 0.3])
    results = fishery(300, 1e4, stop={"trawl": _Overshoot(by=by), "gillnet": "first"}).run()
    taken = results["bream"].projection.catch_by_fleet / results.quotas.sel(stock="bream")
    close(taken.sel(fleet="trawl"), 1 + by)
    close(taken.sel(fleet="gillnet"), 1)
    assert (results.fleets.limiting_stock == "bream").all()


@pytest.mark.parametrize(
    ("does", "message"),
    [
        (lambda limit: -limit, "_Does.effort gave -.* for 'trawl'"),
        (lambda limit: None, "_Does.effort gave nan"),
        (lambda limit: limit.nothing, "'p' in year 2026: _Does.effort for 'trawl': AttributeError"),
        (lambda limit: np.where(limit < 0.4, 9, 0), "no effort was found for .* jump"),
    ],
)
def test_a_behaviour_that_goes_wrong_is_named(does, message, monkeypatch):
    monkeypatch.setattr("mse.simulation.mixed.settling.MOST_STEPS", 50)
    with pytest.raises(mse.InputError, match=message):
        fishery(300, stop=_Does(does=does)).run()


def anomalies(correlation, seeds=(1, 1, 1)):
    """Of the first recruits after the same unfished start, by stock and replicate."""
    options = {"history": mse.History(f=[0.2]), "years": 1, "replicates": 1000}
    stock = reef_fish(recruitment=NOISY)
    stocks = {str(n): scenario(100, stock, seed=seed, **options) for n, seed in enumerate(seeds)}
    results = mse.MixedFishery(stocks=stocks, recruitment_correlation=correlation).run()
    return np.log([each.projection.recruits.values.ravel() for each in results.values()]), stocks


@pytest.mark.parametrize(
    ("correlation", "expected"),
    [(0, [0, 0, 0]), (0.7, [0.7] * 3), (1, [1] * 3), ({"2": {"0": -0.6}}, [0, -0.6, 0])],
)
def test_recruitment_is_correlated_as_stated_even_where_seeds_are_equal(correlation, expected):
    logs, _ = anomalies(correlation)
    assert np.corrcoef(logs)[np.triu_indices(3, 1)] == pytest.approx(expected, abs=0.1)
    assert logs.std(axis=1) == pytest.approx([0.5] * 3, rel=0.07)


def test_a_stock_with_a_seed_of_its_own_keeps_the_luck_that_it_has_alone():
    logs, stocks = anomalies({"0": {"1": 0.5}}, seeds=(1, 1, 2))
    close(logs[2], np.log(stocks["2"].run().projection.recruits.values.ravel()))


def test_draws_and_errors_are_each_stocks_own():
    each = {"uncertainty": {"mortality.m": mse.Uniform(lower=0.2, upper=0.3)}}
    each["implementation"] = mse.ImplementationModel(cv=0.2)
    twins = mse.MixedFishery(stocks=dict.fromkeys("ab", scenario(300, **each))).run()
    assert (twins["a"].truth["mortality.m"] != twins["b"].truth["mortality.m"]).all()
    assert set(twins.fleets.limiting_stock.values.flat) == {"a", "b"}


def test_models_are_matched_by_name_and_may_differ_in_their_fleets():
    models = {"both": {}, "one": {"stock": other_stock("trawl")}}
    stocks = {
        "a": scenario(300, models=models),
        "b": scenario(900, models=dict(reversed(models.items()))),
    }
    results = mse.MixedFishery(stocks=stocks).run()
    assert results.fleets.effort.sel(model="one", fleet="gillnet").isnull().all()
    assert results.by_fleet().query("model == 'one' and fleet == 'gillnet'").empty
    one, other = (each.projection.f.sel(model="one") for each in results.values())
    xr.testing.assert_allclose(one, other)


@attrs.frozen(kw_only=True)
class _OwnWay(mse.ImplementationModel):
    def fish(self, *arguments, **options):
        return super().fish(*arguments, **options)


IDLE = mse.History(f={"trawl": [0.1, 0.1], "gillnet": [0.1, 0]}, last_year=2025)
TWO = {"models": {"low": {}, "high": {}}}


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"years": 4}, "2026 to 2028 for 'a', but 2026 to 2029 for 'b'"),
        ({"history": attrs.evolve(HISTORY, last_year=2024)}, "but 2025 to 2027 for 'b'"),
        ({"replicates": 5}, "replicates is 4 for 'a', but 5 for 'b'"),
        ({"models": {"low": {}, "mid": {}}}, "only 'a' has 'high' and only 'b' has 'mid'"),
        ({"weights": {"low": 3}}, "'low' has a weight of 0.5 for 'a', but 0.75 for 'b'"),
        ({"robustness": ["low"]}, "'low' is judged for 'a', but in robustness for 'b'"),
        ({"procedures": {"q": mse.ConstantF(f=0.1)}}, "only 'a' has 'p' and only 'b' has 'q'"),
        ({"history": IDLE}, "stocks.b.history: the fleet 'gillnet' did not fish in the last year"),
        ({"stock": reef_fish()}, "stocks.b: names no fleets .* which of 'trawl', 'gillnet'"),
        ({"implementation": _OwnWay()}, "_OwnWay.fish fishes one stock"),
    ],
)
def test_stocks_that_do_not_line_up_are_refused(own, message):
    stocks = {"a": scenario(300, **TWO), "b": scenario(300, **TWO | own)}
    with pytest.raises(mse.InputError, match=message):
        mse.MixedFishery(stocks=stocks)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stop": "frist"}, "stop: cannot be 'frist'. Did you mean 'first'"),
        ({"stop": {"trawl": "last"}}, "stop: needs a value for every fleet, and lacks 'gillnet'"),
        ({"max_effort": {"trawls": 2}}, "no fleet 'trawls'. Did you mean 'trawl'"),
        ({"max_effort": [1, 2]}, "have 2 values, but the stocks have 4 replicates"),
        ({"recruitment_correlation": -0.9}, "no stocks can have all these correlations"),
        ({"recruitment_correlation": {"a": {"d": 0.5}}}, "there is no stock 'd'"),
        ({"recruitment_correlation": {"a": {"b": 0.5}, "b": {"a": 0.4}}}, "is already 0.5"),
        ({"stocks": {}}, "at least one"),
        ({"stocks": {"a": scenario(None)}}, "at least one needs procedures"),
    ],
)
def test_bad_settings_are_refused(options, message):
    with pytest.raises(mse.InputError, match=message):
        mse.MixedFishery(**{"stocks": dict.fromkeys("abc", scenario(300))} | options)


def test_a_notice_names_its_stock_once():
    too_much = mse.History(catch=[1e5], last_year=2025)
    mixed = fishery(each={"replicates": 1001, "years": 1})
    with pytest.warns(mse.Notice, match="^stocks.bream: history.catch: ") as heard:
        mixed.replace({"stocks.bream.history": too_much}).run(keep="statistics")
    assert len(heard) == 1


def test_a_study_says_that_it_cannot_take_a_mixed_fishery():
    mixed = fishery()
    for study in (
        lambda: mse.tune(mixed, "p.catch"),
        lambda: mse.stochastic_fmsy(mixed),
        lambda: mse.closed_loop_elasticity(mixed),
        lambda: mse.value_of_precision(mixed, "p.catch"),
        lambda: mse.value_of_information(mixed),
        lambda: mse.value_of_information(mixed.run()),
    ):
        with pytest.raises(mse.InputError, match="cannot take a mixed fishery"):
            study()

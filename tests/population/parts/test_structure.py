"""Stocks with parts, against a scalar program and against what must hold for any structure."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mse
from mse.component import value_at
from tests.population.parts import scalar_stock as scalar
from tests.stocks import stocks
from tests.structured import every_part, reef_fish, structures, two_areas, two_fleets, two_sexes

TOTALS = ("ssb", "biomass", "recruits", "f", "catch", "landings")


@pytest.fixture(scope="module")
def stock():
    return every_part(spawning_time=scalar.SPAWNING)


def test_a_projection_is_the_scalar_programs(stock):
    trawl, gillnet = np.linspace(0, 0.9, 15), np.linspace(1.2, 0.1, 15)
    run = stock.project(f={"gillnet": gillnet, "trawl": trawl}).squeeze("replicate")
    years = list(
        scalar.project({"trawl": a, "gillnet": b} for a, b in zip(trawl, gillnet, strict=True))
    )
    ours = {fleet: run.catch_by_fleet.sel(fleet=fleet) for fleet in ("trawl", "gillnet")}
    ours |= {"ssb": run.ssb, "landings": run.landings, "north_ssb": run.ssb_by_area[:, 0]}
    for name, values in ours.items():
        assert_allclose(values, [year[name] for year in years], rtol=1e-9)


def test_the_unfished_state_is_the_scalar_programs(stock):
    numbers = stock.project(f=0, years=1).numbers_by_part.values.ravel()
    assert_allclose(numbers, [scalar.R0 * scalar.UNFISHED[c] for c in scalar.CELLS], rtol=1e-9)


@pytest.mark.parametrize(
    "name, parts", [("msy", ["landings"]), ("msy_catch", ["trawl", "gillnet"])]
)
def test_msy_is_the_scalar_programs(stock, name, parts):
    point, h = mse.reference_points(stock, name).loc[name], 1e-3
    states = [scalar.equilibrium(point.f + step * h) for step in (-2, -1, 0, 1, 2)]
    y = [sum(state[part] for part in parts) for state in states]
    assert point["landings" if name == "msy" else "catch"] == pytest.approx(y[2], rel=1e-9)
    assert point.ssb == pytest.approx(states[2]["ssb"], rel=1e-9)
    slope, bend = (y[0] - 8 * y[1] + 8 * y[3] - y[4]) / (12 * h), (y[1] - 2 * y[2] + y[3]) / h**2
    assert abs(slope / bend) < 1e-9 * point.f  # the distance to the scalar program's peak


@given(structures())
def test_an_unfished_stock_stays_put(stock):
    run = stock.project(f=0, years=4)
    numbers = run.get("numbers_by_part", run.numbers)
    assert_allclose(numbers[-1], numbers[0], rtol=1e-10)
    assert_allclose(run.ssb, 10_000, rtol=1e-10)


@given(structures())
def test_fmsy_ends_at_bmsy_and_msy(stock):
    msy = mse.reference_points(stock, "msy", max_f=50).loc["msy"]
    f = np.nan_to_num(msy.f, nan=1)
    point, end = mse.equilibrium(stock, f).iloc[0], stock.project(f=f, years=150).isel(year=-1)
    for name in TOTALS:
        assert_allclose(end[name], point[name], rtol=1e-6, err_msg=name)
    assert (mse.equilibrium(stock, [0.99 * f, 1.01 * f]).landings < msy.landings).all() or f == 1


@given(structures())
def test_movement_loses_no_fish(stock):
    moved, still = (s.project(f=0, years=3) for s in (stock, stock.replace({"movement": None})))
    assert_allclose(moved.numbers, still.numbers, rtol=1e-10)


@given(structures(), st.floats(0.01, 1))
def test_parts_add_up_and_their_catch_gives_their_f(stock, f):
    run = stock.project(f=f, years=4)
    for name in (name for name in run if "_by_" in name and name[:6] not in ("number", "capped")):
        whole, _, part = name.partition("_by_")
        assert_allclose(run[name].sum(part), run[whole], rtol=1e-10, err_msg=name)
    assert_allclose(stock.project(catch=run.catch.values).f, f, rtol=1e-7)
    if stock.fleets and run.catch_by_fleet.all():
        quotas = {name: run.catch_by_fleet.sel(fleet=name).values for name in stock.fleets}
        assert_allclose(stock.project(catch=quotas).f_by_fleet, run.f_by_fleet, rtol=1e-7)


@given(stocks(), st.sets(st.sampled_from(["fleets", "groups", "areas"]), min_size=1))
def test_identical_parts_change_no_total(plain, kinds):
    changes = {}
    if "fleets" in kinds:
        gear = {n: getattr(plain, n) for n in ("selectivity", "retention", "discard_survival")}
        changes = {"selectivity": None, "retention": None, "discard_survival": 0}
        changes["fleets"] = {"a": mse.Fleet(**gear, share=3), "b": mse.Fleet(**gear)}
    if "groups" in kinds:
        changes["groups"] = {"a": mse.Group(recruits=2), "b": mse.Group()}
    if "areas" in kinds:
        changes |= {"areas": two_areas(), "movement": mse.Diffusion(leave=0.3)}
    split = plain.replace(changes)
    one, other = (stock.project(catch=20, years=6, seed=1) for stock in (plain, split))
    for name in (*TOTALS, "numbers"):
        assert_allclose(other[name], one[name], rtol=1e-8, err_msg=name)
    one, other = (mse.reference_points(stock).drop(columns="note") for stock in (plain, split))
    assert_allclose(other, one, rtol=1e-7)


@given(structures())
def test_a_batch_equals_its_replicates(stock):
    draws = {"growth.k": [0.25, 0.35, 0.3], "spawning_time": [0.1, 0.5, 0.9]}
    if stock.fleets:
        draws["fleets.trawl.share"] = [0, 0.5, 2]
    if isinstance(stock.movement, mse.Diffusion):
        draws["movement.leave"] = [0.5, 0, 1]
    if stock.groups:
        draws["groups.male.recruits"] = [0.2, 0, 1]
    batch, last = stock.replace(draws), stock.replace({p: v[2] for p, v in draws.items()})
    quota = {"trawl": 300, "gillnet": 100} if stock.fleets else 400
    together, alone = (each.project(catch=quota, years=5) for each in (batch, last))
    for name in alone:
        assert np.isfinite(together[name]).all()
        assert_allclose(together[name][..., 2], alone[name][..., 0], rtol=1e-9, err_msg=name)
    together, alone = (mse.reference_points(each, ["msy", "spr40"]).f for each in (batch, last))
    assert_allclose(together.xs(2, level="replicate"), alone, rtol=1e-8)


@pytest.mark.parametrize(
    "path", ["fleets.trawl.share", "groups.male.growth.linf", "movement.leave"]
)
def test_elasticities_are_differences_taken_by_hand(stock, path):
    def status(step):
        moved = stock.replace({path: value_at(stock, path) * np.exp(step)})
        return (
            mse.equilibrium(moved, 0.2).ssb.item() / mse.reference_points(moved, "msy").ssb.item()
        )

    ours = mse.elasticity(stock, f=[0.2], references="msy", parameters=[path])
    by_hand = np.log(status(1e-4) / status(-1e-4)) / 2e-4
    assert ours.query("quantity == 'ssb'").elasticity.item() == pytest.approx(by_hand, rel=1e-5)


def test_a_fleet_that_cannot_take_its_quota_spoils_no_other(stock):
    run = stock.project(catch={"trawl": 200, "gillnet": 1e6}, years=5).squeeze("replicate")
    assert_allclose(run.catch_by_fleet[:, 0], 200, rtol=1e-9)
    assert run.capped_by_fleet.values.tolist() == [[False, True]] * 5
    assert_allclose(run.f_by_fleet[:, 1], 3)


def test_an_empty_area_an_idle_fleet_and_a_season_without_fishing_give_no_nan():
    fleets = two_fleets(area="south", by_season=[0, 1])
    stock = reef_fish(fleets=fleets, areas=two_areas(), seasons=2, open_by_season=[0, 1])
    for changes in ({"areas.south.recruits": 0}, {"fleets.gillnet.share": 0}):
        changed = stock.replace(changes)
        assert all(np.isfinite(v).all() for v in changed.project(catch=50, years=3).values())
        assert np.isfinite(mse.reference_points(changed, "msy").f).all()


@pytest.mark.parametrize("quota", [0, 20])
@pytest.mark.parametrize("south", [{"recruits": 0}, {"open": 0}])
def test_a_fleet_that_finds_no_fish_spoils_no_other(south, quota):
    stock = reef_fish(fleets=two_fleets(area="south"), areas=two_areas() | {"south": south})
    run = stock.project(catch={"trawl": 500, "gillnet": quota}, years=2).isel(replicate=0)
    assert_allclose(run.catch_by_fleet, [[500, 0]] * 2)
    assert run.capped_by_fleet.values.tolist() == [[False, quota > 0]] * 2
    assert_allclose(run.f_by_fleet[:, 1], 3 * (quota > 0 and "open" not in south))


def test_the_columns_of_a_table_may_be_fleets():
    quotas = pd.DataFrame({"gillnet": [10, 20, 30], "trawl": [5, 6, 7]}, index=[2020, 2021, 2022])
    run = reef_fish(fleets=two_fleets()).project(catch=quotas).isel(replicate=0)
    assert_allclose(run.catch_by_fleet.to_pandas()[list(quotas)], quotas)


@pytest.mark.parametrize(
    "parts, message",
    [
        ({"fleets": two_fleets(), "selectivity": mse.LogisticSelectivity(a50=1)}, "selectivity: "),
        ({"fleets": two_fleets(area="nort"), "areas": two_areas()}, "fleets.gillnet.area: .*north"),
        ({"fleets": two_fleets(by_season=[1, 2])}, "fleets.gillnet.by_season: has 2 values"),
        ({"groups": {"male": mse.Group(spawns=False)}}, "groups: no group spawns"),
        ({"groups": two_sexes(season=2)}, "groups.male.season: is 2"),
        ({"areas": {"a": mse.Area(recruits=0)}}, "areas: every share of the recruits is zero"),
        (
            {"fleets": {"a": {"selectivity": two_fleets()["trawl"].selectivity, "area": []}}},
            "a.area: needs a name",
        ),
        ({"groups": two_sexes() | {"female": {"recruits": 0}}}, "groups: no group that spawns"),
        ({"movement": mse.Diffusion(leave=0.1)}, "movement: needs two"),
        (
            {
                "areas": two_areas(),
                "movement": {"type": "MovementMatrix", "matrix": [[1, 1], [0, 1]]},
            },
            "movement.matrix: row 1",
        ),
        ({"seasons": 2, "classes": {"per_year": 12}}, "classes: cannot be used with seasons"),
    ],
)
def test_parts_that_do_not_fit_are_refused_by_path(parts, message):
    with pytest.raises(mse.InputError, match=message):
        reef_fish(**parts)


def test_a_leslie_matrix_refuses_areas():
    with pytest.raises(mse.InputError, match="areas: a Leslie matrix"):
        mse.leslie(reef_fish(areas=two_areas()))

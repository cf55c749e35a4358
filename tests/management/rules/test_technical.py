import numpy as np
import pytest

import mse
from tests.management.cases import advise, table
from tests.operating_model.test_fleets import FLEETS, HISTORY, first, run
from tests.structured import reef_fish, two_areas, two_fleets, two_sexes

AREAS = reef_fish(areas=two_areas(), fleets=two_fleets(area="south"))
F = mse.ConstantF(f=0.2)


@pytest.mark.parametrize("stock", [reef_fish(), FLEETS])
def test_a_size_limit_alone_keeps_up_the_effort(stock):
    limit, paths = mse.KnifeEdgeSelectivityByLength(l50=45), [f"fleets.{n}." for n in two_fleets()]
    paths = paths if stock.fleets else [""]
    changes = {f"{at}retention": limit for at in paths}
    changes |= {f"{at}discard_survival": 0.9 for at in paths}
    numbers = stock.project(f=0.2, years=7).numbers.values[-1]
    wanted = stock.replace(changes).project(f=0.2, years=3, numbers=numbers)
    got = run(mse.SizeLimit(length=45, discard_survival=0.9), stock)
    assert got["landings"][:, 0] == first(wanted.landings.values[:, 0])
    assert got["catch"][:, 0] == first(wanted.catch.values[:, 0])


@pytest.mark.parametrize("stock", [reef_fish(), FLEETS])
def test_constant_effort_is_a_multiple_of_the_last_f(stock):
    assert run(mse.ConstantEffort(), stock)["f"] == pytest.approx(0.2)
    assert run(mse.ConstantEffort(effort=0.5), stock)["f"] == pytest.approx(0.1)


def test_a_size_limit_binds_the_fleets_named_and_every_group():
    got = run(mse.SizeLimit(length=70, fleets="gillnet"))
    assert (got["landings_by_fleet"][0, :, 0] > 0).tolist() == [True, False]
    sexes = two_sexes(retention=mse.LogisticSelectivity(a50=2))
    assert not run(mse.SizeLimit(length=70), reef_fish(groups=sexes))["landings"].any()


@pytest.mark.parametrize("fbar_ages", [None, (3, 6)])
@pytest.mark.parametrize("procedure", [None, F])
def test_a_closed_area_loses_its_f(procedure, fbar_ages):
    stock = AREAS.replace({"fbar_ages": fbar_ages})
    usual = run(F, stock)["catch_by_area"][0, 1]
    lost = run(mse.Closure(areas="north", procedure=procedure), stock)["catch_by_area"][0]
    assert lost == first([0 * usual, usual])


def test_each_fleet_displaces_what_it_lost():
    got = run(mse.Closure(areas="north", displace=True), AREAS)
    both = mse.History(f={"trawl": [0.14] * 6 + [0.28], "gillnet": [0.06] * 7})
    wanted = AREAS.project(f=both.f).catch_by_area.values[-1, 1]
    assert got["catch_by_area"][0, :, 0] == first([0, wanted[0]])
    # The gillnet has nowhere to go.
    got = run(mse.Closure(areas="south", displace=True), AREAS)
    assert (got["catch_by_fleet"][0, :, 0] > 0).tolist() == [True, False]


def test_a_quota_is_taken_in_what_stays_open():
    got = run(mse.Closure(areas="south", procedure=mse.ConstantCatch(catch=500)), AREAS)
    assert got["catch_by_area"][..., 0] == first([[500, 0]] * 3)


@pytest.mark.parametrize("allocation", [None, {"trawl": 0.8, "gillnet": 0.2}])
@pytest.mark.parametrize("procedure", [F, mse.ConstantCatch(catch=500)])
def test_a_fleet_that_is_shut_out_adds_nothing_to_f(procedure, allocation):
    closure = mse.Closure(areas="south", procedure=procedure)
    got = run(closure, AREAS, implementation={"allocation": allocation})
    assert got["f"] == pytest.approx(got["f_by_fleet"][:, 0])
    unmet = bool(allocation) and procedure is not F
    assert got["capped_by_fleet"][..., 0].tolist() == [[False, unmet]] * 3
    name, wanted = ("f", 0.14) if procedure is F else ("catch", 400 if allocation else 500)
    assert got[name] == pytest.approx(wanted)


@pytest.mark.parametrize("fbar_ages", [None, (3, 6)])
def test_a_fleet_that_is_shut_out_does_not_hold_back_the_others(fbar_ages):
    stock, steady = AREAS.replace({"fbar_ages": fbar_ages}), {"max_effort_increase": 0.01}
    got = run(mse.Closure(areas="south", procedure=F), stock, implementation=steady)
    assert got["f"] == pytest.approx(run(mse.Closure(areas="south"), stock)["f"])
    assert got["f"] == pytest.approx(got["f_by_fleet"][:, 0])


def test_a_stock_that_is_closed_all_year_has_no_f():
    got = run(mse.Closure(seasons=1, procedure=mse.ConstantCatch(catch=500)), reef_fish())
    assert got["capped"].all()
    assert not got["f"].any()


def test_a_closed_season():
    stock = reef_fish(seasons=[0.25, 0.75])
    numbers = stock.project(f=0.2, years=7).numbers.values[-1]
    for displace, factor in ((False, 1), (True, 4 / 3)):
        shut = stock.replace({"open_by_season": [0, factor]})
        wanted = shut.project(f=0.2, years=3, numbers=numbers).catch.values[:, 0]
        assert run(mse.Closure(seasons=1, displace=displace), stock)["catch"][:, 0] == first(wanted)


def test_an_area_closed_for_a_season():
    stock = reef_fish(seasons=2, areas=two_areas())
    both = run(mse.Closure(areas=["north"], seasons=[2], open=np.array([0, 1])), stock)
    north, south = run(mse.Closure(seasons=2), stock), run(F, stock)
    wanted = [north["catch_by_area"][0, 0, 0], south["catch_by_area"][0, 1, 0]]
    assert both["catch_by_area"][0, :, 0] == first(wanted)
    assert both["catch"][:, 1] == first(south["catch"][:, 1])


def test_measures_keep_the_timetable_and_the_advice_of_their_procedure():
    rule = mse.Rb(lag=2)
    both = mse.SizeLimit(length=30, procedure=mse.Closure(seasons=1, procedure=rule))
    assert (both.lag, both.interval) == (2, 2)
    assert both.replace({"procedure.procedure.interval": 3}).interval == 3
    advice = advise(both, table())
    assert advice.catch == advise(rule, table()).catch
    assert list(advice.gear) == ["open_by_season.1", "fleets.*.retention"]


def test_a_mesh_is_tuned_by_its_path():
    mesh = mse.GearChange(gear={"selectivity.a50": 3})
    scenario = mse.Scenario(
        stock=reef_fish(), history=HISTORY, procedures={"mesh": mesh}, years=5, replicates=1
    )
    wider = scenario.replace({"procedures.mesh.gear.selectivity.a50": [2.5, 6], "replicates": 2})
    catch = wider.run().projection.catch.values[0, 0]
    assert catch[:, 0] == first(run(F, reef_fish())["catch"][:, 0].tolist() + list(catch[3:, 0]))
    assert (catch[:, 1] < catch[:, 0]).all()


def test_they_pass_the_check_of_procedures():
    mse.check_procedure(mse.SizeLimit(length=40, lto95=3, procedure=mse.IndexSlope()))
    mse.check_procedure(mse.Closure(seasons=1, open=0.5))


def test_bad_settings():
    with pytest.raises(mse.InputError, match="needs the areas or the seasons"):
        mse.Closure()
    with pytest.raises(mse.InputError, match="effort: is for a measure alone"):
        mse.SizeLimit(length=30, effort=1, procedure=F)

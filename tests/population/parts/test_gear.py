import numpy as np
import pytest

import mse
from tests.operating_model.test_fleets import FLEETS, HISTORY, first, run, told
from tests.structured import every_part, reef_fish

DISCARDS = reef_fish(
    retention=mse.LogisticSelectivityByLength(l50=25, lto95=4), discard_survival=0.8
)


@pytest.mark.parametrize(
    ("stock", "gear"),
    [
        (DISCARDS, {"retention.l50": 40}),
        (DISCARDS, {"retention": {"l50": 40}, "discard_survival": 0.1}),
        (reef_fish(), {"retention": mse.KnifeEdgeSelectivityByLength(l50=40)}),
        (reef_fish(fbar_ages=(2, 5)), {"selectivity.a50": 4}),
        (FLEETS, {"fleets.trawl.retention.l50": 40, "fleets.gillnet.share": 0.7}),
    ],
)
@pytest.mark.parametrize("target", [{"f": 0.3}, {"catch": 500}])
def test_gear_fishes_as_the_stock_that_has_it(stock, gear, target):
    numbers = stock.project(f=0.2, years=7).numbers.values[-1]
    wanted = stock.replace(gear).project(**target, years=3, numbers=numbers)
    got = run(told(mse.Advice(**target, gear=gear)), stock)
    for name in ("ssb", "f", "catch", "landings"):
        assert got[name][:, 0] == first(wanted[name].values[:, 0])


def test_gear_stands_until_the_next_advice():
    closed = mse.Advice(f=0.2, gear={"open_by_season": [0]})
    got = run(told(closed, closed, mse.Advice(f=0.2), interval=2), DISCARDS)
    assert (got["catch"][:, 0] > 0).tolist() == [False, False, True]


def test_gear_overrides_variation_of_its_own_path_alone():
    def landings(gear, **varied):
        steps = {
            path.replace("_", "."): mse.RegimeShift(year=2, factor=x) for path, x in varied.items()
        }
        return run(told(mse.Advice(f=0.2, gear=gear)), DISCARDS, variation=steps)["landings"]

    gear = {"retention.l50": 40}
    assert landings(gear, retention_l50=0.5) == first(landings(gear))
    assert (landings(gear, selectivity_a50=3)[1] < 0.9 * landings(gear)[1]).all()


def test_gear_and_the_amount_fail_apart():
    def advice(f, l50):
        return mse.Advice(f=np.array(f), gear={"retention.l50": np.array(l50)})

    start = advice([0.2, 0.2], [35.0, 35])
    got = run(told(start, advice([np.nan, 0.3], [45, np.nan])), DISCARDS)
    wanted = run(told(start, advice([0.2, 0.3], [45, 35])), DISCARDS)
    assert got["landings"] == first(wanted["landings"])
    assert got["failed"][1:].all()


@pytest.mark.parametrize("reference", ["fixed", "yearly"])
def test_reference_points_stay_those_of_the_baseline(reference):
    def points(gear):
        procedures = {"p": told(mse.Advice(f=0.2, gear=gear))}
        options = {"history": HISTORY, "years": 2, "replicates": 1, "reference": reference}
        return mse.simulate(DISCARDS, procedures, **options).reference_points

    assert points({"selectivity.a50": 5}).equals(points(None))


@pytest.mark.parametrize(
    ("gear", "message"),
    [
        ({"growth.k": 0.1}, "gear.growth.k: is not part of the fishery"),
        ({"groups.male.growth.linf": 50}, "gear.groups.male.growth.linf: is not part of"),
        ({"areas.north.recruits": 1}, "gear.areas.north.recruits: is not part of"),
        ({"movement": {"leave": 0}}, "gear.movement.leave: is not part of"),
        ({"retention.l50": 30}, "gear.retention.l50: each fleet has its own"),
        ({"fleets.trawl.retention.l5": 30}, "gear.fleets.trawl.retention.l5: no such path"),
        ({"areas.nort.open": 0}, "gear.areas.nort.open: there is no area 'nort'. Did you mean"),
        ({"fleets.trawl.area": "west"}, "gear.fleets.trawl.area: there is no area 'west'"),
        ({"fleets.trawl.by_season": [0, 0, 0]}, "gear.fleets.trawl.by_season: needs a share"),
        ({"fleets.trawl.discard_survival": 2}, "discard_survival: must be at least 0 and at"),
        ({"open_by_season.4": 0}, "gear.open_by_season.4: there is no such season"),
        ({"open_by_season": [0, 1]}, "has 2 values for 3 seasons"),
        ({"areas.north.open": [0, 1, 1]}, "one for each of the 2 replicates"),
        ({"fleets.trawl.selectivity": mse.SelectivityAtAge(values=[0, 1])}, "has 10 ages"),
    ],
)
def test_bad_gear_is_refused_by_its_path(gear, message):
    with pytest.raises(mse.InputError, match=message):
        run(told(mse.Advice(f=0.1, gear=gear)), every_part())

"""Advice to several fleets, and quotas on landings, as the closed loop follows them."""

from collections.abc import Callable

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mse
from mse.simulation.block import start_block
from mse.simulation.loop import Managed, close_loop
from tests.structured import every_part, reef_fish, structures, two_areas, two_fleets

HISTORY = mse.History(f=[0.2] * 6)
FLEETS = reef_fish(fleets=two_fleets())


@attrs.frozen(kw_only=True)
class _Told(mse.ManagementProcedure):
    tell: Callable

    def advise(self, data):
        return self.tell(data)


def told(*advice, **options):
    """A procedure that gives these in turn, and then the last again."""
    return _Told(tell=lambda data: advice[min(data.year, len(advice)) - 1], **options)


def run(procedure, stock=FLEETS, columns=(0, 1), **options):
    """Every series by year, any fleet, and replicate."""
    usual = {"history": HISTORY, "years": 3, "replicates": 2}
    plan = mse.Scenario(stock=stock, procedures={"p": procedure}, **usual | options).plan()
    shared = start_block(plan, "base", np.array(columns)).shared
    managed = Managed(shared, "p", mse.component.take(procedure, np.array(columns)))
    close_loop([managed], managed.fish_alone)
    names = ("ssb", "f", "catch", "landings", "capped")
    rows = [
        {name: getattr(year, name) for name in names} | year.parts | {"failed": advice.failed}
        for advice, year in managed.record
    ]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def fleets(trawl, gillnet):
    return {"gillnet": gillnet, "trawl": trawl}  # not in the stock's order


def first(values):
    return pytest.approx(np.asarray(values, dtype=float), rel=1e-8)


@pytest.mark.parametrize("kind", ["catch", "landings", "f"])
def test_each_fleet_takes_its_own(kind):
    amounts = (0.3, 0.05) if kind == "f" else (500, 120)
    got = run(told(mse.Advice(**{kind: fleets(*amounts)})), every_part(fbar_ages=(3, 6)))
    assert got[f"{kind}_by_fleet"][..., 0] == first([amounts] * 3)
    assert not got["capped"].any()


def test_effort_is_relative_to_each_fleets_last_year():
    history = mse.History(f=fleets([0.3, 0.1], [0.1, 0.2]))
    got = run(told(mse.Advice(effort=fleets(2, 0.5)), mse.Advice(effort=1.5)), history=history)
    assert got["f_by_fleet"][:2, :, 0] == first([[0.2, 0.1], [0.15, 0.3]])
    idle = mse.History(f=fleets([0.1], [0.0]))
    with pytest.raises(mse.InputError, match="has no F for 'gillnet'"):
        run(told(mse.Advice(effort=fleets(1, 1))), history=idle)


def test_a_total_keeps_the_shares_of_f_unless_it_is_allocated():
    got = run(mse.ConstantCatch(catch=600))
    assert got["f_by_fleet"][:, 0] == first(0.7 * got["f"])
    shared = mse.ImplementationModel(allocation=fleets(1, 3), bias=0.1)
    got = run(mse.ConstantCatch(catch=600), implementation=shared, quotas={1: 400})
    assert got["catch_by_fleet"][:2, :, 0] == first([[110, 330], [165, 495]])
    assert run(mse.ConstantF(f=0.2), implementation=shared)["f_by_fleet"][0, 0, 0] == first(0.154)


def test_an_allocation_has_paths():
    options = {"implementation": {"allocation": fleets(1, 1)}}
    options["variation"] = {"implementation.allocation.trawl": mse.RegimeShift(year=2, factor=3)}
    got = run(mse.ConstantCatch(catch=400), **options)
    assert got["catch_by_fleet"][:2, 0, 0] == first([200, 300])


def test_a_quota_on_landings_leaves_the_discards_on_top():
    stock = reef_fish(retention=mse.LogisticSelectivityByLength(l50=40, lto95=5))
    got = run(told(*(mse.Advice(landings=quota) for quota in (300, 330, 363))), stock)
    assert got["landings"][:, 0] == first([300, 330, 363])
    assert (got["catch"] > 1.05 * got["landings"]).all()


def test_a_fleet_that_cannot_take_its_quota_spoils_no_other():
    stock = reef_fish(fleets=two_fleets(area="south"), areas=two_areas())
    got = run(told(mse.Advice(catch=fleets(300, 1e6))), stock)
    assert got["catch_by_fleet"][:, 0] == first(np.full((3, 2), 300))
    assert got["capped_by_fleet"][0, :, 0].tolist() == [False, True]


def test_limits_on_effort_hold_fleet_by_fleet():
    slow = {"max_effort_increase": 0.1, "max_effort_decrease": 0.2}
    usual = run(mse.ConstantF(f=0.2))["catch_by_fleet"][0, :, 0]
    for gillnet, f in ((5000, 0.066), (0, 0.048)):
        got = run(told(mse.Advice(catch=fleets(usual[0], gillnet))), implementation=slow)
        assert got["f_by_fleet"][0, 1, 0] == first(f)
        assert got["catch_by_fleet"][0, 0, 0] == first(usual[0])
        assert got["capped_by_fleet"][0, :, 0].tolist() == [False, True]
    got = run(told(mse.Advice(f=fleets(1, 0))), implementation=slow)
    assert got["f_by_fleet"][0, :, 0] == first([0.154, 0.048])


def test_a_fleet_leaves_its_floor_when_another_is_held_at_its_own():
    floor = run(mse.ConstantF(f=0.2))["catch_by_fleet"][0, 0, 0]
    advice = mse.Advice(catch=fleets(1.005 * floor, 0))
    got = run(told(advice), implementation={"max_effort_decrease": 0})
    assert got["catch_by_fleet"][0, 0, 0] == first(1.005 * floor)
    assert got["capped_by_fleet"][0, :, 0].tolist() == [False, True]


def test_each_fleet_banks_its_own_quota():
    banking = {"banking": {"bank": 0.1, "pattern": ["bank", "none"]}}
    each = [mse.Advice(catch=fleets(*both)) for both in ((400, 100), (100, 400))]
    got = run(told(*each, mse.Advice(catch=300), each[0]), implementation=banking, years=4)
    assert got["catch_by_fleet"][[0, 1, 3], :, 0] == first([[360, 90], [140, 410], [424, 106]])
    assert got["catch"][2, 0] == first(270)
    got = run(told(mse.Advice(landings=200)), implementation=banking)
    assert got["landings"][:, 0] == first([180, 220, 180])


def test_limits_on_change_hold_the_sum():
    limits = mse.QuotaLimits(max_decrease=0.5, max_catch=400)
    later = mse.Advice(catch=fleets(np.array([30, 0]), np.array([10, 0])))
    got = run(told(mse.Advice(catch=fleets(600, 200)), later, limits=limits))
    assert got["catch_by_fleet"][:2, :, 0] == first([[300, 100], [150, 50]])
    # A closure has no shares to keep, so it is a total like any other.
    assert got["catch"][1, 1] == first(200)
    assert got["f_by_fleet"][1, 0, 1] == first(0.7 * got["f"][1, 1])


def test_one_fleets_failed_advice_leaves_all_the_last():
    gap = mse.Advice(f=fleets(0.1, np.array([0.05, np.nan])))
    got = run(told(mse.Advice(landings=fleets(300, 100)), gap, interval=2), years=4)
    assert got["failed"].tolist() == [[False, False]] * 2 + [[False, True]] * 2
    assert got["f_by_fleet"][3, :, 0] == first([0.1, 0.05])
    assert got["landings_by_fleet"][3, :, 1] == first([300, 100])


@pytest.mark.parametrize(
    ("advice", "stock", "message"),
    [
        ({"trawl": 1}, FLEETS, "catch: needs a value for each fleet, if only 0: gillnet"),
        ({"trawl": 1, "gilnet": 1}, FLEETS, "no fleet 'gilnet'. Did you mean 'gillnet'"),
        ({"trawl": 1}, reef_fish(), "The stock has no fleets"),
        ({}, FLEETS, "names no fleet"),
    ],
)
def test_fleets_must_be_the_stocks(advice, stock, message):
    with pytest.raises(mse.InputError, match=message):
        run(told(mse.Advice(catch=advice)), stock)


@pytest.mark.parametrize("allocation", [{"trawl": 1}, fleets(0, 0), 0.5, fleets(1, -1)])
def test_a_bad_allocation_is_refused_by_its_path(allocation):
    with pytest.raises(mse.InputError, match=r"implementation\.allocation"):
        mse.Scenario(stock=FLEETS, implementation={"allocation": allocation})


@attrs.frozen(kw_only=True)
class _OneByOne(mse.PerReplicate):
    size: mse.Parameter

    def advise_one(self, data):
        if data.year == 2 and self.size > 33:
            raise mse.FitError("no fit")
        gear = {"fleets.trawl.retention.l50": self.size + data.year}
        return mse.Advice(catch=fleets(10 * self.size * data.year, 50), gear=gear)


def test_one_replicate_at_a_time():
    procedure = _OneByOne(size=np.array([30.0, 35]))
    got, alone = run(procedure), run(procedure, columns=[1])
    assert got["catch_by_fleet"][:, 0] == first([[300, 350], [600, 350], [900, 1050]])
    assert alone["landings"][:, 0] == first(got["landings"][:, 1])


@attrs.frozen(kw_only=True)
class _ReadsOneByOne(mse.PerReplicate):
    def advise_one(self, data):
        assert data.last_assessment is None
        trawled = data.to_table().set_index("year").fleet_trawl_catch[data.year - 1]
        return mse.Advice(catch=fleets(trawled, 2 * data.fleets["gillnet"].catch[-1]))


def test_one_replicate_at_a_time_reads_its_own_data_by_fleet():
    stock = FLEETS.replace({"mortality.m": np.array([0.2, 0.3])})
    last = stock.project(f=0.2, years=6).catch_by_fleet.isel(year=-1).values
    got = run(_ReadsOneByOne(), stock, years=1)
    assert got["catch_by_fleet"][0] == pytest.approx(last * [[1], [2]])


@settings(max_examples=12, derandomize=True, deadline=None)
@given(structures(), st.sampled_from(["catch", "landings", "f", "effort"]), st.booleans())
def test_a_batch_equals_its_replicates_whatever_fails(stock, kind, by_fleet):
    def procedure(gap):
        amount = gap * (200 if kind in ("catch", "landings") else 0.3)
        amount = fleets(amount, amount / 2) if by_fleet and stock.fleets else amount
        return told(mse.Advice(catch=300), mse.Advice(**{kind: amount}))

    options = {"implementation": {"cv": 0.2, "max_effort_decrease": 0.3}}
    both = run(procedure(np.array([1, np.nan])), stock, **options)
    for column, gap in enumerate([1, np.nan]):
        alone = run(procedure(gap), stock, [column], **options)
        for name, values in alone.items():
            assert both[name][..., column] == pytest.approx(values[..., 0], rel=1e-7), name


def test_advice_by_fleet_and_on_landings_is_kept_only_where_it_is_given(tmp_path):
    procedures = {"total": mse.ConstantF(f=0.1)}
    usual = {"history": HISTORY, "years": 2, "replicates": 2}
    assert "advised_landings" not in mse.simulate(FLEETS, procedures, **usual).projection
    procedures["own"] = told(mse.Advice(f=0.1), mse.Advice(landings=fleets(30, 10)))
    results = mse.simulate(FLEETS, procedures, **usual, file=tmp_path / "results.nc")
    last = results.series.sel(model="base", year=2, replicate=0)
    assert last.advised_landings_by_fleet.sel(procedure="own").values.tolist() == [30, 10]
    assert last.advised_landings.values == pytest.approx([np.nan, 40], nan_ok=True)

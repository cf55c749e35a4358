"""Results for a stock with fleets, groups, areas and seasons."""

import pytest
import xarray as xr

import mse
from mse.simulation import results_file
from mse.simulation.running import whole_run
from tests.simulation.test_results import assert_same
from tests.structured import every_part, reef_fish, two_fleets

HISTORY = mse.History(f=[0.1, 0.3], last_year=2025)
FIXED = {"fixed": mse.ConstantF(f=0.2)}
OF_PARTS = [
    *(f"{name}_by_fleet" for name in ("catch", "landings", "f", "capped")),
    *(f"{name}_by_area" for name in ("ssb", "biomass", "catch")),
    "biomass_by_group",
]


def scenario(stock=None, **options):
    usual = {"procedures": FIXED, "history": HISTORY, "years": 3, "replicates": 2}
    return mse.Scenario(stock=stock or every_part(), **usual | options)


def differing(**options):
    """A plain stock, and models with other fleets, in another order, and with areas."""
    trawl, gillnet = two_fleets().values()
    models = {
        "plain": {},
        "two": {"stock": reef_fish(fleets=two_fleets())},
        "other": {"stock": reef_fish(fleets={"a/b <é>.1": gillnet, "trawl": trawl})},
        "all": {"stock": every_part()},
    }
    return scenario(reef_fish(), models=models, **options)


def test_the_series_of_a_run_are_those_of_a_projection():
    found = scenario().run(keep="numbers").series.sel(model="base", procedure="fixed", drop=True)
    f = [0.1, 0.3, 0.2, 0.2, 0.2]
    projected = every_part().project(f=f, first_year=2024, replicates=2)
    for name in (*OF_PARTS, "numbers", "numbers_by_part", "ssb", "catch"):
        xr.testing.assert_allclose(found[name], projected[name], rtol=1e-12)
        assert found[name].attrs == projected[name].attrs


def test_a_plain_stock_meets_no_parts():
    results = scenario(reef_fish()).run(keep="numbers")
    assert set(results.series.dims) == {"model", "procedure", "year", "age", "replicate"}
    assert not [name for name in (*results.series, *results.reference_points) if "_by_" in name]


def test_each_model_has_its_own_parts_under_their_names():
    run = differing()
    found = run.run(keep="numbers").series
    assert list(found.fleet) == ["trawl", "gillnet", "a/b <é>.1"]
    for model, truth in run.plan().models.items():
        alone = scenario(truth.stock).run(keep="numbers").series.sel(model="base", drop=True)
        for name in (*OF_PARTS[:3], *OF_PARTS[4:], "numbers_by_part"):
            own = found[name].sel(model=model, drop=True)
            if name in alone:
                xr.testing.assert_equal(own, alone[name].reindex_like(own))
            else:
                assert own.isnull().all()


@pytest.mark.parametrize("keep", ["statistics", "series", "numbers", "indices"])
def test_they_are_saved_and_read_back_whole(tmp_path, keep):
    run = differing()
    held = run.run(keep=keep)
    held.save(tmp_path / "saved.nc")
    loaded = mse.Results.load(tmp_path / "saved.nc")
    assert_same(loaded, held)
    assert_same(run.run(keep=keep, file=tmp_path / "streamed.nc"), held)
    assert loaded.scenario.plan().models == run.plan().models


def test_blocks_workers_and_resuming_change_nothing(tmp_path, monkeypatch):
    noisy = every_part().replace({"recruitment.sigma": 0.5})
    run = scenario(noisy, replicates=1002, years=2, statistics=["p10_catch.gillnet"])
    held = run.run()
    with monkeypatch.context() as patch:
        patch.setattr(whole_run, "_assemble", lambda *_: None)
        run.run(file=tmp_path / "r.nc", workers=2)
    monkeypatch.setattr(whole_run, "run_block", None)
    monkeypatch.setattr(results_file, "LARGE", 0)
    with run.run(file=tmp_path / "r.nc", resume=True) as resumed:
        assert_same(resumed, held)

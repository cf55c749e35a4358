from pathlib import Path

import pytest
import xarray as xr

import mse
from mse.simulation import results_file
from mse.simulation.mixed.running import MixedJob
from mse.simulation.running import whole_run
from tests.fisheries import fishery

FILES = Path(__file__).parents[2] / "formats"

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


def assert_same(one, other):
    assert (list(one), one.record) == (list(other), other.record)
    assert one.by_fleet().equals(other.by_fleet())
    assert one.performance().equals(other.performance())
    if one["bream"].projection:
        xr.testing.assert_identical(one.fleets, other.fleets)
        xr.testing.assert_identical(one.quotas, other.quotas)
        for name, each in one.items():
            xr.testing.assert_identical(each.series, other[name].series)


def test_blocks_workers_and_resuming_change_nothing(tmp_path, monkeypatch):
    mixed = fishery(each={"replicates": 1002, "years": 2}, recruitment_correlation=0.5)
    held = mixed.run()
    with monkeypatch.context() as patch:
        patch.setattr(whole_run, "_assemble", lambda *_: None)
        mixed.run(file=tmp_path / "r.nc", workers=2)
    with pytest.warns(mse.Notice, match="from another scenario"), monkeypatch.context() as patch:
        patch.setattr(whole_run, "_assemble", lambda *_: None)
        mixed.replace({"stop": "never"}).run(file=tmp_path / "r.nc", resume=True)
    monkeypatch.setattr(MixedJob, "block", None)
    monkeypatch.setattr(results_file, "LARGE", 0)
    with mixed.run(file=tmp_path / "r.nc", resume=True) as resumed:
        assert_same(resumed, held)
    few = mixed.replace({"replicates": 3})
    monkeypatch.undo()
    xr.testing.assert_allclose(few.run().fleets, held.fleets.isel(replicate=slice(3)), rtol=1e-12)


def test_saved_results_are_the_same_and_statistics_need_no_series(tmp_path):
    mixed = fishery(stop={"trawl": "first", "gillnet": "last"})
    held, brief = mixed.run(), mixed.run(keep="statistics")
    brief.save(tmp_path / "r.nc")
    loaded = mse.MixedResults.load(tmp_path / "r.nc")
    assert_same(loaded, held)
    assert loaded.fishery == mixed
    with pytest.raises(mse.InputError, match="kept only its statistics"):
        _ = loaded.fleets
    with pytest.raises(mse.InputError, match=r"no stock 'brem'. Did you mean 'bream'"):
        loaded["brem"]


def test_files_of_this_format_open():
    saved = mse.MixedResults.load(FILES / "fishery-results-2.nc")
    written = mse.load_scenario(FILES / "fishery-1.toml")
    assert saved.fishery == written
    xr.testing.assert_allclose(saved.fleets, written.run().fleets)
    with pytest.raises(mse.InputError, match=r"holds a mixed fishery.*MixedResults\.load"):
        mse.Results.load(FILES / "fishery-results-2.nc")
    with pytest.raises(mse.InputError, match="holds one stock"):
        mse.MixedResults.load(FILES / "results-2.nc")

import json
import pickle
from pathlib import Path

import attrs
import h5netcdf
import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr

import mse
from mse.simulation import results_file
from tests.stocks import cod

FILES = Path(__file__).parents[1] / "formats"


class _Explains(mse.ManagementProcedure):
    def advise(self, data):
        return mse.Advice(catch=30, details={"B/Bmsy": data.index[-1], "year": data.year})


@pytest.fixture(scope="module")
def scenario():
    return mse.Scenario(
        stock=cod(),
        procedures={"a/b <é>": _Explains(), "F0.1": mse.ConstantF(f=0.1)},
        uncertainty={"growth.k": mse.Uniform(lower=0.1, upper=0.2)},
        models={"base": {}, "=other": {"mortality": mse.Charnov()}},
        years=3,
        replicates=1002,
        seed=42,
    )


def assert_same(one, other):
    for name in ("projection", "history", "reference_points", "truth", "tally"):
        xr.testing.assert_identical(getattr(one, name), getattr(other, name))
    for name, details in one.details.items():
        xr.testing.assert_identical(details, other.details[name])
    pd.testing.assert_frame_equal(one.performance(), other.performance(), check_exact=True)
    assert one.record == other.record


@pytest.mark.parametrize("keep", ["statistics", "series", "numbers"])
def test_saved_streamed_and_held_results_are_the_same(scenario, tmp_path, keep):
    held = scenario.run(keep=keep)
    held.save(tmp_path / "saved.nc")
    assert_same(mse.Results.load(tmp_path / "saved.nc"), held)
    assert_same(scenario.run(keep=keep, file=tmp_path / "streamed.nc"), held)
    assert mse.Results.load(tmp_path / "saved.nc").scenario.plan().models == scenario.plan().models
    assert sorted(path.name for path in tmp_path.iterdir()) == ["saved.nc", "streamed.nc"]
    assert ("numbers" in held.projection) == (keep == "numbers")


def test_statistics_alone_are_those_of_a_full_run(scenario):
    alone = scenario.run(keep="statistics")
    pd.testing.assert_frame_equal(
        alone.performance(), scenario.run().performance(), check_exact=True
    )
    with pytest.raises(mse.InputError, match="only its statistics"):
        _ = alone.series


def test_a_large_file_is_read_as_needed(scenario, tmp_path, monkeypatch):
    monkeypatch.setattr(results_file, "LARGE", 0)
    lazy = scenario.run(file=tmp_path / "r.nc")
    lazy.save(tmp_path / "r.nc")
    held = scenario.run()
    xr.testing.assert_identical(lazy.series, held.series)
    for name, details in pickle.loads(
        pickle.dumps(mse.Results.load(tmp_path / "r.nc"))
    ).details.items():
        xr.testing.assert_identical(details, held.details[name])


def test_the_file_is_plain_netcdf_that_says_what_was_run(scenario, tmp_path):
    scenario.run(file=tmp_path / "r.nc")
    header = xr.load_dataset(tmp_path / "r.nc").attrs
    assert (header["format"], header["seed"], header["mse_version"]) == (2, 42, mse.__version__)
    assert json.loads(header["scenario"])["procedures"]["a/b <é>"]["type"].endswith("._Explains")


def test_a_closed_file_is_let_go_and_never_mistaken_for_its_successor(
    scenario, tmp_path, monkeypatch
):
    def is_open():
        return any(Path(file.path).name == "big.nc" for file in psutil.Process().open_files())

    small, path = scenario.replace({"replicates": 2}), tmp_path / "big.nc"
    held = small.run(file=path)
    assert not is_open()
    monkeypatch.setattr(results_file, "LARGE", 0)
    with mse.Results.load(path) as lazy:
        assert is_open()
    assert not is_open()
    small.replace({"seed": 1}).run(file=path).close()
    with pytest.raises(mse.InputError, match="has been replaced"):
        lazy.projection.ssb.load()
    assert lazy.performance().equals(held.performance())


def test_other_programs_see_names_and_no_long_integers(scenario, tmp_path):
    class Names(mse.ManagementProcedure):
        def advise(self, data):
            return mse.Advice(f=0.1, details={"a/b": 1, "a_b": 2, "": 3, "procedure": 4, "v0": 5})

    changes = {"replicates": 2, "seed": 2**31 + 7, "procedures": {"own": Names()}}
    results = attrs.evolve(scenario, **changes).run(file=tmp_path / "r.nc")
    found = {name: values.max().item() for name, values in results.details["own"].items()}
    assert found == {"a/b": 1, "a_b": 2, "": 3, "procedure": 4, "v0": 5}
    assert results.record["seed"] == 2**31 + 7
    with h5netcdf.File(tmp_path / "r.nc") as file:
        assert "growth.k" in file["truth"].variables
        assert {"a_b", "a_b_2", "x", "procedure_2"} < set(file["details_0"].variables)
        assert file["details_0"].attrs["procedure"] == "own"
        assert file.attrs["numpy_version"] == np.__version__
        assert not any(np.asarray(value).dtype == np.int64 for value in file.attrs.values())


@pytest.mark.parametrize("version", range(1, results_file.FORMAT + 1))
def test_a_file_of_each_format_opens_whole(version):
    results = mse.Results.load(FILES / f"results-{version}.nc")
    future = results.series.sel(model="base", procedure="quota", year=[2026, 2027])
    assert future.catch.values == pytest.approx(30)
    assert results.performance().query(
        "procedure == 'quota' and statistic == 'catch'"
    ).value.values == pytest.approx(30)
    source = "scenario-1.toml" if version == 1 else "scenario-1-parts.toml"
    saved, written = results.scenario, mse.load_scenario(FILES / source)
    assert attrs.evolve(saved, stock=written.stock) == written
    # Derived values can differ in the last bit between processors.
    assert saved.stock.parameters() == pytest.approx(written.stock.parameters(), rel=1e-14)
    assert "growth.k" in results.truth
    assert "r" in results.details["index"]


def test_the_file_of_format_2_has_its_parts():
    results = mse.Results.load(FILES / "results-2.nc")
    future = results.projection.sel(model="parts", year=2027, replicate=0)
    quota, limit = (future.sel(procedure=name) for name in ("quota", "limit"))
    assert quota.catch_by_fleet.to_series().to_dict() == pytest.approx({"trawl": 24, "net": 6})
    assert limit.landings_by_fleet.values == pytest.approx([16, 4])
    assert limit.advised_landings == 20
    assert quota.ssb_by_area.sum() == pytest.approx(quota.ssb.item())
    assert quota.numbers_by_part.sum(["area", "group"]).values == pytest.approx(
        quota.numbers.values
    )
    assert results.history.biomass_by_group.sel(model="base").isnull().all()
    assert set(results.by_part().part) == {"trawl", "net", "north", "south", "female", "male"}


def test_other_files_are_refused(scenario, tmp_path):
    path = tmp_path / "r.nc"
    scenario.run(keep="statistics").save(path)
    whole = path.read_bytes()
    with h5netcdf.File(path, "a") as file:
        file.attrs["format"] = 99
    with pytest.raises(mse.InputError, match="format 99"):
        mse.Results.load(path)
    for content in (whole[: len(whole) // 2], b"year,ssb\n"):
        path.write_bytes(content)
        with pytest.raises(mse.InputError, match="not a results file"):
            mse.Results.load(path)

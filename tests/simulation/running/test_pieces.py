"""However a run or a study is cut into tasks, its results are those of whole blocks."""

import attrs
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import mse
from mse.simulation.running import memory_needed, whole_run
from mse.simulation.running.pieces import is_light, joined, pieces
from tests.stocks import cod

SLOW = "mse.management.estimators.shortcut.Shortcut._replicates_at_once"


def scenario(replicates=30, **more):
    slow = mse.AssessedProcedure(estimator=mse.Shortcut(), rule=mse.HockeyStick())
    return mse.Scenario(
        stock=cod().replace({"recruitment.sigma": 0.5}),
        procedures={"slow": slow, "f": mse.ConstantF(f=0.1)},
        history=mse.History(f=[0.2] * 3),
        years=3,
        replicates=replicates,
        **more,
    )


@given(st.integers(1, 1000), st.integers(1, 1000))
def test_pieces_cover_a_block_evenly(length, width):
    block = range(3000, 3000 + length)
    cut = pieces(block, width)
    assert [column for piece in cut for column in piece] == list(block)
    assert max(map(len, cut)) <= min(width, min(map(len, cut)) + 1)


def test_a_detail_that_one_piece_lacks_is_nan_there():
    whole = joined([{}, {"q": np.ones((2, 1))}], [range(1), range(1, 3)])
    np.testing.assert_array_equal(whole["q"], [[np.nan, 1, 1]] * 2)


@pytest.mark.parametrize("file", [None, "results.nc"])
def test_light_work_in_several_blocks_at_once_is_the_same(monkeypatch, tmp_path, file):
    trial = scenario(
        4030,
        uncertainty={"mortality.m1": mse.Normal(mean=0.55, sd=0.05)},
        variation={"growth.k": mse.AR1(sigma=0.01)},
        statistics={"low": mse.Quantile(series="ssb", q=0.05)},
    ).replace({"procedures.f": mse.TwoOverThree(), "history.f": [0.2] * 6})
    assert memory_needed.task_width([trial.plan()], "series", more=0) == 2000
    wide = trial.run(file=file and tmp_path / file)
    monkeypatch.setattr(memory_needed, "_MOST_BLOCKS", 1)
    narrow = trial.run()
    xr.testing.assert_identical(wide.series.load(), narrow.series)
    xr.testing.assert_equal(wide.tally.load(), narrow.tally)


def test_a_procedure_that_fits_a_model_keeps_to_one_block():
    fits = mse.AssessedProcedure(estimator=mse.SurplusProduction(), rule=mse.HockeyStick())
    assert is_light(scenario().procedures) and not is_light({"fits": fits})


@pytest.mark.parametrize("file", [None, "results.nc"])
def test_a_run_in_pieces_is_the_run_in_blocks(monkeypatch, tmp_path, file):
    trial = scenario(1030, uncertainty={"recruitment.sigma": mse.Normal(mean=0.5, sd=0.05)})
    whole = trial.run(keep="numbers")
    monkeypatch.setattr(SLOW, 250, raising=False)
    assert [len(task[1]) for task in whole_run.Layout(trial.plan()).tasks] == [
        *(250, 250, 250, 250, 1000),
        *(30, 30),
    ]
    cut = trial.run(keep="numbers", file=file and tmp_path / file)
    for part in ("series", "reference_points", "truth", "tally"):
        xr.testing.assert_allclose(getattr(cut, part), getattr(whole, part), rtol=1e-12)
    xr.testing.assert_allclose(cut.details["slow"], whole.details["slow"], rtol=1e-12)


def test_a_grid_is_shared_out_and_its_history_is_run_once(monkeypatch):
    grid = scenario(procedure_grid={"f": {"f": np.linspace(0, 0.3, 24).tolist()}})
    assert [len(task[2]) for task in whole_run.Layout(grid.plan()).tasks] == [10, 10, 5]
    starts, start_block = [], whole_run.start_block
    monkeypatch.setattr(whole_run, "start_block", lambda *a: starts.append(a) or start_block(*a))
    last = grid.run().projection.isel(procedure=-1, drop=True)
    assert len(starts) == 1
    alone = attrs.evolve(grid, procedures={"f": mse.ConstantF(f=0.3)}, procedure_grid={})
    xr.testing.assert_identical(last, alone.run().projection.isel(procedure=0, drop=True))


def test_studies_in_pieces_give_the_same(monkeypatch):
    def studies():
        slopes = mse.closed_loop_elasticity(scenario(), parameters=["recruitment.sigma"])
        tuned = mse.tune(scenario(), "procedures.slow.rule.f_target", statistic="f", target=0.1)
        return slopes, tuned.figures

    monkeypatch.setattr("mse.studies.tuning.tune.FINE_SCAN", 8)
    monkeypatch.setattr("mse.studies.batches.at_once", lambda *_: 1)
    whole = studies()
    monkeypatch.setattr(SLOW, 20, raising=False)
    for one, other in zip(whole, studies(), strict=True):
        pd.testing.assert_frame_equal(one, other, rtol=1e-9)

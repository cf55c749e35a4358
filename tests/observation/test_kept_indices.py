import numpy as np
import xarray as xr

import mse
from tests.management.cases import loop, watch

MODEL = mse.ObservationModel(
    indices={
        "Q1/north": mse.Survey(rho=0.6, every=2),
        "young": mse.Survey(by_age=True, ages=(1, 2), timing=0.5),
    }
)


def test_they_are_what_the_procedure_saw():
    def look(data):
        return {name: index.values for name, index in data.indices.items()}

    seen, results = watch(look, observation=MODEL, keep="indices")
    kept = results.series.isel(model=0, procedure=0, year=slice(-1))
    np.testing.assert_array_equal(kept["index_Q1/north"], seen[-1]["Q1/north"])
    np.testing.assert_array_equal(kept["index_young_age_2"], seen[-1]["young"][:, 1])


def test_they_are_saved_and_read_back_and_only_on_request(tmp_path):
    models = {"base": {}, "more": {"observation.indices.extra": mse.Survey()}}
    options = {"observation": MODEL, "models": models, "keep": "indices"}
    results = loop(mse.ConstantF(f=0.1), **options)
    results.save(tmp_path / "saved.nc")
    streamed = loop(mse.ConstantF(f=0.1), **options, file=tmp_path / "streamed.nc")
    for other in (streamed, mse.Results.load(tmp_path / "saved.nc")):
        xr.testing.assert_equal(other.series, results.series)
    assert results.series.index_extra.notnull().all(["year", "replicate"]).values.tolist() == [
        [False],
        [True],
    ]
    assert not [name for name in loop(mse.ConstantF(f=0.1)).series if "index" in name]

"""Files as their owners saved them, against what R read from them."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mse

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")

FILES = ["NSH.RData", "cod.RData", "cod4_stk.RData", "dps567.rda", "herring_stk.rds"]
FILES += ["icesStocks.rda", "ple4.RData", "ple4_2009.RData", "wgnsskStocks.rda"]
COLUMNS = ["ssb", "fbar", "catch", "recruits"]


def expected(shared, table, file):
    rows = pd.read_csv(shared / "files/flr_objects" / f"{table}.csv").fillna({"object": ""})
    return rows[rows["file"] == file]


@pytest.mark.parametrize("file", FILES)
def test_every_stock(shared, file):
    path = shared / "files/flr_objects" / file
    totals = expected(shared, "expected", file).set_index("year")
    for stock in expected(shared, "expected_objects", file).itertuples():
        if stock.harvest_units == "hr":
            with pytest.raises(mse.InputError, match="harvest rate"):
                mse.read_assessment(path, name=stock.object)
            continue
        found = mse.read_assessment(path, name=stock.object or None)
        assert found.fbar_ages == (stock.fbar_first_age, stock.fbar_last_age)
        assert found.plus_group == (stock.plus_group == stock.last_age)
        assert found.iteration_count == stock.iterations
        rows = totals[totals["object"] == stock.object]
        first = rows[["ssb", "fbar", "catch_from_ages", "recruits"]].set_axis(COLUMNS, axis=1)
        if stock.numbers_units == "millions":
            first *= [1000, 1, 1000, 1000]
        ours = found.iteration(0).summary().reindex(rows.index)[COLUMNS]
        # R has no total where an age without catch has no weight.
        ours["catch"] = ours["catch"].where(first["catch"].notna())
        np.testing.assert_allclose(ours, first, rtol=1e-8, err_msg=stock.object)
        if stock.iterations > 1:
            medians = rows[[f"{name}_median" for name in COLUMNS]]
            np.testing.assert_allclose(found.summary()[COLUMNS], medians, rtol=1e-8)


@pytest.mark.parametrize("file", ["NSH.RData", "ple4.indices.RData"])
def test_every_index(shared, file):
    surveys = mse.read_assessment(shared / "files/flr_objects" / file).indices
    rows = expected(shared, "expected_indices", file)
    assert [name.partition("/")[2] for name in rows["object"]] == list(surveys)
    for row, survey in zip(rows.itertuples(), surveys.values(), strict=True):
        assert np.nansum(survey.index) == pytest.approx(row.sum, rel=1e-8)
        assert survey.index.isna().to_numpy().sum() == row.missing_count + row.negative_count
        assert list(survey.index.index[[0, -1]]) == [row.first_year, row.last_year]
        np.testing.assert_allclose(survey.timing or np.nan, (row.start, row.end))


@pytest.mark.parametrize("row", range(4))
def test_every_fit(shared, row):
    folder = shared / "reference/sam/saved_fits"
    fit = pd.read_csv(folder / "expected.csv").iloc[row]
    found = mse.read_assessment(folder / fit.file)
    last = found.summary().loc[fit.last_year, ["ssb", "fbar", "recruits"]]
    np.testing.assert_allclose(last, [fit.last_ssb, fit.last_fbar, fit.last_recruits], rtol=1e-8)
    assert np.log(found.numbers).to_numpy().sum() == pytest.approx(fit.sum_logN, rel=1e-8)
    # Neighbouring ages with one F have one state.
    f = found.f.iloc[-1]
    states = ((f > 0) & (f != f.shift())).to_numpy()
    assert np.log(found.f.loc[:, states]).to_numpy().sum() == pytest.approx(fit.sum_logF, rel=1e-8)
    variances = np.diag(found.covariance[fit.last_year])[[*[True] * len(f), *states]]
    assert variances.sum() == pytest.approx(fit.trace_covY, rel=1e-8)


def test_the_how_to_goes_from_the_file_to_a_map(shared, tmp_path):
    page = (Path(__file__).parents[4] / "docs/ices-request.md").read_text(encoding="utf-8")
    (tmp_path / "plaice.toml").write_text(page.split("```toml")[1].split("```")[0])
    shutil.copy(shared / "files/flr_objects/ple4.RData", tmp_path)
    few = {"replicates": 5, "procedure_grid.rule": {"rule.f_target": [0.2, 0.6]}}
    results = mse.load_scenario(tmp_path / "plaice.toml", few).run()
    np.testing.assert_allclose(results.series.catch.sel(year=2018), 140_000)
    assert mse.plot.grid(results).axes[1].get_title("left").startswith("Median catch")

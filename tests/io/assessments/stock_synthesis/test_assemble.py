"""An import is the model that printed the report."""

import functools

import numpy as np
import pandas as pd
import pytest

import mse
from mse.population.dynamics.replay import from_first_numbers
from tests.ss3 import R0, Invented

REAL = ["herring", "growth_timevary", "vermilion_snapper", "southern_hake", "two_morph_seas_areas"]
read_once = functools.cache(mse.read_assessment)


def replayed(data):
    return list(from_first_numbers(data.stocks, data.years, data.numbers, data.f))


@pytest.mark.filterwarnings("error::mse.Notice")
@pytest.mark.parametrize("settings", [{}, {"sexes": 1, "fleets": 1}])
def test_an_invented_model_comes_back(tmp_path, settings):
    model = Invented(**settings)
    data = mse.read_assessment(model.write(tmp_path))
    for year in replayed(data):
        assert (
            pytest.approx(model.numbers[year.year], rel=2e-5)
            == year.numbers.reshape(-1, model.sexes).T
        )
        assert year.parts["catch_by_fleet"][:, 0] == pytest.approx(model.catch[year.year], rel=2e-5)
    virgin, msy = mse.reference_points(data.benchmark, ["virgin", "msy_catch"]).itertuples()
    assert (virgin.ssb, virgin.recruits) == pytest.approx((R0 * model.spr0, R0), rel=2e-5)
    assert (msy.f, msy.ssb, msy.catch) == pytest.approx(
        (model.fmsy(), *model.equilibrium(model.fmsy())), rel=1e-4
    )


@pytest.mark.filterwarnings("ignore::mse.Notice")
def test_popes_rates_become_the_f_with_the_same_catch_and_survivors(tmp_path):
    model = Invented(pope=True)
    data = mse.read_assessment(model.write(tmp_path))
    last = replayed(data)[-1]
    assert pytest.approx(model.numbers[2020], rel=2e-5) == last.numbers.reshape(-1, 2).T
    assert last.parts["catch_by_fleet"][:, 0] == pytest.approx(model.catch[2020], rel=2e-5)
    assert any("Pope" in note and "% more fish" in note for note in data.notes)


def test_a_report_that_does_not_replay_is_a_notice(tmp_path):
    model = Invented()
    model.catch[2015][1] *= 1.25
    with pytest.warns(mse.Notice, match=r"20% in a fleet's dead catch \(2015\)"):
        mse.read_assessment(model.write(tmp_path))


@pytest.mark.filterwarnings("error::mse.Notice")
def test_a_last_fecundity_that_the_forecast_overwrote_is_not_used(tmp_path):
    model = Invented()
    row = " ".join(map(str, ["Fecund NA 2020 1 1 1 label", *1.05 * model.output]))
    text = model.text().replace("\nFecund", f"\n{row}\nFecund", 1)
    last = replayed(mse.read_assessment(model.write(tmp_path, text)))[-1]
    assert last.ssb == pytest.approx(model.numbers[2020][0] @ model.output, rel=2e-5)


def test_an_msy_whose_search_stopped_short_is_a_notice(tmp_path):
    model = Invented()
    model.fmsy = lambda: 0.25
    with pytest.warns(mse.Notice, match="not the F of the greatest dead catch"):
        mse.read_assessment(model.write(tmp_path))


def test_ssb_in_other_units_is_kept_and_is_a_notice(tmp_path):
    model = Invented()
    model.output, model.spr0 = model.output * 1e6, model.spr0 * 1e6
    with pytest.warns(mse.Notice, match="eggs and not tonnes"):
        data = mse.read_assessment(model.write(tmp_path))
    assert replayed(data)[-1].ssb == pytest.approx(model.numbers[2020][0] @ model.output, rel=2e-5)


@pytest.mark.filterwarnings("ignore::mse.Notice")
@pytest.mark.parametrize("name", REAL)
class TestRealReports:
    @pytest.fixture
    def folder(self, shared, name):
        return shared / "reference" / "ss3" / name

    def test_the_replay_has_the_printed_series(self, folder):
        data, printed = read_once(folder), pd.read_csv(folder / "expected.csv", index_col="year")
        summary, years = data.summary(), replayed(data)
        for ours, theirs in (("ssb", "ssb"), ("recruits", "recruits"), ("catch", "dead_catch")):
            np.testing.assert_allclose(summary[ours], printed[theirs], rtol=2e-5)
        np.testing.assert_allclose([year.ssb[0] for year in years], printed["ssb"], rtol=2e-5)
        for ours, theirs in (("catch", r"dead_\d"), ("landings", r"retained_\d")):
            by_fleet = [year.parts[f"{ours}_by_fleet"][:, 0] for year in years]
            np.testing.assert_allclose(by_fleet, printed.filter(regex=theirs), rtol=2e-5)

    def test_the_benchmarks_are_the_printed_ones(self, folder, name):
        stock = read_once(folder).benchmark
        printed = pd.read_csv(folder / "reference_points.csv", index_col="label")["value"]
        target, label = {
            "growth_timevary": ("spr40", "SPR"),
            "two_morph_seas_areas": ("spr40", "SPR"),
            "vermilion_snapper": (f"ssb{printed['SSB_MSY']:f}", "MSY"),  # its bycatch is fixed
        }.get(name, ("msy_catch", "MSY"))
        virgin, point = mse.reference_points(stock, ["virgin", target]).itertuples()
        assert virgin.ssb == pytest.approx(printed["SSB_unfished"], rel=2e-5)
        assert point.ssb == pytest.approx(printed[f"SSB_{label}"], rel=1e-4)
        assert point.catch == pytest.approx(printed[f"Dead_Catch_{label}"], rel=2e-5)

    def test_fishing_at_fmsy_ends_at_bmsy(self, folder):
        stock = read_once(folder).benchmark
        msy = mse.reference_points(stock, "msy").iloc[0]
        end = stock.project(f=msy["f"], years=300).isel(year=-1)
        assert (end["ssb"].item(), end["landings"].item()) == pytest.approx(
            (msy["ssb"], msy["landings"]), rel=1e-6
        )


def test_a_future_unlike_the_reports_forecast_is_noted(shared):
    notes = " ".join(read_once(shared / "reference" / "ss3" / "herring").notes)
    assert f"Its forecast has {3.12605 / 3.52684:.2f} times the curve's recruits" in notes
    assert "by which SSB in 2018 would differ" in notes


@pytest.mark.filterwarnings("ignore::mse.Notice")
@pytest.mark.parametrize(
    ("name", "year", "printed"),
    [("southern_hake", 2021, 68641.1), ("vermilion_snapper", 2018, 3.79176e11)],
)
def test_the_ssb_after_the_last_catch_is_that_of_the_forecast(shared, name, year, printed):
    data = read_once(shared / "reference" / "ss3" / name)
    assert data.summary(survivors=True).ssb[year] == pytest.approx(printed, rel=2e-5)
    assert data.summary().index[-1] == year - 1

import numpy as np
import pytest
import xarray as xr

import mse
from tests.assessments import YEARS, fished, invented

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


def test_the_scenario_and_its_results_save_load_and_run_again(tmp_path):
    conditioned = mse.condition(
        invented(discards=True, min_age=0, spawning=0.3),
        forms=["ricker", "segmented"],
        bootstrap=10,
        resample=True,
        resample_residuals=True,
        numbers_cv=0.2,
    )
    results = fished(conditioned, replicates=5)
    results.save(tmp_path / "results.nc")
    mse.save_scenario(results.scenario, tmp_path / "scenario.toml")
    loaded = mse.Results.load(tmp_path / "results.nc")
    for scenario in (loaded.scenario, mse.load_scenario(tmp_path / "scenario.toml")):
        assert scenario == results.scenario
        xr.testing.assert_equal(scenario.run(keep="numbers").series, results.series)


def test_a_gap_shortens_the_history_with_a_notice():
    m = np.where(YEARS == 2005, np.nan, 0.2)[:, None]
    with pytest.warns(mse.Notice) as notices:
        assert mse.condition(invented(m=m)).history.span() == range(2006, 2021)
    assert "missing in 2005" in str(notices[0].message)


def test_without_reported_catches_the_history_takes_baranovs():
    history = fished(mse.condition(invented(catch_numbers=None))).history
    np.testing.assert_allclose(history["catch"][0, :, 0], invented().summary()["catch"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"biology_years": 2015}, r"only 20 years.*\[2018, 2020\]"),
        ({"biology_years": (1990, 2005)}, "the history is 2001 to 2020"),
        ({"biology_years": [2001, 2005, 2010]}, "a first and a last"),
        ({"biology_years": 0}, "biology_years"),
        ({"selectivity_years": (2010, 2010)}, "had no fishing"),
        ({"recruitment_years": 3}, "at least 5"),
        ({"recruitment": "beverton-holt"}, "Did you mean 'beverton_holt'"),
        ({"recruitment": {"type": "ricker", "steepness": 0.8}}, "steepness: cannot be given"),
        ({"recruitment": {"steepness": 0.8}}, "needs a type"),
        ({"recruitment": mse.Ricker(), "bootstrap": True}, "no bootstrap"),
        ({"recruitment": mse.SegmentedRegression(a=0.01, b=1)}, "dies out"),
        ({"forms": ["hockey"]}, "forms"),
        ({"numbers_cv": [0.1, 0.2]}, "each of the 5 ages"),
        ({"max_age": 12}, "is 5 in the assessment"),
        ({"resampel": True}, "Did you mean 'resample'"),
    ],
    ids=str,
)
def test_a_mistake_is_named(options, words):
    with pytest.raises(mse.InputError, match=words):
        mse.condition(invented(closed=[2010]), **options)


def test_what_has_no_history_is_refused():
    with pytest.raises(mse.InputError, match="has no F at age"):
        mse.condition(invented(f=None))
    with pytest.raises(mse.InputError, match="read_assessment"):
        mse.condition("cod")

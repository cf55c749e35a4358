import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import mse
from tests.assessments import first, fished, invented
from tests.stocks import flat_stock

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")
WEIGHTS = {"beverton_holt": 1, "ricker": 2, "segmented": 1}


@pytest.fixture(scope="module")
def mixed():
    return mse.condition(invented(), forms=WEIGHTS, bootstrap=300, recruitment={"sigma": 0})


def test_each_replicate_follows_its_own_form_and_parameters(mixed):
    results = fished(mixed, replicates=400)
    form, a, b = (first(results.truth[f"recruitment.{key}"]).values for key in ("form", "a", "b"))
    s = invented().summary().ssb[2020]
    curves = [a * s / (b + s), a * s * np.exp(-b * s), a * np.minimum(s, b)]
    recruits = first(results.projection.recruits).sel(year=2021)
    assert_allclose(recruits, np.choose(form.astype(int), curves))
    assert_allclose(np.bincount(form.astype(int)) / 400, [0.25, 0.5, 0.25], atol=0.1)
    assert len(np.unique(a)) > 100


def test_a_bootstrap_of_one_form_scatters_about_its_fit():
    conditioned = mse.condition(invented(), recruitment="ricker", bootstrap=200)
    sample = conditioned.uncertainty["recruitment"]
    assert set(sample.form) == {"ricker"}
    assert np.median(sample.a) == pytest.approx(conditioned.fit.a, rel=0.05)
    assert sample.a.std() > 0


def test_one_value_cannot_stand_for_a_in_every_form(mixed):
    with pytest.raises(mse.InputError, match="other units in each form"):
        mixed.scenario(models={"low": {"recruitment.a": 2}})


def test_a_factor_on_a_scales_recruits_in_every_form(mixed):
    fall = {"recruitment.a": mse.RegimeShift(year=2021, factor=0.5)}
    before, after = (fished(mixed, replicates=20, variation=each) for each in ({}, fall))
    assert_allclose((after.projection.recruits / before.projection.recruits).sel(year=2021), 0.5)


def test_a_mixture_of_stated_curves_gives_each_replicate_that_curves_reference_points():
    stocks = {"low": flat_stock(0.5), "high": flat_stock(0.75)}
    curves = {name: stock.recruitment for name, stock in stocks.items()}
    mixture = mse.RecruitmentMixture(curves=curves, weights={"low": 3})
    results = mse.simulate(
        stocks["low"],
        {"f": mse.ConstantF(f=0.1)},
        uncertainty={"recruitment": mixture},
        years=1,
        replicates=300,
    )
    high = first(results.truth["recruitment.form"]) == 1
    expected = np.where(high, 0.832891, 0.251608)
    assert_allclose(first(results.reference_points.fmsy), expected, rtol=1e-5)
    assert high.mean() == pytest.approx(0.25, abs=0.07)


def test_workers_change_nothing_with_every_source_of_chance():
    conditioned = mse.condition(invented(), bootstrap=20, resample=True, numbers_cv=0.2)
    alone, spread = (fished(conditioned, replicates=1003, workers=n) for n in (1, 2))
    xr.testing.assert_identical(alone.series, spread.series)

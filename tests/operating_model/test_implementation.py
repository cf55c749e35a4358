import attrs
import numpy as np
import pytest

import mse
from tests.management.cases import loop, series


@attrs.frozen(kw_only=True)
class _Efforts(mse.ManagementProcedure):
    efforts: tuple[float, ...]

    def advise(self, data):
        return mse.Advice(effort=self.efforts[data.year - data.first_advice_year])


@pytest.mark.parametrize(
    ("procedure", "name", "advised"),
    [(mse.ConstantCatch(catch=5), "catch", 5), (_Efforts(efforts=[2] * 5), "f", 0.2)],
)
def test_bias_and_error(procedure, name, advised):
    results = loop(procedure, implementation={"bias": 0.1, "cv": 0.2}, replicates=1000)
    taken = series(results, name) / advised
    assert (taken.mean(), taken.std()) == pytest.approx((1.1, 0.22), abs=0.01)


def test_effort_changes_no_faster_than_it_can():
    limits = {"max_effort_increase": 0.5, "max_effort_decrease": 0.2}
    results = loop(_Efforts(efforts=[9, 9, 2, 0, 0]), implementation=limits)
    np.testing.assert_allclose(series(results, "f")[:, 0], [0.15, 0.225, 0.2, 0.16, 0.128])


def test_a_closed_fishery_reopens():
    results = loop(_Efforts(efforts=[0, 0, 9, 0, 1]), implementation={"max_effort_increase": 0.5})
    np.testing.assert_allclose(series(results, "f")[:, 0], [0, 0, 0.15, 0, 0.1])


def test_a_quota_beyond_the_fleets_reach_is_not_taken():
    limit = {"max_effort_increase": 2}
    results = loop(mse.ConstantCatch(catch=[1e6, 5]), implementation=limit, replicates=2)
    np.testing.assert_allclose(series(results, "f")[:, 0], [0.3, 0.9, 2.7, 3, 3])
    assert series(results, "capped")[:, 0].tolist() == [1, 1, 1, 1, 1]
    np.testing.assert_allclose(series(results, "catch")[:, 1], 5)


def quota_run(catch, **options):
    stock = mse.Stock.from_life_history(linf=60, max_age=12)
    history, procedures = mse.History(f=[0.05] * 10), {"q": mse.ConstantCatch(catch=catch)}
    return mse.simulate(stock, procedures, history=history, years=8, replicates=1, **options)


@pytest.mark.parametrize(
    ("catch", "limit"), [(60, {"max_effort_increase": 0.2}), (10, {"max_effort_decrease": 0.3})]
)
def test_a_quota_missed_through_a_limit_on_effort_is_capped(catch, limit):
    run = quota_run(catch, implementation=limit)
    missed = ~np.isclose(run.series.catch.sel(year=slice(1, None)).values, catch)
    capped = run.performance().query("statistic == 'capped' and period == 'all'").value.item()
    assert 0 < missed.mean() < 1
    assert capped == pytest.approx(missed.mean())


def test_under_reporting_takes_extra_fish_only_with_an_implementation_bias(recwarn):
    hidden = {"catch_bias": -0.2}
    both = quota_run(20, observation=hidden, implementation={"bias": 0.25})
    assert not [each for each in recwarn if "catch_bias" in str(each.message)]
    with pytest.warns(mse.Notice, match="changes only the catch that is reported"):
        alone = quota_run(20, observation=hidden)
    assert alone.series.catch.sel(year=8).item() == pytest.approx(20)
    assert both.series.catch.sel(year=8).item() == pytest.approx(25)

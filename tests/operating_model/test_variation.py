import attrs
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import mse
from mse.operating_model.timeline import Timeline
from mse.population.biology import Biology
from mse.population.dynamics.population import Population
from mse.streams import Streams
from tests.assessments import first
from tests.stocks import cod, flat_stock

YEARS = np.arange(2001, 2007)[:, None]
STREAMS = Streams(1, np.arange(4000))


def run(stock, variation, f=0.2, **options):
    options = {"years": 6, "replicates": 3, "history": mse.History(f=[f] * 2)} | options
    return mse.simulate(stock, {"f": mse.ConstantF(f=f)}, variation=variation, **options)


def timeline(stock, variation, years, replicates):
    draws = np.arange(replicates)
    plan = mse.Scenario(stock=stock, variation=variation, replicates=replicates).plan()
    return Timeline(
        plan.operating_model("base", draws, Streams(1, draws))[0], years, Streams(1, draws)
    )


def test_ar1_is_stationary_from_its_first_year_and_keeps_the_mean():
    values = mse.AR1(sigma=0.3, rho=0.7).vary(2.0, YEARS, STREAMS)
    assert_allclose(values.mean(axis=1), 2, rtol=0.02)
    assert_allclose(np.log(values).std(axis=1), 0.3, rtol=0.04)
    assert_allclose(np.corrcoef(np.log(values))[0, 1:3], [0.7, 0.49], atol=0.04)
    added = mse.AR1(sigma=0.3, additive=True).vary(-2.0, YEARS, STREAMS)
    assert_allclose([added.mean(), added.std()], [-2, 0.3], atol=0.01)


@pytest.mark.parametrize(
    ("variation", "expected"),
    [
        (mse.Trend(rate=0.5, start=2003, end=2004), [2, 2, 3, 4.5, 4.5, 4.5]),
        (mse.Trend(rate=-1, start=2005, additive=True), [2, 2, 2, 2, 1, 0]),
        (mse.RegimeShift(year=2004, factor=0.5), [2, 2, 2, 1, 1, 1]),
        (mse.RegimeShift(year=2002, value=7), [2, 7, 7, 7, 7, 7]),
        (mse.TimeSeries(values=[5, 6], start=2003), [2, 2, 5, 6, 6, 6]),
        (mse.TimeSeries(values=[5, 6, 7], start=2000, relative=True), [12, 14, 14, 14, 14, 14]),
    ],
)
def test_a_planned_change_comes_in_its_years(variation, expected):
    assert_allclose(variation.vary(2.0, YEARS, STREAMS)[:, 0], expected)


def test_a_cohort_keeps_the_value_of_the_year_it_was_spawned():
    shift = mse.RegimeShift(year=3, value=0.3, by="cohort")
    line = timeline(cod(k=0.2), {"growth.k": shift}, range(1, 9), 1)
    assert_allclose(line.changes("stock", 3)["growth.k"], 0.2)
    assert_allclose(line.changes("stock", 6)["growth.k"][:, 0], [0.3] * 3 + [0.2] * 12)


@pytest.mark.parametrize("by", ["year", "cohort"])
def test_fish_never_shrink(by):
    stock = cod(spawning_time=0.4)
    wild = {path: mse.AR1(sigma=0.5, by=by) for path in ("growth.linf", "growth.k")}
    line = timeline(stock, wild, range(1, 21), 30)
    population = Population(
        Biology(stock, columns=30), 1, changes=lambda y: line.changes("stock", y)
    )
    lengths = np.array([population.fish(f=np.zeros(30)).schedule.length for _ in range(20)])
    gained = lengths[1:, 1:] - lengths[:-1, :-1]
    assert gained.min() >= -1e-12
    assert lengths[-1].std(axis=1).min() > 1


def test_after_a_shift_in_growth_the_stock_settles_where_such_a_stock_would():
    curve = mse.ClassicBevertonHolt(a=1000, b=100)
    stock = cod(max_age=10).replace({"recruitment": curve})
    results = run(stock, {"growth.k": mse.RegimeShift(year=1, value=0.25)}, years=70, replicates=1)
    expected = mse.equilibrium(stock.replace({"growth.k": 0.25}), [0.2])
    assert_allclose(results.projection.ssb.sel(year=70), expected.ssb.item(), rtol=1e-6)


def test_variation_of_size_zero_changes_nothing():
    nothing = {
        "growth.k": mse.AR1(sigma=0, rho=0.5, by="cohort"),
        "growth.linf": mse.AR1(sigma=0),
        "mortality.m1": mse.Trend(rate=0, start=1),
        "recruitment.steepness": mse.RegimeShift(year=2, factor=1),
        "maturity.a50": mse.TimeSeries(values=[1, 1], start=1, relative=True),
    }
    xr.testing.assert_identical(run(cod(), nothing).series, run(cod(), {}).series)


def test_every_parameter_of_a_stock_can_vary_and_tiny_variation_makes_a_tiny_change():
    stock = cod(rho=0.3, spawning_time=0.3, retention=mse.LogisticSelectivity(a50=3, ato95=1))
    tiny = {path: mse.AR1(sigma=1e-9) for path in stock.parameters()}
    tiny["maturity.asymptote"] = mse.AR1(sigma=1e-9, upper=1)
    varied, steady = (run(stock, each).series.ssb for each in (tiny, {}))
    assert_allclose(varied, steady, rtol=1e-6)
    assert (varied != steady).any()


def test_a_users_subclass_runs_and_a_wrong_shape_is_named(own_registry):
    @attrs.frozen(kw_only=True)
    class Cycle(mse.Variation):
        size: mse.Parameter
        flat: bool = False

        def vary(self, base, years, streams):
            wave = 1 + self.size * (-1.0) ** years
            return wave[:, 0] if self.flat else base * wave

    level = flat_stock(recruitment=mse.SegmentedRegression(a=1000, b=1))
    results = run(level, {"recruitment.a": {"type": "Cycle", "size": 0.5}})
    assert_allclose(first(results.projection.recruits)[:, 0], [500, 1500] * 3)
    for replicates in (3, 9):  # there are nine years
        with pytest.raises(mse.InputError, match=r"Cycle.vary gave shape \(9,\)"):
            run(level, {"recruitment.a": Cycle(size=0.5, flat=True)}, replicates=replicates)


@pytest.mark.parametrize(
    ("path", "variation", "words"),
    [
        ("growth.kk", mse.AR1(sigma=0.1), "growth.k"),
        ("max_age", mse.AR1(sigma=0.1), "not a parameter"),
        ("recruitment.steepness", mse.AR1(sigma=0.5), "a lower or an upper"),
        ("recruitment.sigma", mse.AR1(sigma=0.1, by="cohort"), "cannot vary by"),
        ("growth.k", mse.AR1(sigma=0.1, lower=2, upper=1), "above upper"),
    ],
)
def test_a_mistake_is_named(path, variation, words):
    with pytest.raises(mse.InputError, match=words):
        mse.Scenario(stock=cod(), variation={path: variation})


@pytest.mark.parametrize(
    ("last", "year", "words"), [(0, 2030, "never begins"), (2025, 5, "before")]
)
def test_a_change_dated_outside_the_run_gets_a_notice(last, year, words):
    history, shift = mse.History(f=[0.1], last_year=last), mse.RegimeShift(year=year, factor=0.9)
    with pytest.warns(mse.Notice, match=words):
        mse.Scenario(stock=cod(), history=history, variation={"growth.k": shift})


def test_an_unfished_run_equals_dynamic_unfished_ssb_and_fishing_leaves_that_alone():
    variation = {"growth.k": mse.AR1(sigma=0.1, by="cohort"), "mortality.m1": mse.AR1(sigma=0.1)}
    unfished, fished = (run(cod(), variation, f, reference="yearly", years=3) for f in (0, 0.3))
    for results in (unfished, fished):
        dynamic = first(results.reference_points.dynamic_ssb0)
        assert_allclose(dynamic, first(unfished.projection.ssb), rtol=1e-12)


def test_a_step_up_in_m_lowers_dynamic_unfished_ssb_and_yearly_reference_points_follow():
    step = {"mortality.values": mse.RegimeShift(year=3, value=0.3)}
    fixed, yearly = (
        run(flat_stock(), step, reference=kind, years=90, replicates=1)
        for kind in ("fixed", "yearly")
    )
    assert (fixed.record["reference"], yearly.record["reference"]) == ("fixed", "yearly")
    assert_allclose(fixed.reference_points.ssb0, 5516.6556)
    # With h = 0.5 the curve is R = (4000/3)·S / (S0/3 + S), and it does not move.
    lower = 4000 / 3 / (1 - np.exp(-0.3)) - 5516.655566 / 3
    points = first(yearly.reference_points).isel(replicate=0)
    assert_allclose(points.ssb0.sel(year=[2, 3]), [5516.6556, lower])
    assert_allclose(points.dynamic_ssb0.sel(year=[3, 90]), [5516.6556, lower], rtol=1e-6)
    assert points.fmsy.sel(year=2) == pytest.approx(0.251608, rel=1e-5)
    assert points.fmsy.sel(year=3) != points.fmsy.sel(year=2)


def test_the_bundled_scenario_shows_what_it_claims():
    scenario = mse.load_scenario("changing_biology", {"replicates": 60})
    results = scenario.replace({"procedures": {"f": scenario.procedures["constant_f"]}}).run()
    late = results.projection.ssb.sel(procedure="f", year=2065)
    spread, middle = np.log(late).std("replicate"), late.median("replicate")
    assert spread.sel(model="cohorts") > 1.5 * spread.sel(model="steady")
    assert middle.sel(model="less_productive") < 0.7 * middle.sel(model="steady")

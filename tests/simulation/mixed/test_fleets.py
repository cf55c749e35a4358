import attrs
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import mse
from tests.fisheries import other_stock, scenario
from tests.flasher import by_fleet, stock_and_numbers, table
from tests.structured import structures

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


@attrs.frozen(kw_only=True)
class _Advising(mse.ManagementProcedure):
    kind: str
    amount: object

    def advise(self, data):
        amount = self.amount(data.year) if callable(self.amount) else self.amount
        return mse.Advice(**{self.kind: amount})


def flasher_scenario(shared, name, case):
    """A year at an effort of 1 leads to the reference's first numbers."""
    stock, numbers = stock_and_numbers(shared, name)
    gear, biology = table(shared, "fleets", stock=name), table(shared, "biology", stock=name)
    z = biology.m.values + (gear.catchability * gear.selectivity).groupby(gear.age).sum().values
    before = np.append(numbers[1:], 0) * np.exp(z)
    ssb, curve = before @ (biology.maturity * biology.stock_weight), stock.recruitment
    first = mse.TimeSeries(values=[numbers[0] / ssb / np.exp(-curve.b * ssb), curve.a], start=1)
    quotas = by_fleet(table(shared, "quotas", case=case, stock=name), "quota")
    rule = _Advising(kind="catch", amount=lambda year: {k: q[year - 1] for k, q in quotas.items()})
    history = mse.History(f={fleet: [1.0] for fleet in quotas}, numbers=before)
    options = {"variation": {"recruitment.a": first}, "years": 10, "replicates": 1}
    return scenario(rule, stock, history=history, **options)


@pytest.mark.parametrize(("case", "stop"), [("c", "first"), ("d", "last")])
def test_plaice_and_sole_match_flasher(shared, case, stop):
    stocks = {name: flasher_scenario(shared, name, case) for name in ("plaice", "sole")}
    results = mse.MixedFishery(stocks=stocks, stop=stop).run()
    gaps = []
    for (name, fleet), rows in table(shared, "expected_fleets", case=case).groupby(
        ["stock", "fleet"]
    ):
        own, at_sea = (
            x.sel(fleet=fleet).squeeze() for x in (results[name].projection, results.fleets)
        )
        assert list(at_sea.limiting_stock.values) == list(rows.limiting_stock)
        gaps.append(at_sea.effort.values / rows.effort.values - 1)
        gaps += [own[f"{x}_by_fleet"].values / rows[x].values - 1 for x in ("catch", "landings")]
    for name, rows in table(shared, "expected_stocks", case=case).groupby("stock"):
        own = results[name].projection.squeeze()
        gaps += [own[x].values / rows[x].values - 1 for x in ("ssb", "recruits")]
    assert abs(np.array(gaps)).max() < 1e-6


@st.composite
def fisheries(draw):
    """A stock of any structure and two others, with quotas from none to more than there is."""
    stock = draw(structures().filter(lambda each: each.fleets))
    kind = draw(st.sampled_from(["catch", "landings"]))
    tonnes = st.sampled_from([0, 30, 300, 800, 1500, 4000, 20_000])
    stocks = {"a": stock, "b": other_stock(), "c": other_stock("trawl")}
    quotas = {name: {fleet: draw(tonnes) for fleet in each.fleets} for name, each in stocks.items()}
    scenarios = {
        name: scenario(_Advising(kind=kind, amount=quotas[name]), each, years=2, max_f=50)
        for name, each in stocks.items()
    }
    return scenarios, kind, quotas


def excess(results, kind, quotas):
    """Catch less quota, over the quota and a tonne, by stock. It is NaN for a fleet that misses."""
    gaps = []
    for name, own in quotas.items():
        quota = xr.DataArray(list(own.values()), coords={"fleet": list(own)})
        gaps.append((results[name].projection[f"{kind}_by_fleet"] - quota) / (quota + 1))
    return xr.concat(gaps, xr.DataArray(list(quotas), dims="stock"), join="outer")


@settings(max_examples=8)
@given(fisheries())
def test_under_first_no_quota_is_exceeded_and_each_fleet_meets_one(drawn):
    stocks, kind, quotas = drawn
    results = mse.MixedFishery(stocks=stocks, stop="first").run()
    gaps, fleets = excess(results, kind, quotas), results.fleets
    assert gaps.max() < 1e-9
    met = (abs(gaps) < 1e-9) & (gaps.stock == fleets.limiting_stock)
    assert (met.any("stock") != fleets.capped).all()
    assert (fleets.effort.where(fleets.capped, 10) == 10).all()


@settings(max_examples=8)
@given(fisheries())
def test_under_last_every_quota_is_met_or_the_ceiling_is_flagged(drawn):
    stocks, kind, quotas = drawn
    results = mse.MixedFishery(stocks=stocks, stop="last").run()
    least, fleets = excess(results, kind, quotas).min("stock"), results.fleets
    assert ((abs(least) < 1e-9) != fleets.capped).all()
    assert (fleets.effort.where(fleets.capped, 10) == 10).all()
    for name, own in quotas.items():
        short = excess(results, kind, {name: own}).squeeze("stock") < -1e-8
        assert (results[name].projection.capped_by_fleet == short).all()


RULES = {
    "rule": mse.AssessedProcedure(estimator=mse.Shortcut(), rule=mse.HockeyStick(), lag=2),
    "f": mse.ConstantF(f=0.3),
    "effort": _Advising(kind="effort", amount=0.7),
    "landings": _Advising(kind="landings", amount=400),
    "too much": mse.ConstantCatch(catch=50_000),
}
ERRORS = [
    {},
    {"cv": 0.2, "bias": 0.1, "banking": mse.BankAndBorrow()},
    {"max_effort_increase": 0.2, "max_effort_decrease": 0.1},
]


@settings(max_examples=6)
@given(structures(), st.sampled_from(ERRORS), st.sampled_from(["first", "last"]), st.booleans())
def test_a_fishery_of_one_stock_equals_the_scenario_alone(stock, errors, stop, allocated):
    shares = {"allocation": {"trawl": 1, "gillnet": 2}} if allocated and stock.fleets else {}
    one = scenario(
        stock=stock.replace({"recruitment.sigma": 0.4}),
        procedures=RULES,
        implementation=mse.ImplementationModel(**errors, **shares),
        observation=mse.ObservationModel(assessment_cv=0.2),
        uncertainty={"recruitment.steepness": mse.Uniform(lower=0.6, upper=0.9)},
        max_f=0.5,
    )
    alone, mixed = one.run(), mse.MixedFishery(stocks={"one": one}, stop=stop).run()["one"]
    xr.testing.assert_allclose(mixed.series, alone.series, rtol=1e-8)
    xr.testing.assert_identical(mixed.truth, alone.truth)


@settings(max_examples=3)
@given(fisheries(), st.permutations("abc"), st.sampled_from(["first", "last"]))
def test_the_order_of_stocks_changes_nothing(drawn, order, stop):
    stocks, how = drawn[0], {"stop": stop, "recruitment_correlation": {"c": {"b": 0.5}}}
    one = mse.MixedFishery(stocks=stocks, **how).run()
    other = mse.MixedFishery(stocks={name: stocks[name] for name in order}, **how).run()
    assert list(other) == order
    xr.testing.assert_identical(one.fleets, other.fleets)
    assert one.by_fleet().equals(other.by_fleet())
    for name in stocks:
        xr.testing.assert_identical(one[name].series, other[name].series)

"""Estimators on stocks with parts, under beliefs that have those parts or others."""

from typing import Any

import attrs
import numpy as np
import pytest
from hypothesis import Phase, given, settings

import mse
from mse.management.data import believed_stock
from tests.management.cases import assessed, loop, series, watch
from tests.structured import every_part, reef_fish, structures, two_areas, two_fleets, two_sexes

PERFECT = mse.ObservationModel.perfect()
SHORT = {"history": mse.History(f=[0.3] * 4), "years": 3, "replicates": 2, "observation": PERFECT}
STEADY = {"history": mse.History(f=[0.2] * 70), "years": 1, "replicates": 1, "observation": PERFECT}


@attrs.frozen(kw_only=True)
class SameF(mse.HarvestControlRule):
    def advise(self, status):
        return mse.Advice(f=0.2)


@attrs.frozen(kw_only=True)
class Restated(mse.ManagementProcedure):
    """A shortcut's quota, in other terms."""

    terms: Any

    def advise(self, data):
        advice = assessed(mse.Shortcut(), SameF()).advise(data)
        return mse.Advice(**self.terms(advice.catch), details=advice.details)


def estimated(results, name="ssb"):
    return results.details["p"][f"estimated_{name}"].values[0]


@settings(max_examples=10, deadline=None, derandomize=True, phases=[Phase.generate])
@given(structures())
def test_a_perfect_shortcut_is_exact_on_any_structure(stock):
    results = loop(assessed(mse.Shortcut(), SameF(), lag=2), stock, **SHORT)
    np.testing.assert_allclose(series(results, "f"), 0.2, rtol=1e-7)
    np.testing.assert_allclose(estimated(results), series(results, "ssb"), rtol=1e-7)


@pytest.mark.parametrize("spawning_time", [0, 0.6])
def test_the_forecast_shares_the_quota_as_the_allocation_does(spawning_time):
    options = SHORT | {
        "history": mse.History(f={"trawl": [0.05] * 4, "gillnet": [0.4] * 4}),
        "implementation": mse.ImplementationModel(allocation={"trawl": 1, "gillnet": 2}),
    }
    stock = every_part(spawning_time=spawning_time, fbar_ages=(3, 6))
    results = loop(assessed(mse.Shortcut(), SameF(), lag=2), stock, **options)
    np.testing.assert_allclose(series(results, "f"), 0.2, rtol=1e-7)
    np.testing.assert_allclose(estimated(results), series(results, "ssb"), rtol=1e-7)


@pytest.mark.parametrize(
    "terms",
    [
        lambda quota: {"landings": quota},
        lambda quota: {"catch": {"gillnet": 0.6 * quota, "trawl": 0.4 * quota}},
        lambda quota: {"catch": quota, "gear": {"areas.north.open": 0}, "displace": True},
        lambda quota: {"landings": quota, "gear": {"fleets.trawl.retention.l50": 40}},
    ],
)
def test_the_forecast_follows_the_advice_in_force(terms):
    results = loop(Restated(terms=terms, lag=3), every_part(), **SHORT | {"years": 4})
    np.testing.assert_allclose(estimated(results), series(results, "ssb"), rtol=1e-7)
    if "catch" in terms(1):
        np.testing.assert_allclose(series(results, "f")[1:], 0.2, rtol=1e-7)


@pytest.mark.parametrize("displace", [False, True])
def test_the_first_forecast_has_the_measures_that_come_with_its_advice(displace):
    limit = mse.SizeLimit(length=40, lto95=3, procedure=assessed(mse.Shortcut(), SameF(), lag=2))
    open = np.array([0, 0.5])
    closure = mse.Closure(areas="north", seasons=3, open=open, displace=displace, procedure=limit)
    results = loop(closure, every_part(), **SHORT)
    np.testing.assert_allclose(series(results, "f"), 0.2, rtol=1e-7)
    np.testing.assert_allclose(estimated(results), series(results, "ssb"), rtol=1e-7)


def test_gear_that_the_belief_has_no_place_for_is_left_out_with_a_notice():
    closure = mse.Closure(areas="north", procedure=assessed(mse.Shortcut(), SameF()))
    with pytest.warns(mse.Notice, match=r"leaves out the gear's areas\.north\.open"):
        results = loop(closure, reef_fish(areas=two_areas()), belief=reef_fish(), **SHORT)
    assert not series(results, "failed").any()


def test_a_production_model_adds_the_discards_to_a_quota_on_landings():
    @attrs.frozen(kw_only=True)
    class OnLandings(mse.ManagementProcedure):
        def advise(self, data):
            return mse.Advice(landings=300)

    def look(data):
        return mse.SurplusProduction()._series(data)[0][-2], data.catch[-1] / data.landings[-1]

    seen, _ = watch(look, OnLandings(lag=2), every_part(), **SHORT)
    catch, rate = seen[1]
    assert (rate > 1.01).all()
    np.testing.assert_allclose(catch, 300 * rate)


ALIKE = {
    "plain": reef_fish(),
    "areas": reef_fish(areas=two_areas(), movement=mse.Diffusion(leave=0.2)),
    "groups": reef_fish(groups={"a": mse.Group(recruits=3), "b": mse.Group()}),
    "both": reef_fish(
        areas=dict(reversed(two_areas().items())),
        groups={name: mse.Group() for name in "xyz"},
        fleets={name: mse.Fleet(selectivity=reef_fish().selectivity) for name in "ab"},
    ),
}
SPR = mse.HockeyStick(f_reference="spr40", ssb_reference="spr40")
PROCEDURES = {
    "shortcut": assessed(mse.Shortcut(), mse.HockeyStick(), lag=2),
    "catch curve": assessed(mse.CatchCurve(), SPR),
    "lbspr": assessed(mse.LBSPR(), SPR),
    "rfb": mse.Rfb(),
}


def test_splitting_the_truth_or_the_belief_into_identical_parts_changes_no_advice():
    observation = mse.ObservationModel(length_sample=2000, age_sample=2000)
    options = {"history": mse.History(f=[0.2] * 12), "years": 2, "observation": observation}

    def advised(truth, belief):
        results = mse.simulate(
            ALIKE[truth], PROCEDURES, belief=ALIKE[belief], replicates=2, **options
        )
        assert not results.projection.failed.any()
        return results.projection.advised_catch

    plain = advised("plain", "plain")
    for pair in (("both", "plain"), ("plain", "both"), ("areas", "both"), ("both", "groups")):
        np.testing.assert_allclose(advised(*pair), plain, rtol=1e-6, err_msg=str(pair))


def test_areas_of_the_same_names_stay_apart_in_any_order():
    parts = {"fleets": two_fleets(area="south"), "groups": two_sexes(), "areas": two_areas()}
    belief = reef_fish(**{kind: dict(reversed(own.items())) for kind, own in parts.items()})
    results = loop(assessed(mse.Shortcut(), SameF()), reef_fish(**parts), belief=belief, **SHORT)
    np.testing.assert_allclose(series(results, "f"), 0.2, rtol=1e-7)


@pytest.mark.parametrize("leave", [0, 0.5])
def test_a_catch_curve_finds_the_f_beside_a_reserve(leave):
    """Without movement the catch declines at M + F. With much, at about M + F/2."""
    stock = reef_fish(
        selectivity=mse.KnifeEdgeSelectivity(a50=2),
        areas={"open": mse.Area(), "reserve": mse.Area(open=0)},
        movement=mse.Diffusion(leave=leave),
    )
    results = loop(assessed(mse.CatchCurve(), SameF()), stock, **STEADY)
    assert estimated(results, "f").item() == pytest.approx(0.2, rel=0.02)
    assert results.details["p"].z.item() == pytest.approx(0.35 if leave else 0.45, abs=0.01)
    assert series(results, "f").item() == pytest.approx(0.2, rel=0.02)


def test_lengths_are_believed_of_the_spawners_or_of_all_groups():
    late = mse.KnifeEdgeMaturity(a50=8)
    stock = reef_fish(groups=dict(reversed(two_sexes(maturity=late).items())))
    source = mse.Observations.from_table({"year": [2020], "catch": [1]}, stock=stock)._source
    assert believed_stock.believed_growth(source, "linf", "linf", spawners=True) == 60
    assert believed_stock.believed_growth(source, "linf", "linf") == pytest.approx(
        0.55 * 60 + 0.45 * 48
    )
    assert believed_stock.adult_mortality(stock) == pytest.approx(0.25)
    at_three = 60 * (1 - np.exp(-0.3 * 3.5))
    assert believed_stock.length_at_maturity(stock, 0.5) == pytest.approx(at_three, rel=1e-6)


@pytest.mark.filterwarnings("ignore::mse.Notice")
def test_a_state_space_assessment_sees_evenly_fished_areas_and_fleets_as_one_stock():
    plain = reef_fish(max_age=6).replace({"recruitment.sigma": 0.4})
    fleets = dict.fromkeys("ab", mse.Fleet(selectivity=plain.selectivity))
    parts = {"areas": two_areas(), "movement": mse.Diffusion(leave=0.3), "seasons": 2}
    split = plain.replace(parts | {"selectivity": None, "fleets": fleets})
    survey = mse.Survey(by_age=True, measure="numbers", timing=0.75)
    options = SHORT | {"history": mse.History(f=np.linspace(0.1, 0.5, 12)), "years": 1}
    options["observation"] = {"indices": {"s": survey}, "catch_at_age_noise": {"sd": 0.1}}
    fixed = {"growth": mse.GrowthAtAge(stock_weight=plain.at_age().weight)}  # in every season
    found, wanted = (
        loop(assessed(mse.StateSpace(), SameF()), each.replace(fixed), belief=plain, **options)
        for each in (split, plain)
    )
    assert not series(found, "failed").any()
    np.testing.assert_allclose(series(found, "catch"), series(wanted, "catch"), rtol=1e-5)

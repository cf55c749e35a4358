"""Draws, variation, histories and the studies, where a stock has parts."""

import attrs
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from tests.structured import every_part, reef_fish, two_areas

PLAIN = reef_fish(min_age=0, fbar_ages=(3, 6)).replace({"recruitment.sigma": 0.5})
GEAR = {"selectivity": PLAIN.selectivity}
SPLIT = PLAIN.replace(
    {
        "selectivity": None,
        "fleets": {"a": mse.Fleet(**GEAR, share=3), "b": mse.Fleet(**GEAR)},
        "groups": {"a": mse.Group(recruits=2), "b": mse.Group()},
        "areas": two_areas(),
        "movement": mse.Diffusion(leave=0.3),
    }
)


def scenario(stock, **changes):
    settings = {
        "history": mse.ShapedHistory(depletion=0.4, years=6, start_f=0.1, start_noise=True),
        "procedures": {"low": mse.ConstantF(f=0.1), "high": mse.ConstantCatch(catch=900)},
        "uncertainty": {"recruitment.steepness": mse.Uniform(lower=0.5, upper=0.9)},
        "variation": {
            "mortality.m": mse.AR1(sigma=0.2),
            "growth.k": mse.AR1(sigma=0.1, by="cohort"),
        },
        "years": 5,
        "replicates": 24,
    }
    return mse.Scenario(stock=stock, **settings | changes)


@pytest.mark.parametrize(
    "study",
    [
        lambda s: attrs.evolve(s, reference="yearly").run().performance().value,
        lambda s: mse.value_of_information(s).value,
        lambda s: mse.stochastic_fmsy(s, f=[0.1, 0.3, 0.6], years=12, last_years=4).curves,
        lambda s: mse.closed_loop_elasticity(s, parameters=["mortality.m"]).elasticity,
    ],
    ids=["run", "information", "fmsy", "elasticity"],
)
@pytest.mark.filterwarnings("ignore::mse.Notice")
def test_identical_parts_change_no_study(study):
    plain, split = (pd.DataFrame(study(scenario(stock))) for stock in (PLAIN, SPLIT))
    pd.testing.assert_frame_equal(split, plain, rtol=1e-5)


def test_a_constant_f_tunes_to_fmsy():
    stock, rule = every_part(), {"fixed": mse.ConstantF(f=0.2)}
    still = mse.Scenario(
        stock=stock, procedures=rule, years=50, replicates=1, periods={"end": (50, 50)}
    )
    tuned = mse.tune(
        still, {"fixed.f": (0.1, 1)}, statistic="landings", seek="greatest", period="end"
    )
    fmsy = mse.reference_points(stock, "msy").f.item()
    assert tuned.settings["procedures.fixed.f"] == pytest.approx(fmsy, rel=5e-3)


def test_a_history_by_fleet_is_the_projection():
    stock, years = every_part(), pd.Index([2020, 2021, 2022], name="year")
    catch = {"gillnet": pd.Series([0, 50, 90], years), "trawl": pd.Series([300, 500, 0], years)}
    past = mse.simulate(
        stock, {"f": mse.ConstantF(f=0)}, history=mse.History(catch=catch), years=2, replicates=1
    ).history
    assert past.year.values.tolist() == list(years)
    assert_allclose(past.f_by_fleet.squeeze(), stock.project(catch=catch).f_by_fleet.squeeze())
    with pytest.raises(mse.InputError, match=r"history.catch: there is no fleet 'trawler'"):
        scenario(stock, history=mse.History(catch={"trawler": [1], "gillnet": [1]})).run()
    with pytest.raises(mse.InputError, match=r"history.f: needs the same years for each fleet"):
        mse.History(f={"trawl": [1, 2], "gillnet": [1]})


@pytest.mark.parametrize(
    "path, value",
    [
        ("fleets.trawl.share", 0.2),
        ("fleets.gillnet.selectivity.a50", 2),
        ("groups.male.mortality.m", 0.5),
        ("groups.male.growth.linf", 55),
        ("areas.north.recruits", 0.1),
        ("movement.leave", 0.05),
    ],
)
def test_a_parts_lasting_shift_ends_at_the_shifted_stocks_equilibrium(path, value):
    stock = every_part(fbar_ages=(3, 6))
    shift = {path: mse.RegimeShift(value=value, year=2)}
    run = mse.simulate(stock, {"f": mse.ConstantF(f=0.3)}, variation=shift, years=130, replicates=1)
    expected = mse.equilibrium(stock.replace({path: value}), 0.3)
    for name in ("ssb", "catch"):
        assert run.projection[name].values.ravel()[-1] == pytest.approx(
            expected[name].item(), rel=1e-6
        )


def test_a_groups_growth_may_vary_by_cohort():
    varied = {"groups.male.growth.linf": mse.AR1(sigma=0.1, by="cohort")}
    run = scenario(
        every_part(), variation=varied, uncertainty={}, history=mse.History(f=[0.1])
    ).run()
    female, male = (
        run.projection.biomass_by_group.sel(group=g, procedure="low") for g in ("female", "male")
    )
    assert np.ptp(female.values, axis=-1).max() == 0
    assert np.ptp(male.values, axis=-1).min() > 0

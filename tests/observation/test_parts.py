"""Data from a stock with every kind of part, against sums taken by hand."""

from itertools import product
from math import exp

import numpy as np
import pytest
from scipy.stats import norm

import mse
from mse.observation import catch_sampling
from mse.observation.caught import Caught
from mse.population.biology import Biology
from mse.population.dynamics.population import Population
from tests.structured import reef_fish

AGES, AREAS, SEXES = (1, 2, 3), ("north", "south"), ("female", "male")
CELLS = list(product(AGES, AREAS, SEXES))
START, LENGTH = (0, 0.25), (0.25, 0.75)
M, LINF, CV = {"female": 0.2, "male": 0.4}, {"female": 60, "male": 40}, {"female": 0.1, "male": 0.2}
CURVE = {"trawl": (0.5, 1, 1), "net": (0, 0.2, 1)}
F = {"trawl": 0.3, "net": 0.5}


def growth(sex):
    return mse.VonBertalanffy(linf=LINF[sex], k=0.5, t0=0, a=0.01, b=3, cv=CV[sex])


STOCK = reef_fish(
    max_age=3,
    growth=growth("female"),
    maturity=mse.MaturityAtAge(values=[0, 0.5, 1]),
    mortality=mse.ConstantMortality(m=M["female"]),
    groups={
        "female": mse.Group(),
        "male": mse.Group(
            spawns=False, growth=growth("male"), mortality=mse.ConstantMortality(m=M["male"])
        ),
    },
    fleets={
        "trawl": mse.Fleet(selectivity=mse.SelectivityAtAge(values=CURVE["trawl"]), share=3),
        "net": mse.Fleet(
            selectivity=mse.SelectivityAtAge(values=CURVE["net"]), area="south", by_season=[1, 0]
        ),
    },
    areas={name: mse.Area() for name in AREAS},
    movement=mse.Diffusion(leave=0.6),
    seasons=LENGTH,
)
BIOLOGY = Biology(STOCK)
JANUARY = {cell: 100.0 + 37 * (row * 5 % 12) for row, cell in enumerate(CELLS)}


def fished(gear=None):
    population = Population(BIOLOGY, 2000, numbers=np.array([*JANUARY.values()])[:, None])
    population.use_gear(gear or {})
    return population.fish(f=np.array([*F.values()])[:, None])


def f_in(season, fleet, age, area):
    share = LENGTH[season] if fleet == "trawl" else (season == 0) * (area == "south")
    return F[fleet] * share * CURVE[fleet][age - 1]


def z_in(season, age, area, sex):
    return M[sex] * LENGTH[season] + sum(f_in(season, fleet, age, area) for fleet in F)


def alive(season, elapsed, age, area, sex):
    start = JANUARY[age, area, sex]
    if season:
        stay, other = 0.4 ** LENGTH[0], AREAS[area == "north"]
        start = stay * alive(0, 1, age, area, sex) + (1 - stay) * alive(0, 1, age, other, sex)
    return start * exp(-elapsed * z_in(season, age, area, sex))


def length(age, sex):
    return LINF[sex] * (1 - exp(-0.5 * age))


def weight(age, sex):
    return 1e-5 * length(age, sex) ** 3


def hauls(fleets=F, areas=AREAS, seasons=(0, 1)):
    """The whole age, exact age, sex and number of each lot of fish that was caught."""
    for season, fleet, age, area, sex in product(seasons, fleets, AGES, areas, SEXES):
        died = alive(season, 0, age, area, sex) - alive(season, 1, age, area, sex)
        share = f_in(season, fleet, age, area) / z_in(season, age, area, sex)
        yield age, age + START[season] + LENGTH[season] / 2, sex, died * share


def tonnes(**where):
    return sum(count * weight(exact, sex) for _, exact, sex, count in hauls(**where))


def index(survey, gear=None):
    return survey.expected(fished(gear), BIOLOGY, start=2000).squeeze()


@pytest.mark.parametrize(
    ("when", "season", "elapsed"),
    [
        ({}, 0, 0),
        ({"timing": 0.1}, 0, 0.4),
        ({"timing": 0.25}, 1, 0),
        ({"timing": 0.7}, 1, 0.6),
        ({"timing": 1}, 1, 1),
        ({"season": 1, "timing": 1}, 0, 1),
        ({"season": 2, "timing": 0.6}, 1, 0.6),
    ],
)
def test_a_survey_finds_the_fish_where_and_when_it_is_run(when, season, elapsed):
    survey = mse.Survey(area="south", group="male", measure="numbers", by_age=True, **when)
    mixed = [0.75 * a + 0.25 * b for a, b in zip(*CURVE.values(), strict=True)]
    there = [alive(season, elapsed, age, "south", "male") for age in AGES]
    np.testing.assert_allclose(index(survey), np.multiply(mixed, there), rtol=1e-12)


def test_a_survey_by_length_meets_each_group_at_its_own_size():
    survey = mse.Survey(selectivity=mse.KnifeEdgeSelectivityByLength(l50=33), season=2)
    expected = sum(
        alive(1, 0, age, area, sex) * weight(age, sex) * (length(age + 0.625, sex) >= 33)
        for age, area, sex in CELLS
    )
    assert index(survey) == pytest.approx(expected, rel=1e-12)


def test_a_survey_may_have_a_fleets_curve_and_a_plus_group():
    survey = mse.Survey(fleet="net", measure="numbers", ages=(1, 2), plus_group=True, by_age=True)
    older = sum(count * CURVE["net"][age - 1] for (age, _, _), count in JANUARY.items())
    np.testing.assert_allclose(index(survey), [0, older], rtol=1e-12)


def test_an_index_of_ssb_leaves_out_the_fish_that_do_not_spawn():
    expected = sum(
        JANUARY[age, area, "female"] * weight(age, "female") * (age - 1) / 2
        for age, area in product(AGES, AREAS)
    )
    assert index(mse.Survey(measure="ssb")) == pytest.approx(expected, rel=1e-12)


def test_a_survey_keeps_its_gear_when_advice_changes_the_fishery():
    gear = {"areas.south.open": 0.0, "fleets.trawl.selectivity": mse.LogisticSelectivity(a50=3)}
    assert index(mse.Survey(), gear) == pytest.approx(index(mse.Survey()), rel=1e-12)
    plain = Population(Biology(reef_fish(fbar_ages=(3, 6))), 2000)
    before = mse.Survey().expected(plain.outcome(f=0.2), plain.biology, start=2000)
    plain.use_gear({"selectivity.a50": 5.0})
    after = mse.Survey().expected(plain.outcome(f=0.2), plain.biology, start=2000)
    assert after == pytest.approx(before, rel=1e-12)


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ({}, tonnes() / 0.8),
        ({"fleet": "net"}, tonnes(fleets=["net"]) / 0.5),
        ({"area": "north"}, tonnes(areas=["north"]) / 0.3),
        ({"season": 1}, tonnes(seasons=[0]) / (0.5 + 0.3 * 0.25)),
        ({"fleet": "net", "season": 2}, np.nan),
        ({"fleet": "net", "area": "north"}, np.nan),
    ],
)
def test_cpue_is_the_catch_of_a_part_over_its_f(part, expected):
    np.testing.assert_allclose(index(mse.CPUE(**part)), expected, rtol=1e-12)


def test_cpue_does_not_count_the_f_that_a_closure_takes_away():
    gear = {"areas.south.open": 0.0}
    assert index(mse.CPUE(), gear) == pytest.approx(fished(gear).catch[0] / 0.15, rel=1e-12)
    assert np.isnan(index(mse.CPUE(fleet="net"), gear))


def test_cpue_with_a_curve_of_its_own():
    same = mse.CPUE(fleet="net", selectivity=mse.SelectivityAtAge(values=CURVE["net"]))
    assert index(same) == pytest.approx(tonnes(fleets=["net"]) / 0.5, rel=1e-12)


def test_the_catch_is_summed_over_areas_groups_fleets_and_seasons():
    fish = Caught.by(fished())
    at_age = [sum(count for age, _, _, count in hauls() if age == own) for own in AGES]
    np.testing.assert_allclose(fish.at_age[:, 0], at_age, rtol=1e-12)
    assert (fish.at_age * fish.weight_at_age()).sum() == pytest.approx(tonnes(), rel=1e-12)
    below = sum(
        count * norm.cdf([30, 45, np.inf], length(exact, sex), CV[sex] * length(exact, sex))
        for _, exact, sex, count in hauls()
    )
    at_length = catch_sampling.catch_at_length(fish, np.array([0, 30, 45, 60]))
    np.testing.assert_allclose(at_length[:, 0].cumsum(), below, rtol=1e-12)


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"area": "suoth"}, r"observation.indices.s.area: there is no area 'suoth'.*'south'"),
        ({"group": ["male", "young"]}, r"observation.indices.s.group: there is no group 'young'"),
        ({"fleet": "pots"}, r"observation.indices.s.fleet: there is no fleet 'pots'"),
        ({"season": 3}, r"observation.indices.s.season: is 3, but the stock's last season is 2"),
        ({"season": 2, "lag": 0}, "lag: must be 1 or more"),
        ({"area": []}, "area: needs a name"),
    ],
)
def test_a_part_that_the_stock_lacks_is_refused(part, message):
    with pytest.raises(mse.InputError, match=message):
        observation = mse.ObservationModel(indices={"s": mse.Survey(**part)})
        mse.simulate(STOCK, {"p": mse.ConstantF(f=0.1)}, observation=observation, replicates=2)

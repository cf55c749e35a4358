"""Invented stocks with fleets, groups, areas and seasons."""

from hypothesis import strategies as st

import mse


def reef_fish(**parts):
    """A small plain stock, to which any parts can be added."""
    processes = {
        "growth": mse.VonBertalanffy(linf=60, k=0.3, t0=-0.5),
        "maturity": mse.LogisticMaturity(a50=3),
        "mortality": mse.ConstantMortality(m=0.25),
        "recruitment": mse.BevertonHolt(steepness=0.7, virgin_biomass=10_000),
        "min_age": 1,
        "max_age": 10,
    }
    if "fleets" not in parts:
        processes["selectivity"] = mse.LogisticSelectivity(a50=2.5)
    return mse.Stock(**(processes | parts))


def two_fleets(**gillnet):
    return {
        "trawl": mse.Fleet(
            selectivity=mse.LogisticSelectivity(a50=2),
            retention=mse.LogisticSelectivityByLength(l50=30, lto95=6),
            discard_survival=0.2,
            share=0.7,
        ),
        "gillnet": mse.Fleet(selectivity=mse.LogisticSelectivity(a50=4), share=0.3, **gillnet),
    }


def two_sexes(**male):
    small = {"growth": mse.VonBertalanffy(linf=48, k=0.4, t0=-0.5), "spawns": False}
    small["mortality"] = mse.ConstantMortality(m=0.3)
    return {"female": mse.Group(recruits=0.55), "male": mse.Group(recruits=0.45, **small | male)}


def two_areas():
    return {"north": mse.Area(recruits=0.7), "south": mse.Area(recruits=0.3)}


def every_part(**changes):
    parts = {
        "fleets": two_fleets(area="south", by_season=[1, 0, 2]),
        "groups": two_sexes(),
        "areas": two_areas(),
        "movement": mse.Diffusion(leave=0.4),
        "seasons": [0.25, 0.25, 0.5],
    }
    return reef_fish(**(parts | changes))


@st.composite
def structures(draw):
    """Stocks with any combination of parts, first age, spawning time, plus group and Fbar."""
    seasons = draw(st.sampled_from([1, 2, (0.1, 0.6, 0.3)]))
    count = seasons if isinstance(seasons, int) else len(seasons)
    parts = {"seasons": seasons}
    areas = ["north", "middle", "south"][: draw(st.sampled_from([0, 2, 3]))]
    if areas:
        parts["areas"] = {name: mse.Area(recruits=row) for row, name in enumerate(areas)}
        parts["movement"] = draw(
            st.sampled_from(
                [
                    None,
                    mse.Diffusion(leave=draw(st.floats(0, 1)), ages=(2, 30)),
                    mse.MovementMatrix(moves={areas[-1]: {"north": 0.6}}, seasons=[1]),
                ]
            )
        )
    if draw(st.booleans()):
        area = draw(st.sampled_from([None, *areas]))
        parts["fleets"] = two_fleets(area=area, by_season=[1, 0, 2][:count])
    if draw(st.booleans()):
        parts["groups"] = two_sexes(season=draw(st.integers(1, count)), spawns=draw(st.booleans()))
    return reef_fish(
        **parts,
        min_age=draw(st.integers(0, 2)),
        plus_group=draw(st.booleans()),
        spawning_time=draw(st.sampled_from([0, 0.5, 0.8])),
        fbar_ages=draw(st.sampled_from([None, (3, 6)])),
    )

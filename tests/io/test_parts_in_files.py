"""Fleets, groups, areas and seasons in scenario files."""

import pytest

import mse
from tests.structured import reef_fish, two_fleets

FILE = """
years = 2
replicates = 2
history = { last_year = 2025, f = [0.1, 0.2] }

[procedures.f]
type = "ConstantF"
f = { trawl = 0.1, gillnet = 0.05 }

[stock]
life_history = { linf = 60 }
max_age = 8
recruitment = { steepness = 0.6 }
seasons = 2
areas = { north = { recruits = 0.7 }, south = { recruits = 0.3 } }
groups = { female = {}, male = { spawns = false } }
movement = { type = "Diffusion", leave = 0.1 }
fleets.trawl = { selectivity = { type = "LogisticSelectivity", a50 = 2 }, share = 0.7 }

[stock.fleets.gillnet]
selectivity = { type = "LogisticSelectivity", a50 = 4 }
retention = { type = "LogisticSelectivity", a50 = 4 }
share = 0.3
"""
POTS = 'selectivity = { type = "LogisticSelectivity", a50 = 1 }'


@pytest.fixture
def load(tmp_path):
    def load(more="", text=FILE):
        (tmp_path / "scenario.toml").write_text(text + more)
        return mse.load_scenario(tmp_path / "scenario.toml")

    return load


def test_a_life_history_takes_parts(load):
    stock = load().stock
    parts = {name: getattr(stock, name) for name in ("fleets", "groups", "areas", "movement")}
    assert stock == mse.Stock.from_life_history(
        linf=60, max_age=8, steepness=0.6, seasons=2, **parts
    )
    assert (stock.areas["south"].recruits, stock.fleets["trawl"].share) == (0.3, 0.7)
    assert "discard_survival" not in set(mse.elasticity(stock, f=[0.1], references="msy").parameter)


def test_a_table_at_age_takes_fleets(load, tmp_path):
    table = reef_fish().at_age().head(8)
    table.drop(columns="selectivity").to_csv(tmp_path / "at_age.csv")
    text = FILE.replace("life_history = { linf = 60 }", 'table = "at_age.csv"')
    stock = load(text=text.replace("{ steepness", '{ type = "BevertonHolt", steepness')).stock
    assert list(stock.fleets) == ["trawl", "gillnet"]
    with pytest.warns(mse.Notice, match="selectivity is not used"):
        mse.Stock.from_table(table, recruitment=stock.recruitment, fleets=two_fleets())


def test_fixed_advice_may_be_by_fleet_and_on_landings(load):
    more = '[procedures.quota]\ntype = "ConstantCatch"\non = "landings"\n'
    run = load(more + "catch = { gillnet = 4, trawl = 20 }").run().projection.isel(model=0, year=0)
    assert run.f_by_fleet.sel(procedure="f").values[:, 0] == pytest.approx([0.1, 0.05])
    assert run.landings_by_fleet.sel(procedure="quota").values[:, 0] == pytest.approx([20, 4])


def test_models_and_the_belief_add_parts_and_take_them_away(load):
    plan = load(f"""
[belief]
areas = "none"
movement = "none"
groups = "none"

[models]
still = {{ movement = "none" }}
more = {{ areas.east = {{ type = "Area", recruits = 2 }} }}
pots = {{ fleets.pots = {{ type = "Fleet", {POTS} }} }}
""").plan()
    assert plan.models["still"].stock.movement is None
    assert plan.models["more"].stock.areas["east"].recruits == 2
    assert list(plan.models["pots"].stock.fleets) == ["trawl", "gillnet", "pots"]
    assert plan.beliefs["more"].areas is plan.beliefs["more"].groups is None


def test_a_model_may_be_the_first_to_treat_fleets_apart(load):
    scenario = load("""
[procedures.quota]
type = "ConstantCatch"
catch = 20

[models]
base = {}
shared = { implementation.allocation = { trawl = 1, gillnet = 3 } }
vague = { observation.fleets.gillnet = { catch_cv = 0.2, age_sample = 9 } }
""")
    taken = scenario.run().projection.catch_by_fleet.sel(model="shared", procedure="quota")
    assert taken.values[0, :, 0] == pytest.approx([5, 15])
    seen = scenario.plan().models["vague"].observation.fleets
    assert seen == {"gillnet": mse.FleetObservation(catch_cv=0.2, age_sample=9)}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ('[models.m]\n"areas.nrth.recruits" = 1', "m.areas.nrth: .* Did you mean 'north'"),
        (f"[models.m.fleets.pots]\n{POTS}", 'm.fleets.pots: .* type = "Fleet"'),
        ('[procedures.c]\ntype = "Closure"\nareas = "nrth"', "no area 'nrth'. Did you mean"),
        ('[procedures.c]\ntype = "SizeLimit"\nlength = 9\nfleets = "x"', "no fleet 'x'"),
        ('[objectives.o]\nstatistic = "catch_share.trawl"\nat_least = 30', "write 0.3"),
    ],
)
def test_slips_are_refused(load, more, message):
    with pytest.raises(mse.InputError, match=message):
        load(more).run()

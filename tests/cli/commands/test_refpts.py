import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from mse.cli import one_stock
from tests.commands import run_command

FLAT = """
[stock]
table = "at_age.csv"
recruitment = { type = "BevertonHolt", steepness = 0.5, virgin_biomass = 5516.655566126994 }
"""


@pytest.fixture
def refpts(capsys, tmp_path):
    def run(*arguments):
        done = run_command(capsys, "refpts", *arguments, "--out", tmp_path)
        if not done.status:
            done.points = pd.read_csv(tmp_path / "reference_points.csv", index_col="reference")
        return done

    return run


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(one_stock, "save_figures", lambda figures, out: [])


@pytest.fixture
def flat(tmp_path):
    """A scenario without procedures, whose stock is a table."""
    folder = tmp_path / "scenario"
    folder.mkdir()
    rows = "".join(f"{age},1,1,1,0.2,1\n" for age in range(1, 11))
    (folder / "at_age.csv").write_text(f"age,weight,catch_weight,maturity,m,selectivity\n{rows}")
    (folder / "flat.toml").write_text(FLAT)
    return folder / "flat.toml"


def test_linf_alone_gives_the_exact_values(refpts, shared, no_figures):
    done = refpts("--linf", 30, "--set", "max_age=15")
    table = pd.read_csv(shared / "reference/life_history/reference_points.csv")
    expected = table[table.stock == "linf30"].drop(columns="stock").set_index("reference")
    assert_allclose(done.points.loc[expected.index, expected.columns], expected, rtol=1e-10)
    assert "Gislason" in done.out and f"{expected.f['msy']:.4g}" in done.out


def test_a_scenario_needs_no_procedures(refpts, flat, no_figures):
    done = refpts(flat, "--reference", "spr10")
    assert done.points.f["msy"] == pytest.approx(0.251608, abs=5e-7)
    assert "stay above 10%" in done.points.note["spr10"] and "has no peak" in done.out


def test_a_figure_that_the_stock_lacks_gives_way_to_the_reason(refpts, flat, tmp_path):
    done = refpts(flat, "--set", "recruitment.steepness=1")
    drawn = {path.stem for path in tmp_path.glob("*.png")}
    assert drawn == {"at_age", "equilibrium", "rising_f"}
    assert "No equilibrium_kobe.png" in done.err and "has no MSY" in done.err


def test_what_is_known_is_derived_from_and_a_path_changes_the_result(refpts, no_figures):
    done = refpts("--lmax", 80, "--set", "k=0.3", "--set", "a1=2", "--set", "mortality.m1=0.1")
    stock = mse.Stock.from_life_history(lmax=80, k=0.3, a1=2).replace({"mortality.m1": 0.1})
    assert_allclose(done.points.f, mse.reference_points(stock).f)


def test_every_replicate_is_written(refpts, no_figures):
    done = refpts("--linf", 60, "--set", "steepness=[0.6, 0.7, 0.8]")
    assert list(done.points.replicate["msy"]) == [0, 1, 2] and "median" in done.out


def test_a_scenarios_draws_are_said_to_be_left_out(refpts, no_figures):
    assert "without the scenario's uncertainty" in refpts("north_sea_cod").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give one of"),
        (["kell_elasticity", "--linf", 60], "give one of"),
        (["--linf", -5], "linf"),
        (["--linf", 60, "--reference", "fmsy"], "Did you mean 'msy'"),
        (["--linf", 60, "--set", "growth.kk=1"], "no such path"),
    ],
)
def test_a_mistake_gets_one_message_and_no_file(refpts, tmp_path, arguments, message):
    done = refpts(*arguments)
    assert (done.status, done.out) == (2, "") and message in done.err
    assert not list(tmp_path.iterdir())

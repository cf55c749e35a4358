import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mse
from mse.cli import one_stock
from tests.commands import run_command
from tests.stocks import flat_stock

FEW = ["--f", "0.1,0.4", "--parameter", "growth.k", "--parameter", "recruitment.steepness"]


@pytest.fixture
def elasticity(capsys, tmp_path):
    return lambda *arguments: run_command(capsys, "elasticity", *arguments, "--out", tmp_path)


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(one_stock, "save_figures", lambda figures, out: [])


def test_the_manuscripts_stock_gives_its_tables_and_figures(elasticity, tmp_path, shared):
    done = elasticity("kell_elasticity", *FEW, "--reference", "msy")
    found = pd.read_csv(tmp_path / "elasticity.csv")
    exact = pd.read_csv(shared / "reference/life_history/elasticity.csv").query("stock == 'paper'")
    both = found.merge(exact, on=["quantity", "reference", "f", "parameter"])
    assert len(both) == 16
    assert_allclose(both.elasticity_x, both.elasticity_y, atol=1e-5)
    assert len(list(tmp_path.glob("*.png"))) == 5
    assert {"Ricker", "Lorenzen"} <= set(pd.read_csv(tmp_path / "forms.csv").form)
    assert "Total effect of growth.linf, with growth.k" in done.out
    assert (tmp_path / "models.toml").read_text() in done.out


def test_cvs_give_shares_of_the_variance_at_a_status(elasticity, tmp_path, no_figures):
    cv = ["--cv", "growth.k=0.2", "--cv", "recruitment.steepness=0.1"]
    done = elasticity("--linf", 60, *FEW, *cv, "--status", 0.5, "--quantity", "catch")
    expected = mse.rank_parameters(
        mse.Stock.from_life_history(linf=60),
        status=0.5,
        quantity="catch",
        cv={"growth.k": 0.2, "recruitment.steepness": 0.1},
    )
    assert_allclose(pd.read_csv(tmp_path / "ranking.csv").variance_share, expected.variance_share)
    assert 'recruitment_steepness_low = { "recruitment.steepness" = 0.81 }' in done.out


def test_the_models_table_runs_even_for_a_table_with_no_msy(elasticity, tmp_path, no_figures):
    file = tmp_path / "flat.toml"
    mse.save_scenario(mse.Scenario(stock=flat_stock(1.0), years=2, replicates=2), file)
    done = elasticity(file, "--f", "0.1", "--parameter", "mortality")
    assert "relative to f0.1" in done.out and "No total_effect.csv" in done.err
    assert list(pd.read_csv(tmp_path / "elasticity_by_age.csv").age[:10]) == [*range(1, 11)]
    procedure = '[procedures.fixed]\ntype = "ConstantF"\nf = 0.2\n'
    file.write_text(file.read_text() + (tmp_path / "models.toml").read_text() + procedure)
    ssb = mse.load_scenario(file).run().series.ssb.isel(year=-1, replicate=0, procedure=0)
    assert list(ssb.model) == ["base", "mortality_values_low", "mortality_values_high"]
    assert len(set(ssb.to_numpy())) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--cv", "growth.k"], "--cv takes path=CV"),
        (["--at", 0.1, "--status", 1], "not both"),
        (["--reference", "blim"], "no reference point 'blim'"),
        (["--quantity", "yield"], "catch"),
    ],
)
def test_a_mistake_gets_one_message_and_no_file(elasticity, tmp_path, arguments, message):
    done = elasticity("--linf", 60, *FEW, *arguments)
    assert (done.status, done.out) == (2, "") and message in done.err
    assert not list(tmp_path.iterdir())

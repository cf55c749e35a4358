import pandas as pd
import pytest

import mse
from tests.commands import run_command
from tests.studies.trials import noisy


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rules = {"$low$": mse.ConstantF(f=0.2), "_high": mse.ConstantF(f=0.6)}
    models = {"poor": {"recruitment.steepness": 0.25}, "rich": {"recruitment.steepness": 0.9}}
    mse.save_scenario(noisy(rules, models=models, replicates=10), "two.toml")
    mse.save_scenario(noisy(replicates=10), "one.toml")


def test_it_writes_the_tables_and_figures_of_all_three_studies(capsys, tmp_path):
    asked = ("--parameter", "recruitment.steepness", "--statistic", "catch", "--vary", "$low$.f")
    done = run_command(capsys, "value", "two.toml", *asked)
    assert done.status == 0
    names = ("closed_loop_elasticity", "value_of_information", "value_of_precision")
    written = {file.name for file in (tmp_path / "mse-output").iterdir()}
    assert written == {f"{name}.{suffix}" for name in names for suffix in ("csv", "png")}
    expected = mse.value_of_information(mse.load_scenario("two.toml"))
    pd.testing.assert_frame_equal(pd.read_csv("mse-output/value_of_information.csv"), expected)
    assert "recruitment.steepness" in done.out


def test_it_says_why_there_is_nothing_to_learn(capsys):
    done = run_command(capsys, "value", "one.toml", "--no-elasticity")
    assert done.status == 0
    assert "no choice of procedures" in done.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--parameter", "steepness"], "Did you mean 'recruitment.steepness'"),
        (["--statistic", "yield"], "no statistic 'yield'"),
        (["--factor", "0.5"], "--factor needs --vary"),
    ],
)
def test_a_mistake_is_found_before_any_work(capsys, arguments, message):
    done = run_command(capsys, "value", "two.toml", *arguments)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err

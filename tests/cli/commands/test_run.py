import re

import pandas as pd
import pytest

import mse
from tests.commands import run_command

PLUGIN = '''
import attrs
import numpy as np

import mse


@attrs.frozen(kw_only=True)
class Gompertz(mse.Growth):
    """Length (cm) that rises fastest at age `inflection` and levels off at `linf`."""

    linf: mse.Parameter
    k: mse.Parameter
    inflection: mse.Parameter

    def length(self, age: mse.Array) -> mse.Array:
        return self.linf * np.exp(-np.exp(-self.k * (age - self.inflection)))


@attrs.frozen(kw_only=True)
class FollowTheSurvey(mse.ManagementProcedure):
    gain: mse.Parameter = 0.5

    def advise(self, data: mse.Observations) -> mse.Advice:
        change = data.index[-1] / data.index[-2]
        return mse.Advice(catch=data.last_advice * change**self.gain)
'''

SCENARIO = """
years = 4
replicates = 10
history = { f = [0.1, 0.2, 0.2], last_year = 2025 }
procedures.survey = { type = "FollowTheSurvey", gain = 0.4 }

[stock]
growth = { type = "Gompertz", linf = 80, k = 0.4, inflection = 2 }
maturity = { type = "LogisticMaturity", a50 = 4 }
mortality = { type = "Gislason", linf = 80, k = 0.2 }
selectivity = { type = "DoubleNormal", a1 = 4 }
recruitment = { type = "BevertonHolt", sigma = 0.3 }
"""


@pytest.fixture
def folder(tmp_path, monkeypatch, own_registry):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "s.toml").write_text(SCENARIO)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_users_classes_come_in_by_plugin(folder, capsys):
    done = run_command(capsys, "run", "s.toml", "--plugin", "mine.py", "--out", "o", "--seed", 3)
    assert done.status == 0
    assert "prob3" in done.out
    assert "Simulating" in done.err
    results = mse.Results.load("o/results.nc")
    assert results.record["seed"] == 3
    # A second plugin of the same name in one process gets a trailing underscore.
    growth = results.record["scenario"]["stock"]["growth"]["type"]
    assert re.fullmatch(r"mse_plugin_mine_*\.Gompertz", growth)
    assert pd.read_csv("o/performance.csv").value.values == pytest.approx(
        results.performance().value.values
    )
    assert (folder / "o/report.html").stat().st_size > 10_000
    assert not (folder / "o/results.nc.blocks").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "named with --plugin"),
        (["--plugin", "absent.py"], "no such file"),
        (["--plugin", "mine", "--set", 'mortality={type="Gislason"}'], "Gislason(linf=..., k=...)"),
        (["--plugin", "mine", "--set", "procedures.survey.gian=1"], "Did you mean 'gain'"),
        (["--plugin", "mine", "--set", "growth.k"], "path=value"),
        (["--plugin", "mine", "--replicates", "0"], "replicates: must be at least 1"),
        (["--plugin", "mine", "--out", "s.toml"], "cannot be a folder"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2(folder, capsys, arguments, message):
    done = run_command(capsys, "run", "s.toml", *arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert "Traceback" not in done.err


def test_a_missing_argument_is_named(capsys):
    done = run_command(capsys, "run")
    assert done.status == 2
    assert "Missing argument" in done.err


def test_a_fault_in_a_plugin_is_given_its_line(folder, capsys):
    (folder / "mine.py").write_text(PLUGIN.replace("self.inflection)", "self.inflexion)"))
    done = run_command(capsys, "run", "s.toml", "--plugin", "mine.py")
    assert done.status == 2
    assert "mine.py, line 17" in done.err


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("@attrs.frozen(kw_only=True)", "", "Gompertz has fields, so it needs @attrs.frozen"),
        ("def advise", "def advice", "FollowTheSurvey needs a method called advise"),
    ],
)
def test_an_unfinished_class_is_told_what_it_lacks(folder, capsys, old, new, message):
    (folder / "mine.py").write_text(PLUGIN.replace(old, new))
    done = run_command(capsys, "run", "s.toml", "--plugin", "mine.py")
    assert done.status == 2
    assert message in done.err


@pytest.mark.parametrize(("axis", "questioned"), [("", True), ("axis=0", False)])
@pytest.mark.usefixtures("no_stock_section")
def test_a_mean_across_replicates_is_questioned(folder, capsys, axis, questioned):
    (folder / "mine.py").write_text(PLUGIN.replace("index[-2]", f"index[-3:].mean({axis})"))
    done = run_command(capsys, "run", "s.toml", "--plugin", "mine.py", "--keep", "statistics")
    assert done.status == 0
    assert ("Do not rely on the results of 'survey'" in done.err) == questioned


def test_init_writes_a_scenario_and_never_overwrites(folder, capsys):
    assert run_command(capsys, "init").status == 0
    assert mse.load_scenario("scenario.toml") == mse.load_scenario("starter")
    assert run_command(capsys, "init", "s.toml").status == 2
    assert (folder / "s.toml").read_text() == SCENARIO


def test_list_shows_scenarios_and_users_classes(folder, capsys):
    shown = run_command(capsys, "list", "--plugin", "mine.py").out
    assert "north_sea_cod" in shown
    assert "FollowTheSurvey(" in shown
    assert "steepness=0.9" in run_command(capsys, "list", "BevertonHolt").out

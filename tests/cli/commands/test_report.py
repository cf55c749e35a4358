from pathlib import Path

import pandas as pd
import pytest

import mse
from mse.component import registry
from tests.commands import run_command
from tests.report.runs import Page

FORMATS = Path(__file__).parents[2] / "formats"
PLUGIN = """
import attrs
import mse


@attrs.frozen(kw_only=True)
class Steady(mse.NaturalMortality):
    def rate(self, fish):
        return 0.2 + 0 * fish.age
"""
SCENARIO = """
format = 1
years = 2
replicates = 3
stock = { life_history = { linf = 60 }, max_age = 8, mortality = { type = "Steady" } }
procedures.fixed = { type = "ConstantF", f = 0.1 }
"""


def text_of(folder):
    return Page((folder / "report.html").read_text(encoding="utf-8")).text


def test_it_redraws_results_of_format_1(capsys, tmp_path):
    done = run_command(capsys, "report", FORMATS / "results-1.nc", "--out", tmp_path)
    assert done.status == 0
    assert done.out.splitlines()[0] in text_of(tmp_path)
    assert "2 procedures · 2 models · 2026–2027 · 3 replicates" in text_of(tmp_path)
    assert "Equilibrium curves" in text_of(tmp_path)
    saved = mse.Results.load(FORMATS / "results-1.nc").performance()
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "performance.csv"), saved)


def test_without_the_plugin_only_the_stock_is_left_out(capsys, tmp_path, monkeypatch, own_registry):
    plugin = tmp_path / "steady_mortality.py"
    plugin.write_text(PLUGIN)
    (tmp_path / "scenario.toml").write_text(SCENARIO)
    options = ("--plugin", plugin, "--out", tmp_path, "--keep", "statistics")
    assert run_command(capsys, "run", tmp_path / "scenario.toml", *options).status == 0
    first = text_of(tmp_path)
    monkeypatch.delitem(registry._classes, "Steady")
    assert run_command(capsys, "report", tmp_path).status == 0
    assert "Steady'. A class of your own must be imported first" in text_of(tmp_path)
    assert "Equilibrium curves" in first
    assert "Equilibrium curves" not in text_of(tmp_path)
    assert text_of(tmp_path).startswith(first.partition("The stock Source")[0])


@pytest.mark.parametrize(
    ("name", "message"), [("absent.nc", "no such file"), ("scenario-1.toml", "not a results file")]
)
def test_a_wrong_file_gets_one_message(capsys, tmp_path, name, message):
    done = run_command(capsys, "report", FORMATS / name, "--out", tmp_path / "out")
    assert done.status == 2
    assert message in done.err
    assert not (tmp_path / "out").exists()

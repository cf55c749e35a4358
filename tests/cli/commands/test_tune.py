import tomllib

import pandas as pd
import pytest

import mse
from tests.commands import run_command
from tests.stocks import flat_stock
from tests.studies.trials import statistic

PLUGIN = """
import attrs

import mse


@attrs.frozen(kw_only=True)
class SurveyShare(mse.ManagementProcedure):
    share: mse.Parameter = 0.1

    def advise(self, data):
        return mse.Advice(catch=self.share * data.index[-1])
"""

SCENARIO = """
years = 5
replicates = 100
history.f = [0.2, 0.2]
procedures."my $rule$" = { type = "SurveyShare" }
objectives.calm = { statistic = "f", at_most = 0.01 }

[stock]
table = "at_age.csv"
recruitment = { type = "BevertonHolt", steepness = 0.5, sigma = 0.4 }
"""
TUNE = ("tune", "flat.toml", "--plugin", "rule.py", "--vary")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, own_registry):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rule.py").write_text(PLUGIN)
    (tmp_path / "flat.toml").write_text(SCENARIO)
    flat_stock().at_age().reset_index().to_csv("at_age.csv", index=False)


def test_a_rule_from_a_plugin_is_tuned_to_a_risk_and_its_file_stands_alone(capsys, tmp_path):
    done = run_command(capsys, *TUNE, "my $rule$.share=0:0.6", "--at-most", "prob3=5%")
    assert done.status == 0
    assert "on fresh ones" in done.out
    assert "tuned.toml --plugin rule.py" in done.out
    assert (tmp_path / "mse-output/tuning.png").stat().st_size
    (tmp_path / "at_age.csv").unlink()
    results = mse.load_scenario("mse-output/tuned.toml").run()
    figures = pd.read_csv("mse-output/tuning.csv").set_index("statistic")
    assert statistic(results, "prob3").item() == figures.tuned["prob3"] == 0.05
    assert statistic(results, "catch").item() == pytest.approx(figures.tuned["catch"])


@pytest.mark.filterwarnings("ignore::mse.Notice")
def test_the_file_of_an_assessed_stock_stands_alone(shared, tmp_path):
    (tmp_path / "plaice.toml").write_text(
        f"stock.assessment = '{shared / 'files/flr/ple4_full.csv'}'\n"
        'years = 3\nreplicates = 10\nprocedures.fixed = { type = "ConstantF", f = 0.2 }'
    )
    tuned = mse.tune(mse.load_scenario("plaice.toml"), "fixed.f", statistic="catch", target=1e5)
    mse.save_scenario(tuned.scenario, "tuned.toml")
    assert "assessment" not in tomllib.loads((tmp_path / "tuned.toml").read_text())["stock"]
    catch = statistic(mse.load_scenario("tuned.toml").run(), "catch").item()
    assert catch == pytest.approx(tuned.figures.tuned[0], rel=1e-9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["share"], "Did you mean 'procedures.my $rule$.share'"),
        (["my $rule$.share=0.3"], "path=low:high"),
        (["my $rule$.share", "--target", "0.05"], "--target takes statistic=value"),
        (["my $rule$.share", "--at-most", "prob3<=0.05"], "--at-most takes statistic=value"),
        (["my $rule$.share", "--at-most", "prob3=5"], "For 5%, write 0.05"),
        (["my $rule$.share", "--target", "f=0.1", "--least", "prob1"], "give one --target"),
    ],
)
def test_a_mistake_gets_one_message(capsys, arguments, message):
    done = run_command(capsys, *TUNE, *arguments)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err

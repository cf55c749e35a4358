import re

import pytest

import mse
from tests.commands import run_command
from tests.management.cases import HISTORY, series, table, watch
from tests.stocks import cod

PLUGIN = """
import attrs, mse

@attrs.frozen(kw_only=True)
class SumsItsAdvice(mse.ManagementProcedure):
    def advise(self, data):
        data.memory["sum"] = data.memory.get("sum", 0) + data.last_advice
        return mse.Advice(catch=data.memory["sum"], details={"[bold]sum": data.memory["sum"]})
"""


@pytest.fixture
def data(tmp_path):
    table().to_csv(tmp_path / "data.csv", index=False)
    return tmp_path / "data.csv"


def advised(result):
    assert result.status == 0, result.err
    return float(re.search(r"a catch of (\S+)", result.out)[1])


def test_a_spreadsheet_and_the_name_of_a_rule_are_enough(capsys, tmp_path):
    table().rename(columns=str.title).to_excel(tmp_path / "data.xlsx", index=False)
    result = run_command(capsys, "advise", "Rb", tmp_path / "data.xlsx", "--set", "multiplier=0.9")
    assert advised(result) == pytest.approx(99)
    assert "Advice for 2021 to 2022" in result.out
    assert "the last catch, 100" in result.out
    assert re.search(r"\br +1\.1\b", result.out)


def test_it_gives_the_advice_of_the_loop_in_every_year(capsys, tmp_path):
    procedure = mse.Rfb(lag=2, limits={"max_increase": 0.05})
    scenario = mse.Scenario(stock=cod(), history=HISTORY, procedures={"rfb": procedure})
    mse.save_scenario(scenario, tmp_path / "scenario.toml")
    seen, results = watch(lambda data: data.to_table(2), procedure, years=19)
    seen[-1].to_csv(tmp_path / "data.csv", index=False)
    command = ("advise", tmp_path / "scenario.toml", tmp_path / "data.csv")
    for step, year in ((0, ["--year", 2026]), (17, ["--year", 2043]), (18, [])):
        result = run_command(capsys, *command, "--first-advice-year", 2026, *year)
        assert advised(result) == pytest.approx(series(results, "advised_catch")[step, 2], rel=1e-9)
        assert ("No decision is due" in result.out) == (step == 17)


def test_a_users_procedure_is_replayed(capsys, tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    table(advice=[None] * 8 + [7, 9]).to_csv(tmp_path / "data.csv", index=False)
    options = ("--plugin", tmp_path / "mine.py", "--first-advice-year", 2019)
    result = run_command(capsys, "advise", "SumsItsAdvice", tmp_path / "data.csv", *options)
    assert advised(result) == 100 + 7 + 9
    assert "[bold]sum" in result.out


def test_a_bundled_scenario_serves_with_the_stocks_own_settings(capsys, data):
    options = ("--procedure", "rfb_90", "--last-advice", 200)
    command = ("advise", "data_limited_rules", data, *options)
    assert "needs target_length" in run_command(capsys, *command).err
    result = run_command(capsys, *command, "--set", "procedures.rfb_90.target_length=40")
    assert advised(result) == pytest.approx(200 * 1.1 * 0.9)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["data_limited_rules"], "name one with --procedure"),
        (["data_limited_rules", "--procedure", "rbb"], "Did you mean 'rb'"),
        (["north_sea_cod", "--procedure", "msy_rule"], "gives no real advice"),
        (["Rb", "--last-advice", "nan"], "--last-advice"),
        (["Rb", "--year", 2023], "missing in 2021 to 2022"),
        (["Rb", "--set", "multiplier=[1, 2]"], "single numbers"),
        (["Rb", "--set", "limits=1", "--set", "limits.max_catch=2"], "already set"),
    ],
)
def test_refusals(capsys, data, arguments, message):
    result = run_command(capsys, "advise", arguments[0], data, *arguments[1:])
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_a_bad_cell_is_named_by_file_and_line(capsys, data):
    data.write_text("year,index\n2019,1\n2020,high\n")
    assert "data.csv, line 3: 'high'" in run_command(capsys, "advise", "Rb", data).err


@pytest.mark.parametrize("rule", ["rfb", "Chr"])
def test_lengths_in_two_units_are_questioned(capsys, data, rule):
    table(mean_length=400).to_csv(data, index=False)
    command = ("advise", rule, data, "--set", "multiplier=0.9", "--set")
    assert "same unit" in run_command(capsys, *command, "target_length=38").err
    assert run_command(capsys, *command, "target_length=380").err == ""


def test_standing_advice_that_is_worked_out_again_says_what_it_rests_on(capsys, data):
    result = run_command(capsys, "advise", "Rb", data, "--first-advice-year", 2018)
    assert "worked out again" in result.out and "the last catch, 100" in result.out


def test_arguments_in_the_wrong_order(capsys, data):
    assert "procedure first" in run_command(capsys, "advise", data, "Rb").err


def test_a_table_that_is_a_year_ahead_points_to_the_lag(capsys, tmp_path):
    rows = ["2020,1.3,", "2021,1.1,", "2022,0.7,", "2023,0.95,", "2024,1.05,1200", "2025,,1000"]
    path = tmp_path / "data.csv"
    path.write_text("\n".join(["year,index,advice", *rows]))
    result = run_command(capsys, "advise", "Rb", path)
    assert advised(result) == 840
    assert "--set lag=2 to advise on 2026" in result.out
    result = run_command(capsys, "advise", "Rb", path, "--set", "lag=2")
    assert advised(result) == 700
    assert "the advice for 2026 sees data through 2024" in result.out
    assert "--set lag" not in result.out
    with pytest.warns(mse.Notice, match="lag=2"):
        mse.Rb().advise(mse.read_observations(path))


def test_a_file_keeps_its_plus_sign_and_a_cap_is_shown(capsys, tmp_path):
    table(**{"age_1": 100, "age_2": 80, "age_3+": 320}).to_csv(tmp_path / "data.csv", index=False)
    assert mse.read_observations(tmp_path / "data.csv").has_plus_class("ages")
    lengths = range(5, 125, 10)
    life = {"linf": 100, "m_over_k": 1.5, "l50": 55, "l95": 65}
    shares, _ = mse.simulate_lbspr(lengths, f_over_m=0.01, sl50=40, sl95=50, **life)
    frame = table(**{f"length_{x}": share for x, share in zip(lengths, shares, strict=True)})
    frame.to_csv(tmp_path / "data.csv", index=False)
    settings = {f"estimator.{key}": v for key, v in (life | {"m": 0.2, "type": "LBSPR"}).items()}
    settings |= {"rule.type": "FortyTen", "rule.f_reference": "spr40"}
    options = [f"--set={key}={value}" for key, value in settings.items()]
    result = run_command(capsys, "advise", "AssessedProcedure", tmp_path / "data.csv", *options)
    assert advised(result) == 200
    assert "held at catch_cap" in result.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["Rb"], "DATA is missing"),
        (["Rb", "."], "is a folder"),
        (["full_assessment", "--procedure", "full_assessment"], "holds no real indices"),
    ],
)
def test_without_a_table_the_scenario_must_hold_the_data(capsys, arguments, cause):
    result = run_command(capsys, "advise", *arguments)
    assert result.status == 2 and cause in result.err

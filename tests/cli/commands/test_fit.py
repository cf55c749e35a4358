import warnings

import pandas as pd
import pytest

import mse
from tests.commands import run_command
from tests.north_sea import invented_fish


def test_datras_cod_give_the_reference_fits(shared, tmp_path, capsys):
    name = "datras_ns_ibts_cod.csv"
    options = ("--by-year", "--quarter", 1, "--out", tmp_path)
    assert run_command(capsys, "fit", shared / "files/samples" / name, *options).status == 0
    row = mse.read_stocks(tmp_path / "stocks.csv").set_index("year").loc[2005]
    fits = pd.read_csv(shared / "files/samples/fits.csv").query("file == @name")
    for column, parameter in {"linf": "Linf", "k": "K", "t0": "t0", "l50": "x50"}.items():
        expected = fits[fits["parameter"] == parameter].iloc[0]
        assert row[column] == pytest.approx(expected["estimate"], rel=1e-4)
        assert row[f"{column}_se"] == pytest.approx(expected["std_error"], rel=1e-3)


@pytest.mark.parametrize("by_year", [[], ["--by-year"]])
def test_the_rows_written_reach_all_five_levels(tmp_path, capsys, by_year):
    invented_fish((2020, 2021)).to_csv(tmp_path / "dab.csv", index=False)
    options = (*by_year, "--lmax-global", 70, "--out", tmp_path)
    assert "linf" in run_command(capsys, "fit", tmp_path / "dab.csv", *options).out
    with warnings.catch_warnings(action="error", category=mse.Notice):
        found = mse.data_levels(mse.read_stocks(tmp_path / "stocks.csv"), draws=2).intervals
    assert len(found) == 20 * (1 + len(by_year)) and set(found["stock"]) == {"dab"}


@pytest.mark.parametrize(
    ("fish", "options", "message"),
    [
        (3, [], "from 3 fish"),
        (50, ["--year", 1999], "They have: 2020"),
        (50, ["--column", "length"], "name=header"),
    ],
)
def test_nothing_is_written_without_a_fit(tmp_path, capsys, fish, options, message):
    invented_fish(each=fish).to_csv(tmp_path / "dab.csv", index=False)
    done = run_command(capsys, "fit", tmp_path / "dab.csv", *options, "--out", tmp_path)
    assert done.status == 2 and message in done.err and not (tmp_path / "stocks.csv").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"length": lambda fish: fish["length"] * 10},
            "Give --length-unit (cm, mm, m, in) and --w",
        ),
        ({"mature": lambda fish: fish["mature"] + 2}, "as in --immature 1,2."),
        ({"species": ["dab", "sole"] * 25}, "Give --species as one of"),
        ({"quarter": 3}, "Give --add-season to"),
    ],
)
def test_messages_name_the_options_and_leave_file_names_alone(tmp_path, capsys, change, message):
    invented_fish(each=50).assign(**change).to_csv(tmp_path / "length_unit.csv", index=False)
    done = run_command(capsys, "fit", tmp_path / "length_unit.csv", "--out", tmp_path)
    assert message in done.err
    assert done.status == 0 or "length_unit.csv" in done.err

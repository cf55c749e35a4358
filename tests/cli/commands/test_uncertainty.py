import pandas as pd
import pytest

import mse
from tests.commands import run_command


def test_a_name_and_one_length_are_enough(tmp_path, capsys):
    (tmp_path / "s.csv").write_text("stock,lmax_global,lmax_local\nling,200,\n")
    options = ("--draws", 20, "--seed", 4, "--set", "gear_location=0.25", "--out", tmp_path)
    done = run_command(capsys, "uncertainty", tmp_path / "s.csv", *options)
    assert done.status == 0 and "too narrow" in done.out and "Levels of data" in done.err
    written = pd.read_csv(tmp_path / "intervals.csv")
    assert list(written)[:8] == [
        "stock",
        "level",
        "reference",
        "point",
        "lower",
        "median",
        "upper",
        "found",
    ]
    assumed = {"gear_location": 0.25}
    study = mse.data_levels({"lmax_global": 200}, draws=20, seed=4, assumptions=assumed)
    assert list(written["upper75"]) == pytest.approx(list(study.intervals["upper75"]))
    assert (tmp_path / "intervals.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["north_sea_stock"], "Did you mean 'north_sea_stocks'"),
        (["north_sea_stocks", "--draws", "0"], "draws"),
        (["north_sea_stocks", "--set", "gear=trawl"], "passive"),
        (["north_sea_stocks", "--level", "6"], "no level '6'"),
    ],
)
def test_a_mistake_gets_one_message(tmp_path, capsys, arguments, message):
    done = run_command(capsys, "uncertainty", *arguments, "--out", tmp_path)
    assert done.status == 2 and message in done.err and not list(tmp_path.iterdir())

import pandas as pd
import pytest

from tests.commands import run_command


def test_it_prints_and_writes_the_points_the_curves_and_a_figure(capsys, tmp_path):
    file = tmp_path / "stock.toml"
    file.write_text("[stock]\nlife_history = { linf = 60, sigma = 0.4 }\nmax_age = 10\n")
    options = ["--years", 20, "--last-years", 5, "--replicates", 10, "--f", "0.02,0.2,0.5,2"]
    done = run_command(capsys, "fmsy", file, *options, "--trigger", 300, "--out", tmp_path)
    assert done.status == 0
    assert "fp05" in done.out
    assert list(pd.read_csv(tmp_path / "fmsy.csv").trigger) == [0, 300]
    assert len(pd.read_csv(tmp_path / "fmsy_curves.csv")) == 8
    assert (tmp_path / "fmsy.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("option", "text"), [("--f", "0.1;0.2"), ("--trigger", "150,000")])
def test_what_is_no_number_gets_one_message(capsys, tmp_path, option, text):
    done = run_command(capsys, "fmsy", "north_sea_cod", option, text, "--out", tmp_path)
    assert done.status == 2
    assert f"{option} takes" in done.err

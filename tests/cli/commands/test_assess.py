import attrs
import numpy as np
import pandas as pd
import pytest

import mse
from mse.io.assessments.writing import write_assessment
from tests.commands import run_command
from tests.fitting.state_space.simulated import CONFIG, as_tables, small_stock

NAME = "<b>spring</b> $1$"


@pytest.fixture
def folder(tmp_path):
    tables = as_tables(small_stock(years=15)[1])
    tables = attrs.evolve(tables, indices={NAME: tables.indices["spring"]})
    write_assessment(tables, tmp_path / "stock")
    (tmp_path / "stock/model.cfg").write_text(CONFIG)
    return tmp_path / "stock"


@pytest.mark.filterwarnings("ignore::mse.Notice")
def test_the_results_read_back_as_an_assessment(capsys, folder, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    (out / "landfrac.csv").write_text("of another stock")
    ran = run_command(capsys, "assess", folder, "--out", out, "--peels", 1)
    fit = mse.assess(mse.read_assessment(folder), config=folder / "model.cfg")
    assert ran.status == 0
    assert f"{fit.nll:.4f}" in ran.out and "Mohn's rho" in ran.out
    back = mse.read_assessment(out)
    np.testing.assert_allclose([back.numbers, back.f], [fit.numbers, fit.f], rtol=1e-12)
    assert back.fbar_ages == (2, 3)
    assert back.indices[NAME].timing == (0.2, 0.3)
    np.testing.assert_array_equal(back.indices[NAME].index, fit.data.indices[NAME].index)
    summary = pd.read_csv(out / "summary.csv", index_col="year")
    np.testing.assert_allclose(summary.drop(columns="catch"), fit.summary())
    assert list(pd.read_csv(out / "mohn.csv")["quantity"]) == ["ssb", "fbar", "recruits"]
    page = (out / "assessment.html").read_text(encoding="utf-8")
    assert page.count("<img") == 4
    assert "<b>spring" not in page and "&lt;b&gt;spring" in page


def test_settings_overrule_the_config(capsys, folder, tmp_path, monkeypatch):
    fits = []
    monkeypatch.setattr("mse.cli.commands.assess.write_fit", lambda x, *_: fits.append(x) or [])
    changes = "--set", "fbar_ages=[3,5]", "--set", "f_correlation=none"
    run_command(capsys, "assess", folder, "--out", tmp_path / "out", "--peels", 0, *changes)
    assert fits[0].assessment.fbar_ages == (3, 5)
    assert "f_correlation" not in fits[0].parameters.index
    assert f"catchability {NAME} 1-2" in fits[0].parameters.index


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--out", "."], "holds the data. Write the results to another folder"),
        (["--set", "shared_ff=all"], "there is no 'shared_ff'. Did you mean"),
        (["--set", "years=[2000,2002]"], "at least 5 years, and the data have 3"),
        (["--config", "absent.cfg"], "absent.cfg"),
    ],
)
def test_a_mistake_gets_its_cause(capsys, folder, monkeypatch, arguments, cause):
    monkeypatch.chdir(folder)
    ran = run_command(capsys, "assess", folder, *arguments)
    assert ran.status == 2
    assert cause in ran.err

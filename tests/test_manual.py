"""The examples, the bundled scenarios and the code in the docs all run, at small sizes."""

import re
import runpy
import sys
import types
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mse
from mse.io.bundled import bundled

ROOT = Path(__file__).parents[1]
COD = ROOT / "examples" / "does_the_ices_cod_evaluation_reproduce.py"
BLOCK = re.compile(r"(<!-- not run -->\n)?^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


def code_of(page):
    return [code for skip, code in BLOCK.findall(page.read_text(encoding="utf-8")) if not skip]


PAGES = [page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if code_of(page)]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch, own_registry):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_on_a_page_runs(page, monkeypatch):
    module = types.ModuleType("page")
    monkeypatch.setitem(sys.modules, "page", module)
    for code in code_of(page):
        exec(compile(code, page.name, "exec"), vars(module))
    assert "mse" in vars(module)


def test_the_cod_evaluation_reproduces_without_fishing(shared, monkeypatch):
    """Its settings with an assessment in the loop take minutes; docs/validation.md has them."""
    monkeypatch.setattr(
        sys, "argv", ["", str(shared / "reference" / "wknsmse_cod"), "F0", "--workers=1"]
    )
    runpy.run_path(str(COD), run_name="__main__")
    table = pd.read_csv("comparison.csv", index_col="statistic")
    assert table.ours["ssb_long"] == pytest.approx(701_275, rel=0.02)
    assert table.ours["risk3_short"] == pytest.approx(0.185, abs=0.02)
    assert table.published["ssb_long"] == 701_275


@pytest.mark.parametrize(
    "script", sorted({*ROOT.glob("examples/*.py")} - {COD}), ids=lambda path: path.stem
)
def test_an_example_runs_and_answers(script, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [str(script), "--quick"])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out.strip()


@pytest.mark.parametrize("name", bundled(".toml"))
def test_a_bundled_scenario_runs(name):
    results = mse.load_scenario(name, {"replicates": 5}).run()
    for each in results.values() if isinstance(results, mse.MixedResults) else [results]:
        assert np.isfinite(each.series[["ssb", "f", "catch"]].to_dataarray()).all()


def test_every_published_cod_setting_can_be_asked_for(shared):
    example = runpy.run_path(str(COD))
    published = pd.read_csv(shared / "reference" / "wknsmse_cod" / "published_results.csv")
    published = published.query("tac_limit == bank_borrow")[example["KEYS"]]
    assert not published.duplicated().any()
    for row in published.itertuples(index=False):
        assert example["setting"](example["label"](row)) == tuple(row)
        assert list(example["management"](*row, shortcut=False)["procedures"]) == [row.rule]

import csv

import openpyxl
import pandas as pd
import pytest

import mse
from mse.report import outputs
from mse.report.findings import Findings
from mse.report.page import report_html
from tests.report.runs import FORMULA, NAMES, awkward, late, settled

TABLES = ["performance", "weighted_performance", "verdicts", "ranking", "differences", "pareto"]


@pytest.fixture(autouse=True)
def no_figures(monkeypatch):
    monkeypatch.setattr(report_html, "page", lambda found: "<p>Тріска</p>")


def test_each_table_is_a_csv_file_and_a_sheet_with_the_same_numbers(tmp_path):
    objectives = {"stock": late("ssb", at_least=2500), "yield": late("catch", seek="greatest")}
    folder = tmp_path / "new"
    written = mse.write_report(settled(objectives=objectives, robustness=("poor",)), folder)
    assert sorted(written) == sorted(folder.iterdir())
    sheets = pd.read_excel(folder / "tables.xlsx", sheet_name=None)
    assert list(sheets) == TABLES
    for name, sheet in sheets.items():
        pd.testing.assert_frame_equal(pd.read_csv(folder / f"{name}.csv"), sheet, check_dtype=False)
    assert list(sheets["ranking"]["procedure"]) == ["mid", "low", "high"]
    assert list(sheets["ranking"]["value"]) == pytest.approx([500, 200, 800])
    apart = sheets["verdicts"].query("robustness")
    assert list(apart["model"] + " " + apart["verdict"]) == ["poor pass", "poor fail", "poor fail"]
    gaps = sheets["differences"].query("model == 'base' & period == 'long' & statistic == 'catch'")
    assert list(gaps["baseline"]) == ["mid", "mid"]
    assert list(gaps["difference"]) == pytest.approx([-300, 300])


def test_without_limits_no_table_gives_a_verdict():
    tables = outputs.tables(Findings(settled()))
    assert tables["verdicts"].empty
    assert set(tables["ranking"]["verdict"]) == {""}


def test_names_stay_text_in_spreadsheets(tmp_path):
    written = mse.write_report(awkward(), tmp_path)
    assert {path.parent for path in written} == {tmp_path}
    with (tmp_path / "ranking.csv").open(encoding="utf-8-sig", newline="") as file:
        names = {row["procedure"] for row in csv.DictReader(file)}
    assert names == {*NAMES, f"'{FORMULA}"} - {FORMULA}
    cells = openpyxl.load_workbook(tmp_path / "tables.xlsx")["ranking"]["A"][1:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in NAMES}


def test_what_is_not_results_is_refused(tmp_path):
    with pytest.raises(mse.InputError, match=r"not a str.*Results\.load"):
        mse.write_report("results.nc", tmp_path)

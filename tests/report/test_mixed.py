import re
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest

import mse
from mse.report import outputs
from mse.report.mixed.findings import MixedFindings, sentences
from tests.commands import run_command
from tests.fisheries import other_stock, scenario

FILE = Path(__file__).parents[1] / "formats" / "fishery-1.toml"

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


def test_the_weakest_stock_decides_the_bundled_scenario():
    said = sentences(MixedFindings(mse.load_scenario("mixed_fishery", {"replicates": 100}).run()))
    assert said[:3] == [
        "half_targets and ray_quota meet every stock's objectives.",
        "no_ray_quota and lower_targets fail for ray.",
        "So ray decides the answer: all that fail, fail for it.",
    ]


@pytest.mark.usefixtures("no_stock_section")
def test_the_commands_run_and_report_and_a_study_refuses(tmp_path, capsys, monkeypatch):
    def only_the_bycatch(found, folder, write=outputs.write_findings):
        return write(found, folder) if folder == tmp_path / "stocks/skate" else [folder / "a.html"]

    monkeypatch.setattr(outputs, "write_findings", only_the_bycatch)
    ran = run_command(capsys, "run", FILE, "--out", tmp_path, "--set", "stop=first")
    assert "fixed meets every stock's objectives." in ran.out
    assert "No limit is set for skate" in ran.out
    assert "mixed fishery with" in (tmp_path / "stocks/skate/report.html").read_text("utf-8")
    table = pd.read_csv(tmp_path / "by_fleet.csv").query("statistic == 'quota_taken'")
    assert table["value"].tolist() == pytest.approx([1] * len(table))
    assert run_command(capsys, "report", tmp_path, "--out", tmp_path / "again").status == 0
    assert len({(tmp_path / x / "by_fleet.csv").read_bytes() for x in ("", "again")}) == 1
    for command in ("tune", "fmsy", "value", "refpts"):
        refused = run_command(capsys, command, FILE, *["--vary", "catch"] * (command == "tune"))
        assert (refused.status, "cannot take a mixed fishery" in refused.err) == (2, True)


def test_names_stay_text_and_each_stock_has_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "write_findings", lambda _, folder: [folder / "report.html"])
    names = ["../<b>côd", "../<B>CÔD"]
    stocks = {name: scenario(300, other_stock()) for name in names}
    results = mse.MixedFishery(stocks=stocks).run(keep="statistics")
    pages = mse.write_report(results, tmp_path)[-2:]
    text = (tmp_path / "report.html").read_text("utf-8")
    assert "<b>côd" not in text
    assert {tmp_path / unquote(x) for x in re.findall('href="(stocks.*?)"', text)} == {*pages}
    assert [page.parent.name for page in pages] == ["b_côd", "B_CÔD_2"]

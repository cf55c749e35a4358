import html
import re
import tracemalloc

import pytest
import xarray as xr

import mse
from mse.component import registry
from mse.report.figures import trajectories
from mse.report.findings import Findings
from mse.report.page import report_html as page_module
from mse.report.page.stock_section import stock_section
from mse.simulation import results_file
from tests.report.runs import MARKUP, NAMES, Page, Silent, awkward, awkward_page, late, settled
from tests.stocks import cod, flat_stock


@pytest.fixture
def read(no_stock_section):
    return lambda results: Page(page_module.page(Findings(results)))


def test_the_sections_come_in_order_and_every_link_leads_to_one():
    found = Page(awkward_page())
    sections = [each["id"] for each in found.named("section")]
    assert sections == [
        *("answer", "performance", "trade-offs", "models", "robustness"),
        *("stock", "checks", "statistics", "repeat"),
    ]
    assert {each["href"] for each in found.named("a")} <= {f"#{name}" for name in sections}


def test_it_is_one_file_and_explains_each_statistic_and_image():
    found = Page(awkward_page())
    assert all(each["src"].startswith("data:image/png") for each in found.named("img"))
    assert all(each["alt"] for each in found.named("img"))
    assert all(meaning in found.text for meaning in awkward().record["statistics"].values())


def test_names_stay_text():
    found = Page(awkward_page())
    assert len(found.named("script")) == 1
    assert MARKUP not in awkward_page()
    assert all(name in found.text for name in NAMES)
    assert f"{NAMES[1]} and {MARKUP} meet the objectives." in found.text


def test_the_printed_scenario_repeats_the_run(tmp_path):
    printed = re.search(r'<pre id="scenario"[^>]*>(.*?)</pre>', awkward_page(), re.DOTALL)[1]
    (tmp_path / "scenario.toml").write_text(html.unescape(printed), encoding="utf-8")
    again = mse.load_scenario(tmp_path / "scenario.toml").run()
    xr.testing.assert_equal(again.series, awkward().series)


def test_a_limit_has_a_column_with_its_worst_model_beside_the_means(read):
    text = read(settled(objectives={"stock": late("ssb", at_least=2500)})).text
    assert "SSB (t) ≥ 2,500 t in years 101–110" in text
    assert "1low ✓ pass 2,712 ✓ 160 " in text
    assert "2mid ✕ fail 1,820 ✕ 400 " in text
    assert "This run kept only its statistics" in text


def test_one_year_of_one_replicate_with_trouble_and_no_msy(read):
    procedures = {"silent": Silent(), "greedy": mse.ConstantCatch(catch=1e9)}
    results = mse.simulate(flat_stock(1), procedures, years=1, replicates=1, blim="0.5 * msy")
    text = read(results).text
    assert "1silent base 100% 0%" in text
    assert "2greedy base 0% 100%" in text
    assert "50% of BMSY: unknown" in text
    assert not re.search(r"\bnan\b", text, re.IGNORECASE)


def test_a_page_that_leaves_procedures_out_says_so(read, monkeypatch):
    monkeypatch.setattr(page_module, "MOST_STRIPS", 1)
    results = settled(models={}, keep="series", reference="yearly", years=3, periods={})
    found = read(results)
    assert "with the best 1 of the 3 procedures" in found.text
    assert "Yearly: each replicate's true values" in found.text
    (strip,) = (each["alt"] for each in found.named("img") if "by year under" in each["alt"])
    assert "under high" in strip


def test_a_stock_whose_fmsy_is_on_the_brink_still_has_elasticities():
    stock = flat_stock(recruitment=mse.SegmentedRegression(a=0.4, b=2500), source="Invented.")
    section = stock_section(mse.simulate(stock, {"none": mse.ConstantF(f=0)}, replicates=1))
    assert section["source"] == "Invented."
    assert "has the greatest elasticity" in section["elasticity"]["made"]["image"].alt


def test_the_stock_does_not_need_the_class_of_a_procedure(tmp_path, own_registry):
    mse.simulate(flat_stock(), {"a": Silent()}, years=1, replicates=1).save(tmp_path / "r.nc")
    del registry._classes["Silent"]
    section = stock_section(mse.Results.load(tmp_path / "r.nc"))
    assert section["points"]["made"]["rows"][0]["cells"][:2] == ["0", "5,517"]


def test_series_on_disk_are_read_only_for_the_replicates_drawn(tmp_path, monkeypatch):
    monkeypatch.setattr(results_file, "LARGE", 0)
    monkeypatch.setattr(trajectories, "MOST_DRAWN", 50)
    options = {"years": 20, "replicates": 8000, "file": tmp_path / "results.nc"}
    results = mse.simulate(cod(max_age=4), {"a": mse.ConstantF(f=0.1)}, **options)
    trajectories.ModelSeries(results).status("a")  # so that imports and caches are not counted
    tracemalloc.start()
    drawn = trajectories.ModelSeries(results)
    drawn.past("ssb"), drawn.future("a", "ssb"), drawn.status("a"), drawn.reference("blim")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < results.projection["ssb"].nbytes / 2

"""Grids on the stock of `settled`, where late catch is R F / (F + 0.2) and SSB R / (1 - e^-Z)."""

import functools
import math

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mse
from mse.cli.run_tables import print_grids, print_performance
from mse.report import maps
from mse.report.answer import answer
from mse.report.findings import Findings
from mse.report.grids import grids_of
from mse.report.page.report_html import page
from mse.simulation.grids import expand
from tests.report.runs import DOLLARS, MARKUP, Page, late, settled

RATES, SCALES = [0.4, 0.05, 0.1, 0.2], [0.5, 1.0, 1.25]
F = np.outer(sorted(RATES), SCALES)
# In the poor model, SSB is above 1,700 t while F is below 0.235.
OBJECTIVES = {"stock": late("ssb", at_least=1700), "yield": late("median_catch", seek="greatest")}


@attrs.frozen(kw_only=True)
class ScaledRate(mse.ManagementProcedure):
    """Advises the product of its settings."""

    f: float = 0.1
    scale: float = 1.0
    note: str = ""

    def advise(self, data):
        return mse.Advice(f=self.f * self.scale)


def run(grid, **options):
    options = {"procedures": {"rule": ScaledRate()}, "objectives": OBJECTIVES} | options
    return settled(procedure_grid={"rule": grid}, **options)


@functools.cache
def square():
    procedures = {"loose": mse.ConstantF(f=0.8), "rule": ScaledRate()}
    return run({"f": RATES, "scale": SCALES}, procedures=procedures, keep="series")


def marked(panel, verdict):
    (line,) = (each for each in panel.lines if each.get_label() == verdict)
    return {tuple(point) for point in line.get_xydata().round().astype(int).tolist()}


def test_maps_show_what_the_objectives_name_and_mark_what_passes():
    risk, catch, _, ssb = mse.plot.grid(square()).axes
    assert risk.get_title("left").startswith("Worst-year risk")
    assert catch.get_title("left") == "Median catch (t)\nyears 101–110, mean over models"
    assert ssb.get_title("left").endswith("worst model")
    np.testing.assert_allclose(catch.collections[0].get_array().T, 800 * F / (F + 0.2), rtol=1e-6)
    stock = 600 / -np.expm1(-F - 0.2)
    np.testing.assert_allclose(ssb.collections[0].get_array().T, stock, rtol=1e-6)
    assert marked(catch, "pass") == set(map(tuple, np.argwhere(stock > 1700).tolist()))
    x, y = np.add(catch.patches[-1].get_xy(), 0.5).astype(int)
    assert F[x, y] == 0.2


def test_a_map_of_one_model():
    catch = mse.plot.grid(square(), model="poor").axes[1]
    np.testing.assert_allclose(catch.collections[0].get_array().T, 600 * F / (F + 0.2), rtol=1e-6)


@pytest.mark.usefixtures("no_stock_section")
def test_the_page_draws_fans_for_a_few_and_says_so():
    shown = Page(page(Findings(square())))
    assert "only for the best 5 of the 12 settings, and the 1 other procedure" in shown.text
    assert "12 settings of f and scale, of which 9 pass" in shown.text
    assert sum("Kobe status by year" in each["alt"] for each in shown.named("img")) == 2 * 6


def test_the_terminal_shows_the_grid(capsys):
    print_grids(found := Findings(square()))
    print_performance(found)
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["scale", "0.05", "0.1", "0.2", "0.4"] in lines
    assert ["0.5", "88.9*", "160*", "267*", "[400]"] in lines
    assert sum(line[:1] == ["poor"] for line in lines) == 6


def test_one_setting_gives_lines_and_a_best_on_the_edge_a_caution():
    results = run({"f": [0.2, 0.05, 0.1], "scale": [1]})
    line = mse.plot.grid(results).axes[1].lines[0]
    np.testing.assert_allclose(line.get_xydata(), [[0.05, 160], [0.1, 800 / 3], [0.2, 400]], 1e-6)
    assert any("on the edge of its grid in f," in each for each in answer(results))


@pytest.mark.usefixtures("no_stock_section")
def test_further_settings_are_held_and_names_stay_text():
    results = run({"note": [MARKUP, DOLLARS], "f": [0.1, 0.2], "scale": [0.5, 1]}, models={"a": {}})
    assert mse.plot.grid(results).get_suptitle() == "rule, scale=1"
    figure = mse.plot.grid(results, procedure=Findings(results).procedures[0])
    assert figure.get_suptitle() == "rule, scale=0.5"
    assert MARKUP not in page(Findings(results))


@pytest.mark.parametrize("objectives", [{}, {"stock": late("ssb", at_least=1e6)}])
def test_with_no_best_the_few_span_the_trade_off(objectives):
    found = Findings(run({"f": [0.05, 0.1, 0.2, 0.3, 0.4, 0.6, 0.7]}, objectives=objectives))
    assert found.winner(found.grids[0]) is None
    assert {"rule, f=0.1", "rule, f=0.7"} <= set(found.featured)
    assert "rule, f=0.05" not in found.featured  # SSB stays above Blim up to an F of 0.157
    assert "from the safest to the most catch" in found.selection


def test_a_figure_needs_a_grid():
    with pytest.raises(mse.InputError, match="needs a procedure_grid"):
        mse.plot.grid(settled())
    with pytest.raises(mse.InputError, match="no grid or point 'loose'"):
        mse.plot.grid(square(), procedure="loose")


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.lists(st.integers(0, 9), min_size=1, max_size=4, unique=True), max_size=4))
def test_every_point_lies_once_under_its_own_labels(axes):
    written = dict(zip("abcd", axes, strict=False))
    points = expand("rule", written, "")
    scenario = {"procedures": {"first": {}, "rule": {}}, "procedure_grid": {"rule": written}}
    sheets = [sheet for grid in grids_of(scenario, ["first", *points]) for sheet in grid.sheets()]
    assert sum(each.points.size for each in sheets) == len(points) * (len(points) > 1)
    for sheet in sheets:
        for place, name in np.ndenumerate(sheet.points):
            assert set(sheet.name.split(", ")) <= set(name.split(", "))
            for setting, step in zip(sheet.settings, place, strict=True):
                assert points[name][setting.name] == setting.numbers[step]


def test_cells_are_brief():
    values = (999.7, 49_391, 2.5e6, 0.1234, math.nan)
    assert [maps.brief("catch", each) for each in values] == [
        "1.00k",
        "49.4k",
        "2.50M",
        "0.123",
        "–",
    ]

"""What holds for every built-in process."""

from pathlib import Path

import pytest

import mse
from mse.analysis.elasticities.knife_edges import moves_a_knife_edge
from mse.component import build, describe, fields
from tests.stocks import BUILT_IN, cod, example, with_process

STOCK = cod()
PAGE = (Path(__file__).parents[2] / "docs/processes.md").read_text(encoding="utf-8")


def test_the_list_comes_from_the_registry():
    assert {"VonBertalanffy", "Charnov", "PowerFecundity", "Shepherd"} < set(BUILT_IN)


@pytest.mark.parametrize("name", BUILT_IN)
def test_it_passes_the_check_and_survives_a_file(name):
    process = example(name, STOCK)
    assert mse.check_process(process, stock=STOCK if name.endswith("Table") else None) is None
    assert build(mse.Component, describe(process)) == process


@pytest.mark.parametrize("name", BUILT_IN)
def test_the_manual_has_its_parameters(name):
    cls = getattr(mse, name)
    (row,) = (line for line in PAGE.splitlines() if line.startswith(f"| `{name}` |"))
    assert all(f"`{key}" in row for key in fields(cls).keys() - fields(cls.__mro__[-3]).keys())


@pytest.mark.parametrize("name", [n for n in BUILT_IN if "KnifeEdge" in n or "Step" in n])
def test_elasticity_knows_a_knife_edge(name):
    stock, role = with_process(name, STOCK), getattr(mse, name)._role
    (edge,) = getattr(stock, role).parameters()
    found = mse.elasticity(stock, f=[0.1], parameters=[f"{role}.{edge}"]).query("quantity == 'ssb'")
    assert found.elasticity.isna().all()
    assert found.note.str.contains("no derivative").all()
    assert moves_a_knife_edge(stock, ["growth.linf"]).item() == (edge == "l50")

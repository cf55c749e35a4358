import gc
import os
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from mse.component import registry

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=16,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("quick")

# The tests start dozens of Pythons, and each would compile the package anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads would slow the other workers


def pytest_collection_finish():
    gc.freeze()  # thousands of tests and modules, which each collection would walk again


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and real files that lies beside the checkout."""
    if not (SHARED / "reference").is_dir():
        pytest.skip("the reference data are not beside the checkout, in ../shared")
    return SHARED


@pytest.fixture
def own_registry(monkeypatch):
    """Classes that a test defines or loads are forgotten after it."""
    classes = defaultdict(list, {name: list(found) for name, found in registry._classes.items()})
    monkeypatch.setattr(registry, "_classes", classes)


@pytest.fixture
def no_stock_section(monkeypatch):
    """Pages leave out the stock's figures, which take as long to draw as all the rest."""
    left_out = {"source": "", "settings": [], "problem": "it takes time"}
    monkeypatch.setattr("mse.report.page.report_html.stock_section", lambda results: left_out)

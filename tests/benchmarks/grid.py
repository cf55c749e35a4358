"""The report of a grid, beside its run. Times are of the processor."""

import tempfile
import time
from pathlib import Path

import attrs
import numpy as np

import mse
from tests.benchmarks.timing import Timing


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def run_and_report(targets, triggers):
    """The seconds of each, and the megabytes of the page."""
    cod = mse.load_scenario("north_sea_cod")
    grid = {
        "rule.f_target": np.linspace(0.3, 1.44, targets).tolist(),
        "rule.trigger": np.linspace(0.6, 1.55, triggers).tolist(),
    }
    scenario = attrs.evolve(
        cod,
        years=25,
        models={"base": {}},
        procedures={"rule": cod.procedures["msy_rule"]},
        procedure_grid={"rule": grid},
    )
    results, run = timed(scenario.run)
    with tempfile.TemporaryDirectory() as folder:
        _, report = timed(mse.write_report, results, folder)
        return run, report, Path(folder, "report.html").stat().st_size / 1e6


def measure():
    run_and_report(2, 2)  # for the imports
    few, (run, report, size) = run_and_report(8, 5), run_and_report(20, 20)
    what = f"Report and tables of 400 settings, with a page of {size:.2f} MB"
    yield Timing(what, report, ("their run", run), "≤ 1, and 3 MB")
    yield Timing("The same", report, ("those of 40 settings", few[1]), "≤ 12")
    yield Timing("Run of 400 settings", run, ("that of 40", few[0]), "≤ 12")

"""The report of a grid, beside its run. Times are of the processor."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import attrs
import numpy as np

import mse
from tests.benchmarks.timing import Timing

COMMAND = """
import sys, time
from mse.cli import main
from tests.benchmarks.timing import peak_bytes
try:
    main(sys.argv[1:])
except SystemExit as stop:
    assert not stop.code
print(time.process_time(), peak_bytes() / 1e6)
"""


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def grid_of(targets, triggers):
    cod = mse.load_scenario("north_sea_cod")
    grid = {
        "rule.f_target": np.linspace(0.3, 1.44, targets).tolist(),
        "rule.trigger": np.linspace(0.6, 1.55, triggers).tolist(),
    }
    return attrs.evolve(
        cod,
        years=25,
        models={"base": {}},
        procedures={"rule": cod.procedures["msy_rule"]},
        procedure_grid={"rule": grid},
    )


def from_file_to_report(scenario):
    """The seconds and peak megabytes of `mse run`, in a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        mse.save_scenario(scenario, file := Path(folder, "grid.toml"))
        command = [sys.executable, "-c", COMMAND, "run", file, "--out", folder]
        printed = subprocess.run(command, capture_output=True, check=True).stdout
    return tuple(map(float, printed.splitlines()[-1].split()))


def run_and_report(targets, triggers):
    """The seconds of each, and the megabytes of the page."""
    results, run = timed(grid_of(targets, triggers).run)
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
    (short, small), (long, large) = map(from_file_to_report, (grid_of(8, 5), grid_of(20, 20)))
    what = f"mse run of 400 settings, from file to report, in {large:.0f} MB against {small:.0f} MB"
    yield Timing(what, long, ("that of 40", short), "≤ 12, in memory too")

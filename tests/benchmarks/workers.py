"""A grid of 400 rules on one core and on two. Times are by the clock, so keep the machine idle."""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import mse
from tests.benchmarks.commands import python
from tests.benchmarks.grid import grid_of
from tests.benchmarks.timing import Timing, in_turn


def side_by_side(count):
    run = python("-c", "from tests.benchmarks.grid import grid_of; grid_of(10, 5).run()")
    with ThreadPoolExecutor(count) as threads:
        list(threads.map(lambda _: run(), range(count)))


def measure():
    if (os.cpu_count() or 1) < 2:
        return
    scenario = grid_of(20, 20)
    one, two = in_turn(*(partial(scenario.run, workers=n) for n in (1, 2)), repeats=2)
    yield Timing("400 rules, one worker", one, ("two workers", two), "≥ 1.6")
    alone, both = in_turn(partial(side_by_side, 1), partial(side_by_side, 2), repeats=3)
    yield Timing("The machine's limit: two separate runs in turn", 2 * alone, ("at once", both))
    with tempfile.TemporaryDirectory() as folder:
        mse.save_scenario(scenario, file := Path(folder, "grid.toml"))
        run = partial(python, "-m", "mse", "run", file, "--out", folder, "--workers")
        one, two = in_turn(run("1"), run("2"), repeats=1)
    yield Timing("The same by mse run, with its file and report", one, ("two workers", two))

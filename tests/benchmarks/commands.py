"""Start-up, and the bundled run from end to end."""

import subprocess
import sys
import tempfile

from tests.benchmarks.timing import Timing, beside_baseline, in_turn


def python(*arguments):
    return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def measure():
    libraries = "numpy, scipy.optimize, pandas"
    theirs, imported, helped = in_turn(
        python("-c", f"import {libraries}"),
        python("-c", "import mse"),
        python("-m", "mse", "--help"),
    )
    yield Timing("import mse", imported, (libraries, theirs), "≤ 1.5")
    yield Timing("mse --help", helped, (libraries, theirs), "≤ 1.5")
    with tempfile.TemporaryDirectory() as folder:
        run = python("-m", "mse", "run", "north_sea_cod", "--out", folder)
        yield beside_baseline("mse run north_sea_cod, with its report", run, "≤ 6", repeats=3)

"""Reading invented reports of two sizes, and a run on a real one."""

import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import mse
from tests.benchmarks.timing import PEERS, Timing, seconds
from tests.ss3 import Invented

HAKE = PEERS.parent / "reference" / "ss3" / "southern_hake"


def reading(folder, years):
    model = Invented(first=2021 - years, oldest=200)
    size = (model.write(folder) / "Report.sso").stat().st_size
    read = partial(mse.read_assessment, folder)
    time = seconds(read, repeats=1)
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"a report of {years} years and {size / 1e6:.1f} MB, in {peak / 1e6:.0f} MB", time


def measure():
    warnings.simplefilter("ignore", mse.Notice)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        small = reading(folder / "small", 40)
        yield Timing(*reading(folder / "large", 400), small, "≤ 12")
        if HAKE.is_dir():
            (folder / "hake.toml").write_text(
                f"years = 30\nreplicates = 200\nstock.assessment = '{HAKE}'\n"
                'procedures.index.type = "IndexSlope"'
            )
            command = [sys.executable, "-m", "mse", "run", folder / "hake.toml", "--out", folder]
            run = partial(subprocess.run, command, check=True, capture_output=True)
            yield Timing(
                "southern hake, 200 × 30 years, with its report", seconds(run, 1), target="60 s"
            )

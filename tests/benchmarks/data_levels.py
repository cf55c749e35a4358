"""The whole North Sea study, in a process of its own so that its peak is its own."""

import subprocess
import sys
import tempfile
import time

import mse
from tests.benchmarks.timing import Timing, beside_baseline

WORKERS = 2
RUN = """
import resource, sys
from joblib.externals.loky import get_reusable_executor
from mse.cli import main
from tests.benchmarks.timing import peak_bytes
try:
    main(sys.argv[1:])
except SystemExit as stop:
    assert not stop.code
get_reusable_executor(reuse=True).shutdown()  # a worker is counted once it has ended
own, worker = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
unit = 1 if sys.platform == "darwin" else 1024
print(peak_bytes(), worker.ru_maxrss * unit, sum(own[:2] + worker[:2]))
"""


def measure():
    stocks = mse.read_stocks("north_sea_stocks")
    what = "12 stocks × 5 levels × 1,000 draws, on one core"
    yield beside_baseline(
        what, lambda: mse.data_levels(stocks, draws=1000), "≤ 17, half of that in 0.1.0", repeats=2
    )
    with tempfile.TemporaryDirectory() as folder:
        command = f"uncertainty north_sea_stocks --draws 10000 --workers {WORKERS} --out".split()
        start = time.perf_counter()
        printed = subprocess.check_output([sys.executable, "-c", RUN, *command, folder])
        seconds = time.perf_counter() - start
    own, worker, cpu = map(float, printed.splitlines()[-1].split())
    peak = (own + WORKERS * worker) / 1e6
    what = f"12 stocks × 5 levels × 10,000 draws: {cpu:.0f} s of CPU, peaks add to {peak:.0f} MB"
    yield Timing(what, seconds, target="about 180 s on two cores, 1 GB")

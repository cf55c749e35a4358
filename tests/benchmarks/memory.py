"""A million replicates, in a process of its own so that its peak is its own."""

import subprocess
import sys
import tempfile
import time

from tests.benchmarks.timing import Timing

RUN = """
from tests.benchmarks.loop import simulate
from tests.benchmarks.timing import peak_bytes
simulate(replicates=1_000_000, years=50, {how})
print(peak_bytes())
"""


def measure():
    with tempfile.TemporaryDirectory() as folder:
        ways = {
            "statistics only": 'keep="statistics"',
            "series to disk": f"file={folder + '/r.nc'!r}",
        }
        for name, how in ways.items():
            start = time.perf_counter()
            peak = int(subprocess.check_output([sys.executable, "-c", RUN.format(how=how)]))
            what = f"1,000,000 × 50 years, {name}: peak {peak / 1e6:.0f} MB"
            yield Timing(what, time.perf_counter() - start, target="1 GB")

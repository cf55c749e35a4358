"""An invented FLStock of 60 years by 10 ages, read with more and more iterations."""

import gzip
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np

import mse
from mse.io.assessments.from_r import contents
from tests.benchmarks.timing import Timing, in_turn
from tests.io.r.writing import fl_stock, rds


def saved(folder, iterations):
    ages, noise = np.arange(10)[:, None], np.random.default_rng(1).lognormal(0, 0.1, iterations)
    n = 1000 * np.exp(-0.5 * ages) * noise
    n[-1] /= 1 - np.exp(-0.5)
    tables = {"stock.n": n, "catch.n": n * 0.6 * (1 - np.exp(-0.5)), "harvest": 0.3, "m": 0.2}
    tables |= {"mat": 1, "stock.wt": noise, "catch.wt": noise, "harvest.spwn": 0, "m.spwn": 0}
    tables = {slot: np.zeros((60, 10, iterations)) + values for slot, values in tables.items()}
    file = Path(folder, f"{iterations}.rds")
    file.write_bytes(gzip.compress(rds(fl_stock(tables, range(1961, 2021), range(1, 11))), 1))
    return file


def summary(file):
    return mse.read_assessment(file).summary()


def megabytes(file):
    tracemalloc.start()
    # `read_bytes` reserves room for the largest file allowed, which it never touches.
    with mock.patch.object(contents, "read_bytes", Path.read_bytes):
        summary(file)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def measure():
    with tempfile.TemporaryDirectory() as folder:
        files = saved(folder, 500), saved(folder, 5000)
        few, many = in_turn(*(partial(summary, file) for file in files), repeats=3)
        small, large = map(megabytes, files)
    what = f"An FLStock of 5,000 iterations, in {large:.0f} MB against {small:.0f} MB"
    yield Timing(what, many, ("one of 500", few), "≤ 12, in memory too")

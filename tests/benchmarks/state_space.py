"""The state-space fit: its distance from SAM's, a warm refit, and ten times the years."""

import time
import tracemalloc
import warnings

import mse
from mse.fitting.state_space.batch import fit_batch
from tests.benchmarks.timing import PEERS, Timing, in_turn
from tests.fitting.state_space.reference import SETS, Reference
from tests.fitting.state_space.simulated import as_tables, first_years, small_stock, with_future

REPLICATES = 250


def _against_sam():
    for name in SETS:
        reference, start = Reference(PEERS.parent, name), time.process_time()
        fit = reference.fit()
        seconds = time.process_time() - start
        errors = reference.objective_errors() | reference.fit_errors(fit)
        if (reference.folder / "mohn.csv").exists():
            errors |= reference.retrospective_errors(fit)
        gaps = ", ".join(f"{what} {error:.0e}" for what, error in errors.items())
        yield Timing(f"A cold fit to {name}, off SAM's by: {gaps}", seconds)


def _refits():
    fit = Reference(PEERS.parent, "cod_realistic").fit()
    data, last, failed = with_future(fit, 20, REPLICATES), fit.batch, 0
    start = time.process_time()
    for years in range(fit.observed.years + 1, data.years + 1):
        last = fit_batch(fit.model, first_years(data, years), last, walled=True)
        failed += (~last.converged).sum()
    what = f"{REPLICATES} replicates × 20 refits of cod_realistic alone, {failed} failing"
    return Timing(what, time.process_time() - start, target="25 × the plain loop")


def _jobs(years):
    model, data, _ = small_stock(years, 100, pull=0.1)
    earlier, tables = fit_batch(model, first_years(data, years - 1)), as_tables(data)
    return {
        "A fit with intervals": lambda: mse.assess(tables),
        "100 warm refits": lambda: fit_batch(model, data, earlier),
    }


def _peak(job):
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def _ten_times_the_years():
    short, long = _jobs(30), _jobs(300)
    for what in short:
        few, many = in_turn(short[what], long[what], repeats=3)
        memory = _peak(long[what]) / _peak(short[what])
        what = f"{what}, to 300 years of data, in {memory:.1f} × the memory"
        yield Timing(what, many, ("30 years", few), target="12 × in both")


def measure():
    with warnings.catch_warnings(action="ignore", category=mse.Notice):
        if (PEERS.parent / "reference" / "sam").is_dir():
            yield from _against_sam()
            yield _refits()
        yield from _ten_times_the_years()

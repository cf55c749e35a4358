"""North Sea cod with the state-space model in the loop, in a process of its own for its peak."""

import json
import os
import subprocess
import sys
import time
import warnings
from unittest import mock

import numpy as np

import mse
from mse.fitting.state_space.batch import fit_batch
from mse.management.estimators import yearly_refit
from tests.benchmarks.timing import PEERS, Timing, baseline, peak_bytes

FOLDER = PEERS.parent / "reference" / "sam" / "cod_realistic"


def scenario(replicates=1000, years=20):
    fit = mse.assess(mse.read_assessment(FOLDER), config=FOLDER / "model.cfg")
    absolute = {"f_reference": "absolute", "ssb_reference": "absolute"}
    rule = mse.HockeyStick(f_target=0.31, trigger=150_000, **absolute)
    return mse.condition(fit).scenario(
        procedures={"full": mse.AssessedProcedure(estimator=mse.StateSpace(), rule=rule, lag=2)},
        quotas={2015: 45_000},
        years=years + 1,
        replicates=replicates,
        blim=107_000,
    )


def _timed(function, **options):
    """Seconds of the processor and of the clock, and the result."""
    cpu, clock, result = time.process_time(), time.perf_counter(), function(**options)
    return time.process_time() - cpu, time.perf_counter() - clock, result


def _runs():
    cod, (name, plain) = scenario(), baseline()
    cpu, clock, results = _timed(cod.run)
    peak = peak_bytes()
    failed = int(results.projection["failed"].sum())
    what = f"1,000 × 20 refits of cod, in CPU time: peak {peak / 1e6:.0f} MB, {failed} failed"
    yield what, cpu, (name, min(_timed(plain)[0] for _ in range(5))), "100 ×, 1 GB, 200 failed"
    if (os.cpu_count() or 1) > 1:
        _, shared, again = _timed(cod.run, workers=2)
        same = again.series.equals(results.series) and again.performance().equals(
            results.performance()
        )
        what = f"The same by the clock, on one worker, with {'equal' if same else 'OTHER'} results"
        yield what, clock, ("two workers", shared), "≥ 1.6"


def _warm_beside_cold(replicates=100):
    """The loop's refits after 1, 10 and 20 years of simulated data, done again from nothing."""
    refits = []

    def kept(model, data, **options):
        refits.append((data, fit_batch(model, data, **options)))
        return refits[-1][1]

    cod = scenario(replicates, years=21)
    with mock.patch.object(yearly_refit, "fit_batch", kept):
        cod.run()
    spawning = (cod.history.maturity * cod.history.stock_weight)[-1, :, None]
    start, errors = time.process_time(), []
    for data, warm in (refits[-20], refits[-11], refits[-1]):
        fits = warm, fit_batch(warm.model, data)
        errors.append(np.divide(*((fit.numbers[-1] * spawning).sum(axis=0) for fit in fits)) - 1)
    rms, worst = np.sqrt(np.mean(np.square(errors))), np.abs(errors).max()
    what = f"{np.size(errors)} cold fits, whose last SSB the loop's are off by {rms:.3%} rms"
    return Timing(f"{what} and {worst:.2%} at most", time.process_time() - start, target="0.1% rms")


def measure():
    if not FOLDER.is_dir():
        print(f"{FOLDER} is absent, so the state-space model is not timed in the loop.")
        return
    printed = subprocess.check_output([sys.executable, "-m", __name__], text=True)
    yield from (Timing(*row) for row in json.loads(printed.splitlines()[-1]))
    with warnings.catch_warnings(action="ignore", category=mse.Notice):
        yield _warm_beside_cold()


if __name__ == "__main__":
    warnings.simplefilter("ignore", mse.Notice)
    print(json.dumps(list(_runs())))

"""North Sea cod with the state-space model in the loop, in a process of its own for its peak."""

import json
import resource
import subprocess
import sys
import time

import mse
from tests.benchmarks.timing import PEERS, Timing, baseline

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


def _cpu_seconds(function):
    start, result = time.process_time(), function()
    return time.process_time() - start, result


def _run():
    name, plain = baseline()
    before = min(_cpu_seconds(plain)[0] for _ in range(3))
    seconds, results = _cpu_seconds(scenario().run)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak *= 1 if sys.platform == "darwin" else 1024
    failed = int(results.projection["failed"].sum())
    what = f"1,000 × 20 refits of cod, in CPU time: peak {peak / 1e6:.0f} MB, {failed} failed"
    return what, seconds, (name, before)


def measure():
    if not FOLDER.is_dir():
        print(f"{FOLDER} is absent, so the state-space model is not timed in the loop.")
        return
    printed = subprocess.check_output([sys.executable, "-m", __name__], text=True)
    yield Timing(*json.loads(printed.splitlines()[-1]), target="300 ×, 1 GB, 200 failed")


if __name__ == "__main__":
    print(json.dumps(_run()))

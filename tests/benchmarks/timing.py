"""What the benchmarks share."""

import functools
import runpy
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np

PEERS = Path(__file__).resolve().parents[3] / "shared" / "peers"


@dataclass
class Timing:
    """A time, shown as a ratio to `against`: a name and its seconds, or else the plain loop."""

    what: str
    seconds: float
    against: tuple[str, float] | None = None
    target: str = ""


def in_turn(*functions, repeats=7, summary=np.min):
    """The shortest time of each, which is the least disturbed. Taking turns shares any drift."""
    times = np.empty((repeats, len(functions)))
    for run, which in np.ndindex(times.shape):
        start = time.perf_counter()
        functions[which]()
        times[run, which] = time.perf_counter() - start
    return summary(times, axis=0)


def seconds(function, repeats=3):
    return in_turn(function, repeats=repeats)[0]


def peak_bytes():
    """Of this process. On Linux, `getrusage` starts from the peak of the one that began it."""
    if (status := Path("/proc/self/status")).exists():
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


@functools.cache
def baseline(size=(10_000, 100)):
    """The hard-wired loop, or without its script the exponentials that it cannot avoid."""
    script = PEERS / "plain_loop.py"
    if script.exists():
        loop = runpy.run_path(str(script))["loop_seconds"]
        return "plain loop", lambda: loop(*size)
    print(f"{script} is absent, so targets set against the plain loop do not apply.")
    z = -np.random.default_rng(1).random((20, 1000))
    count = size[0] * size[1] // 1000
    return f"{count / 50:g} million exponentials", lambda: [np.exp(z).size for _ in range(count)]


def beside_baseline(what, function, target, repeats=15, size=(10_000, 100)):
    """`size` is the baseline's replicates and years."""
    name, plain = baseline(size)
    ours, theirs = in_turn(function, plain, repeats=repeats)
    return Timing(what, ours, (name, theirs), target)

"""python -m tests.benchmarks [NAME ...]: times as ratios from one run."""

import importlib
import sys

from tests.benchmarks.timing import baseline, seconds

NAMES = ["loop", "reference_points", "elasticity", "estimator", "tuning", "commands", "peers"]
NAMES += ["data_levels", "grid", "structure", "mixed", "memory"]  # slow ones
NAMES += ["stock_synthesis", "state_space", "refits", "coverage", "r_files", "workers"]


def main(names):
    if unknown := set(names) - set(NAMES):
        sys.exit(f"No benchmark is called {unknown.pop()}. Choose from: {', '.join(NAMES)}.")
    plain = baseline()[0], seconds(baseline()[1])
    print(f"{plain[0]}: {plain[1]:.3f} s")
    for name in names:
        for timing in importlib.import_module(f"tests.benchmarks.{name}").measure():
            label, time = timing.against or plain
            target = f"  [target {timing.target}]" if timing.target else ""
            ratio = f"{timing.seconds / time:.2f} × {label}"
            print(f"{timing.what}: {timing.seconds:.3f} s, {ratio}{target}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or NAMES)

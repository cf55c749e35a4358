"""The whole analysis of Kell et al., against single calls of `reference_points`."""

import mse
from tests.benchmarks.timing import Timing, beside_baseline, seconds
from tests.elasticities import KELL, MANUSCRIPT
from tests.stocks import cod, with_process


def measure():
    single = seconds(lambda: mse.reference_points(KELL), repeats=10)
    whole = seconds(lambda: mse.elasticity(KELL, parameters=MANUSCRIPT), repeats=10)
    yield Timing(
        "elasticity, 15 parameters × 3 references × 100 values of F",
        whole,
        against=("one call of reference_points", single),
        target="≤ 20",
    )
    crowded = with_process("DensityDependentMaturity", cod())
    what = "all elasticities of a density-dependent stock"
    yield beside_baseline(
        what, lambda: mse.elasticity(crowded), "≤ 4.2, half of that in 0.1.0", repeats=3
    )

"""The closed loop on the plain loop's work, and how its time grows."""

import os
from functools import partial

import attrs
import numpy as np

import mse
from tests.benchmarks.timing import Timing, beside_baseline, in_turn


@attrs.frozen(kw_only=True)
class FollowTheIndex(mse.ManagementProcedure):
    def advise(self, data):
        return mse.Advice(catch=data.last_advice * (data.index[-1] / data.index[-2]) ** 0.5)


def simulate(*, replicates=10_000, years=100, ages=20, procedures=1, **how):
    """Uncertain M, autocorrelated recruitment and an index rule with quotas."""
    stock = mse.Stock.from_life_history(linf=100, max_age=ages, sigma=0.5, rho=0.3)
    results = mse.simulate(
        stock,
        {f"rule {number}": FollowTheIndex() for number in range(procedures)},
        history=mse.History(catch=np.full(2, 30.0)),
        uncertainty={"mortality.m1": mse.Normal(mean=0.55, sd=0.1)},
        years=years,
        replicates=replicates,
        **how,
    )
    return results.performance()


def measure():
    yield beside_baseline("simulate, 10,000 × 100 years × 20 ages", simulate, "≤ 1.0")
    small = {"replicates": 2000, "years": 30, "ages": 20, "procedures": 1}
    for name, size in small.items():
        base, larger = in_turn(
            partial(simulate, **small), partial(simulate, **small | {name: 10 * size})
        )
        yield Timing(f"ten times the {name}", larger, ("2,000 × 30 × 20 × 1", base), "≤ 12")
    if (os.cpu_count() or 1) > 1:
        long = {"replicates": 200_000, "keep": "statistics"}
        # The mean, as a quiet spell on one core is likelier than on two at once.
        runs = (partial(simulate, **long, workers=n) for n in (1, 2))
        one, two = in_turn(*runs, repeats=4, summary=np.mean)
        yield Timing("200,000 replicates, one worker", one, ("two workers", two), "≥ 1.6")

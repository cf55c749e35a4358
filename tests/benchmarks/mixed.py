"""A mixed fishery of five stocks and ten fleets."""

import numpy as np

import mse
from tests.benchmarks.loop import FollowTheIndex
from tests.benchmarks.timing import beside_baseline


def scenario(linf, tonnes):
    """The plain loop's work, but for ten fleets that differ in their gear and their shares."""
    shares = np.random.default_rng(linf).uniform(0.5, 1.5, 10)
    fleets = {
        str(number): mse.Fleet(selectivity=mse.LogisticSelectivity(a50=a50), share=share)
        for number, (a50, share) in enumerate(zip(np.linspace(2, 6, 10), shares, strict=True))
    }
    return mse.Scenario(
        stock=mse.Stock.from_life_history(linf=linf, max_age=20, sigma=0.5, rho=0.3, fleets=fleets),
        procedures={"rule": FollowTheIndex()},
        history=mse.History(catch=np.full(2, tonnes)),
        uncertainty={"mortality.m1": mse.Normal(mean=0.55, sd=0.1)},
        years=30,
        replicates=1000,
    )


def fishery(stop, tonnes=30.0):
    stocks = {str(linf): scenario(linf, tonnes) for linf in (80, 90, 100, 110, 120)}
    return mse.MixedFishery(stocks=stocks, stop=stop)


def measure():
    for stop in ("first", "last"):
        what = f"5 stocks × 10 fleets × 1,000 × 30 years, stopping at the {stop} quota"
        yield beside_baseline(what, fishery(stop).run, "≤ 30", repeats=7, size=(1000, 30))

"""What fleets, groups, areas and seasons cost."""

from functools import partial

import numpy as np

import mse
from tests.benchmarks.loop import FollowTheIndex
from tests.benchmarks.timing import Timing, in_turn


def stock_with(*, fleets=0, groups=0, areas=0, seasons=1):
    parts = {"seasons": seasons}
    if fleets:
        gears = (mse.LogisticSelectivity(a50=a50) for a50 in np.linspace(2, 6, fleets))
        parts["fleets"] = {str(n): mse.Fleet(selectivity=gear) for n, gear in enumerate(gears)}
    if groups:
        sizes = (mse.VonBertalanffy(linf=linf, k=0.17) for linf in np.linspace(90, 100, groups))
        parts["groups"] = {str(n): mse.Group(growth=size) for n, size in enumerate(sizes)}
    if areas:
        parts["areas"] = {str(n): mse.Area(recruits=n + 1) for n in range(areas)}
        parts["movement"] = mse.Diffusion(leave=0.2)
    return mse.Stock.from_life_history(linf=100, max_age=20, sigma=0.5, **parts)


def closed_loop(stock):
    drawn = {"mortality.m1": mse.Normal(mean=0.55, sd=0.1)}
    history = mse.History(catch=np.full(2, 30.0))
    rule = {"rule": FollowTheIndex()}
    mse.simulate(stock, rule, history=history, uncertainty=drawn, years=50, replicates=1000)


def projection(stock):
    stock.project(catch=30, years=50, replicates=1000, seed=1)


def quotas_by_fleet(stock):
    quotas = dict.fromkeys(stock.fleets, 30 / len(stock.fleets))
    stock.project(catch=quotas, years=50, replicates=1000, seed=1)


def reference_points(stock):
    mse.reference_points(stock.replace({"mortality.m1": np.linspace(0.4, 0.7, 1000)}))


def compared(job, parts, base_parts, target):
    runs = (partial(job, stock_with(**each)) for each in (parts, base_parts))
    ours, base = in_turn(*runs, repeats=3)
    name = job.__name__.replace("_", " ")
    return Timing(f"{name}, {_listed(parts)}", ours, (_listed(base_parts), base), target)


def _listed(parts):
    return " × ".join(f"{count} {kind}" for kind, count in parts.items()) or "the plain stock"


def measure():
    for job in (closed_loop, projection, reference_points):
        yield compared(job, {"fleets": 4, "groups": 2, "areas": 2, "seasons": 4}, {}, "≤ 40")
        for kind in ("fleets", "areas"):
            yield compared(job, {kind: 20}, {kind: 2}, "≤ 12")
    yield compared(quotas_by_fleet, {"fleets": 20}, {"fleets": 2}, "≤ 12")

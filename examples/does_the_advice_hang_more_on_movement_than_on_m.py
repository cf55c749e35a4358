"""Does the advice for a stock with a closed area hang more on movement than on M?

The stock is invented. A third of its recruits settle in a reserve, and the fleet fishes outside.
The advice is FMSY, or the catch that it gives, and each is moved by the two rates in turn.
"""

import sys

import attrs
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import mse

RATES = {"movement.leave": "movement", "mortality.m": "M"}
ADVICE = {"f": "FMSY", "landings": "MSY"}


def reef_fish(leave):
    return mse.Stock.from_life_history(
        linf=60,
        max_age=20,
        steepness=0.6,
        mortality=mse.ConstantMortality(m=0.2),
        areas={"reserve": mse.Area(recruits=1, open=0), "grounds": mse.Area(recruits=2)},
        movement=Spillover(leave=leave),
    )


@attrs.frozen(kw_only=True)
class Spillover(mse.Movement):
    """The share `leave` leaves the reserve. The grounds are twice its size, so half that enters."""

    leave: mse.Parameter

    def shares(self, fish):
        return [[1 - self.leave, self.leave], [self.leave / 2, 1 - self.leave / 2]]


def advice(stock):
    msy = mse.reference_points(stock, "msy").loc["msy"]
    return {label: msy[column] for column, label in ADVICE.items()}


def elasticities(leave):
    table = mse.elasticity_of(advice, reef_fish(leave), parameters=list(RATES))
    return table.assign(leave=leave, rate=table.parameter.map(RATES))


def draw(table):
    figure = Figure(figsize=(7, 3), layout="constrained")
    for axes, name in zip(figure.subplots(1, 2, sharey=True), ADVICE.values(), strict=True):
        table[name].plot(ax=axes, logx=True, marker="o", title=name)
        axes.axhline(0, color="grey", linewidth=0.5)
        axes.set_xticks(table.index, [f"{rate:.0%}" for rate in table.index])
        axes.minorticks_off()
        axes.legend(frameon=False)
        axes.set(xlabel="Share that leaves the reserve each year", ylabel="Elasticity")
    figure.savefig("movement_or_m.png", dpi=150)


rates = np.geomspace(0.02, 0.64, 2 if "--quick" in sys.argv else 6)
table = pd.concat(map(elasticities, rates))
table = table.pivot(index="leave", columns=["output", "rate"], values="elasticity")
print(table.sort_index(axis=1).round(2), end="\n\n")
for name in ADVICE.values():
    ahead = table.index[table[name, "movement"].abs() > table[name, "M"].abs()]
    if where := ", ".join(f"{rate:.0%}" for rate in ahead):
        print(f"{name} hangs more on movement than on M where {where} leave.")
    else:
        print(f"{name} hangs more on M than on movement, at every one of these rates.")
draw(table)
print("Wrote movement_or_m.png")

"""Does the risk of the ICES rfb rule rise with the growth rate k?

Fischer, De Oliveira and Kell (2020) found that stocks with k above 0.32 often collapsed under it.
The stocks here are invented, unless you name a table with the columns linf and k, and if known
t0, a, b, l50 and a50. The rule is tried bare, and with a multiplier and the stability clause.
"""

import argparse

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import spearmanr

import mse
from mse.io.files.tables import read_table

TRAITS = ["linf", "k", "t0", "a", "b", "l50", "a50"]
RULES = {
    "bare rule": mse.Rfb(multiplier=1, max_increase=100, max_decrease=1),
    "with multiplier and cap": mse.Rfb(multiplier=0.95),
}


def invented(count):
    k = np.geomspace(0.08, 1, count)
    return pd.DataFrame({"linf": 22 * k**-0.7, "k": k})


def risks(traits, *, years, replicates):
    """The chance of SSB below Blim in a year, after F has risen to leave an SPR of 20%."""
    known = traits.dropna().drop("l50" if pd.notna(traits.get("a50")) else [], errors="ignore")
    # Spawning is at mid-year, or the fastest stocks would spawn before any F could reach them.
    stock = mse.Stock.from_life_history(**known, sl=1, steepness=0.75, sigma=0.6, spawning_time=0.5)
    f = mse.reference_points(stock, ["spr20"]).loc["spr20", "f"]
    if np.isnan(f):
        return dict.fromkeys(RULES, np.nan)
    history = mse.History(f=f * np.linspace(0.25, 1, 25))
    results = mse.simulate(stock, RULES, history=history, years=years, replicates=replicates)
    rows = results.performance().query("statistic == 'prob1' and period == 'all'")
    return dict(zip(rows.procedure, rows.value, strict=True))


def report(table):
    print(table.to_string(index=False, float_format="{:.3g}".format))
    usable = table.dropna()
    if len(usable) < len(table):
        print(f"Stocks left out, as no F takes their SPR to 20%: {len(table) - len(usable)}.")
    for name in RULES:
        print(f"{name}: {verdict(usable.k, usable[name])}")


def verdict(k, risk):
    if k.nunique() < 3 or risk.nunique() < 2:
        return "these stocks are too few or too alike to tell whether risk rises with k."
    test = spearmanr(k, risk, alternative="greater")
    means = risk.groupby(np.where(k > 0.32, "above", "up to")).mean()
    return (
        f"risk {'rises' if test.pvalue < 0.05 else 'does not clearly rise'} with k (rank "
        f"correlation {test.statistic:.2f}, p = {test.pvalue:.2g}). Its mean is "
        + " and ".join(f"{mean:.2f} for k {side} 0.32" for side, mean in means[::-1].items())
        + "."
    )


def draw(table):
    figure = Figure(figsize=(5, 3.5), layout="constrained")
    axes = figure.subplots()
    for name, marker in zip(RULES, "os", strict=True):
        axes.plot(table.k, table[name], marker, label=name)
    axes.axvline(0.32, color="grey", linestyle=":")
    axes.set(xlabel="k (per year)", ylabel="Probability of SSB below Blim", ylim=(0, None))
    axes.legend()
    figure.savefig("rfb_risk.png", dpi=150)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", help="a CSV file or workbook of life histories")
    parser.add_argument("--quick", action="store_true", help="run at a small size")
    options = parser.parse_args()
    size = {"years": 20, "replicates": 40} if options.quick else {"years": 50, "replicates": 500}
    try:
        stocks = invented(6 if options.quick else 12)
        if options.table:
            stocks = read_table(options.table, numbers=TRAITS, required=["linf", "k"])
        stocks = stocks.filter(TRAITS).dropna(subset=["linf", "k"]).sort_values("k")
        found = stocks.apply(risks, axis=1, result_type="expand", **size)
    except mse.InputError as error:
        parser.error(str(error))
    table = stocks[["linf", "k"]].join(found)
    report(table)
    draw(table)


if __name__ == "__main__":
    main()

"""A stock's vectors at age, its equilibrium curves, and its path as F rises."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from mse import analysis
from mse.analysis.elasticities.relative_state import SHORT_OF_CRASH, greatest_f
from mse.component import Count, FieldError, argument, batch_size, median
from mse.population import Stock
from mse.report.figures.style import COLOURS, DASHES, KOBE, MARKERS, SERIES, legend, panels

LABELS = SERIES | {"landings": "Yield (t)"}
_AT_AGE = {
    "Length (cm)": ["length"],
    "Weight (kg)": ["weight", "catch_weight"],
    "M (per year)": ["m"],
    "Proportion": ["maturity", "selectivity", "retention"],
}
_NAMES = {"msy": "MSY", "virgin": "Unfished", "crash": "Fcrash", "f0.1": "F0.1", "fmax": "Fmax"}
MARKED = ("msy", "f0.1", "fmax", "spr30", "crash")


def reference_label(name: str) -> str:
    """A reference point, or a multiple of one, as it is printed."""
    factor, times, point = name.rpartition(" * ")
    unit = "%" if point.startswith("spr") else "" if point.endswith("%") else " t"
    label = _NAMES.get(point, f"{point[:3].upper()} {point[3:]}{unit}")
    return f"{factor} × {'FMSY' if point == 'msy' else label}" if times else label


def at_age(stock: Stock) -> Figure:
    """Length, weight, M, maturity and selectivity by age. Replicates give a median and a band."""
    table = argument("stock", stock, Stock).at_age().dropna(axis=1, how="all")
    drawn = {label: [name for name in names if name in table] for label, names in _AT_AGE.items()}
    drawn = {label: names for label, names in drawn.items() if names}
    figure, axes = panels(*((2, 2) if len(drawn) == 4 else (1, len(drawn))))
    for panel, (label, names) in zip(axes.flat, drawn.items(), strict=True):
        for number, name in enumerate(names):
            _vector(panel, table[name], number)
        panel.set(xlabel="Age (years)", ylabel=label, ylim=(0, None))
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5]))
        if len(names) > 1:
            panel.legend(frameon=False)
    if batch_size(stock):
        figure.suptitle("Median, and 90% of replicates", fontsize="medium")
    return figure


def _vector(panel: Any, values: pd.Series, number: int) -> None:
    low, middle, high = (values.groupby(level=0).quantile(q) for q in (0.05, 0.5, 0.95))
    label = str(values.name).replace("_", " ").capitalize()
    panel.plot(middle.index, middle, color=COLOURS[number], linestyle=DASHES[number], label=label)
    panel.fill_between(middle.index, low, high, color=COLOURS[number], alpha=0.2, linewidth=0)


def equilibrium(stock: Stock, references: Iterable[str] = MARKED) -> Figure:
    """SSB and yield against F, and recruits and yield against SSB, with the reference points.

    A stock with replicates is drawn at the median of each parameter.
    """
    stock = median(argument("stock", stock, Stock))
    points = analysis.reference_points(stock, references).dropna(subset="f")
    end = 1.05 * max([greatest_f(stock, 1), *points.f])
    curves = analysis.equilibrium(stock, np.union1d(end * np.linspace(0, 1, 150) ** 2, points.f))
    figure, axes = panels(2, 2)
    pairs = [("f", "ssb"), ("f", "landings"), ("ssb", "recruits"), ("ssb", "landings")]
    for panel, (x, y) in zip(axes.flat, pairs, strict=True):
        panel.plot(curves[x], curves[y], color="0.3")
        _mark(panel, points[x], points[y])
        panel.set(xlabel=LABELS[x], ylabel=LABELS[y], xlim=(0, None), ylim=(0, None))
        _with_thousands(panel.xaxis, panel.yaxis)
    legend(figure, "upper center", ncols=5)
    return figure


def rising_f(stock: Stock, *, years: int = 100) -> Figure:
    """The stock's path from unfished, as F rises evenly to 75% of Fcrash. No recruitment noise."""
    stock = median(argument("stock", stock, Stock))
    run = stock.project(f=np.linspace(0, greatest_f(stock), argument("years", years, Count)))
    msy = analysis.reference_points(stock, "msy").iloc[0]
    figure, axes = panels(2, 2)
    for panel, name in zip(axes.flat, ("f", "ssb", "landings", "recruits"), strict=True):
        panel.plot(run.year, run[name][:, 0], color=COLOURS[0], label="Projection")
        if np.isfinite(msy.f):
            panel.axhline(msy[name], color=COLOURS[1], linestyle="--", label="Equilibrium at MSY")
        panel.set(xlabel="Year", ylabel=LABELS[name], ylim=(0, 1.05 * panel.get_ylim()[1]))
        _with_thousands(panel.yaxis)
    legend(figure, "upper center", ncols=5)
    return figure


def equilibrium_kobe(stock: Stock) -> Figure:
    """The Kobe phase plot of the equilibria from no fishing to 75% of Fcrash."""
    stock = median(argument("stock", stock, Stock))
    points = analysis.reference_points(stock, MARKED)
    msy = points.loc["msy"]
    if not msy.ssb > 0:
        raise FieldError("stock", f"has no MSY for a Kobe plot: {msy.note}")
    end = max(greatest_f(stock, SHORT_OF_CRASH), 1.2 * msy.f)
    curves = analysis.equilibrium(stock, np.linspace(0, end, 150))
    points = points[points.f <= end]
    figure, axes = panels(size=(5.2, 4.6))
    right, top = 1.05 * curves.ssb.max() / msy.ssb, 1.05 * end / msy.f
    _quadrants(axes[0, 0], right, top)
    axes[0, 0].plot(curves.ssb / msy.ssb, curves.f / msy.f, color="0.2")
    _mark(axes[0, 0], points.ssb / msy.ssb, points.f / msy.f)
    axes[0, 0].set(xlabel="SSB / BMSY", ylabel="F / FMSY", xlim=(0, right), ylim=(0, top))
    legend(figure, "upper center", ncols=5)
    return figure


def _quadrants(panel: Any, right: float, top: float) -> None:
    panel.set_facecolor(KOBE["yellow"])
    panel.fill_between([0, 1], 1, top, color=KOBE["red"], linewidth=0)
    panel.fill_between([1, right], 0, 1, color=KOBE["green"], linewidth=0)
    for line in (panel.axhline, panel.axvline):
        line(1, color="0.4", linewidth=0.6)


def _mark(panel: Any, x: pd.Series, y: pd.Series) -> None:
    """Each point has the same mark in every figure. It is hollow, as two may lie close."""
    order = list(dict.fromkeys([*MARKED, *x.index]))
    for name in x.index:
        number = order.index(name)
        panel.plot(
            x[name],
            y[name],
            MARKERS[number % len(MARKERS)],
            color=COLOURS[number % len(COLOURS)],
            fillstyle="none",
            markersize=7,
            markeredgewidth=1.5,
            clip_on=False,
            label=reference_label(name),
        )


def _with_thousands(*axes: Any) -> None:
    """Whole numbers in place of a 1e6 in the corner, which is easily missed."""
    for axis in axes:
        across = 4 if axis.get_data_interval()[1] < 1e5 else 3  # long numbers need the room
        ticks = across if axis.axis_name == "x" else 6
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5]))
        axis.set_major_formatter(StrMethodFormatter("{x:,.12g}"))

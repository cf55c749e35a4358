"""A stock's vectors at age, its equilibrium curves, and its path as F rises."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from mse import analysis
from mse.analysis.elasticities.relative_state import SHORT_OF_CRASH, greatest_f
from mse.component import Count, FieldError, argument, batch_size, median
from mse.population import Stock
from mse.population.parts.structure import Structure
from mse.population.units import heading, units_of
from mse.report.figures.style import COLOURS, DASHES, KOBE, MARKERS, SERIES, legend, panels, plain

LABELS = SERIES | {"landings": "Yield (t)"}
_AT_AGE = {
    "Length (cm)": ["length"],
    "Weight (kg)": ["weight", "catch_weight"],
    "M (per year)": ["m"],
    "Proportion": ["maturity", "selectivity", "retention"],
}
_OF_GROUPS = {
    "length": "Length (cm)",
    "weight": "Weight (kg)",
    "m": "M (per year)",
    "maturity": "Maturity",
}
_MOST_IN_KEY = 10  # lines; a longer key would hide them
_NAMES = {"msy": "MSY", "virgin": "Unfished", "crash": "Fcrash", "f0.1": "F0.1", "fmax": "Fmax"}
MARKED = ("msy", "f0.1", "fmax", "spr30", "crash")


def reference_label(name: str) -> str:
    """A reference point, or a multiple of one, as it is printed."""
    factor, times, point = name.rpartition(" * ")
    unit = "%" if point.startswith("spr") else "" if point.endswith("%") else " t"
    label = _NAMES.get(point, f"{point[:3].upper()} {point[3:]}{unit}")
    return f"{factor} × {'FMSY' if point == 'msy' else label}" if times else label


def at_age(stock: Stock) -> Figure:
    """Length, weight, M, maturity and selectivity by age. Replicates give a median and a band.

    Groups and fleets have a line each.
    """
    table = argument("stock", stock, Stock).at_age().dropna(axis=1, how="all")
    has_parts = bool(Structure(stock).layout.labels())
    drawn = _of_parts(stock, table) if has_parts else _of_one(table)
    drawn = {label: lines for label, lines in drawn.items() if lines}
    figure, axes = panels(*((-(-len(drawn) // 2), 2) if len(drawn) > 3 else (1, len(drawn))))
    for panel, (label, lines) in zip(axes.flat, drawn.items(), strict=False):
        for line in lines:
            _vector(panel, line.values, line.label, line.colour, line.dash)
        panel.set(xlabel="Age (years)", ylabel=_label(label, stock), ylim=(0, None))
        panel.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5]))
        if has_parts or len(lines) > 1:
            _key(panel, lines)
    for panel in axes.flat[len(drawn) :]:
        panel.remove()
    if batch_size(stock):
        figure.suptitle("Median, and 90% of replicates", fontsize="medium")
    return figure


class _Line(NamedTuple):
    values: pd.Series
    label: str
    colour: int
    dash: int
    fleet: str = ""


def _label(name: str, stock: Stock) -> str:
    return plain(heading(LABELS.get(name, name), units_of(stock)))


def _key(panel: Any, lines: list[_Line]) -> None:
    """Of too many lines, only the fleets' colours. The groups' dashes are in the other panels."""
    size = "small" if len(lines) > 3 else None
    fleets = {line.fleet: COLOURS[line.colour % len(COLOURS)] for line in lines if line.fleet}
    if 0 < sum(bool(line.label) for line in lines) <= _MOST_IN_KEY:
        panel.legend(frameon=False, fontsize=size)
    elif 0 < len(fleets) <= len(COLOURS):
        keys = [Line2D([], [], color=shade, label=plain(name)) for name, shade in fleets.items()]
        panel.legend(handles=keys, frameon=False, fontsize=size, loc="upper right", ncols=2)
        panel.set_ylim(top=panel.get_ylim()[1] * (1.08 + 0.06 * len(keys)))  # room for the key


def _of_one(table: pd.DataFrame) -> dict[str, list[_Line]]:
    drawn = {}
    for label, every in _AT_AGE.items():
        names = [name for name in every if name in table]
        drawn[label] = [
            _Line(table[name], name.replace("_", " ").capitalize(), n, n)
            for n, name in enumerate(names)
        ]
    return drawn


def _of_parts(stock: Stock, table: pd.DataFrame) -> dict[str, list[_Line]]:
    """A fleet's gear is drawn at an F of its own of 1, in the area where it fishes most."""
    structure = Structure(stock)
    drawn = {label: _by_group(_in_area(table), name) for name, label in _OF_GROUPS.items()}
    if idle := [name for name, group in structure.groups.items() if not group.spawns]:
        spawning = _in_area(table).drop(index=idle, level="group")
        lines = _by_group(spawning, "maturity", list(structure.groups), named=True)
        drawn[_OF_GROUPS["maturity"]] = lines
    drawn |= {"Selectivity": [], "Retention": []}
    for colour, fleet in enumerate(structure.fleets):
        selectivity, retention = (
            name if fleet is None else f"{name}.{fleet}" for name in ("selectivity", "retention")
        )
        fished = _in_area(table, selectivity)
        fished = fished.mask(fished[selectivity] == 0).assign(**{selectivity: fished[selectivity]})
        for label, name in (("Selectivity", selectivity), ("Retention", retention)):
            lines = _by_group(fished, name)
            drawn[label] += lines if fleet is None else [_of(fleet, colour, each) for each in lines]
    return drawn


def _of(fleet: str, colour: int, line: _Line) -> _Line:
    label = ", ".join(filter(None, [fleet, line.label]))
    return line._replace(label=label, colour=colour, fleet=fleet)


def _in_area(table: pd.DataFrame, most: str = "m") -> pd.DataFrame:
    if "area" not in table.index.names:
        return table
    return table.xs(table[most].groupby(level="area").sum().idxmax(), level="area")


def _by_group(
    table: pd.DataFrame, name: str, order: list[str] | None = None, *, named: bool = False
) -> list[_Line]:
    """One line stands for groups that do not differ, unless they must be `named`."""
    if name not in table or "group" not in table.index.names:
        return [_Line(table[name], "", 0, 0)] if name in table else []
    own = {g: table[name].xs(g, level="group") for g in table.index.unique("group")}
    first, order = next(iter(own.values())), order or list(own)
    if not named and all(np.allclose(each, first, equal_nan=True) for each in own.values()):
        return [_Line(first, "", 0, 0)]
    return [_Line(each, g, order.index(g), order.index(g)) for g, each in own.items()]


def _vector(panel: Any, values: pd.Series, label: str, colour: int, dash: int) -> None:
    low, middle, high = (values.groupby(level=0).quantile(q) for q in (0.05, 0.5, 0.95))
    shade, style = COLOURS[colour % len(COLOURS)], DASHES[dash % len(DASHES)]
    panel.plot(middle.index, middle, color=shade, linestyle=style, label=plain(label))
    panel.fill_between(middle.index, low, high, color=shade, alpha=0.2, linewidth=0)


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
        panel.set(xlabel=_label(x, stock), ylabel=_label(y, stock), xlim=(0, None), ylim=(0, None))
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
        panel.set(xlabel="Year", ylabel=_label(name, stock), ylim=(0, 1.05 * panel.get_ylim()[1]))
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

"""The usual figures of an assessment."""

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mse.fitting.state_space.assessed import SUMMARY, Retrospective, StateSpaceFit
from mse.report.figures.drawing import GREY, INK, scale, tidy
from mse.report.figures.style import COLOURS, SERIES, legend, panels, plain

WIDTH = 11.5  # inches, for a row across the page
YEARS_BEFORE_PEELS = 10
_BUBBLE = 28  # square points, for a residual of 1


def history(fit: StateSpaceFit) -> Figure:
    """SSB, Fbar and recruits with their intervals, and the catch beside that of the model."""
    figure, axes = panels(2, 2, size=(WIDTH / 2, 2.7), sharex=True)
    summary, tables = fit.summary(), fit.assessment
    for panel, name in zip(axes.flat, SUMMARY, strict=False):
        _band(panel, summary, name, COLOURS[0])
        _frame(panel, _label(fit, name))
    catch = fit.residuals().loc["catch"]
    weights = 1 if tables.catch_weight is None else tables.catch_weight.stack().reindex(catch.index)
    totals = catch.mul(weights, axis=0).groupby(level=0).sum(min_count=1).reindex(summary.index)
    panel = axes[1, 1]
    panel.plot(totals["expected"], color=COLOURS[0], label="fitted")
    panel.plot(totals["observed"], "o", markersize=3, color=INK, label="reported")
    panel.legend(frameon=False, fontsize=8)
    _frame(panel, "Catch (thousands)" if tables.catch_weight is None else SERIES["catch"])
    return figure


def at_age(fit: StateSpaceFit) -> Figure:
    """F at each age by year, and the numbers at age as bubbles."""
    figure, ((left, right),) = panels(1, 2, size=(WIDTH / 2, 3.2))
    states = pd.Series(fit.model.f_state, fit.f.columns).dropna()
    groups = list(states.index.groupby(states).values())
    for ages, shade in zip(groups, _shades(len(groups)), strict=True):
        left.plot(fit.f[ages[0]], color=shade, label=", ".join(map(str, ages)))
    keys = {"fontsize": 8, "title_fontsize": 8, "ncols": -(-len(groups) // 12)}
    left.legend(title="Age", frameon=False, loc="upper left", bbox_to_anchor=(1, 1), **keys)
    _frame(left, SERIES["f"])
    relative = (fit.numbers / fit.numbers.mean()).stack()
    _bubbles(right, relative, COLOURS[0], fit)
    right.set_title("Numbers, relative to the mean at that age", size=9, loc="left", color=INK)
    return figure


def residuals(fit: StateSpaceFit) -> Figure:
    """A panel for each fleet. A bubble's area is its residual."""
    fleets = list(fit.residuals()["residual"].groupby("fleet", sort=False))
    height = min(1.5 + 0.14 * len(fit.model.ages), 4.5)
    figure, axes = panels(-(-len(fleets) // 2), 2, size=(WIDTH / 2, height))
    for panel, (name, rows) in zip(axes.flat, fleets, strict=False):
        values = rows.droplevel("fleet")
        _bubbles(panel, values.abs(), np.where(values > 0, *COLOURS[:2]), fit)
        panel.set_title(plain(name), size=9, loc="left", color=INK)
    for panel in axes.flat[len(fleets) :]:
        panel.set_axis_off()
    keys = [
        Line2D([], [], ls="", marker="o", ms=(_BUBBLE * abs(x)) ** 0.5, alpha=0.6, mew=0)
        for x in (-2, -1, 1, 2)
    ]
    for key, label in zip(keys, ("−2", "−1", "+1", "+2"), strict=True):
        key.set(label=label, color=COLOURS[label.startswith("−")])
    legend(figure, "upper right", keys, ncols=4, fontsize=8)
    return figure


def retrospective(fit: StateSpaceFit, found: Retrospective) -> Figure:
    """Each peel, with a dot on its last year, over the interval of the full fit."""
    figure, axes = panels(1, 3, size=(WIDTH / 3, 3))
    peels = found.converged.index[1:]
    summary = fit.summary().iloc[-len(peels) - YEARS_BEFORE_PEELS :]
    for panel, name in zip(axes.flat, SUMMARY, strict=True):
        _band(panel, summary, name, GREY)
        for peel, shade in zip(peels, _shades(len(peels)), strict=True):
            line = found.peels.loc[peel, name].loc[summary.index[0] :]
            panel.plot(line, "o-", markevery=[-1], markersize=4, linewidth=1.1, color=shade)
        panel.set_title(f"Mohn's rho {found.mohn[name]:+.3f}", size=9, loc="left", color=INK)
        _frame(panel, _label(fit, name))
    return figure


def _label(fit: StateSpaceFit, name: str) -> str:
    first, last = fit.assessment.fbar_ages
    return f"Fbar, ages {first}–{last}" if name == "fbar" else SERIES[name]


def _shades(count: int) -> np.ndarray:
    return colormaps["viridis"](np.linspace(0, 0.88, count))


def _band(panel: Axes, summary: pd.DataFrame, name: str, shade: str) -> None:
    limits = summary[f"{name}_lower"], summary[f"{name}_upper"]
    panel.fill_between(summary.index, *limits, color=shade, alpha=0.22, linewidth=0)
    panel.plot(summary[name], color=shade, linewidth=1.7)


def _bubbles(panel: Axes, sizes: pd.Series, shades: str | np.ndarray, fit: StateSpaceFit) -> None:
    years, ages = (sizes.index.get_level_values(level) for level in (0, 1))
    panel.scatter(years, ages, _BUBBLE * sizes, c=shades, alpha=0.6, linewidths=0)
    every_year, every_age = fit.assessment.years, fit.assessment.ages
    panel.set_xlim(every_year[0] - 1, every_year[-1] + 1)
    panel.set(ylim=(every_age[0] - 0.7, every_age[-1] + 0.7), ylabel="Age")
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    tidy(panel)


def _frame(panel: Axes, label: str) -> None:
    panel.set(ylim=(0, None), ylabel=label)
    panel.xaxis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
    scale(panel.yaxis, ticks=5)
    tidy(panel)

"""The figures of García-Carreras, Jennings and Le Quesne (2016), for any table of stocks."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from mse.analysis.levels import DataLevels
from mse.analysis.levels.stock_data import LEVELS
from mse.analysis.levels.stocks import level_name
from mse.errors import InputError, nearest
from mse.report.figures.style import COLOURS, MARKERS, legend, line_style, panels, plain

NAMES = {"f0.1": "F0.1", "fmax": "Fmax", "spr10": "F10%", "spr40": "F40%"}
CHOICES = {"median": "median", "lower": "lower 95% bound", "half_median": "half the median"}
HOLLOW = "Hollow: rests on fewer than 90% of the draws."
SOME_HOLLOW = "Hollow: some stock's summary rests on fewer than 90% of the draws."
PAGE = 12  # stocks in one figure


def level_intervals(study: DataLevels, stocks: Iterable[str] | None = None) -> Figure:
    """Medians with 75% and 95% intervals, by level, for the first 12 stocks or those named."""
    figure, cells = _grid(_by_stock(study.intervals, stocks), width=2.6, spare=1.4)
    for panel, rows in cells:
        x = _places(rows)
        panel.vlines(x, rows["lower"], rows["upper"], color=COLOURS[0], linewidth=1)
        panel.vlines(x, rows["lower75"], rows["upper75"], color=COLOURS[0], linewidth=3)
        _points(panel, x, rows["median"], rows["marked"], color="black", marker="s")
        for place in x[rows["found"].to_numpy() == 0]:
            where = panel.get_xaxis_transform()
            panel.text(place, 0.5, "none", transform=where, ha="center", fontsize=7)
    note = f"F per year: median, 75% and 95% intervals. {HOLLOW} {study.caveats[0]}"
    return _finished(figure, note)


def level_widths(study: DataLevels, stocks: Iterable[str] | None = None) -> Figure:
    """The width of the 95% interval by level, for the first 12 stocks or those named."""
    figure, axes = panels(1, len(NAMES), size=(2.9, 3.8))
    for number, (label, table) in enumerate(_by_stock(study.intervals, stocks).items()):
        for panel, rows in _by_reference(axes[0], table):
            _series(panel, rows, rows["upper"] - rows["lower"], number, _label(label))
    return _by_level(figure, "Width of the 95% interval", f"{HOLLOW} {study.caveats[0]}")


def level_rmse(study: DataLevels) -> Figure:
    """The root-mean-square error against level V, as a mean over stocks."""
    errors = _compared(study.rmse()).groupby(["reference", "level"], as_index=False)
    means = errors.agg(rmse=("rmse", "mean"), marked=("marked", "any"))
    figure, axes = panels(1, len(NAMES), size=(2.7, 3.2))
    for panel, rows in _by_reference(axes[0], means):
        _series(panel, rows, rows["rmse"], 0)
    return _by_level(figure, "Mean RMSE against level V", f"{SOME_HOLLOW} {study.caveats[0]}")


def level_risk(study: DataLevels) -> Figure:
    """The share of stocks in which each choice of F exceeds the median at level V."""
    risk = _compared(study.risk())
    figure, axes = panels(1, len(NAMES), size=(3.0, 3.2), sharey=True)
    for number, (choice, label) in enumerate(CHOICES.items()):
        for panel, rows in _by_reference(axes[0], risk[risk["choice"] == choice]):
            _series(panel, rows.assign(marked=rows["marked"] > 0), rows["risk"], number, label)
            panel.set_ylim(0, 1)
    return _by_level(figure, "Share of stocks above level V", f"{SOME_HOLLOW} {study.caveats[0]}")


def level_alternatives(comparison: pd.DataFrame, stocks: Iterable[str] | None = None) -> Figure:
    """Medians by level under each set of assumptions, from `compare_assumptions`."""
    figure, cells = _grid(_by_stock(comparison, stocks), width=3.1, spare=1.6)
    for panel, table in cells:
        for number, (name, rows) in enumerate(table.groupby("assumptions", sort=False)):
            _series(panel, rows, rows["median"], number, plain(name))
    return _finished(figure, f"Median F per year. {HOLLOW}")


def level_gears(
    comparison: pd.DataFrame,
    stocks: Iterable[str] | None = None,
    *,
    gear: str = "active",
    scale: float = 0.03,
) -> Figure:
    """The 95% interval's width by level and the gear's location, from `compare_assumptions`."""
    table = comparison[(comparison["gear"] == gear) & np.isclose(comparison["gear_scale"], scale)]
    if table.empty:
        raise InputError(f"the comparison has no {gear} gear with a scale of {scale:g}")
    table = table.assign(width=table["upper"] - table["lower"])
    widths = table.loc[table["width"] > 0, "width"]
    colours = LogNorm(widths.min(), widths.max()) if widths.nunique() > 1 else LogNorm(0.01, 3)
    figure, cells = _grid(_by_stock(table, stocks), width=2.6, spare=1.4, by="\nlocation / L∞")
    tiles = [_tiles(panel, rows, colours) for panel, rows in cells]
    bar = figure.colorbar(tiles[-1], ax=figure.axes, label="Width of the 95% interval", aspect=50)
    bar.ax.yaxis.set(major_locator=LogLocator(subs=(1, 3)), major_formatter="{x:g}")
    bar.ax.yaxis.set_minor_formatter(NullFormatter())
    key = "Grey: no interval. A circle: rests on fewer than 90% of the draws."
    return _finished(figure, f"Gear: {gear}, with a scale of {scale:g} of L∞. {key}")


def level_years(study: DataLevels, stock: str | None = None, level: str | None = None) -> Figure:
    """A stock's reference points year by year, and for how many years each stays in its interval.

    By default it is the first stock that has several years, at the highest level that does.
    """
    lasting = _followed(study.persistence, stock, level)
    stock, level = lasting["stock"].iloc[0], lasting["level"].iloc[0]
    yearly = study.intervals.dropna(subset="year").astype({"year": int}).sort_values("year")
    yearly = yearly[(yearly["stock"] == stock) & (yearly["level"] == level)]
    figure, axes = panels(2, len(NAMES), size=(2.7, 2.7), sharex=True)
    for panel, rows in _by_reference(axes[0], yearly):
        _band(panel, rows)
        panel.plot(rows["year"], rows["point"], ":", color="black")
    for panel, rows in _by_reference(axes[1], lasting, titled=False):
        _band(panel, rows)
        panel.plot(rows["year"], rows["followed"], "--", color="grey", linewidth=1)
        panel.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        panel.ticklabel_format(axis="x", useOffset=False)
    axes[0, 0].set_ylabel("F per year")
    axes[1, 0].set_ylabel("Years inside later intervals")
    figure.suptitle(f"{plain(stock)}, level {level}")
    lines = "Dotted: the estimate without uncertainty. Dashed: the years left in the series."
    return _footed(figure, f"Medians and 95% intervals. {lines} {HOLLOW} {study.caveats[0]}")


def _followed(persistence: pd.DataFrame, stock: str | None, level: str | None) -> pd.DataFrame:
    if persistence.empty:
        raise InputError("no stock has reference points in two years. Give rows with a year.")
    table = next(iter(_by_stock(persistence.drop(columns="year"), stock).values()))
    levels = sorted(set(table["level"]), key=LEVELS.index)
    level = levels[-1] if level is None else level_name(level)
    if level not in levels:
        raise InputError(
            f"level {level} is not there in two years. Choose from: {', '.join(levels)}."
        )
    return persistence.loc[table.index[table["level"] == level]]


def _by_stock(table: pd.DataFrame, stocks: Iterable[str] | None) -> dict[str, pd.DataFrame]:
    """Each stock's rows by their label. Of several years, those of the whole or the last."""
    names = list(table["stock"].unique())
    wanted = [stocks] if isinstance(stocks, str) else list(stocks or names[:PAGE])
    groups = {}
    for name in wanted:
        if name not in names:
            raise InputError(f"there is no stock '{name}'. {nearest(name, names)}")
        rows = table[table["stock"] == name]
        if "year" in rows and rows["year"].notna().all():
            name, rows = f"{name}, {rows['year'].max()}", rows[rows["year"] == rows["year"].max()]
        elif "year" in rows:
            rows = rows[rows["year"].isna()]
        groups[name] = rows
    return groups


def _grid(
    groups: dict[str, pd.DataFrame], *, width: float, spare: float, by: str = ""
) -> tuple[Figure, list[tuple[Any, pd.DataFrame]]]:
    """Stocks down and reference points across, and each panel with its rows."""
    size = (width, 1.35 + spare / len(groups))
    figure, axes = panels(len(groups), len(NAMES), size=size, sharex=True)
    cells: list[tuple[Any, pd.DataFrame]] = []
    for row, (label, table) in zip(axes, groups.items(), strict=True):
        cells += _by_reference(row, table, titled=not cells)
        row[0].set_ylabel(_label(label) + by)
    return figure, cells


def _by_reference(
    row: Any, table: pd.DataFrame, *, titled: bool = True
) -> Iterator[tuple[Any, pd.DataFrame]]:
    for panel, (reference, title) in zip(row, NAMES.items(), strict=True):
        panel.set_title(title if titled else "")
        yield panel, table[table["reference"] == reference]


def _compared(table: pd.DataFrame) -> pd.DataFrame:
    if table.empty:
        raise InputError("no stock has both level V and a lower one to compare with it")
    return table


def _places(rows: pd.DataFrame) -> Any:
    return np.array([LEVELS.index(level) for level in rows["level"]])


def _label(text: str) -> str:
    return plain("\n".join(textwrap.wrap(text, 16, max_lines=3, placeholder="…")))


def _points(panel: Any, x: Any, y: Any, marked: Any, *, color: str, marker: str) -> None:
    faces = ["white" if hollow else color for hollow in marked]
    panel.scatter(
        x, y, 22, facecolors=faces, edgecolors=color, marker=marker, zorder=3, clip_on=False
    )


def _series(panel: Any, rows: pd.DataFrame, y: pd.Series, number: int, label: str = "") -> None:
    style, marker = line_style(number), MARKERS[number % len(MARKERS)]
    panel.plot(_places(rows), y, linewidth=1.2, marker=marker, markersize=3, label=label, **style)
    _points(panel, _places(rows), y, rows["marked"], color=style["color"], marker=marker)


def _band(panel: Any, rows: pd.DataFrame) -> None:
    colour = COLOURS[0]
    panel.fill_between(rows["year"], rows["lower"], rows["upper"], color=colour, alpha=0.2, lw=2)
    panel.plot(rows["year"], rows["median"], color=colour)
    _points(panel, rows["year"], rows["median"], rows["marked"], color=colour, marker="o")


def _tiles(panel: Any, rows: pd.DataFrame, colours: LogNorm) -> Any:
    grid = rows.groupby(["gear_location", "level"])["width"].first().unstack()
    grid = grid.reindex(columns=list(LEVELS))
    panel.set_facecolor("lightgrey")
    tiles = panel.imshow(grid.where(grid > 0), norm=colours, origin="lower", aspect="auto")
    few = rows[rows["marked"] & (rows["width"] > 0)]
    y = grid.index.get_indexer(few["gear_location"])
    panel.scatter(_places(few), y, 14, facecolors="white", edgecolors="black", linewidths=0.6)
    panel.set_yticks(range(len(grid)), [f"{location:.2f}" for location in grid.index], fontsize=8)
    return tiles


def _by_level(figure: Figure, quantity: str, note: str) -> Figure:
    figure.axes[0].set_ylabel(quantity)
    return _finished(figure, note)


def _finished(figure: Figure, note: str) -> Figure:
    """With the levels along every panel, a legend if any line has a label, and the note."""
    for panel in (each for each in figure.axes if each.get_label() != "<colorbar>"):
        panel.set_xticks(range(len(LEVELS)), LEVELS)
        lowest = panel.get_subplotspec().is_last_row()  # type: ignore[union-attr]
        panel.set(xlim=(-0.5, len(LEVELS) - 0.5), xlabel="Level of data" if lowest else "")
        if not panel.images and panel.get_autoscaley_on():
            panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
    legend(figure, "right upper", fontsize=9)
    return _footed(figure, note)


def _footed(figure: Figure, note: str) -> Figure:
    figure.supxlabel(textwrap.fill(note, int(figure.get_figwidth() * 15)), fontsize=8)
    return figure

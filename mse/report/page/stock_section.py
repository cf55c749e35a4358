"""The report's section on the stock: its biology, reference points and elasticities."""

from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from mse import analysis
from mse.component import Component, build, median, registry
from mse.errors import InputError
from mse.notebook import settings
from mse.population import Stock
from mse.population.units import heading, units_of
from mse.report import words
from mse.report.figures import drawing, elasticity_figures, stock_figures
from mse.report.figures.style import SERIES
from mse.report.page import provenance
from mse.report.page.images import Image, fix_labels, image
from mse.simulation.results import Results

_COLUMNS = ("f", "ssb", "catch", "landings", "recruits", "spr")


def stock_section(results: Results) -> dict[str, Any]:
    """A part that cannot be worked out for this stock gives way to the reason."""
    written = dict(results.record["scenario"]["stock"])
    source = written.pop("source", "")
    section = {"source": source, "settings": list(settings(written)), "problem": ""}
    try:
        stock = median(_stock(results))
    except InputError as error:
        return section | {"problem": str(error)}
    parts = {"at_age": _at_age, "equilibrium": _equilibrium, "points": _points}
    with matplotlib.rc_context({"font.size": 8.5}):
        made = {name: _tried(part, stock) for name, part in parts.items()}
        return section | made | {"elasticity": _tried(_elasticity, stock)}


def _stock(results: Results) -> Stock:
    """Saved results may lack the class of a procedure, which the stock can do without."""
    try:
        return results.scenario.stock
    except InputError:
        written = results.record["scenario"]["stock"]
        registry.require_imported(provenance.classes(written), Component)
        return build(Stock, written)


def _tried(part: Callable[[Stock], Any], stock: Stock) -> dict[str, Any]:
    try:
        return {"made": part(stock), "reason": ""}
    except InputError as error:
        return {"made": None, "reason": str(error)}


def _small(figure: Figure, alt: str) -> Image:
    figure.set_size_inches(*figure.get_size_inches() * 0.8)
    return image(figure, alt)


def _in_quarters(figure: Figure, alt: str, top: float) -> Image:
    """Panels in pairs and in fixed places, which draw in half the time of a layout."""
    figure.set_layout_engine("none")
    rows = max(-(-len(figure.axes) // 2), 2)
    figure.set_size_inches(6.8, 2.7 * rows)
    margins = {"left": 0.115, "right": 0.98, "bottom": 0.2 / rows, "wspace": 0.36, "hspace": 0.33}
    grid = figure.add_gridspec(rows, 2, top=top, **margins)
    for place, panel in enumerate(figure.axes):
        panel.set_subplotspec(grid[place])
        drawing.scale(panel.yaxis, ticks=5)
        fix_labels(panel, left=0.22, below=0.17)
    return _small(figure, alt)


def _at_age(stock: Stock) -> Image:
    alt = "Size, natural mortality, maturity and selectivity by age."
    return _in_quarters(stock_figures.at_age(stock), alt, top=0.98)


def _equilibrium(stock: Stock) -> Image:
    figure = stock_figures.equilibrium(stock)
    for panel in figure.axes:
        drawing.scale(panel.xaxis)
    alt = "Equilibrium SSB, yield and recruits as F rises, with the reference points marked."
    return _in_quarters(figure, alt, top=0.91)


def _points(stock: Any) -> dict[str, Any]:
    table = analysis.reference_points(stock)
    discards = (table["catch"] - table["landings"] > 1e-9 * table["catch"]).any()
    shown = [name for name in _COLUMNS if discards or name != "landings"]
    rows = [
        {
            "name": stock_figures.reference_label(name),
            "cells": [words.number(row[column]) for column in shown],
            "note": row["note"],
        }
        for name, row in table.iterrows()
    ]
    columns = [heading(SERIES.get(name, "SPR"), units_of(stock)) for name in shown]
    return {"columns": columns, "rows": rows}


def _elasticity(stock: Any) -> dict[str, Any]:
    """Of SSB over BMSY, or for a stock without one, of SSB over that at 40% SPR."""
    points = analysis.reference_points(stock, ["msy", "crash"])
    msy, reference = points.loc["msy"], "msy" if points["ssb"]["msy"] > 0 else "spr40"
    # With segmented recruitment FMSY may lie on the brink of collapse, where SSB has no slope.
    on_brink = msy["f"] > 0.99 * points["f"]["crash"]
    table = analysis.rank_parameters(
        stock, reference=reference, f=0.75 * msy["f"] if on_brink else None
    )
    known = table[table["elasticity"].abs() > 0]
    if known.empty:
        raise InputError(next(filter(None, table["note"]), "none has a derivative"))
    first = known.iloc[0]
    top = f"{first['parameter']} has the greatest elasticity, {words.number(first['elasticity'])}"
    return {
        "reference": stock_figures.reference_label(reference),
        "image": _small(elasticity_figures.ranking(table), f"Bars in order: {top}."),
    }

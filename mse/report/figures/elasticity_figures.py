"""Elasticities over the range of F, and in order."""

import textwrap
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mse import analysis
from mse.analysis.elasticities.rankings import NEGLIGIBLE, Quantity, usable_reference
from mse.component import Count, FieldError, argument, median
from mse.population import Stock
from mse.report.figures.stock_figures import reference_label
from mse.report.figures.style import COLOURS, DASHES, SERIES, legend, panels, plain

_QUANTITIES = {"ssb": "SSB", "catch": "catch", "biomass": "biomass", "f": "F"}
_PROCESSES = ("mortality", "growth", "recruitment", "selectivity", "maturity", "fecundity")
_FURTHER = {  # from Paul Tol's muted colours
    "retention": "#999933",
    "fleets": "#332288",
    "groups": "#999999",
    "areas": "#882255",
    "movement": "#DDCC77",
}
# One for each colour, so that no two lines differ by colour alone.
_DASHES = (*DASHES, (0, (8, 2)), (0, (4, 1, 1, 1, 1, 1)), (0, (1, 3)))


def elasticity(
    stock: Stock | pd.DataFrame,
    quantity: Quantity = "ssb",
    *,
    by: Literal["parameter", "process"] = "parameter",
    f_msy: float | None = None,
) -> Figure:
    """Elasticities against F, with a column for each reference, from a stock or its table.

    By parameter there is a row for each process, without the parameters that have no effect.
    By process, a line is the root of the sum of its parameters' squares. A vertical line
    marks a stock's FMSY, or `f_msy`.
    """
    quantity = argument("quantity", quantity, Quantity)
    by = argument("by", by, Literal["parameter", "process"])
    whole, own_f_msy = _table(stock, quantity)
    table, f_msy = _worth_a_line(whole, quantity), own_f_msy if f_msy is None else f_msy
    rows = {"": _by_process(table)} if by == "process" else dict(iter(table.groupby("process")))
    references = table.reference.unique()
    size = (2.9, 3.4 if by == "process" else 1.9)
    figure, axes = panels(len(rows), len(references), size=size, sharex=True, sharey="row")
    figure.set_figwidth(figure.get_figwidth() + 1.5)
    for row, (process, part) in zip(axes, rows.items(), strict=True):
        for panel, reference in zip(row, references, strict=True):
            _lines(panel, part[part.reference == reference], by, f_msy)
        row[0].set_ylabel(plain(process.capitalize()) or "Root sum of squares")
        row[-1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    for top, bottom, reference in zip(axes[0], axes[-1], references, strict=True):
        top.set_title(f"Relative to {reference_label(reference)}", fontsize="medium")
        bottom.set_xlabel(SERIES["f"])
    marked = " (the vertical line is FMSY)" if np.isfinite(f_msy) else ""
    figure.suptitle(f"Elasticity of {_QUANTITIES[quantity]}, by {by}{marked}")
    if lacking := _lacking(whole):
        figure.supxlabel(plain(textwrap.fill(lacking, 45 * len(references))), fontsize="small")
    return figure


def _table(stock: Stock | pd.DataFrame, quantity: str) -> tuple[pd.DataFrame, float]:
    """The elasticities, with the median over any replicates, and FMSY if it is known."""
    table, f_msy = stock, np.nan
    if isinstance(stock, Stock):
        stock = median(stock)
        table, f_msy = analysis.elasticity(stock), analysis.reference_points(stock, "msy").f.iloc[0]
    keys = ["reference", "process", "parameter", "f"]
    _require_columns(table, {*keys, "quantity", "elasticity"}, "elasticity")
    table = table.query("quantity == @quantity")  # type: ignore[union-attr]
    return table.groupby(keys, sort=False).elasticity.median().reset_index(), f_msy


def _worth_a_line(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    for key in ("parameter", "reference"):
        table = table[table.elasticity.abs().groupby(table[key]).transform("max") > NEGLIGIBLE]
    if table.empty:
        raise FieldError(
            "stock", f"has no elasticity of {quantity} to draw. See the table's notes."
        )
    return table.sort_values("f", kind="stable")


def _lacking(table: pd.DataFrame) -> str:
    """What has no line for want of a derivative, lest it be read as having no effect."""
    names = []
    for key, label in (("reference", reference_label), ("parameter", str)):
        known = table.groupby(key, sort=False).elasticity.count()
        names += [label(name) for name in known.index[known == 0]]
    return f"Not drawn, as there is no derivative: {', '.join(names)}" if names else ""


def _by_process(table: pd.DataFrame) -> pd.DataFrame:
    squares = table.assign(elasticity=table.elasticity**2)
    total = squares.groupby(["reference", "process", "f"], sort=False).elasticity.sum(min_count=1)
    return np.sqrt(total).reset_index()


def _lines(panel: Any, table: pd.DataFrame, by: str, f_msy: float) -> None:
    panel.axhline(0, color="0.6", linewidth=0.6)
    if np.isfinite(f_msy):
        panel.axvline(f_msy, color="0.6", linewidth=0.9)
    for number, (name, line) in enumerate(table.groupby(by, sort=False)):
        style = _place(name) if by == "process" else number
        dash = style + style // len(COLOURS) + (number if name in _FURTHER else 0)
        panel.plot(
            line.f,
            line.elasticity,
            color=_colour(name) if by == "process" else COLOURS[style % len(COLOURS)],
            linestyle=_DASHES[dash % len(_DASHES)],
            marker="o" if len(line) < 10 else "",
            label=plain(name.partition(".")[2] or name),
        )


def ranking(table: Stock | pd.DataFrame, *, top: int = 12) -> Figure:
    """Bars for the `top` rows of `rank_parameters`, or for a stock's ranking at MSY or a proxy.

    They show shares of the variance if the table has them. What has no derivative is listed too.
    """
    rows: Any = table
    if isinstance(table, Stock):
        rows = analysis.rank_parameters(table, reference=usable_reference(table))
    _require_columns(rows, {"process", "elasticity"}, "rank_parameters")
    column = "variance_share" if "variance_share" in rows else "elasticity"
    known = rows[rows[column].abs() > 0].head(argument("top", top, Count))
    shown = pd.concat([known, rows[rows[column].isna()].head(top)])
    if shown.empty:
        raise FieldError("", "no parameter has an effect here, so there is nothing to draw")
    values = shown[column] * (100 if column == "variance_share" else 1)
    figure, axes = panels(size=(7, 1.4 + 0.28 * max(len(shown), 3)))
    panel, places = axes[0, 0], range(len(shown))
    panel.barh(places, values.fillna(0), color=[_colour(name) for name in shown.process])
    texts = ["no derivative" if np.isnan(x) else f"{x:.3g}".replace("-", "−") for x in values]
    # Always on the right, as the left of a short bar is where the names are.
    for text, x, y in zip(texts, values.fillna(0).clip(lower=0), places, strict=True):
        panel.annotate(
            text, (x, y), (3, 0), textcoords="offset points", va="center", fontsize="small"
        )
    panel.set_yticks(places, [plain(name) for name in shown.get("parameter", shown.process)])
    panel.axvline(0, color="0.3", linewidth=0.8)
    panel.margins(x=0.15)
    panel.invert_yaxis()
    panel.set_xlabel(_ranking_label(rows, column))
    if "parameter" in shown and len(known):
        keys = [Patch(color=_colour(name), label=plain(name)) for name in known.process.unique()]
        legend(figure, "right upper", keys)
    return figure


def _ranking_label(table: pd.DataFrame, column: str) -> str:
    measure = "Share (%) of the variance" if column == "variance_share" else "Elasticity"
    if not {"quantity", "reference", "f"} <= set(table.columns):
        return measure
    first = table.iloc[0]
    ratio = f"{_QUANTITIES[first.quantity]} relative to {reference_label(first.reference)}"
    return f"{measure} of {ratio},\nat F = {first.f:.3g} per year"


def _place(process: str) -> int:
    """A process has the same colour and dash in every figure."""
    return _PROCESSES.index(process) if process in _PROCESSES else len(_PROCESSES)


def _colour(process: str) -> str:
    return _FURTHER.get(process, COLOURS[_place(process)])


def _require_columns(table: Any, columns: set[str], source: str) -> None:
    if not columns <= set(getattr(table, "columns", ())):
        raise FieldError("", f"this figure needs a Stock, or a table from mse.{source}")

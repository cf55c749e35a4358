"""The figures of tuning, closed-loop elasticity and the value of information."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mse.performance.comparisons import require_name
from mse.report.figures.style import COLOURS, MARKERS, legend, line_style, panels, plain
from mse.studies.tuning.goals import SOUGHT
from mse.studies.tuning.tuned import Tuning

ERRORS = 2  # standard errors in each bar and band
MOST_COLUMNS, MOST_PARAMETERS = 4, 12
_LINE: dict[str, Any] = {"color": "grey", "linewidth": 0.8}
_FRESH: dict[str, Any] = {"fmt": "kD", "mfc": "white", "zorder": 3}
_WINNER = "winner, on fresh draws"
_BARS = f"Bars are {ERRORS} standard errors"


def tuning(result: Tuning) -> Figure:
    """The candidates, the goal, and the winner on fresh draws.

    With one setting, each statistic is drawn against it. With several, each limit's statistic
    is drawn against what is sought, and what is sought against each setting.
    """
    names = list(result.figures["objective"].unique())
    paths = list(result.settings)
    if len(paths) == 1:
        views = [(paths[0], name) for name in names]
    else:
        views = [(SOUGHT, name) for name in names if name != SOUGHT]
        views += [(path, SOUGHT) for path in paths]
    columns = min(len(views), 3)
    figure, axes = panels(-(-len(views) // columns), columns, size=(4.2, 3.3))
    colours = {model: n for n, model in enumerate(result.figures["model"].unique())}
    for panel, view in zip(axes.flat, views, strict=False):
        _candidates(panel, result, *view, colours)
    _finish(figure, len(views))
    return figure


def _candidates(
    panel: Axes, result: Tuning, across: str, name: str, colours: dict[str, int]
) -> None:
    table, winner = result.candidates, result.figures.set_index("objective", drop=False)
    sought = winner.loc[SOUGHT]
    if across == SOUGHT:
        x, won = table.loc[table["objective"] == SOUGHT, "value"], sought["fresh"]
        panel.set_xlabel(_statistic(sought))
    else:
        x, won = table.loc[table["objective"] == SOUGHT, across], result.settings[across]
        panel.set_xlabel(plain(across.removeprefix("procedures.")))
        panel.axvline(won, **_LINE, linestyle=":")
    for _, row in winner.loc[[name]].iterrows():
        own = table[(table["objective"] == name) & (table["model"] == row["model"])]
        style: dict[str, Any] = {**line_style(colours[row["model"]])}
        if len(result.settings) == 1:
            ends = (own["value"] + side * ERRORS * own["se"] for side in (-1, 1))
            panel.fill_between(x, *ends, color=style["color"], alpha=0.2, linewidth=0)
        else:
            style["linestyle"] = ""
        panel.plot(x, own["value"], marker=".", **style, label=plain(row["model"]))
        panel.errorbar(won, row["fresh"], ERRORS * row["fresh_se"], label=_WINNER, **_FRESH)
    if pd.notna(row["goal"]):
        panel.axhline(row["goal"], **_LINE, linestyle="--", label="target or limit")
    panel.set_ylabel(_statistic(row))
    panel.locator_params(nbins=5)
    panel.set_title(plain(name.strip("()")), loc="left")


def _statistic(row: pd.Series) -> str:
    return plain(f"{row['statistic']} ({row['period']})")


def _finish(figure: Figure, used: int) -> None:
    """Drop the spare panels, and give the rest one legend."""
    entries: dict[str, Any] = {}
    for panel in figure.axes[used:]:
        panel.remove()
    for panel in figure.axes:
        handles, labels = panel.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    widest = max(map(len, entries)) * 0.08 + 0.7  # inches
    columns = max(int(figure.get_figwidth() / widest), 1)
    figure.set_figheight(figure.get_figheight() + 0.22 * -(-len(entries) // columns))
    legend(figure, "lower center", list(entries.values()), ncols=columns)


def closed_loop_elasticity(table: pd.DataFrame, *, model: str | None = None) -> Figure:
    """A panel for each statistic, with the parameters that matter most, in one model.

    A filled mark is the closed loop's elasticity, and a hollow one that of the equilibrium.
    """
    model = table["model"].iloc[0] if model is None else model
    require_name("model", model, table["model"].unique())
    table = table[table["model"] == model]
    size = table["elasticity"].abs()
    share = size / size.groupby(table["statistic"]).transform("max")
    parameters = share.fillna(0).groupby(table["parameter"], sort=False).max()
    parameters = parameters.nlargest(np.clip((parameters > 0).sum(), 1, MOST_PARAMETERS)).index
    statistics, procedures = table["statistic"].unique(), table["procedure"].unique()
    columns = min(len(statistics), MOST_COLUMNS)
    height = 1.3 + len(parameters) * max(0.3, 0.11 * len(procedures))
    shape = -(-len(statistics) // columns), columns
    figure, axes = panels(*shape, size=(2.8 + 2.2 / columns, height), sharey=True)
    for panel, statistic in zip(axes.flat, statistics, strict=False):
        rows = table[table["statistic"] == statistic]
        for number, procedure in enumerate(procedures):
            own = rows[rows["procedure"] == procedure].set_index("parameter").loc[parameters]
            places = np.arange(len(own)) + 0.8 * ((number + 0.5) / len(procedures) - 0.5)
            _elasticities(panel, own, places, number, plain(procedure))
        _parameter_frame(panel, parameters)
        panel.set_xlabel(f"Elasticity of {_statistic(rows.iloc[0])}")
        _compress(panel)
        if rows["elasticity"].isna().all():
            panel.set_title("Zero or unknown, so it has none", size=9)
    axes[0, 0].plot([], [], "o", color="grey", markerfacecolor="none", label="at equilibrium")
    figure.suptitle(f"{plain(model)}. {_BARS}.", size=10)
    _finish(figure, len(statistics))
    return figure


def _elasticities(panel: Axes, rows: pd.DataFrame, places: Any, number: int, label: str) -> None:
    style: dict[str, Any] = {
        "color": COLOURS[number % len(COLOURS)],
        "marker": MARKERS[number % len(MARKERS)],
        "linestyle": "",
    }
    errors = ERRORS * rows["se"]
    panel.errorbar(rows["elasticity"], places, xerr=errors, markersize=4, label=label, **style)
    panel.plot(rows["equilibrium"], places, markersize=6.5, markerfacecolor="none", **style)


def _compress(panel: Axes) -> None:
    """A scale that is logarithmic beyond 1, so that an exponent does not flatten the rest."""
    if np.abs(panel.get_xlim()).max() > 5:
        panel.set_xscale("symlog", linthresh=1)
        panel.xaxis.set_major_formatter("{x:g}")
        panel.autoscale(axis="x")


def _parameter_frame(panel: Axes, parameters: Any) -> None:
    panel.set_yticks(range(len(parameters)), [plain(name) for name in parameters])
    panel.set_ylim(len(parameters) - 0.5, -0.5)
    panel.axvline(0, **_LINE)
    for row in range(1, len(parameters), 2):
        panel.axhspan(row - 0.5, row + 0.5, color="#F1F3F5", linewidth=0, zorder=0)


def value_of_information(table: pd.DataFrame) -> Figure:
    """The gain from learning each parameter, the greatest first."""
    table = table.sort_values("value", ascending=False, kind="stable")
    figure, ((panel,),) = panels(size=(7, 1.3 + 0.35 * len(table)))
    errors = ERRORS * table["se"].fillna(0)
    panel.barh(range(len(table)), table["value"], 0.6, xerr=errors, color=COLOURS[0])
    _parameter_frame(panel, table["parameter"])
    if len(table):
        panel.set_xlabel(f"Expected gain in {_statistic(table.iloc[0])}. {_BARS}.")
    worthless = not table["value"].any()
    title = "No gain was found" if worthless else "The value of learning it"
    panel.set_title(title, loc="left")
    return figure


def value_of_precision(table: pd.DataFrame) -> Figure:
    """The gain against the factor on the errors, where 1 is the data as they are."""
    table = table.sort_values("factor")
    figure, ((panel,),) = panels(size=(5.5, 3.6))
    panel.axhline(0, **_LINE)
    errors = ERRORS * table["gain_se"]
    panel.errorbar(table["factor"], table["gain"], errors, fmt="o-", color=COLOURS[0])
    panel.set_xticks(table["factor"], [f"{factor:g}" for factor in table["factor"]])
    panel.set_xlabel(f"Factor on the errors. {_BARS}.")
    panel.set_ylabel(f"Gain in {_statistic(table.iloc[0])}")
    lead = "Within" if table["gain"].notna().any() else "Out of reach:"
    title = textwrap.fill(f"{lead} {table['limits'].iloc[0]}", 60)
    panel.set_title(plain(title), loc="left", size=10)
    return figure

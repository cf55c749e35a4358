"""Figures of a closed-loop run.

`model` names one of the run's models, and is the first unless given. `procedures` are all of
them unless given. Series are drawn from the first 2,000 replicates.
"""

from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from mse.errors import InputError
from mse.performance.comparisons import require_name
from mse.report import words
from mse.report.figures import drawing, part_figures
from mse.report.figures.style import SERIES, legend, panels, plain
from mse.report.figures.trajectories import ModelSeries, names
from mse.report.findings import Findings
from mse.simulation.results import Results

_ACROSS = 5  # procedures in a row of panels


def fans(
    results: Results,
    *,
    model: str | None = None,
    procedures: Iterable[str] | None = None,
    series: Iterable[str] = ("ssb", "f", "catch"),
) -> Figure:
    """Series by year: the median, the middle 50% and 90%, and three single replicates.

    `series` are among ssb, f, catch, landings, biomass and recruits.
    """
    drawn = ModelSeries(results, model)
    chosen, shown = _chosen("procedure", procedures, drawn.procedures), _chosen("series", series)
    numbers = Findings(results).numbers
    figure, columns = _columns(chosen, rows=len(shown), height=1.7)
    for row, name in enumerate(shown):
        futures = [drawn.future(procedure, name) for procedure in chosen]
        for place, (procedure, future) in enumerate(zip(chosen, futures, strict=True)):
            panel = columns[place][row]
            drawing.fan_frame(panel, drawn, name, futures)
            drawing.fan(panel, future, drawing.colour(numbers[procedure]))
            if place % _ACROSS == 0:
                panel.set_ylabel(plain(words.heading(SERIES[name])))
    return _titled(figure, results, drawn.model)


def by_part(
    results: Results, *, model: str | None = None, procedures: Iterable[str] | None = None
) -> Figure:
    """Who catches what and where the fish are: means by year, stacked by fleet, area and group."""
    drawn = ModelSeries(results, model)
    chosen = _chosen("procedure", procedures, drawn.procedures)
    stacks, last = part_figures.stacks(drawn, chosen), drawn.years[0] - 1
    if not stacks:
        raise InputError(f"the stock has no fleets, areas or groups in the model '{drawn.model}'")
    figure, columns = _columns(chosen, rows=len(stacks), height=1.7)
    for place, (procedure, column) in enumerate(zip(chosen, columns, strict=True)):
        for panel, stack in zip(column, stacks, strict=True):
            part_figures.frame(panel, stack, last)
            part_figures.draw(panel, stack, procedure, last)
            panel.set_ylabel("" if place % _ACROSS else stack.title)
    for panel, stack in zip(columns[:_ACROSS][-1], stacks, strict=True):
        keys = [Patch(color=shade, label=plain(name)) for name, shade in reversed(stack.key)]
        panel.legend(handles=keys, frameon=False, fontsize=8, loc=(1.03, 0))
    figure.set_figwidth(figure.get_figwidth() + 1.3)
    return _titled(figure, results, drawn.model)


def kobe_status(
    results: Results, *, model: str | None = None, procedures: Iterable[str] | None = None
) -> Figure:
    """The share of replicates in each colour of the Kobe plot, by year."""
    drawn = ModelSeries(results, model)
    chosen = _chosen("procedure", procedures, drawn.procedures)
    figure, columns = _columns(chosen, rows=1, height=2.4)
    for place, (procedure, (panel,)) in enumerate(zip(chosen, columns, strict=True)):
        drawing.status_frame(panel, drawn.years[0] - 0.5, drawn.years[-1])
        drawing.status(panel, drawn.years, drawn.status(procedure))
        panel.set_ylabel("" if place % _ACROSS else "Share of replicates")
    keys = [Patch(color=shade, label=label) for shade, label in drawing.STATUS.values()]
    legend(figure, "lower center", keys, ncols=4 if len(chosen) > 2 else 1, fontsize=8)
    return _titled(figure, results, drawn.model)


def kobe(
    results: Results, *, model: str | None = None, procedures: Iterable[str] | None = None
) -> Figure:
    """Each procedure's median path in SSB / BMSY and F / FMSY, ending at its number.

    The bars hold the middle 90% of replicates in the last year.
    """
    drawn = ModelSeries(results, model)
    chosen = _chosen("procedure", procedures, drawn.procedures)
    figure, axes = panels(size=(6.8, 4.4))
    numbers = Findings(results).numbered(chosen)
    drawing.kobe(axes[0, 0], drawn, numbers)
    _key(figure, numbers)
    return _titled(figure, results, drawn.model)


def trade_off(
    results: Results,
    *,
    x: str = "catch",
    y: str = "prob3",
    period: str = "all",
    model: str | None = None,
) -> Figure:
    """One statistic against another, by default risk against catch.

    Values are the weighted means over models, unless a `model` is named. Bars are two standard
    errors either side, and a dashed line is an objective's limit on `y`. Of a grid's points, a
    few are numbered and the rest are dots.
    """
    found = Findings(results)
    require_name("period", period, found.record["periods"])
    for statistic in (x, y):
        require_name("statistic", statistic, found.record["statistics"])
    if model is not None:
        require_name("model", model, names(results, "model"))
    figure, axes = panels(size=(6.8, 4.4))
    across, up = (found.statistic(period, statistic, model) for statistic in (x, y))
    numbers = found.numbered(found.featured)
    drawing.trade_off(axes[0, 0], across, up, numbers, limits=found.limits_on(period, y, model))
    axes[0, 0].set_title(words.during(found.record, period), size=9)
    _key(figure, numbers)
    if model is None and len(found.judged) > 1:
        figure.suptitle("Weighted mean over models", size=10)
        return figure
    return _titled(figure, results, model or found.judged[0])


def _chosen(what: str, given: Iterable[str] | None, valid: Iterable[str] = SERIES) -> list[str]:
    chosen = [given] if isinstance(given, str) else list(valid if given is None else given)
    if not chosen:
        raise InputError(f"name at least one {what}. Choose from: {', '.join(valid)}.")
    for name in chosen:
        require_name(what, name, valid)
    return chosen


def _columns(procedures: list[str], *, rows: int, height: float) -> tuple[Figure, list[Any]]:
    """A column of `rows` panels under each procedure's name, wrapped when there are many."""
    across = min(len(procedures), _ACROSS)
    bands = -(-len(procedures) // across)
    figure, axes = panels(bands * rows, across, size=(2.7, height))
    columns = list(axes.reshape(bands, rows, across).swapaxes(1, 2).reshape(-1, rows))
    for name, column in zip(procedures, columns, strict=False):
        column[0].set_title(plain(words.wrapped(name)), size=9)
    for column in columns[len(procedures) :]:
        for panel in column:
            panel.remove()
    return figure, columns[: len(procedures)]


def _key(figure: Figure, numbers: dict[str, int]) -> None:
    keys = [
        Line2D([], [], marker="o", ls="", color=drawing.colour(n), label=plain(f"{n}  {name}"))
        for name, n in numbers.items()
    ]
    columns = -(-len(keys) // 20)
    figure.set_figwidth(4.8 + columns * (0.9 + 0.065 * max(map(len, numbers))))
    legend(figure, "right center", keys, ncols=columns, fontsize=8)


def _titled(figure: Figure, results: Results, model: str) -> Figure:
    if len(names(results, "model")) > 1:
        figure.suptitle(plain(f"Model: {model}"), size=10)
    return figure

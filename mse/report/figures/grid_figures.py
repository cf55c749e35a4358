"""A grid of procedures: heat maps over two settings, or lines over one."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm, ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter

from mse.arrays import Array
from mse.errors import InputError
from mse.performance.comparisons import require_name
from mse.performance.statistics import RISKS
from mse.performance.verdicts import CLOSE, PASS
from mse.report import maps, words
from mse.report.figures import drawing
from mse.report.figures.drawing import GREY, INK
from mse.report.figures.style import legend, panels, plain
from mse.report.findings import Findings, is_change
from mse.report.grids import Grid, Setting
from mse.report.maps import Measure
from mse.simulation.results import Results

MARKS = {PASS: INK, CLOSE: "white"}  # what fills a verdict's dot
MOST_NUMBERED = (10, 12)  # columns and rows of a map whose cells have room for their values
# Risks of 1% and 10% must look different on a map that also has 90%.
_RISK_STEPS = (0, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1)


def grid(results: Results, *, procedure: str | None = None, model: str | None = None) -> Figure:
    """Risk, catch, stability and what else the objectives name, over a `procedure_grid`.

    Two settings give heat maps, and one gives lines. Points that pass have a dot, and the best
    is outlined. Further settings are held at those of the best point.

    Args:
        procedure: The grid, by default that with the best point. Or one of its points, at whose
            values further settings are then held.
        model: Show the values in this model. The marks stay those of the whole run.
    """
    found = Findings(results)
    sheet, measures = _sheet(found, procedure), maps.measures(found, model)
    columns = 2 if len(measures) == 4 else 3
    figure, axes = panels(-(-len(measures) // columns), columns, size=(4.6, 4))
    for panel, measure in zip(axes.flat, measures, strict=False):
        draw(panel, found, sheet, measure)
    for panel in axes.flat[len(measures) :]:
        panel.remove()
    figure.suptitle(plain(sheet.name + (f", in the model {model}" if model else "")), size=10)
    legend(figure, "lower center", _keys(found, sheet), ncols=3, fontsize=8)
    return figure


def _sheet(found: Findings, procedure: str | None) -> Grid:
    if not found.grids:
        raise InputError("this figure needs a procedure_grid, and the run has none")
    sheets = {
        name: sheet for each in found.grids for sheet in each.sheets() for name in sheet.points.flat
    }
    if procedure is None:
        return sheets[min(sheets, key=found.places.__getitem__)]
    sheets = {each.name: sheets[each.best(found.places)] for each in found.grids} | sheets
    require_name("grid or point", procedure, sheets, "procedure")
    return sheets[procedure]


def _keys(found: Findings, sheet: Grid) -> list[Any]:
    marks = {verdict: ("o", 5, fill) for verdict, fill in MARKS.items() if found.limits}
    if found.winner(sheet):
        marks["best"] = ("s", 10, "none")
    return [
        Line2D([], [], ls="", marker=marker, ms=size, mfc=fill, mec=INK, label=label)
        for label, (marker, size, fill) in marks.items()
    ]


def draw(panel: Axes, found: Findings, sheet: Grid, measure: Measure) -> None:
    """One statistic over a grid of one or two settings."""
    verdicts = np.vectorize(found.grades.get, otypes=[object])(sheet.points)
    best = sheet.points == found.winner(sheet)
    (_heat_map if sheet.points.ndim == 2 else _line)(panel, sheet, measure, verdicts, best)
    title = f"{words.label(measure.statistic)}\n{measure.scope}"
    panel.set_title(plain(title), loc="left", size=9, color=INK, y=1)
    drawing.tidy(panel)


def _heat_map(panel: Axes, sheet: Grid, measure: Measure, verdicts: Array, best: Array) -> None:
    """The first setting runs across. Cells are of one size, however the values are spaced."""
    values = measure.on(sheet)
    shades, norm = _colours(measure)
    edges = (np.arange(size + 1) - 0.5 for size in values.shape)
    cells = panel.pcolormesh(*edges, np.ma.masked_invalid(values.T), cmap=shades, norm=norm)
    panel.set_facecolor("#D5D9DE")
    for axis, setting in zip((panel.xaxis, panel.yaxis), sheet.settings, strict=True):
        _label(axis, setting)
    numbered = (np.array(values.shape) <= MOST_NUMBERED).all()
    if numbered:
        size = min(8.5, 62 / len(values))
        for (x, y), value in np.ndenumerate(values):
            text = maps.brief(measure.statistic, value)
            panel.text(x, y - 0.12, text, ha="center", va="center", size=size, in_layout=False)
    else:
        _colour_bar(panel, cells, measure)
    for verdict, fill in MARKS.items():
        across, up = np.nonzero(verdicts == verdict)
        dot = {"ms": min(4, 70 / max(values.shape)), "mfc": fill, "mec": INK, "mew": 0.5}
        panel.plot(across, up + 0.24 * numbered, "o", **dot, label=verdict)
    for x, y in np.argwhere(best):
        for colour, width in (("white", 3.6), (INK, 1.8)):
            edge: dict[str, Any] = {"ec": colour, "lw": width, "zorder": 4, "clip_on": False}
            panel.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, fill=False, **edge))


def _colours(measure: Measure) -> tuple[ListedColormap, Normalize]:
    """One hue, never too dark for black text, and the same scale on every map of a run."""
    risk = measure.statistic in RISKS
    hue = "Oranges" if risk else "Purples" if is_change(measure.statistic) else "Blues"
    shades = ListedColormap(colormaps[hue](np.linspace(0.02, 0.68, 32)))
    if risk:
        return shades, BoundaryNorm(sorted({*_RISK_STEPS, *measure.limits}), shades.N, clip=True)
    known = [value for value in measure.values.values() if np.isfinite(value)] or [0]
    return shades, Normalize(min(known), max(known))


def _colour_bar(panel: Axes, cells: Any, measure: Measure) -> None:
    figure: Any = panel.figure
    bar = figure.colorbar(cells, cax=panel.inset_axes((1.025, 0, 0.035, 1)))
    drawing.scale(bar.ax.yaxis, share=words.is_share(measure.statistic), ticks=5)
    if isinstance(cells.norm, BoundaryNorm):
        bar.set_ticks(cells.norm.boundaries)
        bar.formatter = FuncFormatter(lambda value, _: words.limit(measure.statistic, value))
    bar.minorticks_off()
    drawing.tidy(bar.ax)


def _label(axis: Any, setting: Setting) -> None:
    """As many of the values as have room."""
    labels = [drawing.short(value) for value in setting.numbers] or setting.labels
    longest = max(map(len, labels))
    room = 48 // (longest + 2) if axis.axis_name == "x" and setting.numbers else 20
    step = -(-len(labels) // room)
    slanted = not setting.numbers and longest * (len(labels) if axis.axis_name == "x" else 7) > 48
    slant = {
        "rotation": 20 if axis.axis_name == "x" else 65,
        "ha": "right",
        "rotation_mode": "anchor",
    }
    axis.set_ticks(
        range(0, len(labels), step), map(plain, labels[::step]), **slant if slanted else {}
    )
    axis.set_label_text(plain(setting.name))


def _line(panel: Axes, sheet: Grid, measure: Measure, verdicts: Array, best: Array) -> None:
    (setting,), values = sheet.settings, measure.on(sheet)
    across = np.array(setting.numbers or range(len(values)))
    size = np.clip(150 / len(values), 2, 5)
    panel.plot(across, values, ".-" if setting.numbers else ".", color=GREY, ms=size, lw=1.2)
    for verdict, fill in MARKS.items():
        given = verdicts == verdict
        panel.plot(across[given], values[given], "o", ms=size, mfc=fill, mec=INK, label=verdict)
    panel.plot(across[best], values[best], "s", ms=11, mfc="none", mec=INK, mew=1.5)
    for limit in measure.limits:
        panel.axhline(limit, color=INK, linewidth=0.8, linestyle=(0, (4, 2)))
    panel.margins(0.07)
    panel.grid(color="#E8EBEE", linewidth=0.6)
    drawing.scale(panel.yaxis, share=words.is_share(measure.statistic), ticks=5)
    _label(panel.xaxis, setting)
    if setting.numbers:
        panel.set_xlim(
            *(np.mean(across[[0, -1]]) + (np.ptp(across) or 1) * np.array([-0.55, 0.55]))
        )
        drawing.scale(panel.xaxis, ticks=6)

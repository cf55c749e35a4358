"""The report's series: for each procedure, a strip of three fans and its Kobe status.

Each strip is an image of its own, so that a page of any width can wrap them.
"""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from mse.arrays import Array
from mse.report import words
from mse.report.figures import drawing
from mse.report.figures.style import SERIES
from mse.report.figures.trajectories import Fan, ModelSeries
from mse.report.page.images import Backdrop, Image, fix_labels

SHOWN = ("ssb", "f", "catch")
FEW = 2  # so few procedures get strips of twice the width


def strips(series: ModelSeries, procedures: Mapping[str, int]) -> dict[str, Image]:
    """For these procedures, given with their numbers. All are on the same scales."""
    fans = {each: {name: series.future(each, name) for name in SHOWN} for each in procedures}
    backdrop, images = Backdrop(_frames(series, list(fans.values()))), {}
    for name in procedures:
        shade, shares = drawing.colour(procedures[name]), series.status(name)
        for panel, fan in zip(backdrop.panels, fans[name].values(), strict=False):
            drawing.fan(panel, fan, shade)
        drawing.status(backdrop.panels[-1], series.years, shares)
        images[name] = backdrop.image(_alt(series, name, fans[name], shares))
    return images


def _frames(series: ModelSeries, fans: list[dict[str, Fan]]) -> Figure:
    titles = [*(words.heading(SERIES[name]) for name in SHOWN), "Kobe status"]
    figure = column(titles, [1.25, 1, 1, 0.75], len(fans))
    for panel, name in zip(figure.axes, SHOWN, strict=False):
        drawing.fan_frame(panel, series, name, [each[name] for each in fans])
    drawing.status_frame(figure.axes[-1], figure.axes[0].get_xlim()[0], series.years[-1])
    return figure


def column(titles: Sequence[str], heights: Sequence[float], procedures: int) -> Figure:
    """Empty panels under their titles, with years below the last."""
    scale, height = 2 if procedures <= FEW else 1, 0.18 + 1.13 * sum(heights)
    figure = Figure(figsize=(2.45 * scale, height))
    sides = {"left": 0.215 / scale, "right": 1 - 0.15 / scale}
    margins = sides | {"top": 1 - 0.21 / height, "bottom": 0.235 / height, "hspace": 0.34}
    figure.subplots(len(heights), height_ratios=heights, gridspec_kw=margins)
    for panel, title in zip(figure.axes, titles, strict=True):
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelbottom=panel is figure.axes[-1])
        fix_labels(panel, left=0, below=0)
        panel.set_title(title, loc="left", size=8, color=drawing.INK, pad=3, y=1)
    return figure


def _alt(series: ModelSeries, name: str, fans: dict[str, Fan], shares: dict[str, Array]) -> str:
    ssb, f, catch = (words.quantity(key, fans[key].bands[2, -1]) for key in SHOWN)
    return (
        f"SSB, F, catch and Kobe status by year under {name} in the model {series.model}. "
        f"In {series.years[-1]} the medians are {ssb} of SSB, an F of {f} and a catch of {catch}, "
        f"and {words.percent(shares['green'][-1])} of replicates are in the Kobe green."
    )

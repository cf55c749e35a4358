"""Who catches what and where the fish are: means by year, stacked by fleet, area or group."""

import attrs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from mse.arrays import Array
from mse.performance.part_series import kind_of
from mse.report import words
from mse.report.figures import drawing
from mse.report.figures.trajectories import ModelSeries

TITLES = {
    "catch_by_fleet": "Catch by fleet (t)",
    "ssb_by_area": "SSB by area (t)",
    "catch_by_area": "Catch by area (t)",
    "biomass_by_group": "Biomass by group (t)",
}
# Paul Tol's muted colours, which are not those of the procedures. Neighbours differ in lightness.
SHADES = ("#332288", "#88CCEE", "#117733", "#DDCC77", "#882255", "#44AA99", "#AA4499", "#CC6677")
_FIRST_SHADE = {"fleet": 0, "area": 2, "group": 4}
_OTHERS = "#B9C1CA"


@attrs.frozen(eq=False)
class Stack:
    """One series of the parts. `layers` are by procedure, and then by part and year.

    `key` has each layer's name and colour, from the bottom up.
    """

    kind: str
    title: str
    key: list[tuple[str, str]]
    years: Array
    layers: dict[str, Array]


def stacks(series: ModelSeries, procedures: list[str]) -> list[Stack]:
    """Those that the model has."""
    found = [_stack(series, name, procedures) for name in TITLES if series.parts(kind_of(name))]
    return [each for each in found if each.key]


def _stack(series: ModelSeries, name: str, procedures: list[str]) -> Stack:
    """Means, as they add up to the total. The smallest of too many parts are drawn as one."""
    kind = kind_of(name)
    years, means = series.means(name, procedures)
    sizes = np.nansum(list(means.values()), axis=(0, 2))
    own = np.flatnonzero(np.isfinite(means[procedures[0]][:, -1]))
    most = len(SHADES) - (len(own) > len(SHADES))
    named = np.sort(own[np.argsort(-sizes[own], kind="stable")[:most]])
    rest, labels = np.setdiff1d(own, named), series.parts(kind)
    # A part keeps its colour from model to model, if there are colours enough.
    places = named if len(labels) <= len(SHADES) else range(len(named))
    shades = np.roll(SHADES, -_FIRST_SHADE[kind])[list(places)].tolist()
    key = [(labels[part], shade) for part, shade in zip(named, shades, strict=True)]
    groups = [[part] for part in named]
    if rest.size:
        key, groups = [*key, (f"{rest.size} others", _OTHERS)], [*groups, list(rest)]
    layers = {p: np.array([each[rows].sum(axis=0) for rows in groups]) for p, each in means.items()}
    return Stack(kind, words.heading(TITLES[name]), key, years, layers)


def frame(panel: Axes, stack: Stack, last_of_history: int) -> None:
    """The scales, which all procedures share."""
    highest = np.nanmax([layers.sum(axis=0) for layers in stack.layers.values()])
    panel.set_ylim(0, 1.06 * highest or 1)
    drawing.year_axis(panel, stack.years[0], stack.years[-1])
    drawing.scale(panel.yaxis, ticks=3)
    panel.axvline(last_of_history, color=drawing.INK, linewidth=0.5)


def draw(panel: Axes, stack: Stack, procedure: str, last_of_history: int) -> None:
    """The history is paler. Years in which it does not tell the parts apart are left blank."""
    tops = stack.layers[procedure].cumsum(axis=0)
    known = np.isfinite(tops[-1])
    past, future = stack.years <= last_of_history, stack.years >= last_of_history
    for during, alpha in ((past & known, 0.5), (future & known, 1)):
        years, upper = stack.years[during], tops[:, during]
        lower = np.vstack([0 * upper[0], upper[:-1]])
        for (_, shade), under, over in zip(stack.key, lower, upper, strict=True):
            outline = np.append(years, years[::-1]), np.append(under, over[::-1])
            if years.size:
                style = {"color": shade, "alpha": alpha, "linewidth": 0}
                panel.add_artist(Polygon(np.column_stack(outline), **style))  # type: ignore[arg-type]

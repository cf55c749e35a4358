"""The panels from which the figures of a run are made."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Polygon
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter
from matplotlib.transforms import Affine2D, offset_copy

from mse.arrays import Array
from mse.report import words
from mse.report.figures.style import COLOURS, DASHES, KOBE, plain
from mse.report.figures.trajectories import Fan, ModelSeries, percentile

INK, GREY = "#1C2530", "#7A8490"
_BADGE = 12  # points across
REFERENCES = {"ssb": {"blim": "Blim", "bmsy": "BMSY"}, "f": {"fmsy": "FMSY"}}
# These differ in lightness as well as in hue, and are always stacked in this order.
STATUS = {
    "green": ("#5FC2A0", "SSB ≥ BMSY and F ≤ FMSY"),
    "yellow": ("#FAEFA6", "one of the two"),
    "red": ("#B8431A", "neither"),
    "unknown": ("#D5D9DE", "no FMSY"),
}


def colour(number: int) -> str:
    """That of procedure `number`, counted from 1."""
    return COLOURS[(number - 1) % len(COLOURS)]


def ink_on(number: int) -> str:
    """The colour of text that can be read on the procedure's own."""
    return "#000000" if colour(number) in ("#E69F00", "#56B4E9", "#CC79A7") else "#FFFFFF"


def tidy(panel: Axes) -> None:
    """Small, grey ticks and labels."""
    panel.tick_params(labelsize=8, length=2.5, color=GREY, labelcolor=INK)
    panel.spines[:].set_color(GREY)
    for axis in (panel.xaxis, panel.yaxis):
        axis.label.set(size=9, color=INK)


def short(value: float, _position: Any = None) -> str:
    """A tick's number, with k for thousands and M for millions."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if size <= abs(value) < 1e12:
            return f"{value / size:.6g}{suffix}"
    return f"{value:.6g}"


def scale(axis: Any, *, share: bool = False, ticks: int = 4) -> None:
    """Few ticks, with short numbers."""
    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    percent = FuncFormatter(lambda value, _: f"{100 * value:.6g}%")
    axis.set_major_formatter(percent if share else FuncFormatter(short))


def ceiling(heights: Sequence[float], least: float = 0) -> float:
    """The top of a shared scale. One wild procedure must not flatten all the others."""
    known = [height for height in heights if np.isfinite(height) and height > 0] or [0]
    return 1.06 * max(min(max(known), 3 * float(np.median(known))), least) or 1.0


def year_axis(panel: Axes, first: float, last: float) -> None:
    panel.set_xlim(first, last)
    panel.xaxis.set_major_locator(
        MaxNLocator(4, integer=True, steps=[1, 2, 2.5, 5, 10], min_n_ticks=1)
    )
    panel.xaxis.set_major_formatter("{x:.0f}")
    tidy(panel)


def fan_frame(panel: Axes, series: ModelSeries, name: str, futures: Sequence[Fan]) -> None:
    """What the procedures share: the scales, the history and the reference points."""
    past = series.past(name)
    lines = {label: series.reference(key) for key, label in REFERENCES.get(name, {}).items()}
    lines = {label: line for label, line in lines.items() if np.isfinite(line).any()}
    least = max([past.bands.max(), *(np.nanmax(line) for line in lines.values())])
    panel.set_ylim(0, ceiling([future.bands.max() for future in futures], least))
    year_axis(panel, past.years[0], series.years[-1] + 0.5)
    scale(panel.yaxis, ticks=3)
    panel.axvline(past.years[-1], color=GREY, linewidth=0.5)
    fan(panel, past, GREY)
    for label, line in lines.items():
        _reference_line(panel, series.years, line, label)


def _reference_line(panel: Axes, years: Array, line: Array, label: str) -> None:
    """Dashed for a limit and dotted for a target, and named in the margin."""
    dash = (0, (4, 2)) if label == "Blim" else (0, (1, 1.5))
    edges = np.append(years, years[-1] + 1) - 0.5
    panel.plot(edges, [*line, line[-1]], color=INK, linewidth=0.8, linestyle=dash)
    end = (1, line[np.isfinite(line)][-1])
    side = {"Blim": "top", "BMSY": "bottom"}.get(label, "center")
    panel.annotate(
        label, end, (2, 0), ("axes fraction", "data"), "offset points", size=7, va=side, color=INK
    )


def fan(panel: Axes, drawn: Fan, shade: str) -> None:
    """The middle 90% and 50% of replicates, their median, and a few of them singly."""
    years, (lowest, low, median, high, highest) = drawn.years, drawn.bands
    for under, over, alpha in ((lowest, highest, 0.16), (low, high, 0.28)):
        outline = np.append(years, years[::-1]), np.append(under, over[::-1])
        _area(panel, *outline, color=shade, alpha=alpha)
    panel.plot(years, drawn.singles, color=INK, linewidth=0.45, alpha=0.55)
    panel.plot(years, median, color=shade, linewidth=1.7)
    if highest.max() > panel.get_ylim()[1]:
        note = f"↑ to {short(float(f'{highest.max():.2g}'))}"
        backing = {"facecolor": "white", "linewidth": 0, "pad": 1, "alpha": 0.85}
        place: dict[str, Any] = {"transform": panel.transAxes, "ha": "right", "va": "top"}
        panel.text(0.98, 0.97, note, size=7, color=INK, bbox=backing, **place)


def _area(panel: Axes, x: Array, y: Array, **style: Any) -> None:
    """For a panel whose scales are set. `fill` would spend longer on finding its extent."""
    panel.add_artist(Polygon(np.column_stack([x, y]), linewidth=0, **style))


def status_frame(panel: Axes, first: float, last: float) -> None:
    year_axis(panel, first, last + 0.5)
    panel.set(ylim=(0, 1), yticks=[0, 0.5, 1])
    panel.yaxis.set_major_formatter(PercentFormatter(1))


def status(panel: Axes, years: Array, shares: Mapping[str, Array]) -> None:
    """The shares of replicates in the colours of the Kobe plot, stacked by year."""
    edges = np.repeat(np.append(years, years[-1] + 1) - 0.5, 2)[1:-1]
    below = np.zeros(len(edges))
    for name, (shade, label) in STATUS.items():
        above = below + np.repeat(shares[name], 2)
        if shares[name].any():
            outline = np.append(edges, edges[::-1]), np.append(below, above[::-1])
            _area(panel, *outline, color=shade, label=label)
        below = above


def badges(
    panel: Axes,
    points: Mapping[int, tuple[float, float]],
    *,
    limits: tuple[Sequence[float], Sequence[float]],
    ringed: Collection[int] = (),
) -> None:
    """Each procedure's number on its colour. The number tells it apart where colour cannot.

    A badge that would hide another moves aside, on a line from its point, but never across one
    of the `limits` on x and on y. Set the scales first.
    """
    panel.autoscale_view()
    panel.set_autoscale_on(False)
    figure: Any = panel.figure
    on_paper = (panel.transData + Affine2D().scale(72 / figure.dpi)).transform
    spots = on_paper(np.reshape(list(points.values()), (-1, 2)))
    xs, ys = sorted([*panel.get_xlim(), *limits[0]]), sorted([*panel.get_ylim(), *limits[1]])
    fences = on_paper([(x, 0) for x in xs])[:, 0], on_paper([(0, y) for y in ys])[:, 1]
    room = _BADGE + (4 if ringed else 1)
    for (number, (x, y)), shift in zip(points.items(), _shifts(spots, fences, room), strict=True):
        moved = offset_copy(panel.transData, figure, shift[0], shift[1], units="points")
        style: dict[str, Any] = {"zorder": 5, "clip_on": False, "transform": moved}
        if shift.any():
            line = {"arrowstyle": "-", "color": INK, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
            panel.annotate("", (x, y), shift, textcoords="offset points", arrowprops=line)
            panel.plot(x, y, "o", markersize=3, color=colour(number), zorder=4, clip_on=False)
        if number in ringed:
            panel.plot(x, y, "o", markersize=_BADGE + 3, color="white", mec=INK, **style)
        panel.plot(x, y, "o", markersize=_BADGE, color=colour(number), mec="white", **style)
        centred: dict[str, Any] = {"ha": "center", "va": "center_baseline", "weight": "bold"}
        panel.text(x, y, str(number), size=6.5, color=ink_on(number), **centred, **style)


def _shifts(spots: Array, fences: tuple[Array, Array], room: float) -> Array:
    """For a crowded spot, the least move that leaves it `room`, shows a line and jumps no fence."""
    turns = np.exp(2j * np.pi * (np.arange(12) + 1.5) / 12)  # never along an error bar
    rings = (room * np.arange(1.5, 6, 0.5)[:, None] * turns).ravel()
    moves, placed = np.column_stack([rings.real, rings.imag]), spots.copy()
    for row in range(1, len(spots)):
        if np.linalg.norm(placed[:row] - spots[row], axis=1).min() < 0.8 * room:
            tried = spots[row] + moves
            gaps = np.linalg.norm(tried[:, None] - placed, axis=2).min(axis=1)
            free = gaps >= room
            for axis, lines in enumerate(fences):
                own = np.clip(np.searchsorted(lines, spots[row, axis]), 1, len(lines) - 1)
                free &= np.searchsorted(lines, tried[:, axis]) == own
            placed[row] = tried[free.argmax()] if free.any() else spots[row]
    return placed - spots


def _say(panel: Axes, text: str) -> None:
    """In place of a figure that would have nothing in it."""
    panel.clear()
    panel.set_axis_off()
    panel.text(0.5, 0.5, text, transform=panel.transAxes, ha="center", va="center", color=GREY)


def kobe(panel: Axes, series: ModelSeries, numbers: Mapping[str, int]) -> None:
    """Each numbered procedure's median path, and the middle 90% of replicates in the last year."""
    relative = {number: series.relative(name) for name, number in numbers.items()}
    paths = {n: [percentile(values, 50) for values in pair] for n, pair in relative.items()}
    paths = {n: path for n, path in paths.items() if np.isfinite(np.array(path)[:, -1]).all()}
    right, top = (
        1.1 * ceiling([np.nanmax(path[axis]) for path in paths.values()], 1.7) for axis in (0, 1)
    )
    _kobe_frame(panel, right, top)
    ends = {n: (min(ssb[-1], right), min(f[-1], top)) for n, (ssb, f) in paths.items()}
    for number, (ssb, f) in paths.items():
        across, up = ([percentile(v[-1:], q)[0] for q in (5, 95)] for v in relative[number])
        x, y = ends[number]
        dash = DASHES[(number - 1) // len(COLOURS) % len(DASHES)]
        panel.plot(ssb, f, color=colour(number), linewidth=1.3, linestyle=dash)
        bars = [*across, np.nan, x, x], [y, y, np.nan, *up]
        panel.plot(*bars, color=colour(number), linewidth=0.6, alpha=0.7)
    badges(panel, ends, limits=([1], [1]))
    if not paths:
        _say(panel, "No Kobe plot, as no replicate has an FMSY")


def _kobe_frame(panel: Axes, right: float, top: float) -> None:
    panel.set(xlim=(0, right), ylim=(0, top), xlabel="SSB / BMSY", ylabel="F / FMSY")
    quadrants = ((right, 0, "green"), (0, 0, "yellow"), (right, top, "yellow"), (0, top, "red"))
    for x, y, name in quadrants:
        panel.fill([1, x, x, 1], [1, 1, y, y], color=KOBE[name], alpha=0.7, linewidth=0)
    panel.plot([1, 1, np.nan, 0, right], [0, top, np.nan, 1, 1], color=GREY, linewidth=0.6)
    scale(panel.xaxis)
    scale(panel.yaxis)
    tidy(panel)


def trade_off(
    panel: Axes,
    across: pd.DataFrame,
    up: pd.DataFrame,
    numbers: Mapping[str, int],
    *,
    limits: Sequence[float] = (),
    ringed: Sequence[str] = (),
) -> None:
    """One statistic against another, with bars of two standard errors.

    Each frame has a row for every procedure, in order, with its `statistic`, `value` and `se`.
    Procedures that have no number are dots, and darker if they are `ringed`.
    """
    points = zip(across.itertuples(), up.itertuples(), strict=True)
    pairs = [(x, y) for x, y in points if np.isfinite(x.value + y.value)]
    known = {numbers[x.procedure]: (x, y) for x, y in pairs if x.procedure in numbers}
    crowd, front = ~across["procedure"].isin(list(numbers)), across["procedure"].isin(ringed)
    for dots, shade in ((crowd & ~front, "#B9C1CA"), (crowd & front, INK)):
        if dots.any():
            spots = (frame["value"].to_numpy()[dots.to_numpy()] for frame in (across, up))
            panel.plot(*spots, "o", markersize=2.8, color=shade, markeredgewidth=0)
    for number, (x, y) in known.items():
        wide, tall = (point.value + np.array([-2, 2]) * point.se for point in (x, y))
        bars = [*wide, np.nan, x.value, x.value], [y.value, y.value, np.nan, *tall]
        panel.plot(*bars, color=colour(number), linewidth=1)
        panel.update_datalim([(x.value, y.value)])
    for limit in limits:
        panel.axhline(limit, color=INK, linewidth=0.8, linestyle=(0, (4, 2)))
    panel.margins(0.1)
    for axis, frame in ((panel.xaxis, across), (panel.yaxis, up)):
        _statistic_axis(axis, frame["statistic"].iloc[0])
    panel.grid(color="#E8EBEE", linewidth=0.6)
    tidy(panel)
    places = {number: (x.value, y.value) for number, (x, y) in known.items()}
    rings = [number for number, (x, _) in known.items() if x.procedure in ringed]
    badges(panel, places, limits=([], limits), ringed=rings)
    if not pairs:
        labels = (words.label(frame["statistic"].iloc[0]) for frame in (up, across))
        _say(panel, plain("No procedure has values for both\n" + " and ".join(labels)))


def _statistic_axis(axis: Any, statistic: str) -> None:
    axis.set_label_text(plain(words.label(statistic)))
    scale(axis, share=words.is_share(statistic), ticks=5)
    if words.is_share(statistic):  # a share needs its zero, and room for a badge that lies on it
        top = max(axis.get_data_interval()[1], 0.02)
        limits = -0.06 * top, 1.1 * top
        axis.axes.set(**{f"{axis.axis_name}lim": limits})

"""Long-term yield, SSB and risk against the target F."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from mse.report.figures.style import legend, line_style, panels, plain
from mse.studies.fmsy import StochasticFmsy
from mse.studies.yield_curve import RISK

_LABELS = {
    "median_landings": "Median landings (t)",
    "median_ssb": "Median SSB (t)",
    "risk": "Risk of SSB below Blim",
}
_KEYS: dict[str, dict[str, Any]] = {
    "FMSY": {"marker": "o", "linestyle": ""},
    "F that gives 95% of MSY": {"marker": "|"},
    "Fp05": {"marker": "D", "linestyle": ""},
}


def fmsy_curves(result: StochasticFmsy) -> Figure:
    """A row for each model. Dots mark FMSY, a bar the range about it, and diamonds Fp05."""
    models = result.points["model"].unique()
    figure, axes = panels(len(models), len(_LABELS), size=(3.6, 3.0), sharex=True)
    for row, model in zip(axes, models, strict=True):
        points = result.points[result.points["model"] == model]
        for number, point in enumerate(points.itertuples()):
            own = (result.curves["model"] == model) & (result.curves["trigger"] == point.trigger)
            _draw(row, result.curves[own], point, line_style(number)["color"])
        row[2].axhline(RISK, color="grey", linewidth=0.8, linestyle=":")
        row[0].set_title(plain(model) if len(models) > 1 else "", loc="left")
        for panel, label in zip(row, _LABELS.values(), strict=True):
            panel.set(ylabel=label, xlabel="Target F", xlim=(0, _widest(result)), ylim=(0, None))
        for panel in row[:2]:
            panel.yaxis.set_major_formatter("{x:,.10g}")
        row[2].yaxis.set_major_formatter(PercentFormatter(1))
        row[2].legend(*row[0].get_legend_handles_labels(), fontsize="small", loc="upper left")
    keys = [Line2D([], [], color="black", label=name, **look) for name, look in _KEYS.items()]
    legend(figure, "lower center", keys, ncols=len(keys))
    return figure


def _draw(row: Any, curve: Any, point: Any, colour: str) -> None:
    label = f"Trigger {point.trigger:,.0f} t" if point.trigger else "Constant F"
    dash = "--" if point.trigger else "-"
    for panel, name in zip(row, _LABELS, strict=True):
        panel.plot(curve["f"], curve[name], f".{dash}", markersize=3, color=colour, label=label)
    dots = [(point.fmsy, point.msy), (point.fmsy, point.bmsy), (point.fp05, RISK)]
    for panel, dot, marker in zip(row, dots, "ooD", strict=True):  # both show where they coincide
        panel.plot(*dot, marker, color=colour, markersize=5 if point.trigger else 8)
    height = point.msy * (0.10 if point.trigger else 0.05)
    row[0].plot([point.lower, point.upper], [height] * 2, dash, marker="|", color=colour)


def _widest(result: StochasticFmsy) -> float:
    """A little beyond the last point, as the grid may run far past any of interest."""
    found, tried = result.points[["fmsy", "upper", "fp05"]].to_numpy(), result.curves["f"].max()
    return tried if np.isnan(found[:, 0]).any() else min(1.4 * np.nanmax(found), tried)

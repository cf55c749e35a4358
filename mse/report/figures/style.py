"""What all figures share."""

import os
from typing import Any

from matplotlib.figure import Figure

from mse.atomic import whole_file

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", ":", "-.")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
KOBE = {"green": "#BFE5D6", "yellow": "#FBF3C0", "red": "#F0B9A0"}
SERIES = {
    "ssb": "SSB (t)",
    "f": "F (per year)",
    "catch": "Catch (t)",
    "landings": "Landings (t)",
    "biomass": "Biomass (t)",
    "recruits": "Recruits (thousands)",
}


def panels(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (3.4, 2.7), **options: Any
) -> tuple[Figure, Any]:
    """A figure, and its axes by row and column. `size` is that of one panel, in inches.

    The figure is not pyplot's, so it needs no screen and is freed when it is dropped.
    """
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options)
    for panel in axes.flat:
        panel.spines[["top", "right"]].set_visible(False)
    return figure, axes


def legend(figure: Figure, place: str, keys: list[Any] | None = None, **options: Any) -> None:
    """Outside the panels. By default its keys are whatever has a label in the first panel."""
    if keys := keys or figure.axes[0].get_legend_handles_labels()[0]:
        figure.legend(handles=keys, frameon=False, **{"loc": f"outside {place}", **options})


def line_style(number: int) -> dict[str, str]:
    """A colour and a dash that tell line `number` from its neighbours."""
    dash = DASHES[number // len(COLOURS) % len(DASHES)]
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": dash}


def plain(text: object) -> str:
    """A user's text as a label: a $ is not mathematics, and a leading _ hides no legend entry."""
    label = str(text).replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label


def save_figure(figure: Figure, path: str | os.PathLike[str]) -> None:
    """Write a PNG, whole or not at all."""
    with whole_file(path) as temporary:
        figure.savefig(temporary, format="png", dpi=150)

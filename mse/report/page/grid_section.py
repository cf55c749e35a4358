"""The report's maps of grids."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from mse.performance.verdicts import PASS
from mse.report import maps, words
from mse.report.figures import grid_figures
from mse.report.findings import Findings
from mse.report.grids import Grid
from mse.report.page.images import Image, image

MOST_SHEETS = 6  # rows of maps on a page, but each grid has at least one


def grid_section(found: Findings) -> list[dict[str, Any]]:
    """For each grid, the maps of its best sheets."""
    measures = maps.measures(found) if found.grids else []
    sections = []
    for grid in found.grids:
        sheets = maps.best_sheets(found, grid)
        shown = sheets[: max(MOST_SHEETS // len(found.grids), 1)]
        sections.append(
            {
                "grid": grid,
                "passing": sum(found.grades[name] == PASS for name in grid.points.flat),
                "winner": found.winner(grid),
                "left_out": len(sheets) - len(shown),
                "sheets": {
                    sheet.name: [_map(found, sheet, each) for each in measures] for sheet in shown
                },
            }
        )
    return sections


def _map(found: Findings, sheet: Grid, measure: maps.Measure) -> Image:
    """Fixed margins draw faster than a layout, but only numbers are sure to fit in them."""
    numeric = all(setting.numbers for setting in sheet.settings)
    figure = Figure(figsize=(4.1, 3.8), layout=None if numeric else "constrained")
    panel = figure.subplots(gridspec_kw={"left": 0.145, "right": 0.86, "bottom": 0.12, "top": 0.89})
    panel.spines[["top", "right"]].set_visible(False)
    grid_figures.draw(panel, found, sheet, measure)
    if numeric and not panel.child_axes:  # no colour bar
        panel.set_position((0.145, 0.12, 0.835, 0.77))
    values = measure.on(sheet)
    low, high = (
        words.quantity(measure.statistic, end.reduce(values.ravel())) for end in (np.fmin, np.fmax)
    )
    alt = (
        f"The {words.phrase(measure.statistic)} ({measure.scope}) under {sheet.name}, by "
        f"{words.listing(setting.name for setting in sheet.settings)}: from {low} to {high}."
    )
    return image(figure, alt)

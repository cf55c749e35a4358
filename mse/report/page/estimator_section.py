"""How well each procedure's estimator did: its SSB and F over the true ones, and its failures."""

import itertools
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from matplotlib.figure import Figure

from mse.arrays import Array
from mse.report import words
from mse.report.figures import drawing
from mse.report.figures.trajectories import MOST_DRAWN, PERCENTILES, SINGLES, Fan, has_series
from mse.report.findings import Findings
from mse.report.page.images import Backdrop, Image, fix_labels
from mse.report.page.strips import FEW
from mse.simulation.results import Results

MOST_ROWS, MOST_FIGURES = 48, 8
TITLES = {"ssb": "Estimated / true SSB", "f": "Estimated / true F"}


@attrs.frozen(kw_only=True, eq=False)
class Accuracy:
    """`ratios` are by year and replicate, and NaN in a year without an estimate."""

    years: Array
    ratios: dict[str, Array]
    failed: Array

    @classmethod
    def of(cls, results: Results, model: str, procedure: str) -> "Accuracy":
        def read(dataset: Any, name: str) -> Array:
            return dataset[name].sel(model=model).isel(replicate=slice(MOST_DRAWN)).values

        future, details = results.projection.sel(procedure=procedure), results.details[procedure]
        # An estimator's F is the latest, which is that of the year before the advice.
        f = np.vstack([read(results.history, "f")[-1:], read(future, "f")[:-1]])
        ratios = {
            name: read(details, f"estimated_{name}") / np.where(true > 0, true, np.nan)
            for name, true in {"ssb": read(future, "ssb"), "f": f}.items()
            if f"estimated_{name}" in details
        }
        return cls(years=future["year"].values, ratios=ratios, failed=read(future, "failed"))

    def fan(self, name: str) -> Fan | None:
        values = self.ratios.get(name, np.full((len(self.years), 1), np.nan))
        rows = np.isfinite(values).any(axis=1)
        if not rows.any():
            return None
        values = np.where(np.isfinite(values), values, np.nan)[rows]
        percentiles = np.nanpercentile if np.isnan(values).any() else np.percentile
        return Fan(self.years[rows], percentiles(values, PERCENTILES, axis=1), values[:, :SINGLES])

    def summary(self, name: str) -> dict[str, str]:
        """Over all years and replicates: the median, and the middle 90%."""
        values = self.ratios.get(name, np.empty(0))
        if not np.isfinite(values).any():
            return {"median": words.MISSING, "range": ""}
        low, middle, high = np.percentile(values[np.isfinite(values)], (5, 50, 95))
        return {"median": f"{middle:.2f}", "range": f"{low:.2f}–{high:.2f}"}


def estimator_section(
    found: Findings, models: Sequence[str], procedures: Sequence[str]
) -> dict[str, Any] | None:
    """None if no procedure has an estimator, or if the run kept no series."""
    results = found.results
    if not has_series(results):
        return None
    assessed = [name for name in procedures if "estimated_f" in results.details[name]]
    cells = list(itertools.product(models, assessed))
    each = {cell: Accuracy.of(results, *cell) for cell in cells[:MOST_ROWS]}
    if not each:
        return None
    rows = [
        {"model": model, "procedure": procedure, "share": one.failed.mean()}
        | {name: one.summary(name) for name in TITLES}
        for (model, procedure), one in each.items()
    ]
    drawn = dict(itertools.islice(each.items(), MOST_FIGURES))
    figures = _figures(found, drawn)
    return {"rows": rows, "figures": figures, "cells": len(cells), "wide": len(figures) <= FEW}


def _figures(found: Findings, each: dict[tuple[str, str], Accuracy]) -> dict[Any, Image]:
    fans = {cell: {name: one.fan(name) for name in TITLES} for cell, one in each.items()}
    failed = {cell: one.failed.mean(axis=1) for cell, one in each.items()}
    years = next(iter(each.values())).years
    backdrop = Backdrop(_frames(years, list(fans.values()), np.max(list(failed.values()))))
    images = {}
    for (model, procedure), one in each.items():
        shade = drawing.colour(found.numbers[procedure])
        for panel, fan in zip(backdrop.panels, fans[model, procedure].values(), strict=False):
            if fan:
                drawing.fan(panel, fan, shade)
        backdrop.panels[-1].plot(years, failed[model, procedure], color=shade, clip_on=False)
        ssb, f = (one.summary(name)["median"] for name in TITLES)
        images[model, procedure] = backdrop.image(
            f"Estimated over true SSB and F, and the share of failed fits, by year under "
            f"{procedure} in the model {model}. The median ratios are {ssb} and {f}."
        )
    return images


def _frames(years: Array, fans: list[dict[str, Fan | None]], most_failed: float) -> Figure:
    scale = 2 if len(fans) <= FEW else 1
    figure = Figure(figsize=(2.45 * scale, 3.5))
    sides = {"left": 0.215 / scale, "right": 1 - 0.07 / scale}
    margins = sides | {"top": 0.94, "bottom": 0.07, "hspace": 0.36}
    panels = figure.subplots(3, height_ratios=[1, 1, 0.55], gridspec_kw=margins)
    for panel, name in zip(panels, TITLES, strict=False):
        heights = [fan.bands.max() for each in fans if (fan := each[name])]
        panel.set_ylim(0, min(drawing.ceiling(heights, 2), 5))
        panel.axhline(1, color=drawing.INK, linewidth=0.8, linestyle=(0, (1, 1.5)))
    panels[-1].set_ylim(0, max(1.06 * most_failed, 0.05))
    for panel, title in zip(panels, [*TITLES.values(), "Failed fits"], strict=True):
        drawing.year_axis(panel, years[0] - 0.5, years[-1] + 0.5)
        drawing.scale(panel.yaxis, share=panel is panels[-1], ticks=2 if panel is panels[-1] else 3)
        panel.tick_params(labelbottom=panel is panels[-1])
        panel.spines[["top", "right"]].set_visible(False)
        fix_labels(panel, left=0, below=0)
        panel.set_title(title, loc="left", size=8, color=drawing.INK, pad=3, y=1)
    return figure

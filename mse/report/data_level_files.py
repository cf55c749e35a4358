"""A study of the levels of data as a folder of tables and figures."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from mse.analysis.levels import DataLevels
from mse.atomic import whole_file
from mse.io.output import safe_name, write_table
from mse.report.figures import data_level_figures as figures
from mse.report.figures.style import save_figure


def write_study(study: DataLevels, folder: Path) -> list[Path]:
    """The tables, caveats and figures that the study's stocks allow."""
    tables = {
        "intervals": study.intervals,
        "rmse": study.rmse(),
        "risk": study.risk(),
        "persistence": study.persistence,
    }
    written = [
        write_table(table, folder / f"{name}.csv") for name, table in tables.items() if len(table)
    ]
    lines = (f"{study.draws:,} draws, with seed {study.seed}.", *study.caveats, *study.remarks)
    with whole_file(folder / "caveats.txt") as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return [*written, folder / "caveats.txt", *_save(_figures(study), folder)]


def write_gears(comparison: pd.DataFrame, folder: Path) -> list[Path]:
    """The intervals under the 30 gears, and the figures for those of the middle scale."""
    draw = partial(figures.level_gears, comparison)
    pages = _pages(comparison, gears_active=draw, gears_passive=partial(draw, gear="passive"))
    return [write_table(comparison, folder / "gears.csv"), *_save(pages, folder)]


def write_structures(comparison: pd.DataFrame, folder: Path) -> list[Path]:
    """The intervals under another M, spawning season or class width, and their figure."""
    pages = _pages(comparison, structures=partial(figures.level_alternatives, comparison))
    return [write_table(comparison, folder / "structures.csv"), *_save(pages, folder)]


def _figures(study: DataLevels) -> Iterator[tuple[str, Figure]]:
    intervals, widths = (partial(f, study) for f in (figures.level_intervals, figures.level_widths))
    yield from _pages(study.intervals, intervals=intervals, widths=widths)
    if len(study.risk()):
        yield "rmse", figures.level_rmse(study)
        yield "risk", figures.level_risk(study)
    for number, (stock, rows) in enumerate(study.persistence.groupby("stock", sort=False), start=1):
        for level in rows["level"].unique():  # the number keeps apart names that become the same
            name = f"years_{number}_{safe_name(stock)}_{level}"
            yield name, figures.level_years(study, stock, level)


def _pages(table: pd.DataFrame, **kinds: Callable[..., Figure]) -> Iterator[tuple[str, Figure]]:
    stocks = list(table["stock"].unique())
    for page, start in enumerate(range(0, len(stocks), figures.PAGE), start=1):
        shown = stocks[start : start + figures.PAGE]
        for name, draw in kinds.items():
            yield name if page == 1 else f"{name}_{page}", draw(shown)


def _save(named: Iterator[tuple[str, Figure]], folder: Path) -> Iterator[Path]:
    for name, figure in named:
        save_figure(figure, folder / f"{name}.png")
        yield folder / f"{name}.png"

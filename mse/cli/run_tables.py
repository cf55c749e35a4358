"""A run's performance in the terminal."""

from pathlib import Path

import numpy as np
import pandas as pd

from mse.cli.printing import print_table
from mse.performance.verdicts import CLOSE, PASS
from mse.report import answer, maps, words
from mse.report.findings import Findings, is_change
from mse.report.grids import Grid
from mse.report.mixed import findings as mixed
from mse.report.outputs import write_findings, write_mixed
from mse.simulation import MixedResults, Results

HEADLINE = ("prob1", "prob3", "kobe_green", "catch", "catch_variation")
MOST_SHOWN = (20, 25)  # columns and rows of a grid
_MARKS = {PASS: "*", CLOSE: "?"}


def tell(results: Results | MixedResults, folder: Path, *, performance: bool) -> list[Path]:
    """Print the answer, and write the report. Give the files that are written."""
    if isinstance(results, MixedResults):
        fishery = mixed.MixedFindings(results)
        if performance:
            print_fishery(fishery)
        print("\n".join(mixed.sentences(fishery)))
        return write_mixed(fishery, folder)
    print_grids(found := Findings(results))
    if performance:
        print_performance(found)
    print("\n".join(answer.sentences(found)))
    return write_findings(found, folder)


def print_fishery(found: mixed.MixedFindings) -> None:
    """The first procedures in rank, with each stock's verdict and the share of its quota taken."""
    names = list(found.places)[: MOST_SHOWN[1]]
    columns = {"procedure": names, "landings": [found.places[name].landings for name in names]}
    for stock, own in found.stocks():
        if own.limits:
            columns[f"{stock}: verdict"] = [own.grades[name] for name in names]
        columns[f"{stock}: quota taken"] = [found.taken((name, "all", "", stock)) for name in names]
    title = f"The fishery in {words.during(found.record, 'all')}"
    if len(names) < len(found.places):
        title += f", under the first {len(names)} of {len(found.places):,} procedures"
    print_table(pd.DataFrame(columns), title)


def print_performance(found: Findings) -> None:
    """The main statistics of the whole run, then any others that the objectives name."""
    table = found.performance[found.performance["procedure"].isin(found.featured)]
    if found.grids:  # the best first
        table = table.sort_values("procedure", key=lambda n: n.map(found.places), kind="stable")
    table = table.set_index(["model", "procedure"])
    trouble = [name for name in ("capped", "failed") if table.value[table.statistic == name].any()]
    stated = {each.key: each.sign for each in found.objectives.values()}
    shown = table.loc[~table.index.duplicated(), []]
    for period, name in dict.fromkeys(
        [*(("all", name) for name in (*HEADLINE, *trouble)), *stated]
    ):
        key, heading = (period, name), name if period == "all" else f"{name} ({period})"
        values = (  # as an objective reads it, which for a statistic by year is in the worst one
            found.results._reader.mean({model: 1.0}, procedure, key, sign=stated.get(key, -1))
            for model, procedure in shown.index
        )
        shown[heading] = [_estimate(each.value, each.se) for each in values]
    first, last = found.record["periods"]["all"]
    title = f"Performance from {first} to {last} (± one standard error)"
    if len(found.featured) < len(found.procedures):
        title += f", of {found.selection}"
    print_table(shown.reset_index(), title)


def _estimate(value: float, se: float) -> str:
    if value != value:
        return "-"
    digits = 0 if abs(value) >= 1000 else 1 if abs(value) >= 10 else 3
    return f"{value:,.{digits}f}" + (f" ±{se:,.{digits}f}" if se == se else "")


def print_grids(found: Findings) -> None:
    """Each grid's best sheet: risk and catch over two settings, or every measure over one."""
    measures = maps.measures(found) if found.grids else []
    for grid in found.grids:
        sheet, *others = maps.best_sheets(found, grid)
        parts = _about_the_best(found, sheet)
        if sheet.points.ndim == 1:
            columns = {_heading(each): _cells(found, sheet, each)[parts] for each in measures}
            _print(sheet, parts, columns, sheet.name)
        else:
            across = sheet.settings[0]
            for each in (each for each in measures if each.limits or not is_change(each.statistic)):
                cells = _cells(found, sheet, each)[parts]
                columns = dict(zip(across.labels[parts[0]], cells, strict=True))
                _print(sheet, parts, columns, f"{sheet.name}: {_heading(each)}, by {across.name}")
        if others or sheet.points[parts].size < sheet.points.size:
            count = f"{sheet.points[parts].size:,} of the {grid.points.size:,}"
            print(f"These are {count} settings of {grid.name}, about the first in rank.\n")
    if found.grids and found.objectives:
        print(f"{'* passes   ? too close to call   ' * bool(found.limits)}[the best]\n")


def _about_the_best(found: Findings, sheet: Grid) -> tuple[slice, ...]:
    centre = np.argwhere(sheet.points == sheet.best(found.places))[0]
    most = np.array(MOST_SHOWN[-sheet.points.ndim :])
    starts = np.maximum(np.minimum(centre - most // 2, sheet.points.shape - most), 0)
    return tuple(map(slice, starts, starts + most))


def _heading(measure: maps.Measure) -> str:
    return f"{words.label(measure.statistic)}, {measure.scope}"


def _cells(found: Findings, sheet: Grid, measure: maps.Measure) -> np.ndarray:
    winner = found.winner(sheet)

    def cell(name: str) -> str:
        text = maps.brief(measure.statistic, measure.values[name])
        return f"[{text}]" if name == winner else text + _MARKS.get(found.grades[name], "")

    return np.vectorize(cell, otypes=[object])(sheet.points)


def _print(
    sheet: Grid, parts: tuple[slice, ...], columns: dict[str, np.ndarray], title: str
) -> None:
    down = sheet.settings[-1]
    print_table(pd.DataFrame({down.name: down.labels[parts[-1]], **columns}), title)

"""The report's section on fleets, areas and groups. A plain stock has none."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from mse.report import words
from mse.report.figures import part_figures
from mse.report.figures.part_figures import Stack
from mse.report.figures.style import SERIES
from mse.report.figures.trajectories import ModelSeries
from mse.report.findings import Findings
from mse.report.page import strips
from mse.report.page.images import Backdrop, Image
from mse.report.page.performance_section import cell

_TABLED = {
    "fleet": ("catch", "landings", "f", "capped"),
    "area": ("ssb", "catch"),
    "group": ("biomass",),
}
MOST_TABLED = 12  # parts of each kind


def parts_section(
    found: Findings, models: Sequence[str], procedures: Sequence[str]
) -> dict[str, Any] | None:
    if found.by_part.empty:
        return None
    table = found.by_part[found.by_part["procedure"].isin(procedures)]
    own = {name: rows for name in models if len(rows := table[table["model"] == name])}
    kinds = [f"{kind}s" for kind in _TABLED if kind in set(table["kind"])]
    return {
        "title": words.listing(kinds).capitalize(),
        "models": [_model(found, name, rows, list(procedures)) for name, rows in own.items()],
    }


def _model(found: Findings, name: str, rows: pd.DataFrame, procedures: list[str]) -> dict[str, Any]:
    series = ModelSeries(found.results, name)
    stacks = part_figures.stacks(series, procedures)
    columns, left_out = _columns(rows)
    cells = {(r.period, r.procedure, r.kind, r.statistic, r.part): r for r in rows.itertuples()}
    keys = [(*column[:2], part) for column, parts in columns.items() for part in parts]
    return {
        "name": name,
        "keys": {stack.kind: stack.key for stack in stacks},
        "strips": _strips(series, stacks, procedures),
        "wide": len(procedures) <= strips.FEW,
        "columns": [(_label(each, kind), v) for (kind, each), v in columns.items()],
        "left_out": left_out,
        "periods": {
            period: {p: [cell(cells[period, p, *key]) for key in keys] for p in procedures}
            for period in found.record["periods"]
        },
    }


def _label(statistic: str, kind: str) -> str:
    label = words.heading(SERIES.get(statistic, "")) or words.label(statistic)
    name, bracket, unit = label.partition(" (")
    return f"{name} by {kind}{bracket}{unit}"


def _columns(rows: pd.DataFrame) -> tuple[dict[tuple[str, str], list[str]], bool]:
    """The parts under each kind and statistic that says something, and whether any are left out."""
    columns, left_out = {}, False
    for kind, statistics in _TABLED.items():
        own = rows[rows["kind"] == kind]
        if own.empty:
            continue
        values = own.groupby(["statistic", "part"], sort=False)["value"].sum()
        sizes = values[statistics[0]]
        parts = [part for part in sizes.index if part in sizes.nlargest(MOST_TABLED)]
        left_out |= len(parts) < len(sizes)
        for name in statistics:
            same = name == "landings" and (values[name] >= (1 - 1e-9) * sizes).all()
            if not same and (name != "capped" or values[name].any()):
                columns[kind, name] = parts
    return columns, left_out


def _strips(series: ModelSeries, stacks: list[Stack], procedures: list[str]) -> dict[str, Image]:
    last = series.years[0] - 1
    figure = strips.column([each.title for each in stacks], [1] * len(stacks), len(procedures))
    for panel, stack in zip(figure.axes, stacks, strict=True):
        part_figures.frame(panel, stack, last)
    backdrop, images = Backdrop(figure), {}
    for name in procedures:
        for panel, stack in zip(backdrop.panels, stacks, strict=True):
            part_figures.draw(panel, stack, name, last)
        ends = " ".join(_at_the_end(stack, name) for stack in stacks)
        images[name] = backdrop.image(f"Means by year under {name}. In {series.years[-1]}: {ends}")
    return images


def _at_the_end(stack: Stack, procedure: str) -> str:
    amounts = zip(stack.key, stack.layers[procedure][:, -1], strict=True)
    return f"{stack.title}: {', '.join(f'{n} {words.number(v)}' for (n, _), v in amounts)}."

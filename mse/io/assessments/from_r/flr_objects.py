"""An FLStock or an FLIndex, from its slots."""

import attrs
import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.errors import InputError
from mse.io.assessments.assembly.units import in_tonnes
from mse.io.assessments.file_set import (
    ALL_AGES,
    LARGEST,
    MAX_AGES,
    MAX_YEARS,
    FileSet,
    Table,
    by_year_and_age,
    differs,
)
from mse.io.assessments.flr import SLOTS, TOTALS
from mse.io.r.objects import RObject
from mse.population.assessment import Survey


@attrs.frozen
class Quant:
    """An FLQuant of one season and area."""

    values: Array  # by unit, year, age and iteration
    units: list[str]  # FLR's word for sexes and other parts of a stock
    years: list[int]
    ages: list[int]
    measure: str  # such as "kg"
    source: str

    @classmethod
    def of(cls, owner: RObject, slot: str, source: str) -> "Quant":
        quant, source = owner.slot(slot), f"{source}, slot {slot}"
        values, axes = quant.array(), quant.slot("dimnames")
        labels = [axis.texts() for axis in axes.elements()[:5]]
        if values.ndim not in (5, 6) or values.shape[:5] != tuple(map(len, labels)):
            raise InputError(f"{source}: this is not a whole FLQuant. Check it in R.")
        if axes.names[:1] in (["len"], ["length"]):
            raise InputError(f"{source} is by length. Give a stock by age.")
        for axis, name in ((3, "seasons"), (4, "areas")):
            if values.shape[axis] > 1:
                raise InputError(
                    f"{source} has {values.shape[axis]} {name}. Only annual stocks in one area are "
                    "read: save it again after simplify()."
                )
        values = values[:, :, :, 0, 0].reshape(*values.shape[:3], -1).transpose(2, 1, 0, 3)
        measure = "".join(quant.slot("units").texts()[:1]).strip().lower()
        ages = [ALL_AGES] if labels[0] == ["all"] else _whole(labels[0], "age", source)
        years = _whole(labels[1], "year", source)
        return cls(values, labels[2], years, ages, "" if measure == "na" else measure, source)

    def table(self, unit: int) -> Table:
        """The first iteration, with all of them beside it if they differ."""
        cells = self.values[unit if len(self.values) > 1 else 0]
        return Table(
            by_year_and_age(cells[..., 0], self.years, self.ages),
            self.source,
            unit=self.measure,
            iterations=cells if differs(cells) else None,
        )


def _whole(labels: list[str], what: str, source: str) -> list[int]:
    """Rising whole numbers; ages also have no gaps."""
    bare = [label.strip().rstrip("+") for label in labels]
    if all(text.isascii() and text.isdigit() and len(text) < 5 for text in bare):
        numbers = [int(text) for text in bare]
        steps = np.diff(numbers)
        if what == "age" and (steps == 1).all() and numbers[-1] <= MAX_AGES:
            return numbers
        if what == "year" and (steps > 0).all() and steps.sum() < MAX_YEARS:
            return numbers
    raise InputError(
        f"{source}: the {what}s must be whole numbers in order, not {', '.join(labels[:99]):.60}."
    )


def _range(owner: RObject) -> dict[str, float]:
    limits = owner.slot("range")
    pairs = zip(limits.names, limits.numbers(), strict=False)
    return {name: float(value) for name, value in pairs if np.isfinite(value)}


def read_stock(stock: RObject, source: str) -> FileSet:
    slots = [slot.replace("_", ".") for slot in SLOTS]
    quants = {
        kind: Quant.of(stock, slot, source)
        for kind, slot in zip(SLOTS.values(), slots, strict=True)
        if slot in stock.attributes
    }
    lead = quants["numbers"]
    if lead.ages == [ALL_AGES]:
        raise InputError(f"{source} has no ages. Give a stock by age.")
    for quant in quants.values():
        if quant.ages != lead.ages or quant.units not in (lead.units, quant.units[:1]):
            raise InputError(f"{quant.source}: its ages or units are not those of stock.n.")
    quants = _without_placeholders(quants)
    if len(lead.units) == 1:
        return _read_unit(stock, quants, 0, source)
    if len(set(lead.units)) < len(lead.units):
        raise InputError(
            f"{source}: its units need different names, not {', '.join(lead.units):.60}."
        )
    each = {
        unit: _read_unit(stock, quants, row, f"{source}, unit {unit}")
        for row, unit in enumerate(lead.units)
    }
    return FileSet(source, groups=each)


def _read_unit(stock: RObject, quants: dict[str, Quant], unit: int, source: str) -> FileSet:
    tables = {kind: quant.table(unit) for kind, quant in quants.items()}
    files, lead = FileSet(source, tables, catch_may_be_fitted=True), quants["numbers"]
    _add_totals(files, stock, lead.units, unit)
    _add_range(files, _range(stock), lead.ages)
    measure = quants["f"].measure
    if measure not in ("f", "hr") and files.tables["f"].values.notna().any(axis=None):
        files.notes.append("harvest has no known unit, and is taken to be F, not a harvest rate.")
    return files


def _without_placeholders(quants: dict[str, Quant]) -> dict[str, Quant]:
    """In the years that are made ready for a projection, FLR keeps ratios in landings.n."""
    leads = [quants[kind] for kind in ("catch_numbers", "numbers") if kind in quants]
    known = [np.compress((each.values >= 0).any(axis=(0, 2, 3)), each.years) for each in leads]
    last = next((years[-1] for years in known if len(years)), np.inf)
    quants = dict(quants)
    for kind in quants.keys() & {"landings_numbers", "discard_numbers"}:
        is_later = (np.array(quants[kind].years) > last)[:, None, None]
        values = np.where(is_later, np.nan, quants[kind].values)
        quants[kind] = attrs.evolve(quants[kind], values=values)
    return quants


def _add_totals(files: FileSet, stock: RObject, units: list[str], unit: int) -> None:
    for slot, name in TOTALS.items():
        if slot in stock.attributes:
            quant = Quant.of(stock, slot, files.source)
            if len(units) > 1 and quant.units != units:  # it is of them all
                continue
            own = quant.values[[unit]] if len(units) > 1 else quant.values
            total = pd.Series(own[..., 0].sum(axis=(0, 2)), quant.years)
            total = total.where(total.between(0, LARGEST))
            if (total > 0).any():  # zeros throughout were never filled in
                files.totals[name] = in_tonnes(total, quant.measure)


def _add_range(files: FileSet, limits: dict[str, float], ages: list[int]) -> None:
    first, last = limits.get("minfbar", np.nan), limits.get("maxfbar", np.nan)
    if first in ages and last in ages and first <= last:
        files.fbar_ages = (int(first), int(last))
    if limits:
        files.plus_group = limits.get("plusgroup", np.inf) <= ages[-1]


def read_index(index: RObject, source: str, notes: list[str]) -> Survey:
    """The slot `index` is already per unit of effort. If it is empty, catch and effort serve."""
    numbers = _survey_table(index, "index", source, notes)
    effort = pd.Series(1.0, numbers.index, name="effort")
    if numbers.isna().all(axis=None) and {"catch.n", "effort"} <= index.attributes.keys():
        numbers = _survey_table(index, "catch.n", source, notes)
        effort = _survey_table(index, "effort", source, notes).iloc[:, 0].reindex(numbers.index)
    limits = _range(index)
    start, end = limits.get("startf", np.nan), limits.get("endf", np.nan)
    timing = (start, end) if 0 <= start <= end <= 1 else None
    return Survey(numbers=numbers, effort=effort, timing=timing)


def _survey_table(index: RObject, slot: str, source: str, notes: list[str]) -> pd.DataFrame:
    quant = Quant.of(index, slot, source)
    if len(quant.units) > 1:
        raise InputError(f"{quant.source} has {len(quant.units)} units. Save it with one.")
    cells = quant.values[0]
    if cells.shape[-1] > 1:
        notes.append(f"{quant.source} is the median of its {cells.shape[-1]:,} iterations.")
    cells = np.where((cells >= 0) & (cells < LARGEST), cells, np.nan)
    return by_year_and_age(np.median(cells, axis=-1), quant.years, quant.ages)

"""A stock to and from its table of values at age."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.errors import InputError, Notice, not_used
from mse.population.schedule import Schedule
from mse.processes import GrowthAtAge, MaturityAtAge, MortalityAtAge, SelectivityAtAge

REQUIRED = ("age", "weight", "maturity", "m", "selectivity")
OPTIONAL = ("length", "catch_weight", "retention", "landings_weight", "discard_weight")


def to_frame(schedule: Schedule, replicates: int | None) -> pd.DataFrame:
    """With parts, the year's sums for all fleets in their shares, and each fleet's own gear."""
    names = ["length", "weight", "catch_weight", "maturity", "m", "selectivity"]
    if schedule.retention is not None:
        names += ["retention", "landings_weight", "discard_weight"]
    columns, layout = {name: getattr(schedule, name) for name in names}, schedule.layout
    for name, fleet in zip(layout.fleets, schedule.fleets, strict=True):
        columns[f"selectivity.{name}"] = fleet.selectivity
        if fleet.retention is not None:
            columns[f"retention.{name}"] = fleet.retention
    ages = schedule.ages.start[:: layout.cells, 0]
    levels: dict[str, Any] = {"age": ages.astype(int) if schedule.ages.per_year == 1 else ages}
    levels |= {name: parts for name, parts in layout.labels().items() if name != "fleet"}
    index = pd.MultiIndex.from_product(list(levels.values()), names=list(levels))
    return by_replicate(
        index if len(levels) > 1 else index.get_level_values(0), columns, replicates
    )


def by_replicate(
    index: pd.Index, columns: dict[str, Array], replicates: int | None
) -> pd.DataFrame:
    """A table from arrays by row and replicate. Replicates, if any, are a level of the index."""
    shape = (len(index), replicates or 1)
    if replicates:
        each = pd.RangeIndex(replicates, name="replicate")
        if index.nlevels == 1:
            index = pd.MultiIndex.from_product([index, each])
        else:
            index = pd.MultiIndex.from_product([*map(index.unique, index.names), each])
    flat = {name: np.broadcast_to(values, shape).flatten() for name, values in columns.items()}
    return pd.DataFrame(flat, index=index)


def required(has_fleets: bool) -> tuple[str, ...]:
    """Fleets bring their own selectivity."""
    return REQUIRED[:-1] if has_fleets else REQUIRED


def from_frame(frame: pd.DataFrame, *, has_fleets: bool = False) -> dict[str, Any]:
    """A stock's fields from the table."""
    ages, columns = _columns(frame, required(has_fleets))
    landed = _landed_weight(columns, discards=has_fleets or "retention" in columns)
    _question_zeros(ages, columns)
    stock = {
        "growth": GrowthAtAge(
            stock_weight=columns["weight"],
            landings_weight=landed,
            discard_weight=columns.get("discard_weight"),
            lengths=columns.get("length"),
        ),
        "maturity": MaturityAtAge(values=columns["maturity"]),
        "mortality": MortalityAtAge(values=columns["m"]),
        "min_age": int(ages[0]),
        "max_age": int(ages[-1]),
    }
    for role in filter(columns.__contains__, ("selectivity", "retention")):
        if has_fleets:
            warnings.warn(f"The table's {role} is not used: the fleets have theirs.", Notice, 3)
        else:
            stock[role] = SelectivityAtAge(values=columns[role])
    return stock


def _notice(text: str) -> None:
    warnings.warn(f"The table{text}", Notice, stacklevel=5)


def _landed_weight(columns: dict[str, Array], *, discards: bool) -> Array | None:
    caught, landed = columns.get("catch_weight"), columns.get("landings_weight")
    if caught is None:
        if landed is None:
            _notice(" has no catch_weight, so caught fish are given the stock's weight.")
        return landed
    if landed is None:
        if "discard_weight" in columns:
            _notice(" has no landings_weight, so landed fish are given the catch_weight.")
        return caught
    # One of the two is not needed. That is worth saying only where they disagree.
    discarded = columns.get("discard_weight", landed)
    between = np.clip(caught, np.minimum(landed, discarded), np.maximum(landed, discarded))
    agree = np.allclose(caught, between, rtol=1e-3)
    if discards:
        if not agree:
            _notice("'s column 'catch_weight' is not used: landings and discards have their own.")
        return landed
    if not agree:
        _notice("'s column 'landings_weight' is not used, as there is no column 'retention'.")
    return caught


def _question_zeros(ages: Array, columns: dict[str, Array]) -> None:
    """Assessments write 0 for a weight that was not measured."""
    fished, kept = columns.get("selectivity", 1), columns.get("retention", 1)
    counted = {"weight": columns["maturity"], "catch_weight": fished, "length": fished}
    counted |= {"landings_weight": fished * kept, "discard_weight": fished * (1 - kept)}
    for name in filter(columns.__contains__, counted):
        empty = ((columns[name] == 0) & (counted[name] > 0)).any(axis=1)
        if empty.any():
            listed = ", ".join(f"{age:g}" for age in ages[empty])
            _notice(f"'s {name} is 0 at age {listed}, where fish count. If it is a gap, fill it.")


def _columns(frame: pd.DataFrame, needed: tuple[str, ...]) -> tuple[Array, dict[str, Array]]:
    if not isinstance(frame, pd.DataFrame | dict):
        raise InputError(f"the table must be a DataFrame, not {type(frame).__name__}")
    table = pd.DataFrame(frame)
    if "age" in table.index.names and "age" not in table:
        table = table.reset_index()
    table = table.rename(columns=lambda name: str(name).strip().lower())
    _require_columns(table.dropna(axis="columns", how="all").columns, table.columns, needed)
    labels = table["age"].map(lambda age: age.strip().rstrip("+") if isinstance(age, str) else age)
    table = table.assign(age=_numbers(labels, "age", table.index, "row"))
    table = table.sort_values([name for name in ("age", "replicate") if name in table])
    ages = _ages(table)
    given = [
        name for name in REQUIRED[1:] + OPTIONAL if name in table and table[name].notna().any()
    ]
    return ages, {
        name: _numbers(table[name], name, table["age"], "age").reshape(len(ages), -1)
        for name in given
    }


def _require_columns(filled: pd.Index, names: pd.Index, needed: tuple[str, ...]) -> None:
    if names.has_duplicates:
        raise InputError(f"the table has two columns called '{names[names.duplicated()][0]}'")
    for name in needed:
        if name not in filled:
            raise InputError(f"the table needs a column '{name}'. It has: {', '.join(filled)}.")
    if "discard_weight" in filled and "retention" not in filled and "selectivity" in needed:
        raise InputError("the table has discard_weight, so it needs retention too")
    # A stock without lengths has that column empty in its own table.
    used = [*filled.intersection([*REQUIRED, *OPTIONAL, "replicate"]), "length"]
    if unused := [name for name in names if name not in used]:
        message = not_used(unused, [column for column in OPTIONAL if column not in names])
        warnings.warn(f"The table's {message}", Notice, stacklevel=5)


def _ages(table: pd.DataFrame) -> Array:
    ages, counts = np.unique(table["age"], return_counts=True)
    each = table["replicate"].nunique() if "replicate" in table else 1
    if (counts != each).any():
        odd = (counts != each).argmax()
        raise InputError(f"the table has {counts[odd]} rows for age {ages[odd]:g}, not {each}")
    if len(ages) < 2 or (np.diff(ages) != 1).any() or ages[0] % 1:
        listed = ", ".join(f"{age:g}" for age in ages)
        raise InputError(f"the table needs two or more whole ages without a gap, not: {listed}")
    return ages


def _numbers(column: pd.Series, name: str, labels: Any, label: str) -> Array:
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float)
    most = 1 if name in ("maturity", "retention") else np.inf
    wrong = ~(np.isfinite(values) & (values >= 0) & (values <= most))
    if wrong.any():
        row, rule = wrong.argmax(), "from 0 to 1" if most == 1 else "0 or more"
        where = f"{label} {np.asarray(labels)[row]}".removesuffix(".0")
        path = f" ({_PATHS[name]})" if name in _PATHS else ""
        raise InputError(f"{name}{path} must be {rule}, not '{column.iloc[row]}', at {where}")
    return values


_PATHS = {"m": "mortality.values", "weight": "growth.stock_weight"}

"""Data as columns, one for each replicate: reading them, summing them and handing results back."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mse.arrays import Array
from mse.errors import InputError
from mse.fitting.labels import by_class

Estimate: TypeAlias = Any  # one value for a single series, an array over replicates for a batch


class FitError(InputError):
    """The data are well formed but cannot support the fit. The message says why."""


def as_numbers(values: ArrayLike, name: str, *, dimensions: tuple[int, ...] = (1,)) -> Array:
    """`values` as floats, with NaN for what is missing or masked."""
    try:
        if hasattr(values, "to_numpy") and hasattr(values, "isna"):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        numbers: Array = np.ma.filled(np.ma.asarray(values, dtype=float), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold only numbers, with NaN for gaps: {error}") from None
    if numbers.ndim not in dimensions:
        allowed = " or ".join(map(str, dimensions))
        raise InputError(f"{name} has shape {numbers.shape}. Give it {allowed} dimension(s).")
    return numbers


def as_setting(values: ArrayLike, name: str, *, zero: bool = False) -> Array:
    """A positive number, or one for each replicate. `zero` allows zero too."""
    numbers = as_numbers(values, name, dimensions=(0, 1))
    valid = np.isfinite(numbers) & (numbers >= 0 if zero else numbers > 0)
    if not valid.all():
        least = "zero or more" if zero else "above zero"
        raise InputError(f"{name} must be a number {least}, not {numbers[~valid][0]:g}.")
    return numbers


def as_classes(values: ArrayLike, name: str, *, rows: int | None = None) -> Array:
    """The rising labels of age or length classes, one for each of `rows` rows of data."""
    labels = as_numbers(values, name)
    if rows is not None and len(labels) != rows:
        raise InputError(f"There are {len(labels)} {name} for {rows} rows. Give one for each row.")
    if not labels.size or not np.isfinite(labels).all() or labels[0] < 0:
        raise InputError(f"{name} must be numbers of zero or more, with none missing.")
    if (np.diff(labels) <= 0).any():
        raise InputError(f"{name} must rise from each class to the next. Sort the classes.")
    return labels


def class_width(labels: Array, name: str) -> float:
    """The step between evenly spaced classes."""
    steps = np.diff(labels)
    if not steps.size or not np.allclose(steps, steps[0], rtol=1e-6, atol=0):
        raise InputError(f"Give two or more evenly spaced {name}, with zeros for empty classes.")
    return float(steps.mean())


def count_replicates(tables: Mapping[str, Array], settings: Mapping[str, Array]) -> int | None:
    """How many replicates tables (row, replicate) and settings (replicate,) share, if any."""
    sizes = {name: table.shape[1] for name, table in tables.items() if table.ndim == 2}
    sizes |= {name: len(setting) for name, setting in settings.items() if setting.ndim}
    if 0 in sizes.values() or len(set(sizes.values()) - {1}) > 1:
        listed = ", ".join(f"{name} has {size}" for name, size in sizes.items())
        raise InputError(f"Give the same number of replicates, one or more, throughout: {listed}.")
    return max(sizes.values(), default=None)


def as_columns(table: Array, replicates: int | None) -> Array:
    """A series or a table, as (row, replicate)."""
    columns = table if table.ndim == 2 else table[:, None]
    return np.broadcast_to(columns, (len(table), replicates or 1))


def as_composition(
    values: ArrayLike, classes: ArrayLike, axis: str, settings: Mapping[str, Array]
) -> tuple[Array, Array, dict[str, Array], int | None]:
    """Counts by (class, replicate), their ages or lengths, faults, and the number of replicates.

    A column with a fault is emptied.
    """
    table = as_numbers(by_class(values, classes, axis), "counts", dimensions=(1, 2))
    labels = as_classes(classes, f"{axis}s", rows=len(table))
    replicates = count_replicates({"counts": table}, settings)
    counts = as_columns(table, replicates)
    valid = (np.isfinite(counts) & (counts >= 0)).all(axis=0)
    faults: dict[str, Any] = {
        "a count is missing or negative; give 0 for an empty class": ~valid,
        "the sample holds no fish": ~(counts > 0).any(axis=0),
    }
    return np.where(valid, counts, 0.0), labels, faults, replicates


def column_sum(values: Array) -> Array:
    """The sum down the first axis, in an order that does not depend on the number of columns.

    NumPy sums a lone column pairwise and several row by row. A search would magnify the
    difference in the last digit, and a replicate's result would depend on its neighbours.
    """
    if values[0].size == 1:
        return np.cumsum(values, axis=0)[-1]
    return np.ascontiguousarray(values).sum(axis=0)


def first_fault(faults: Mapping[str, Array]) -> Array:
    """For each column, the first of the reasons that applies to it, or an empty string."""
    return np.select(list(faults.values()), list(faults), default="")


def deliver(
    estimates: Mapping[str, Array], faults: Mapping[str, Array], replicates: int | None, what: str
) -> dict[str, Any]:
    """The fields of a result. A failure is an error for a single series, and NaN in a batch."""
    failure = first_fault(faults)
    if replicates is not None:
        fields = {name: np.where(failure == "", v, np.nan) for name, v in estimates.items()}
        return fields | {"converged": failure == "", "failure": failure}
    if failure[0]:
        raise FitError(f"Cannot estimate {what}: {failure[0]}.")
    values = {name: v.item() if v.ndim == 1 else v[:, 0] for name, v in estimates.items()}
    return values | {"converged": True, "failure": ""}

"""Values by year or by age that come with labels: a pandas Series or DataFrame, or a DataArray.

They are put in the order of their labels, or refused. An index that only numbers the rows is no
label, and such values are read in the order in which they stand.
"""

import numbers
import re
from typing import Any

import numpy as np
import pandas as pd

from mse.arrays import Array, read_only
from mse.errors import InputError

BY_POSITION = "To read the values in the order given, pass `.to_numpy()`."
_AXES = ("year", "age", "length", "replicate")


class _Aged(np.ndarray):
    """The owner of an array's memory, which remembers the ages that the values came with."""

    ages: Array


def with_ages(values: Array, ages: Array | None) -> Array:
    """A plain read-only array, of which `ages_of` gives these ages. No slice or result has them.

    A process is made before its stock, so its ages can only be checked later.
    """
    if ages is None:
        return read_only(values)
    owner = values.view(_Aged).copy()
    owner.ages, owner.flags.writeable = ages, False
    return owner.view(np.ndarray)


def ages_of(values: Any) -> Array | None:
    return getattr(values.base, "ages", None) if isinstance(values, np.ndarray) else None


def is_labelled(value: Any) -> bool:
    array = hasattr(value, "to_pandas") and getattr(value, "ndim", None) != 0
    return array or isinstance(value, pd.Series | pd.DataFrame)


def is_calendar(years: Any) -> bool:
    return bool(np.size(years)) and 1500 <= np.min(years) <= np.max(years) <= 2500


def span(labels: Any) -> str:
    return f"{labels[0]:g} to {labels[-1]:g}"


def axis_of(index: pd.Index) -> str | None:
    """What an index says that it counts: by its name, or else by holding calendar years."""
    if named := _axis_named(index.name):
        return named
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return "year"
    labels = _numbers(index)
    return "year" if labels is not None and is_calendar(labels) else None


def as_pandas(value: Any, axis: str) -> pd.Series | pd.DataFrame:
    """Labelled values with `axis` down the rows, whichever way they were laid out."""
    if not isinstance(value, pd.Series | pd.DataFrame):
        value = _from_xarray(value, axis)
    if isinstance(value.index, pd.MultiIndex):
        if value.ndim > 1 or value.index.nlevels > 2 or value.index.has_duplicates:
            raise InputError(f"needs one row for each {axis}. {BY_POSITION}")
        value = value.unstack()
    if value.ndim == 1:
        return value
    for name in value.columns:
        if _axis_named(name) == axis:
            return value.set_index(name)
    across = axis_of(value.columns) == axis != axis_of(value.index)
    value = value.T if across or axis_of(value.index) == "replicate" else value
    return value.sort_index(axis=1) if axis_of(value.columns) == "replicate" else value


def by_label(value: Any, axis: str, *, gaps: bool = False) -> tuple[Any, Array | None]:
    """The values in rising order of year, age or length, and those labels if there are any."""
    if not is_labelled(value):
        return value, None
    value = as_pandas(value, axis)
    labels = _labels(value.index, axis)
    if labels is None:
        return value, None
    order = labels.argsort()
    labels, steps = labels[order], np.diff(labels[order])
    if not steps.all():
        raise InputError(f"has {axis} {labels[steps.argmin()]:g} twice. Give each {axis} once.")
    if axis == "year" and (labels % 1).any():
        raise InputError(f"needs whole years as its labels. {BY_POSITION}")
    if not gaps and steps.size and steps.max() > 1 + 1e-9:
        before, after = labels[steps.argmax() :][:2]
        raise InputError(
            f"has no {axis} between {before:g} and {after:g}. Give a value for each. {BY_POSITION}"
        )
    return value.iloc[order], labels


def dated(value: Any, year: Any) -> tuple[Any, Array | None]:
    """`by_label` for years near `year`.

    Small numbers without a name may count the rows of a table, so they never date a series.
    Beside a calendar year they can do nothing else, and do not order it either.
    """
    if not is_labelled(value) or axis_of(as_pandas(value, "year").index):
        return by_label(value, "year")
    rows = isinstance(year, numbers.Real) and is_calendar(year)
    return np.asarray(as_pandas(value, "year") if rows else by_label(value, "year")[0]), None


def stated_axis(value: Any) -> str | None:
    """Whether a flat series says that it is by "year" or by "age"."""
    flat = is_labelled(value) and np.ndim(value) == 1
    axis = axis_of(as_pandas(value, "").index) if flat and _one_level(value) else None
    return axis if axis in ("year", "age") else None


def _one_level(value: Any) -> bool:
    return not isinstance(getattr(value, "index", None), pd.MultiIndex)


def _from_xarray(array: Any, axis: str) -> pd.Series | pd.DataFrame:
    if getattr(array, "ndim", None) not in (1, 2):
        raise InputError(f"must be one array, by {axis} or by {axis} and replicate")
    array = array.transpose(*sorted(array.dims, key=lambda name: _axis_named(name) != axis))
    table = array.to_pandas()
    return table if array.dims[0] in array.coords else table.reset_index(drop=True)


def _axis_named(name: Any) -> str | None:
    word = str(name).strip().lower().removesuffix("s")
    return word if word in _AXES else None


def _numbers(index: pd.Index) -> Array | None:
    """The number in each label, as in 2020, "2020/21", "age_3" or "10+". None if one has none."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        index = index.year
    if index.dtype.kind in "iuf":
        labels = index.to_numpy(dtype=float, na_value=np.nan)
    else:
        found = (re.search(r"(^-)?\d+(\.\d+)?", str(label)) for label in index)
        labels = np.array([float(match[0]) if match else np.nan for match in found])
    return labels if labels.size and np.isfinite(labels).all() else None


def _labels(index: pd.Index, axis: str) -> Array | None:
    stated, labels = axis_of(index), _numbers(index)
    if stated not in (axis, None):
        raise InputError(f"is labelled by {stated}, but must be by {axis}. {BY_POSITION}")
    if labels is None and len(index) and (stated or index.astype(str).str.contains(r"\d").any()):
        raise InputError(f"has a label that is no {axis}. Leave out that row.")
    if stated or labels is None or not np.array_equal(np.sort(labels), np.arange(len(labels))):
        return labels
    # From 0 and without a name: pandas' own row numbers, unless they are ages.
    if axis != "age" or (isinstance(index, pd.RangeIndex) and index.is_monotonic_increasing):
        return None
    if index.is_monotonic_increasing:
        return labels
    raise InputError(
        "has an index out of order, which could be ages or row numbers. If it is ages, pass "
        f'`.rename_axis("age")`. {BY_POSITION}'
    )

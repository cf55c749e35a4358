"""Labelled data matched by their labels, for the fits that take several series."""

from typing import Any

import numpy as np
import pandas as pd

from mse.arrays import Array
from mse.component import labels, under
from mse.errors import InputError


def in_order(name: str, value: Any, axis: str, *, gaps: bool = False) -> tuple[Any, Array | None]:
    """`labels.by_label`, with the argument's name in any refusal."""
    try:
        return labels.by_label(value, axis, gaps=gaps)
    except InputError as error:
        raise under(name, error) from None


def by_class(counts: Any, classes: Any, axis: str) -> Any:
    """Counts in the order of their age or length `classes`, if they are labelled."""
    if not labels.is_labelled(counts):
        return counts
    counts = labels.as_pandas(counts, axis)
    if isinstance(classes, pd.Series) and classes.index.equals(counts.index):
        return counts  # columns of one table
    if axis == "length" and labels.axis_of(counts.index) == "year" and counts.index.name is None:
        counts = counts.rename_axis("length")  # long fish in mm
    counts, found = in_order("counts", counts, axis, gaps=True)
    wanted = np.asarray(classes)
    if found is None or wanted.shape != found.shape or wanted.dtype.kind not in "iuf":
        return counts
    # A length class may go by its lower edge in one, and by its middle in the other.
    slack = np.diff(found).min(initial=np.inf) / 2 if axis == "length" else 0
    if (abs(np.sort(wanted) - found) > slack + 1e-9).any():
        raise InputError(
            f"counts are labelled {labels.span(found)}, but the {axis}s are "
            f"{labels.span(np.sort(wanted))}. Give both the same {axis}s. {labels.BY_POSITION}"
        )
    return counts


def same_rows(columns: dict[str, Any]) -> dict[str, Any]:
    """Series that have the same labels in different orders, all in the order of the first."""
    series = {
        name: labels.as_pandas(value, "")
        for name, value in columns.items()
        if labels.is_labelled(value) and np.ndim(value) == 1
    }
    matched, first = dict(columns), next(iter(series), "")
    for name, values in series.items():
        index, stated = series[first].index, labels.stated_axis(values)
        if stated == "age" and "age" in columns.keys() - series.keys():
            index = pd.Index(np.ravel(columns["age"]))
        if values.index.equals(index) or set(values.index) != set(index):
            continue
        if values.index.has_duplicates:
            raise InputError(
                f"{name} has its rows in another order than {first}. Take both from one table. "
                f"{labels.BY_POSITION}"
            )
        matched[name] = values.reindex(index)
    return matched

"""Array helpers. Arrays put age or year first and replicate last."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]

# Once glibc has freed one large block, it keeps smaller ones for reuse. Otherwise each array of a
# search or a year is paged in anew, which can take a third of the time.
np.empty(2_000_000)


def ratio(top: ArrayLike, bottom: ArrayLike, *, otherwise: float = 0.0) -> Array:
    """`top / bottom`, and `otherwise` where `bottom` is zero."""
    top, bottom = np.asarray(top), np.asarray(bottom)
    if np.count_nonzero(bottom) == bottom.size:
        return np.asarray(top / bottom)
    out = np.full(np.broadcast_shapes(top.shape, bottom.shape), otherwise, dtype=float)
    return np.divide(top, bottom, out=out, where=bottom != 0)


def total(numbers: Array, each: Array) -> Array:
    """The sum over ages of `numbers × each`, for each replicate."""
    return np.einsum("a...,a...->...", numbers, each)


def read_only(values: Array) -> Array:
    """A view that cannot be written to."""
    view = values.view()
    view.flags.writeable = False
    return view

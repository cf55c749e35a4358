"""Between data and a believed stock that differ in their areas and groups."""

import numpy as np

from mse.arrays import Array, ratio
from mse.population.biology import Biology
from mse.population.parts.layout import Layout


def as_believed(numbers: Array, layout: Layout, believed: Biology) -> Array:
    """Numbers in the rows of `layout`, laid out in those of the believed stock.

    Areas or groups of the same names stay apart. Others are added up, and each age is then shared
    out as in the unfished believed stock.
    """
    own = believed.schedule.layout
    if (layout.areas, layout.groups) == (own.areas, own.groups):
        return numbers
    cells, shares = layout.apart(numbers), own.apart(believed.per_recruit.numbers(believed.zero))
    for axis, seen, wanted in ((1, layout.areas, own.areas), (2, layout.groups, own.groups)):
        if seen and set(seen) == set(wanted):
            cells = np.take(cells, [seen.index(name) for name in wanted], axis)
            shares = shares.sum(axis, keepdims=True)
        else:
            cells = cells.sum(axis, keepdims=True)
    shares = ratio(
        shares, shares.sum(axis=(1, 2), keepdims=True), otherwise=1 / shares[0, ..., 0].size
    )
    return (cells * shares).reshape(-1, numbers.shape[-1])

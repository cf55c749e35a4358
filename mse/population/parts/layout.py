"""Where each age, area and group lies among the rows of an array."""

from collections.abc import Sequence

import attrs
import numpy as np

from mse.arrays import Array


@attrs.frozen(kw_only=True)
class Layout:
    """Rows run by age, then area, then group. A plain stock has no names, and a row for each age.

    An age's rows are its `cells`.
    """

    ages: int
    areas: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    fleets: tuple[str, ...] = ()
    durations: tuple[float, ...] = (1.0,)
    cells: int = attrs.field(init=False)

    @cells.default
    def _cells(self) -> int:
        return (len(self.areas) or 1) * (len(self.groups) or 1)

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.ages, len(self.areas) or 1, len(self.groups) or 1

    def labels(self) -> dict[str, tuple[str, ...]]:
        """The names of the parts that there are, by dimension."""
        names = {"fleet": self.fleets, "area": self.areas, "group": self.groups}
        return {dimension: parts for dimension, parts in names.items() if parts}

    def rows(self, by_group: Sequence[Array], by_area: Array | None = None) -> Array:
        """Each group's values by age and replicate, times any factors by area and replicate."""
        if self.cells == 1:
            return by_group[0] if by_area is None else by_group[0] * by_area
        values = np.stack(np.broadcast_arrays(*map(np.atleast_2d, by_group)), axis=1)[:, None]
        if by_area is not None:
            values = values * by_area[:, None]
        width = values.shape[-1]
        return np.broadcast_to(values, (*self.shape, width)).reshape(-1, width)

    def apart(self, values: Array) -> Array:
        """(..., row, replicate) as (..., age, area, group, replicate)."""
        return values.reshape(*values.shape[:-2], *self.shape, values.shape[-1])

    def by_age(self, values: Array) -> Array:
        return values if self.cells == 1 else self.apart(values).sum(axis=(-3, -2))

    def by_area(self, values: Array) -> Array:
        return self.apart(values).sum(axis=(-4, -2))

    def by_group(self, values: Array) -> Array:
        return self.apart(values).sum(axis=(-4, -3))

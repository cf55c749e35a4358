"""Values drawn afresh each year from those that have been seen."""

from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import FieldError
from mse.component.fixed_arrays import Table
from mse.operating_model.variation import Variation
from mse.streams import Streams


@attrs.frozen(kw_only=True)
class Resampled(Variation):
    """Each year takes one row of `values` at random: a number, or a list with one for each age.

    With `relative` they are factors on the parameter. Variations that share their `luck`, and
    have equally many rows, take the same row.
    """

    values: Table = attrs.field(repr=False)
    relative: bool = False

    def vary(self, base: Any, years: Array, streams: Streams) -> Array:
        count, width = self.values.shape
        ages = len(base) if np.ndim(base) == 3 else 1
        if width not in (1, ages):
            raise FieldError("", f"has {width} values in a row, where the parameter has {ages}")
        luck = np.array([streams.uniform(year=year) for year in years[:, 0]])
        drawn = self.values.T[:, (luck * count).astype(int)]
        drawn = drawn[0] if width == 1 else drawn
        return base * drawn if self.relative else drawn

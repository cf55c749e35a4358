"""Values drawn afresh each year from those that have been seen."""

from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import FieldError, added, setting
from mse.component.fixed_arrays import Draws, Table, by_draw
from mse.operating_model.variation import Variation
from mse.streams import Streams


@attrs.frozen(kw_only=True)
class Resampled(Variation):
    """Each year takes one row of `values` at random: a number, or a list with one for each age.

    With `relative` they are factors on the parameter. Variations that share their `luck`, and
    have equally many rows, take the same row. `draws`, by row, age and draw, gives each replicate
    rows of its own, as an assessed history does.
    """

    values: Table = attrs.field(repr=False)
    relative: bool = False
    draws: Draws | None = added()

    def validate(self) -> None:
        draws = setting(self, "draws")
        if draws is not None and draws.shape[:-1] != self.values.shape:
            raise FieldError("draws", "needs the rows and columns of values, with the draw last")

    def vary(self, base: Any, years: Array, streams: Streams) -> Array:
        count, width = self.values.shape
        ages = len(base) if np.ndim(base) == 3 else 1
        if width not in (1, ages):
            raise FieldError("", f"has {width} values in a row, where the parameter has {ages}")
        luck = np.array([streams.uniform(year=year) for year in years[:, 0]])
        rows, own = (luck * count).astype(int), setting(self, "draws")
        if own is None:
            drawn = self.values.T[:, rows]
        else:
            drawn = by_draw(own, streams.draws).swapaxes(0, 1)[:, rows, np.arange(len(streams))]
        drawn = drawn[0] if width == 1 else drawn
        return base * drawn if self.relative else drawn
